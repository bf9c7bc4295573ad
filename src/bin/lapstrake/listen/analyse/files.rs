//! Finds the results and the key among the files and folders on the command line.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lapstrake::listening::table;

use super::results;
use crate::listen::key::{self, Key};

/// The files to analyse, sorted into results, keys and others.
#[derive(Default)]
pub struct Files {
    pub results: Vec<PathBuf>,
    keys: Vec<PathBuf>,
    /// The files in a folder of results that are neither results nor keys.
    others: Vec<PathBuf>,
}

enum Kind {
    PageResults,
    Key,
    Other,
}

impl Files {
    /// Sorts the paths from the command line. A folder contributes the test-page results that lie
    /// directly in it. A file that is named must be a key or results of any kind.
    pub fn find(paths: &[PathBuf]) -> Result<Self> {
        let mut files = Self::default();
        for (index, path) in paths.iter().enumerate() {
            let is_repeat = paths[..index].iter().any(|earlier| same_file(earlier, path));
            ensure!(!is_repeat, "{} is given twice", path.display());
            if path.is_dir() {
                files.add_folder(path)?;
            } else if let Kind::Key = kind(path)? {
                files.keys.push(path.clone());
            } else {
                files.results.push(path.clone());
            }
        }
        ensure!(!files.results.is_empty(), "that is only a key; name the listeners' files too");
        Ok(files)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let list = || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect();
        let paths: std::io::Result<Vec<_>> = list();
        let mut paths = paths.with_context(|| cannot_read(folder))?;
        paths.sort();
        let results_before = self.results.len();
        for path in paths.into_iter().filter(|path| !is_hidden(path)) {
            match kind(&path)? {
                Kind::PageResults => self.results.push(path),
                Kind::Key => self.keys.push(path),
                Kind::Other => self.others.push(path),
            }
        }
        ensure!(
            self.results.len() > results_before,
            "{} holds no answers from a test page; name results of other kinds file by file",
            folder.display()
        );
        Ok(())
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.results.iter().any(|results| same_file(results, path))
    }

    /// A note that names the files that were left out, since a listener's answers may be in a zip
    /// file or a document. This run's own `outputs` are not mentioned.
    pub fn note(&self, outputs: &[Option<&Path>]) -> Option<String> {
        let is_output = |path: &&PathBuf| outputs.iter().flatten().any(|own| same_file(own, path));
        let others = self.others.iter().filter(|path| !is_output(path));
        let names: Vec<_> = others.map(|path| path.display().to_string()).collect();
        (!names.is_empty())
            .then(|| format!("Left out, as they are not results files: {}.", names.join(", ")))
    }

    /// Reads the key that `--key` names, or else the only key among the files.
    pub fn key(&self, named: Option<&Path>) -> Result<Option<Key>> {
        match (named, &self.keys[..]) {
            (Some(path), _) => Key::read(path).map(Some),
            (None, [path]) => Key::read(path).map(Some),
            (None, []) => Ok(None),
            (None, [one, other, ..]) => {
                bail!("{} and {} are both keys; choose with --key", one.display(), other.display())
            }
        }
    }
}

pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

fn kind(path: &Path) -> Result<Kind> {
    // A pipe can be read only once, so its contents are not examined here.
    if !path.is_file() {
        return Ok(Kind::Other);
    }
    let bytes = table::read_file(path).with_context(|| cannot_read(path))?;
    let text = table::decode(&bytes).unwrap_or_default();
    Ok(if text.contains(results::MARKER) {
        Kind::PageResults
    } else if text.contains(&format!("\"{}\"", key::MARKER)) {
        Kind::Key
    } else {
        Kind::Other
    })
}

/// Whether this is a hidden file or one that a file manager leaves in a folder.
fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.starts_with('.') || ["desktop.ini", "thumbs.db"].contains(&&*name)
}

fn same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}
