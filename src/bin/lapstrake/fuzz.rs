//! A seeded mutation fuzzer for the readers. `LAPSTRAKE_FUZZ=N` tries N times as many inputs.

use std::path::Path;
use std::{env, fs, panic};

use fastrand::Rng;
use lapstrake::settings::{Preset, Settings};

use crate::audio::{Reader, Spec, Writer};
use crate::console;
use crate::output::Outputs;

const NUMBERS: [u32; 12] =
    [0, 1, 2, 3, 17, 24, 40, 0xFFFE, 0x7FFF_F000, 0x8000_0000, 0xFFFF_FFFE, u32::MAX];
const WORDS: [&str; 24] = [
    "data", "fmt ", "ds64", "RF64", "ID3", "\"", "'''", "\"\"\"", "[", "]", "{", "}", "=", ".",
    ",", "\n", "\r", "#", "“", "\u{feff}", "-1e999", "nan", "0x10", "İ",
];

fn fixtures(folder: &str, endings: &[&str]) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        endings.iter().any(|ending| path.extension().is_some_and(|it| it == *ending))
    });
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn mutate(bytes: &mut Vec<u8>, corpus: &[Vec<u8>], random: &mut Rng) {
    // Parsing the header is most of a reader's logic, so half the mutations go in the first bytes.
    let reach = if random.bool() { bytes.len().min(120) } else { bytes.len() };
    let at = random.usize(..=reach);
    let span = |length: usize| at..(at + length).min(bytes.len());
    let other = &corpus[random.usize(..corpus.len())];
    let (replaced, new) = match random.u8(..8) {
        0 => (span(1), vec![random.u8(..)]),
        1 => (span(1), vec![bytes.get(at).unwrap_or(&0) ^ 1 << random.u8(..8)]),
        2 => (span(4), random.choice(NUMBERS).unwrap().to_le_bytes().to_vec()),
        3 => (span(1), vec![random.u8(b'0'..=b'9')]),
        4 => (span(random.usize(..5)), random.choice(WORDS).unwrap().into()),
        5 => (span(random.usize(..30)), Vec::new()),
        6 => (span(0), other[random.usize(..other.len())..].iter().copied().take(40).collect()),
        _ => (at..bytes.len(), Vec::new()),
    };
    bytes.splice(replaced, new);
}

/// Feeds mutated copies of `corpus` to `read`, which returns whether it accepted the input and
/// panics if it finds a bug.
fn fuzz(
    name: &str,
    inputs: u64,
    corpus: &[Vec<u8>],
    read: impl Fn(&[u8]) -> bool + panic::RefUnwindSafe,
) {
    let inputs = inputs * env::var("LAPSTRAKE_FUZZ").map_or(1, |times| times.parse().unwrap());
    let (mut accepted, mut faults) = (0, Vec::new());
    for seed in 0..inputs {
        let mut random = Rng::with_seed(seed).fork();
        let mut bytes = corpus[random.usize(..corpus.len())].clone();
        (0..random.u8(1..5)).for_each(|_| mutate(&mut bytes, corpus, &mut random));
        match panic::catch_unwind(|| read(&bytes)) {
            Ok(was_read) => accepted += u64::from(was_read),
            Err(_) => faults.push(seed),
        }
    }
    println!("{name}: {inputs} inputs, {accepted} accepted, {} faults", faults.len());
    assert_eq!(faults, [0; 0], "these seeds fail");
    assert!((inputs / 500..inputs).contains(&accepted), "the inputs do not reach both outcomes");
}

/// Whose code parses the files of a corpus.
#[derive(Clone, Copy, PartialEq)]
enum Parser {
    Ours,
    ThirdParty,
}

#[test]
fn wav() {
    let mut corpus = fixtures("tests/fixtures/audio", &["wav"]);
    let mut padded =
        corpus.iter().find(|file| file[20..22] == [0xFE, 0xFF] && file[34] == 32).unwrap().clone();
    (padded[38], padded[44]) = (24, 1);
    corpus.push(padded);
    fuzz_audio("WAV", 10_000, &corpus, Parser::Ours);
}

#[test]
fn other_audio() {
    let fixtures = |endings| fixtures("tests/fixtures/audio", endings);
    fuzz_audio("AIFF, Wave64", 5000, &fixtures(&["aiff", "w64"]), Parser::Ours);
    let endings = ["aac", "caf", "flac", "m4a", "mov", "mp3", "ogg", "opus", "webm"];
    fuzz_audio("compressed audio", 1500, &fixtures(&endings), Parser::ThirdParty);
}

/// Reads each mutated file, and converts its metadata for every output container. In our own
/// parsers, even a panic that the reader catches counts as a bug.
fn fuzz_audio(name: &str, inputs: u64, corpus: &[Vec<u8>], parser: Parser) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    let read = || {
        let (mut reader, mut channels) = (Reader::open(&path)?, Vec::new());
        let frames = reader.read(&mut channels, usize::MAX)?;
        assert!(reader.spec().rate > 0 && channels.iter().all(|channel| channel.len() == frames));
        anyhow::Ok((reader, frames))
    };
    fuzz(name, inputs, corpus, |bytes| {
        fs::write(&path, bytes).unwrap();
        // ADPCM in WAV is decoded by Symphonia, and not by our own parser.
        let is_ours = parser == Parser::Ours && !matches!(bytes.get(20), Some(0x02 | 0x11));
        match console::hold(read).0 {
            Ok((reader, frames)) => {
                assert!(!is_ours || reader.frames() == Some(frames as u64));
                let spec = Spec { rate: 48_000, channels: 2, speakers: 0 };
                for ending in ["wav", "aiff", "flac"] {
                    let outputs = Outputs::default();
                    let output = outputs.create(&path.with_extension(ending)).unwrap();
                    Writer::new(output, spec, None, reader.metadata()).unwrap();
                }
                true
            }
            Err(error) => {
                assert!(!is_ours || !format!("{error:#}").contains("cannot handle"));
                false
            }
        }
    });
}

#[test]
fn presets() {
    let mut corpus =
        [fixtures("presets", &["toml"]), fixtures("tests/fixtures/presets", &["toml"])].concat();
    let text =
        "\u{feff}bank = MDCT\r\n[gate]\r\nenabled = On\r\n1 = { freq = '2k', gain = -3 }\r\n";
    corpus.extend([text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]);
    fuzz("presets", 20_000, &corpus, |bytes| match Preset::from_bytes(bytes) {
        Ok(preset) => {
            assert_eq!(Preset::from_bytes(preset.to_toml().as_bytes()).unwrap(), preset);
            true
        }
        Err(error) => {
            assert!(!error.to_string().is_empty());
            false
        }
    });
}

#[test]
fn settings_as_json() {
    let to_json = |preset: &Preset| serde_json::to_vec(&preset.settings).unwrap();
    fuzz("settings", 20_000, &Preset::factory().iter().map(to_json).collect::<Vec<_>>(), |bytes| {
        let Ok(settings) = serde_json::from_slice::<Settings>(bytes) else { return false };
        assert_eq!(
            serde_json::from_slice::<Settings>(&serde_json::to_vec(&settings).unwrap()).unwrap(),
            settings
        );
        true
    });
}
