//! The paths of a test's files, and how they replace an earlier test of the same name.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::console;
use crate::output::Outputs;

pub struct Layout {
    /// The folder to give to listeners. It is the only output that does not reveal the conditions.
    pub public: PathBuf,
    pub key: PathBuf,
    /// webMUSHRA's YAML file.
    pub config: PathBuf,
    /// The folder of the WAV files, which are named after their conditions.
    pub stimuli: PathBuf,
    /// The path of the WAV files' folder, relative to webMUSHRA's root.
    pub stimuli_url: String,
}

impl Layout {
    pub fn new(out: &Path, slug: &str) -> Self {
        let stimuli_url = format!("configs/resources/audio/{slug}");
        Self {
            public: out.join(format!("{slug}-public")),
            key: out.join(format!("{slug}-private-key.json")),
            config: out.join(format!("configs/{slug}.yaml")),
            stimuli: out.join(&stimuli_url),
            stimuli_url,
        }
    }

    pub fn ensure_free(&self) -> Result<()> {
        for path in [&self.config, &self.stimuli, &self.public, &self.key] {
            ensure!(
                !path.exists(),
                "{} exists; give another --name, or --force to write over it",
                path.display()
            );
        }
        Ok(())
    }

    /// Writes the key. An earlier key is renamed and kept, as answers to its test may still arrive.
    pub fn place_key(&self, json: &str, outputs: &Outputs) -> Result<()> {
        if self.key.exists() {
            let mut number = 1;
            let numbered = |number| self.key.with_extension(format!("{number}.json"));
            while numbered(number).exists() {
                number += 1;
            }
            fs::rename(&self.key, numbered(number))?;
            console::note(format!(
                "the earlier key is now {}; answers to the earlier test need that one",
                numbered(number).display()
            ));
        }
        outputs.write(&self.key, json.as_bytes())
    }

    pub fn place_stimuli(&self, staged: &Path, outputs: &Outputs) -> Result<()> {
        fs::create_dir_all(&self.stimuli)?;
        for entry in fs::read_dir(staged)? {
            let entry = entry?;
            outputs.write(&self.stimuli.join(entry.file_name()), File::open(entry.path())?)?;
        }
        Ok(())
    }
}
