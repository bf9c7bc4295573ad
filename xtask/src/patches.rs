//! Builds against copies of some dependencies, under `target/`, that have `patches/` applied.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use diffy::patch_set::{FileOperation, ParseOptions, PatchSet};

use crate::files;
use crate::project::{self, Project, cargo, source_of};

/// This folder holds one folder for each crate. A crate's patches apply in the order of their names.
const FOLDER: &str = "patches";

/// The contents of a crate's files, keyed by their paths within the crate.
type Source = BTreeMap<PathBuf, Vec<u8>>;

/// Runs the `cargo` task, which is cargo with the patched crates.
pub fn run_cargo(project: &Project, subcommand: &str, args: &[String]) -> Result<()> {
    project::run(patched_cargo(project, subcommand)?.args(args))
}

pub fn patched_cargo(project: &Project, subcommand: &str) -> Result<Command> {
    let mut command = cargo(subcommand);
    command.args(cargo_args(project)?);
    Ok(command)
}

/// Brings the copies up to date, and returns the arguments that make cargo use them.
///
/// Unlike `[patch]`, a path override leaves `Cargo.lock` alone.
pub fn cargo_args(project: &Project) -> Result<[String; 4]> {
    let mut copies = Vec::new();
    for (name, patches) in by_crate()? {
        let package = project.package(&name)?;
        let mut source = read(&source_of(package))?;
        for patch in patches {
            apply(&fs::read_to_string(&patch)?, &mut source).with_context(|| {
                format!("{} does not apply to {name} {}", patch.display(), package.version)
            })?;
        }
        // Cargo would show the warnings of a package that it builds from a path.
        let manifest = source.entry("Cargo.toml".into()).or_default();
        manifest.extend(b"\n[lints.rust]\nwarnings = \"allow\"\n");

        let copy = project.target().join("patched").join(format!("{name}-{}", package.version));
        write(&source, &copy)?;
        let quoted = copy.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
        copies.push(format!("\"{quoted}\""));
    }
    let paths = format!("paths = [{}]", copies.join(", "));
    // The plugin's entry points refuse to compile without this variable.
    Ok(["--config", &paths, "--config", "env.LAPSTRAKE_PATCHED = \"1\""].map(str::to_owned))
}

/// Lists the patch files of each patched crate.
pub fn by_crate() -> Result<BTreeMap<String, Vec<PathBuf>>> {
    let mut patches = BTreeMap::<_, Vec<_>>::new();
    for file in files::list(Path::new(FOLDER))? {
        if file.extension().is_some_and(|extension| extension == "patch") {
            let name = file.parent().unwrap_or(&file).to_string_lossy().into_owned();
            patches.entry(name).or_default().push(Path::new(FOLDER).join(file));
        }
    }
    Ok(patches)
}

fn read(folder: &Path) -> Result<Source> {
    let read = |file: PathBuf| Ok((file.clone(), fs::read(folder.join(file))?));
    files::list(folder)?.into_iter().map(read).collect()
}

/// Writes only the files that differ, so that cargo does not rebuild a crate that has not changed.
fn write(source: &Source, folder: &Path) -> Result<()> {
    for (file, bytes) in source {
        let path = folder.join(file);
        if !fs::read(&path).is_ok_and(|present| present == *bytes) {
            files::make_parent(&path)?;
            fs::write(&path, bytes)
                .with_context(|| format!("could not write {}", path.display()))?;
        }
    }
    Ok(())
}

fn apply(patch: &str, source: &mut Source) -> Result<()> {
    let changes: Vec<_> =
        PatchSet::parse(patch, ParseOptions::unidiff()).collect::<Result<_, _>>()?;
    ensure!(!changes.is_empty(), "the patch changes nothing");
    for change in changes {
        let operation = change.operation().strip_prefix(1);
        let (FileOperation::Modify { original: file, .. }, Some(hunks)) =
            (operation, change.patch().as_text())
        else {
            bail!("a patch may only edit text files");
        };
        let bytes = source.get_mut(Path::new(&*file)).with_context(|| format!("no file {file}"))?;
        let patched = diffy::apply(str::from_utf8(bytes)?, hunks);
        *bytes = patched.with_context(|| format!("{file} differs"))?.into_bytes();
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATCH: &str = "Subject: Call a\n\nWhy.\n\n--- a/lib.rs\n+++ b/lib.rs\n\
        @@ -1,2 +1,3 @@\n {\n+a();\n b();\n";

    fn patched(patch: &str, file: &str, text: &str) -> Result<String> {
        let mut source = Source::from([(file.into(), text.into())]);
        apply(patch, &mut source)?;
        Ok(String::from_utf8(source.pop_first().unwrap().1)?)
    }

    /// Checks that a patch can be sent to the crate's maintainers as it is.
    fn check_header(patch: &str, package: &str) -> Result<()> {
        let (header, _) = patch.split_once("\n--- a/").context("the patch has no diff")?;
        ensure!(!header.to_lowercase().contains("lapstrake"), "the header names this project");
        let mut paragraphs = header.trim_end().split("\n\n");
        let mut lines = paragraphs.next().unwrap_or_default().lines();
        ensure!(lines.next().is_some_and(|line| line.starts_with("Subject: ")), "no subject");
        let applies_to = format!("Applies-to: {package}");
        ensure!(lines.eq([applies_to.as_str()]), "the subject needs `{applies_to}` below it");
        for label in ["Problem: ", "To reproduce: ", "Fix: "] {
            let text = paragraphs.find_map(|paragraph| paragraph.strip_prefix(label));
            ensure!(text.is_some_and(|text| text.ends_with('.')), "no sentence follows `{label}`");
        }
        Ok(())
    }

    #[test]
    fn every_patch_has_a_header_for_the_maintainers_of_its_crate() {
        let project = Project::open().unwrap();
        let patches = by_crate().unwrap();
        assert!(patches.contains_key("nice-plug"));
        for (name, files) in patches {
            let package = format!("{name} {}", project.package(&name).unwrap().version);
            for file in files {
                check_header(&fs::read_to_string(&file).unwrap(), &package)
                    .unwrap_or_else(|error| panic!("{}: {error}", file.display()));
            }
        }
    }

    #[test]
    fn a_header_that_lacks_a_part_or_names_another_version_is_refused() {
        let whole = "Subject: Call a\nApplies-to: lib 1.0.0\n\nProblem: B fails.\n\n\
            To reproduce: Call b.\n\nFix: A comes first.\n\n--- a/lib.rs\n";
        check_header(whole, "lib 1.0.0").unwrap();
        assert!(check_header(whole, "lib 1.0.1").is_err());
        for part in ["Subject: ", "Applies-to: ", "Problem: ", "To reproduce: ", "Fix: "] {
            assert!(check_header(&whole.replace(part, ""), "lib 1.0.0").is_err(), "{part}");
        }
    }

    #[test]
    fn a_patch_applies_only_where_it_was_meant_to() {
        assert_eq!(patched(PATCH, "lib.rs", "{\nb();\n}\n").unwrap(), "{\na();\nb();\n}\n");
        let error = |patch, file, text| patched(patch, file, text).unwrap_err().to_string();
        assert_eq!(error(PATCH, "lib.rs", "{\nc();\n}\n"), "lib.rs differs");
        assert_eq!(error(PATCH, "main.rs", "{\nb();\n}\n"), "no file lib.rs");
        assert!(patched("Subject: Nothing\n", "lib.rs", "").is_err());
    }
}
