//! Writes the folder that listeners get: the web page from `page/`, the test's description, and the
//! sounds.
//!
//! Nothing in the folder says which condition a sound is. All the files of a recording have the
//! same size, and are scrambled so that none equals another or compresses better than another. The
//! scrambling is not encryption: the page must be able to undo it, and so can a programmer.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;
use base64::Engine;
use serde_json::json;

use super::blind::BlindTest;
use crate::output::{MARK, Outputs};

const AUDIO_FOLDER: &str = "audio";
/// The text with which each sound's file begins. `page/sounds.js` explains why a sound is stored as
/// a style sheet.
const SOUND_OPENING: &str = "#sound-";

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("page/", $name)))),*] };
}

const FILES: [(&str, &str); 11] = embedded!(
    "index.html",
    "style.css",
    "dom.js",
    "player.js",
    "sounds.js",
    "session.js",
    "results.js",
    "loop.js",
    "transport.js",
    "trial.js",
    "main.js"
);

pub struct Page<'a> {
    pub test: &'a BlindTest<'a>,
    pub slug: &'a str,
    pub folder: &'a Path,
    pub outputs: &'a Outputs,
}

impl Page<'_> {
    /// Writes the sounds from the WAV files in `stimuli`. An earlier page in the folder still works
    /// afterwards, as its sounds have other names.
    pub fn write_sounds(&self, stimuli: &Path) -> Result<()> {
        fs::create_dir_all(self.folder.join(AUDIO_FOLDER))?;
        // Write the sounds in the order of their random ids, so that the files' timestamps reveal
        // nothing.
        for (id, stimulus) in &self.test.sounds {
            let sheet = sound_file(id, fs::read(stimuli.join(&stimulus.file))?, getrandom::u32()?);
            self.write(&format!("{AUDIO_FOLDER}/{id}.css"), &sheet)?;
        }
        Ok(())
    }

    /// Writes the page's own files, and removes the sounds of the earlier page that it replaces.
    pub fn write_code(&self) -> Result<()> {
        for (name, text) in FILES {
            self.write(name, text)?;
        }
        self.write("test.js", &description(self.test, self.slug))?;
        let files = fs::read_dir(self.folder.join(AUDIO_FOLDER))?.flatten().map(|file| file.path());
        let is_earlier = |path: &PathBuf| {
            let id = path.file_stem().unwrap_or_default().to_string_lossy();
            !self.test.sounds.contains_key(&*id) && is_sound(path)
        };
        Ok(files.filter(is_earlier).try_for_each(fs::remove_file)?)
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let mark = match name.ends_with(".html") {
            true => format!("<!-- {MARK} -->\n"),
            false => format!("/* {MARK} */\n"),
        };
        self.outputs.write(&self.folder.join(name), text.as_bytes().chain(mark.as_bytes()))
    }
}

fn is_sound(path: &Path) -> bool {
    let mut opening = [0; SOUND_OPENING.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut opening)).is_ok()
        && opening == SOUND_OPENING.as_bytes()
}

/// The script that describes the test to the page: the key without its conditions, as the type
/// `Test` in `page/types.d.ts`.
fn description(BlindTest { key, .. }: &BlindTest, slug: &str) -> String {
    let trials = key.trials.iter().map(|trial| {
        json!({
            "item": trial.item,
            "sample_rate": trial.sample_rate,
            "reference": trial.reference,
            "sounds": trial.sounds.keys().collect::<Vec<_>>(),
            "repeats": trial.repeats,
        })
    });
    let test = json!({
        "id": key.test,
        "title": key.title,
        "slug": slug,
        "method": key.method,
        "trials": trials.collect::<Vec<_>>(),
    });
    // The byte-order mark keeps accents intact on a web server that declares another encoding.
    format!("\u{feff}const TEST = {test:#};\n")
}

fn sound_file(id: &str, mut wav: Vec<u8>, seed: u32) -> String {
    scramble(&mut wav, seed);
    let base64 = base64::engine::general_purpose::STANDARD.encode(wav);
    format!("{SOUND_OPENING}{id} {{ content: \"{seed:08x}{base64}\"; --end: 1 }}\n")
}

/// XORs each byte with the top byte of a linear congruential generator. `page/sounds.js` undoes
/// this.
fn scramble(bytes: &mut [u8], seed: u32) {
    let mut state = seed;
    for byte in bytes {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *byte ^= (state >> 24) as u8;
    }
}
