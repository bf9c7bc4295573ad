//! The factory presets, the user's folder, and finding a preset by name.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, io};

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Preset, PresetError};

macro_rules! embed {
    ($($id:literal,)*) => { &[$(include_str!(concat!("../../../presets/", $id, ".toml"))),*] };
}

/// The text of each factory preset, in the order of the menus.
const FACTORY: &[&str] = embed![
    "init",
    "lead-vocal",
    "lead-vocal-live",
    "podcast-voice",
    "podcast-voice-live",
    "acoustic-guitar",
    "acoustic-guitar-live",
    "overheads",
    "overheads-live",
    "clean-a-voice",
    "clean-a-live-voice",
    "remove-hiss",
    "remove-50-hz-hum",
    "remove-60-hz-hum",
    "remove-learned-hum",
    "duck-under-vocal",
    "duck-bass-under-kick",
    "even-out-a-mix",
    "lift-detail",
    "tighten-drums",
    "add-punch",
    "soften-hits",
    "mono-bass",
    "de-ess",
    "de-ess-live",
    "tame-harshness",
    "tame-resonances",
    "tame-resonances-live",
    "64k-stream",
    "bad-call",
    "dropouts",
    "underwater",
    "telephone",
    "freeze-pad",
    "blur-into-ambience",
    "keep-the-tones",
    "metallic-voice",
    "slow-phasing",
    "hits-alone",
    "octave-below",
    "harmony-a-fifth-up",
    "deeper-voice",
    "mp2",
    "mp3",
    "aac",
    "aac-ld",
    "aac-eld",
    "he-aac",
    "dab-plus",
    "ac-2",
    "ac-3",
    "e-ac-3",
    "atrac",
    "vorbis",
    "celt",
    "g-722-1",
    "sls",
];

impl Preset {
    /// The presets that come with Lapstrake, grouped by category. The first preset holds the
    /// default settings.
    pub fn factory() -> &'static [Preset] {
        static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
            let read = |text: &&str| Preset::from_bytes(text.as_bytes());
            FACTORY.iter().map(read).collect::<Result<_, _>>().expect("factory presets are valid")
        });
        &PRESETS
    }

    /// The preset's name in lower case with hyphens, such as `clean-a-voice`. This form is easy to
    /// type and is safe as a file name.
    pub fn id(&self) -> String {
        words(&self.name).join("-")
    }

    /// The folder for the user's own presets, whether or not it exists yet.
    ///
    /// The environment variable `LAPSTRAKE_PRESETS` overrides the system's usual location.
    pub fn user_folder() -> Option<PathBuf> {
        let chosen = env::var_os("LAPSTRAKE_PRESETS").filter(|text| !text.is_empty());
        chosen.map(PathBuf::from).or_else(|| {
            let system = choose_native_strategy().ok()?;
            let own = if cfg!(any(windows, target_os = "macos")) {
                // This is `%APPDATA%` on Windows, and `Library/Application Support` on macOS.
                system.data_dir().join("Lapstrake")
            } else {
                system.config_dir().join("lapstrake")
            };
            Some(own.join("presets"))
        })
    }

    /// Reads the presets in [`Preset::user_folder`], as [`Preset::in_folder`] does.
    pub fn user() -> (Vec<Preset>, Vec<PresetError>) {
        Self::user_folder().map(Self::in_folder).unwrap_or_default()
    }

    /// Reads the presets in a folder. Returns them sorted by name, and an error for each file that
    /// cannot be read.
    ///
    /// A folder that does not exist is treated as empty.
    pub fn in_folder(folder: impl AsRef<Path>) -> (Vec<Preset>, Vec<PresetError>) {
        let folder = folder.as_ref();
        let (mut presets, mut errors) = (Vec::new(), Vec::new());
        match fs::read_dir(folder) {
            Ok(entries) => {
                let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
                paths.sort();
                // Hidden files are skipped, because they are editors' lock files or macOS's `._`
                // metadata.
                paths
                    .retain(|path| is_toml(path) && path.is_file() && !stem(path).starts_with('.'));
                for path in paths {
                    match Self::load(path) {
                        Ok(preset) => presets.push(preset),
                        Err(error) => errors.push(error),
                    }
                }
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => errors.push(PresetError::from(error).in_file(folder)),
        }
        presets.sort_by_cached_key(Self::id);
        (presets, errors)
    }

    /// Loads a preset file, or finds a factory or user preset by name, ignoring case and
    /// punctuation.
    ///
    /// Text that contains a path separator or ends in `.toml` is always treated as a path.
    ///
    /// # Errors
    /// [`PresetError::UnknownName`], or the error of [`Preset::load`].
    pub fn find(name_or_path: impl AsRef<Path>) -> Result<Self, PresetError> {
        let path = name_or_path.as_ref();
        let name = path.to_string_lossy();
        if is_toml(path) || name.contains(std::path::is_separator) {
            return Self::load(path);
        }
        let wanted = letters(&name);
        let is_wanted = |name: &str| !wanted.is_empty() && letters(name) == wanted;
        if let Some(preset) = Self::factory().iter().find(|preset| is_wanted(&preset.name)) {
            return Ok(preset.clone());
        }
        let (user, errors) = Self::user();
        let by_file = |preset: &&Self| preset.path.as_ref().is_some_and(|at| is_wanted(&stem(at)));
        let by_name = user.iter().find(|preset| is_wanted(&preset.name));
        if let Some(preset) = by_name.or_else(|| user.iter().find(by_file)) {
            return Ok(preset.clone());
        }
        let is_its_error = |error: &PresetError| match error {
            PresetError::File { path, .. } => is_wanted(&stem(path)),
            _ => false,
        };
        if let Some(error) = errors.into_iter().find(is_its_error) {
            return Err(error);
        }
        if path.is_file() {
            return Self::load(path);
        }
        let suggestion = nearest(&wanted, Self::factory().iter().chain(&user));
        Err(PresetError::UnknownName { name: name.into_owned(), suggestion })
    }
}

fn nearest<'a>(wanted: &str, presets: impl Iterator<Item = &'a Preset>) -> Option<String> {
    let likeness = |preset: &Preset| {
        let name = letters(&preset.name);
        let is_part = wanted.len() >= 3 && name.contains(wanted);
        strsim::normalized_damerau_levenshtein(&name, wanted) + f64::from(is_part) / 2.0
    };
    let best = presets.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    (likeness(best) >= 0.5).then(|| best.id())
}

fn words(name: &str) -> Vec<String> {
    // macOS stores the accents in file names as separate combining marks, so the name is normalised
    // first.
    let name = name.nfc().collect::<String>().to_lowercase().replace('+', " plus ");
    let words = name.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    words.filter(|word| word.contains(char::is_alphanumeric)).map(str::to_owned).collect()
}

fn letters(name: &str) -> String {
    words(name).concat()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}
