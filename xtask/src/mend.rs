//! Builds against a copy of nice-plug, under `target/`, that has our [`EDITS`].

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::edits::{EDITS, Edit};
use crate::files;
use crate::project::{Project, source_of};

/// Brings the copy up to date, and returns the arguments that make cargo use it.
///
/// Unlike `[patch]`, a path override leaves `Cargo.lock` alone.
pub fn cargo_args(project: &Project) -> Result<[String; 2]> {
    let package = project.package("nice-plug")?;
    let original = source_of(package);
    let mended = project.target().join("mended").join(format!("nice-plug-{}", package.version));
    let files = files::list(&original)?;
    for edit in EDITS {
        ensure!(files.iter().any(|file| file == Path::new(edit.file)), "no file {}", edit.file);
    }
    for file in files {
        let mut bytes = fs::read(original.join(&file))?;
        for edit in EDITS.iter().filter(|edit| file == Path::new(edit.file)) {
            bytes = apply(edit, &String::from_utf8(bytes)?)?.into_bytes();
        }
        // An untouched file keeps its date, so cargo does not build it again.
        let path = mended.join(&file);
        if !fs::read(&path).is_ok_and(|present| present == bytes) {
            files::make_parent(&path)?;
            fs::write(&path, bytes)
                .with_context(|| format!("could not write {}", path.display()))?;
        }
    }
    let quoted = mended.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
    Ok(["--config".to_owned(), format!("paths = [\"{quoted}\"]")])
}

fn apply(edit: &Edit, source: &str) -> Result<String> {
    let count = source.matches(edit.find).count();
    ensure!(
        count == edit.count,
        "nice-plug has changed: {} holds `{}` {count} times, not {}",
        edit.file,
        edit.find,
        edit.count
    );
    Ok(source.replace(edit.find, &edit.put.replace("$0", edit.find)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_applies_only_where_it_was_meant_to() {
        let edit = Edit { file: "lib.rs", find: "b();", count: 1, put: "a(); $0" };
        assert_eq!(apply(&edit, "{ b(); }").unwrap(), "{ a(); b(); }");
        assert!(apply(&edit, "{ c(); }").is_err());
        assert!(apply(&edit, "{ b(); b(); }").is_err());
    }
}
