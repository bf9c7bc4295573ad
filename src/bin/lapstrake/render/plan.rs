//! Plans a render with `--out-dir`: finds the input files, and gives each a unique output path.

use std::collections::HashSet;
use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use unicode_normalization::UnicodeNormalization;

use crate::audio::{Container, ENDINGS, Format};
use crate::console;

pub struct Task {
    pub input: PathBuf,
    pub output: PathBuf,
    /// The input's size in bytes, which serves as an estimate of the work.
    pub bytes: u64,
}

pub struct Destination<'a> {
    pub folder: &'a Path,
    pub container: Option<Container>,
    pub format: Option<Format>,
}

impl Destination<'_> {
    /// The output path for an input's name. Unless `--out-type` is given, the input's container is
    /// kept if it can be written, and WAV is used otherwise.
    fn path_for(&self, name: &Path) -> PathBuf {
        let own = Container::named_by(name);
        let holds_format = |own: &_| *own != Container::Flac || self.format != Some(Format::F32);
        let container = self.container.or(own.filter(holds_format)).unwrap_or(Container::Wav);
        match own == Some(container) {
            true => self.folder.join(name),
            false => self.folder.join(name.with_extension(container.ending())),
        }
    }
}

#[derive(Default)]
pub struct Plan {
    pub tasks: Vec<Task>,
    /// The folders that could not be searched.
    pub failures: Vec<(PathBuf, anyhow::Error)>,
    inputs: HashSet<PathBuf>,
    other_files: u64,
}

impl Plan {
    /// Plans the outputs so that none replaces a `protected` file, or any input other than its own.
    pub fn new(inputs: &[PathBuf], to: &Destination, protected: &[&Path]) -> Result<Self> {
        let mut plan = Self::default();
        for input in inputs {
            ensure!(input.as_os_str() != "-", "--out-dir takes files and folders, not `-`");
            if input.is_dir() {
                plan.add_folder(input, Path::new(""), to);
            } else {
                plan.add_file(input.clone(), Path::new(input.file_name().unwrap_or_default()), to);
            }
        }
        if plan.other_files > 0 {
            let files = console::count(plan.other_files, "file");
            console::note(format!("passed over {files} not named as audio"));
        }
        let is_empty = plan.tasks.is_empty() && plan.failures.is_empty();
        ensure!(!is_empty, "found no audio files; looked for .{}", ENDINGS.join(" ."));
        plan.separate_outputs(protected);
        Ok(plan)
    }

    fn add_file(&mut self, input: PathBuf, name: &Path, to: &Destination) {
        if self.inputs.insert(resolved(&input)) {
            let bytes = fs::metadata(&input).map_or(0, |file| file.len());
            self.tasks.push(Task { output: to.path_for(name), input, bytes });
        }
    }

    fn add_folder(&mut self, folder: &Path, within: &Path, to: &Destination) {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = match entries.with_context(|| format!("cannot read {}", folder.display()))
        {
            Ok(entries) => entries,
            Err(error) => return self.failures.push((folder.to_owned(), error)),
        };
        // Skip hidden files, such as unfinished outputs and macOS's `._` metadata files.
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let (path, name) = (entry.path(), within.join(entry.file_name()));
            let ending = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            // A link to a folder is not followed, as it could form a cycle.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if resolved(&path) != resolved(to.folder) {
                    self.add_folder(&path, &name, to);
                }
            } else if ENDINGS.contains(&ending.as_str()) {
                self.add_file(path, &name, to);
            } else {
                self.other_files += 1;
            }
        }
    }

    /// Gives a numbered name to each output whose path is taken. An output with the same name as
    /// its input has the first claim to that name.
    fn separate_outputs(&mut self, protected: &[&Path]) {
        let protected: HashSet<_> = protected.iter().map(|path| identity(path)).collect();
        let mut taken: HashSet<_> = self.tasks.iter().map(|task| identity(&task.input)).collect();
        taken.extend(protected.iter().cloned());
        let mut tasks: Vec<_> = self.tasks.iter_mut().collect();
        tasks.sort_by_key(|task| task.input.file_name() != task.output.file_name());
        tasks.retain(|Task { input, output, .. }| {
            let is_in_place = resolved(output) == resolved(input);
            !(taken.insert(identity(output))
                || is_in_place && !protected.contains(&identity(input)))
        });
        for task in tasks {
            let wanted = task.output.clone();
            for number in 2.. {
                let mut name = wanted.file_stem().unwrap_or_default().to_owned();
                name.push(format!("-{number}."));
                name.push(wanted.extension().unwrap_or_default());
                task.output.set_file_name(name);
                if taken.insert(identity(&task.output)) {
                    break;
                }
            }
            let [input, output, wanted] =
                [&task.input, &task.output, &wanted].map(|it| it.display());
            console::note(format!("{input} becomes {output}, as {wanted} is taken"));
        }
    }
}

/// The absolute path with every link resolved, as far as the path exists.
fn resolved(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |known: &Path| {
        let rest = path.strip_prefix(known).ok()?;
        Some(fs::canonicalize(known).ok()?.components().chain(rest.components()).collect())
    };
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.clone())
}

/// A key that is equal for two paths if any common file system would treat them as one file. Such
/// systems may ignore letter case and the Unicode form of accents.
fn identity(path: &Path) -> String {
    resolved(path).to_string_lossy().nfc().collect::<String>().to_lowercase()
}
