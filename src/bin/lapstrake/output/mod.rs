//! Every file that a command writes goes through [`Outputs`], so that no work is lost.
//!
//! An existing file at an output's path is renamed to a backup. The exceptions are an unchanged
//! earlier output that this run does not otherwise use, and an input that is named as its own
//! output.

mod identity;
mod in_place;
mod mark;

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use lapstrake::atomic_file::AtomicFile;

use self::identity::FileId;
pub use self::mark::BLANK as MARK;
use self::mark::Mark;
use crate::console;

#[derive(clap::Args, Default)]
pub struct OutputArgs {
    /// Replace a file that is in the way, instead of keeping it as NAME.bak
    #[arg(long)]
    pub force: bool,
}

/// The files that one run of a command writes.
#[derive(Default)]
pub struct Outputs {
    skips_backups: bool,
    may_be_glob: bool,
    /// The files that this run reads, and those that it has written so far.
    in_use: Mutex<HashSet<FileId>>,
}

impl Outputs {
    /// Prepares to write a run's outputs. `inputs` must list all the files that the run reads.
    pub fn new(args: &OutputArgs, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let in_use = inputs.into_iter().filter_map(|path| FileId::of(path.as_ref())).collect();
        Self { skips_backups: args.force, may_be_glob: false, in_use: Mutex::new(in_use) }
    }

    /// Adds a guard for `render IN OUT`, which is also what `render *.wav` expands to in a folder
    /// of two files. If both are earlier outputs, OUT is replaced without a backup only if it is
    /// from a later generation than IN.
    pub fn guarding_against_globs(self) -> Self {
        Self { may_be_glob: true, ..self }
    }

    /// Starts an output file. The caller should write [`MARK`] into it, or a later run will back it
    /// up as another program's file.
    pub fn create(&self, path: &Path) -> Result<Output<'_>> {
        let file = AtomicFile::create(path).with_context(|| cannot_write(path))?;
        Ok(Output { outputs: self, path: path.to_owned(), file, source: None })
    }

    /// Writes a whole file, from bytes or from another file.
    pub fn write(&self, path: &Path, mut contents: impl Read) -> Result<()> {
        let mut output = self.create(path)?;
        io::copy(&mut contents, output.file()).with_context(|| cannot_write(path))?;
        output.commit()
    }

    fn in_use(&self) -> MutexGuard<'_, HashSet<FileId>> {
        self.in_use.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An output file that appears at its path only in [`Output::commit`]. Dropping it earlier leaves
/// no file behind.
pub struct Output<'a> {
    outputs: &'a Outputs,
    path: PathBuf,
    file: AtomicFile,
    source: Option<Source>,
}

/// Facts about the recording that an output was rendered from.
struct Source {
    is_replaced: bool,
    /// The generation in the recording's mark, or 0 if it has no mark.
    generation: u32,
}

impl Output<'_> {
    /// Records that this file is a render of `input`. If both have the same name, the input is then
    /// replaced without a backup.
    pub fn rendered_from(mut self, input: &Path) -> Self {
        // Only a regular file is opened, because opening a pipe a second time would block for ever.
        let file = input.is_file().then(|| File::open(input).ok()).flatten();
        let mark = file.and_then(|file| Mark::find(&file).ok().flatten());
        self.source = Some(Source {
            is_replaced: input.as_os_str() != "-" && identity::is_same_name(input, &self.path),
            generation: mark.map_or(0, |mark| mark.generation),
        });
        self
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&mut self) -> &mut File {
        self.file.file()
    }

    /// Fills in the mark, backs up any existing file that must be kept, and moves the new file into
    /// place.
    pub fn commit(self) -> Result<()> {
        let context = cannot_write(&self.path);
        self.mark_and_replace().context(context)
    }

    fn mark_and_replace(mut self) -> io::Result<()> {
        let generation = self.source.as_ref().map_or(0, |source| source.generation) + 1;
        if let Some(mark) = Mark::find(self.file())? {
            mark.fill(self.file(), generation)?;
        }
        let is_in_place = self.source.as_ref().is_some_and(|source| source.is_replaced);
        let may_need_backup = self.path.is_file() && !is_in_place && !self.outputs.skips_backups;
        let reason = if may_need_backup { self.reason_for_backup(generation) } else { None };
        match reason {
            None => self.file.commit()?,
            Some(reason) => {
                let backup = self.file.commit_with_backup()?;
                // Show the backup's full path only if a link has put it in another folder.
                let beside = self.path.with_file_name(backup.file_name().unwrap_or_default());
                let is_beside = identity::is_same_name(&beside, &backup);
                let (old, backup) = (self.path.display(), if is_beside { beside } else { backup });
                console::warn(format!("the old {old} is now {}, as {reason}", backup.display()));
            }
        }
        if is_in_place {
            in_place::set(&self.path);
        }
        self.outputs.in_use().extend(FileId::of(&self.path));
        Ok(())
    }

    /// The reason why the existing file must be backed up, or `None` if it may be replaced. A file
    /// that cannot be examined is backed up.
    fn reason_for_backup(&mut self, generation: u32) -> Option<&'static str> {
        self.examine_old_file(generation).unwrap_or(Some("it cannot be read"))
    }

    fn examine_old_file(&mut self, generation: u32) -> io::Result<Option<&'static str>> {
        let old = File::open(&self.path)?;
        let is_in_use =
            FileId::of(&self.path).is_some_and(|id| self.outputs.in_use().contains(&id));
        let was_in_place = in_place::is_set(&self.path);
        if old.metadata()?.len() == 0 || !was_in_place && are_equal(&old, self.file())? {
            return Ok(None);
        }
        Ok(match Mark::find(&old)? {
            _ if is_in_use => Some("this run uses it too"),
            None => Some("it does not bear Lapstrake's mark"),
            Some(_) if was_in_place => Some("it was rendered in place and may be the only copy"),
            Some(mark) if self.outputs.may_be_glob && mark.generation < generation => {
                Some("it is no render of this input")
            }
            Some(mark) if !mark.matches(&old)? => Some("it has changed since Lapstrake wrote it"),
            Some(_) => None,
        })
    }
}

fn are_equal(mut a: &File, mut b: &File) -> io::Result<bool> {
    if a.metadata()?.len() != b.metadata()?.len() {
        return Ok(false);
    }
    a.rewind()?;
    b.rewind()?;
    let (mut a, mut expected) = (BufReader::with_capacity(1 << 16, a), Vec::new());
    loop {
        let found = a.fill_buf()?;
        expected.resize(found.len(), 0);
        b.read_exact(&mut expected)?;
        if found != expected || found.is_empty() {
            return Ok(found.is_empty());
        }
        a.consume(expected.len());
    }
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
