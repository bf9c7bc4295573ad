//! `lapstrake presets`: lists the factory and user presets, or prints one.

use std::path::PathBuf;

use anyhow::Result;
use lapstrake::settings::{Preset, Settings};
use serde::Serialize;

use crate::console;

#[derive(clap::Args)]
pub struct Args {
    /// Print this preset, as a file that you can edit
    #[arg(value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    id: String,
    name: &'a str,
    category: &'a str,
    description: &'a str,
    path: Option<String>,
    settings: &'a Settings,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(name) = &args.preset {
        let preset = Preset::find(name)?;
        return match args.json {
            true => console::print_json(&row(&preset)),
            false => console::print(&preset.to_toml()),
        };
    }

    let factory = Preset::factory();
    let (user, errors) = Preset::user();
    errors.iter().for_each(console::warn);
    for preset in user.iter().filter(|own| factory.iter().any(|other| other.id() == own.id())) {
        let path = preset.path.clone().unwrap_or_default();
        console::note(format!("`{}` is a factory name; use {}", preset.name, path.display()));
    }
    if args.json {
        return console::print_json(&factory.iter().chain(&user).map(row).collect::<Vec<_>>());
    }

    let column = factory.iter().map(|preset| preset.id().len()).max().unwrap_or(0) + 3;
    let entry = |preset: &Preset| {
        console::hanging(&format!("  {}", preset.id()), column, &preset.description)
    };
    let mut text = String::new();
    for group in factory.chunk_by(|a, b| a.category == b.category) {
        text +=
            &format!("{}\n{}\n", group[0].category, group.iter().map(entry).collect::<String>());
    }
    if let Some(folder) = Preset::user_folder() {
        let entries: String = user.iter().map(entry).collect();
        let entries = if entries.is_empty() { "  (none yet)" } else { &entries };
        text += &format!("Yours, in {}\n{entries}", folder.display());
    }
    console::print(&text)
}

fn row(preset: &Preset) -> Row<'_> {
    let Preset { name, category, description, settings, path, .. } = preset;
    let path = path.as_ref().map(|path| path.display().to_string());
    Row { id: preset.id(), name, category, description, path, settings }
}
