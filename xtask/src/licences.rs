//! Collects the licences of the crates that go into a release.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use cargo_metadata::Package;

use crate::project::{self, Project, cargo, source_of};
use crate::{bundle, files, patches};

/// Lists each crate with its licence and source, then gives each distinct licence text once.
pub fn notices(project: &Project) -> Result<String> {
    let patched = Vec::from_iter(patches::by_crate()?.into_keys()).join(", ");
    let mut notices = format!(
        "Lapstrake contains the following crates. Those below are built with the changes in \
        patches/\nof Lapstrake's source, and the others are unchanged:\n{patched}\n\n"
    );
    let mut users_of_text: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for package in shipped(project)? {
        let (name, version) = (package.name.as_str(), &package.version);
        let licence = package.license.as_deref();
        let licence = licence.with_context(|| format!("{name} names no licence"))?;
        ensure!(!is_gpl_only(licence), "{name} is under {licence}");
        writeln!(notices, "{name} {version}: {licence}")?;
        if !package.authors.is_empty() {
            writeln!(notices, "    by {}", package.authors.join(", "))?;
        }
        writeln!(notices, "    source: https://crates.io/crates/{name}/{version}")?;
        let source = source_of(package);
        for file in files::list(&source)?.iter().filter(|file| is_notice(file)) {
            let text = String::from_utf8_lossy(&fs::read(source.join(file))?).replace('\r', "");
            users_of_text.entry(text.trim().to_owned()).or_default().insert(name);
        }
    }
    for (text, users) in users_of_text {
        let (rule, users) = ("=".repeat(80), Vec::from_iter(users).join(", "));
        writeln!(notices, "\n{rule}\n{users}\n{rule}\n\n{text}")?;
    }
    Ok(notices)
}

fn shipped(project: &Project) -> Result<Vec<&Package>> {
    let tree = project::read(
        cargo("tree")
            .args(["--package", "lapstrake", "--package", bundle::PACKAGE, "--all-features"])
            .args(["--target", project.platform])
            .args(["--edges", "normal,no-proc-macro", "--prefix", "none", "--color", "never"]),
    )?;
    let linked: BTreeSet<Vec<&str>> =
        tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let is_shipped = |package: &&Package| {
        let version = format!("v{}", package.version);
        package.source.is_some() && linked.contains(&vec![package.name.as_str(), &version])
    };
    Ok(project.metadata.packages.iter().filter(is_shipped).collect())
}

fn is_gpl_only(expression: &str) -> bool {
    let only = |part: &str| part.replace('/', " OR ").split(" OR ").all(|id| id.contains("GPL"));
    expression.split(" AND ").any(only)
}

fn is_notice(file: &Path) -> bool {
    let path = file.to_string_lossy().to_lowercase();
    let words = ["license", "licence", "copying", "copyright", "notice", "ofl."];
    // Font crates name each licence after its font.
    let beside_font = path.starts_with("fonts") && path.ends_with(".txt");
    beside_font || (words.iter().any(|word| path.contains(word)) && !path.ends_with(".rs"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gpl_that_can_be_avoided_is_accepted() {
        assert!(is_gpl_only("GPL-3.0-or-later") && is_gpl_only("(MIT OR Apache-2.0) AND GPL-2.0"));
        assert!(!is_gpl_only("Apache-2.0 OR GPL-2.0-only") && !is_gpl_only("MPL-2.0"));
    }

    #[test]
    fn notices_cover_the_framework_the_decoders_and_the_fonts() {
        let notices = notices(&Project::open().unwrap()).unwrap();
        for expected in ["\nnice-plug 0", "\nsymphonia 0", "Mozilla Public", "OPEN FONT LICENSE"] {
            assert!(notices.contains(expected), "no {expected}");
        }
        assert!(!notices.contains("\nclack-host "), "lists a crate that only tests use");
    }
}
