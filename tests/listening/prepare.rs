//! Tests `lapstrake listen prepare` by reading its output with independent YAML and WAV readers.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use serde_json::Value;
use yaml_rust2::{Yaml, YamlLoader};

use crate::command::Folder;
use crate::rig::{RATE, lufs, programme, sine, worst_difference};

fn record(folder: &Folder, name: &str, rate: usize, channels: &[Vec<f32>]) {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(folder.path(name), spec).unwrap();
    for frame in 0..channels[0].len() {
        channels.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
    }
    writer.finalize().unwrap();
}

fn with_clip() -> Folder {
    let folder = Folder::new();
    record(&folder, "clip.wav", 16_000, &[programme(8000, 16_000)]);
    folder
}

/// Returns the channels of the WAV file at `path`, which the config gives relative to webMUSHRA's root.
fn stimulus(folder: &Folder, path: &Yaml) -> Vec<Vec<f32>> {
    let path = folder.path("out").join(path.as_str().unwrap());
    let mut reader = hound::WavReader::open(path).unwrap();
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<_> =
        reader.samples::<i32>().map(|s| s.unwrap() as f32 / 8_388_608.0).collect();
    (0..channels)
        .map(|first| samples.iter().copied().skip(first).step_by(channels).collect())
        .collect()
}

struct Prepared {
    config: Yaml,
    /// The trial pages, which webMUSHRA presents in random order.
    trials: Vec<Yaml>,
    warnings: String,
}

fn prepare(folder: &Folder, id: &str, args: &[&str]) -> Prepared {
    let (_, warnings) = folder.succeed(&[&["prepare", "--out", "out"], args].concat());
    let yaml = folder.read(&format!("out/configs/{id}.yaml"));
    let config = YamlLoader::load_from_str(&yaml).unwrap().remove(0);
    let group = config["pages"].as_vec().unwrap().iter().find_map(Yaml::as_vec).unwrap();
    assert_eq!(group[0].as_str(), Some("random"));
    Prepared { trials: group[1..].to_vec(), config, warnings }
}

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

fn stimuli(page: &Yaml) -> Vec<&str> {
    page["stimuli"].as_hash().unwrap().keys().map(|key| key.as_str().unwrap()).collect()
}

#[test]
fn stimuli_are_aligned_and_equally_loud() {
    let folder = Folder::with("loud.toml", "bank = 'elt'\noutput_gain = 12");
    let left = programme(5 * 44_100, 44_100);
    record(&folder, "drums.wav", 44_100, &[left.clone(), left.iter().rev().copied().collect()]);
    let args = "--condition loud=loud.toml --condition mp3 --condition dull=init drums.wav \
                --set dull:codec.enabled=true --set dull:codec.bandwidth=3000";
    let Prepared { config, trials, warnings } = prepare(&folder, "out", &words(args));
    assert_eq!(warnings, "");
    let pages = config["pages"].as_vec().unwrap();
    let ids: Vec<_> = pages.iter().filter_map(|page| page["id"].as_str()).collect();
    assert_eq!(ids, ["welcome", "volume", "training_drums", "start", "finish"]);
    let page = &trials[0];
    assert_eq!((page["type"].as_str(), page["strict"].as_bool()), (Some("mushra"), Some(true)));
    assert_eq!(stimuli(page), ["loud", "MP3", "dull", "anchor70", "anchor35"]);

    let reference = stimulus(&folder, &page["reference"]);
    let gain = reference[0][100] / left[100];
    assert!(
        worst_difference(&reference[0], &left.iter().map(|x| gain * x).collect::<Vec<_>>()) < 1e-4
    );
    assert!((lufs(&reference, 44_100) + 23.0).abs() < 0.01);
    for name in stimuli(page) {
        let audio = stimulus(&folder, &page["stimuli"][name]);
        assert_eq!((audio.len(), audio[1].len()), (2, left.len()));
        let likeness = |lag: &usize| -> f32 {
            audio[0][*lag..].iter().zip(&left[20..]).map(|(a, b)| a * b).sum()
        };
        assert_eq!((0..40).max_by(|a, b| likeness(a).total_cmp(&likeness(b))), Some(20), "{name}");
        let difference = worst_difference(&audio[1], &reference[1]);
        assert_eq!(difference < 1e-4, name == "loud", "{name}: {difference}");
        if !name.starts_with("anchor") {
            assert!((lufs(&audio, 44_100) + 23.0).abs() < 0.01, "{name}");
        }
    }
}

#[test]
fn a_mono_recording_plays_in_both_ears_at_the_asked_loudness() {
    let folder = with_clip();
    let page = &prepare(&folder, "out", &words("--condition a=aac clip.wav")).trials[0];
    for path in [&page["reference"], &page["stimuli"]["a"], &page["stimuli"]["anchor35"]] {
        let audio = stimulus(&folder, path);
        assert!(audio.len() == 2 && audio[0] == audio[1]);
    }
    assert!((lufs(&stimulus(&folder, &page["stimuli"]["a"]), 16_000) + 23.0).abs() < 0.01);
}

#[test]
fn surround_stimuli_are_weighted_by_their_speakers() {
    let folder = Folder::new();
    // The masks are 5.1, the usual 7.1, and 7.1 with extra front speakers in place of the side pair.
    for (channels, mask, weights) in
        [(6, 0x3F, [1.41; 2]), (8, 0x63F, [1.0, 1.41]), (8, 0xFF, [1.41, 1.0])]
    {
        for (channel, weight) in [4, channels - 1].into_iter().zip(weights) {
            let mut audio = vec![vec![0.0; RATE / 2]; channels];
            audio[channel] = sine(RATE / 2);
            record(&folder, "clip.wav", RATE, &audio);
            let mut file = fs::read(folder.path("clip.wav")).unwrap();
            file[40..44].copy_from_slice(&u32::to_le_bytes(mask));
            fs::write(folder.path("clip.wav"), file).unwrap();
            let page =
                &prepare(&folder, "out", &words("--force --condition init clip.wav")).trials[0];
            let alone = stimulus(&folder, &page["reference"]).remove(channel);
            let weighted = lufs(&[alone], RATE) + 10.0 * f64::log10(weight);
            assert!((weighted + 23.0).abs() < 0.01, "{mask:#x}, channel {channel}: {weighted}");
        }
    }
}

#[test]
fn a_recording_too_long_to_hold_is_refused() {
    let folder = with_clip();
    let mut file = fs::read(folder.path("clip.wav")).unwrap();
    let size = file.windows(4).position(|id| id == b"data").unwrap() + 4;
    file[size..][..4].fill(0xFF);
    fs::write(folder.path("clip.wav"), file).unwrap();
    let file = fs::File::options().write(true).open(folder.path("clip.wav")).unwrap();
    file.set_len(300 << 20).unwrap();
    folder.refuse(&words("prepare --out out --condition init clip.wav"), "limit of 4194 s");
}

#[test]
fn the_low_anchor_is_the_reference_under_the_mask() {
    let folder = Folder::new();
    let tones =
        [(100.0, -0.1..0.1), (3500.0, -0.1..0.1), (4000.0, -200.0..-25.0), (4500.0, -200.0..-50.0)];
    for rate in [22_050, 96_000] {
        let phase = |hz: f64, n: usize| std::f64::consts::TAU * hz * n as f64 / rate as f64;
        let chord = (0..rate).map(|n| tones.iter().map(|t| 0.1 * phase(t.0, n).sin() as f32).sum());
        record(&folder, "chord.wav", rate, &[chord.collect()]);
        let page = &prepare(&folder, "out", &words("--force --condition init chord.wav")).trials[0];
        assert!(page["stimuli"]["anchor35"].as_str().unwrap().ends_with("/chord_anchor35.wav"));
        let level = |path, hz| {
            let audio = stimulus(&folder, path).remove(0);
            let window = |n| 1.0 - phase(1.0, n).cos();
            let terms = audio
                .iter()
                .enumerate()
                .map(|(n, &x)| f64::from(x) * window(n) * phase(hz, n).sin());
            20.0 * terms.sum::<f64>().abs().log10()
        };
        for (hz, allowed) in &tones {
            let db = level(&page["stimuli"]["anchor35"], *hz) - level(&page["reference"], *hz);
            assert!(allowed.contains(&db), "{db} dB at {hz} Hz of {rate}");
        }
    }
}

#[test]
fn a_peaky_item_is_lowered_as_a_whole() {
    let folder = Folder::new();
    let clicks: Vec<_> = (0..12_000).map(|n| if n % 6000 == 3000 { 0.9 } else { 0.0 }).collect();
    record(&folder, "clicks.wav", 48_000, &[clicks]);
    let prepared = prepare(&folder, "out", &words("--condition tel=telephone clicks.wav"));
    assert!(prepared.warnings.contains("so that none clips"), "{}", prepared.warnings);
    let page = &prepared.trials[0];
    let [reference, telephone] = [&page["reference"], &page["stimuli"]["tel"]].map(|path| {
        let mut audio = stimulus(&folder, path);
        assert!(audio[0].iter().all(|sample| sample.abs() < 0.892));
        audio.iter_mut().for_each(|channel| channel.resize(19_200, 0.0));
        lufs(&audio, 48_000)
    });
    assert!((reference - telephone).abs() < 0.01 && reference < -24.0, "{reference}, {telephone}");
}

#[test]
fn bs1116_and_abx_pages_compare_each_condition_with_the_reference() {
    let folder = with_clip();
    for (options, kind, pages) in [
        ("--method bs1116", "bs1116", 2),
        ("--method abx", "paired_comparison", 16),
        ("--method abx --trials 3", "paired_comparison", 6),
    ] {
        let args =
            format!("--force --condition a=aac --condition b=mp3 clip.wav clip.wav {options}");
        let Prepared { trials, config, .. } = prepare(&folder, "out", &words(&args));
        assert_eq!(trials.len(), pages);
        assert!(
            trials
                .iter()
                .all(|page| page["type"].as_str() == Some(kind) && stimuli(page) == ["a", "b"])
        );
        assert_eq!(trials[pages - 1]["id"].as_str(), Some("clip-2"));
        assert_eq!(stimuli(&config["pages"][2]), ["a", "b", "anchor70", "anchor35"]);
    }
}

#[test]
fn more_than_twelve_seconds_or_twelve_conditions_are_warned_of() {
    let folder = Folder::with("light.toml", "bank = 'mdct'");
    for (samples, conditions, warning) in [
        (96_000, 1, None),
        (96_800, 1, Some("lasts 12.1 s")),
        (4000, 9, None),
        (4000, 10, Some("13 conditions")),
    ] {
        record(&folder, "clip.wav", 8000, &[programme(samples, 8000)]);
        let named: String =
            (0..conditions).map(|n| format!(" --condition c{n}=light.toml")).collect();
        let found = prepare(&folder, "out", &words(&format!("--force clip.wav{named}")));
        assert!(found.warnings.contains("7 kHz anchor equals its reference"));
        assert_eq!(found.warnings.contains("BS.1534"), warning.is_some());
        assert!(found.warnings.contains(warning.unwrap_or_default()), "{}", found.warnings);
        // A page that exceeds the limits of BS.1534 must not be strict, or webMUSHRA would stop the
        // test.
        assert_eq!(found.trials[0]["strict"].as_bool(), Some(warning.is_none()));
    }
}

#[test]
fn users_text_stays_text() {
    let folder = with_clip();
    fs::rename(folder.path("clip.wav"), folder.path("Training #1.wav")).unwrap();
    let names =
        ["yes", "007", "a: \"b\" #c", "[*x] {y}", "../../up", "Überall", "日本", "<b>it's</b>"];
    let conditions = names.map(|name| format!("--condition={name}=init"));
    let title = "Test: \"one\"\n  - two \\ # three";
    let mut args = vec!["--name", title, "Training #1.wav"];
    args.extend(conditions.iter().map(String::as_str));
    let Prepared { config, trials, warnings } = prepare(&folder, "test-one-two-three", &args);
    assert_eq!(config["testname"].as_str(), Some(title));
    assert_eq!(trials[0]["id"].as_str(), Some("item_Training #1"));
    assert_eq!(stimuli(&trials[0])[..7], names[..7]);
    assert_eq!(stimuli(&trials[0])[7], "_b_it_s_/b_");
    assert!(warnings.contains("would garble"));
    let audio = folder.path("out/configs/resources/audio/test-one-two-three");
    assert_eq!(fs::read_dir(audio).unwrap().count(), names.len() + 3 + 1);
}

#[test]
fn names_keep_their_accents() {
    let folder = with_clip();
    fs::rename(folder.path("clip.wav"), folder.path("Flu\u{302}te 日本.wav")).unwrap();
    let name = format!("Écoute {}", "é".repeat(40));
    let args = ["--name", &name, "--condition", "Süß=init", "Flu\u{302}te 日本.wav"];
    let page = &prepare(&folder, &format!("écoute-{}", "é".repeat(26)), &args).trials[0];
    assert!(page["stimuli"]["Süß"].as_str().unwrap().ends_with("/flûte-日本_süß.wav"));
    assert_eq!(stimulus(&folder, &page["stimuli"]["Süß"]).len(), 2);
}

/// Returns the name and the bytes of each file in a folder.
fn files_in(folder: &Folder, path: &str) -> BTreeMap<String, Vec<u8>> {
    let paths = fs::read_dir(folder.path(path)).unwrap().map(|entry| entry.unwrap().path());
    let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    paths.filter(|path| path.is_file()).map(|path| (name(&path), fs::read(path).unwrap())).collect()
}

#[test]
fn nothing_in_the_public_folder_tells_the_conditions_apart() {
    let folder = with_clip();
    for (method, sounds) in [("mushra", 10), ("bs1116", 15), ("abx", 15)] {
        let conditions: String = (0..6).map(|n| format!(" --condition secret{n}=init")).collect();
        prepare(&folder, "out", &words(&format!("--force --method {method} clip.wav{conditions}")));
        let audio = files_in(&folder, "out/out-public/audio");
        assert_eq!(audio.len(), sounds, "the sounds of the test before are gone");
        assert_eq!(audio.values().map(Vec::len).collect::<BTreeSet<_>>().len(), 1);
        // Most of these stimuli are the same sound, so their files must differ or the bytes would
        // show which stimuli are equal.
        let stretches: BTreeSet<_> = audio.values().map(|file| &file[9000..9016]).collect();
        assert_eq!(stretches.len(), sounds);
        let date = |name| fs::metadata(folder.path("out/out-public/audio").join(name))?.modified();
        assert!(audio.keys().map(|name| date(name).unwrap()).is_sorted());
        let code = files_in(&folder, "out/out-public");
        for (name, bytes) in code.iter().chain(&audio) {
            let text = format!("{name} {}", String::from_utf8_lossy(bytes));
            assert!(!text.contains("secret") && !text.contains("anchor"), "{name}");
        }

        let script = String::from_utf8_lossy(&code["test.js"]);
        let test = &script[script.find('{').unwrap()..=script.rfind('}').unwrap()];
        let test: Value = serde_json::from_str(test).unwrap();
        let key: Value = serde_json::from_str(&folder.read("out/out-private-key.json")).unwrap();
        let mut first_sounds = Vec::new();
        for (number, trial) in test["trials"].as_array().unwrap().iter().enumerate() {
            let ids: Vec<String> = serde_json::from_value(trial["sounds"].clone()).unwrap();
            // The ids are random, so listing them in alphabetical order does not reveal the conditions.
            assert!(ids.is_sorted() && ids.iter().all(|id| script.matches(id).count() == 1));
            let is_reference = |id: &String| key["trials"][number]["sounds"][id] == "reference";
            assert_eq!(ids.iter().filter(|id| is_reference(id)).count(), 1);
            first_sounds.push(ids[0].clone());
        }
        assert!(first_sounds.is_sorted());
    }
}

#[test]
fn a_second_prepare_keeps_every_key_and_every_edit() {
    let folder = with_clip();
    let args = words("prepare --out out --condition init clip.wav");
    let (said, _) = folder.succeed(&args);
    assert!(said.contains("Publish or send only the folder out/out-public"), "{said}");
    let first_key = folder.read("out/out-private-key.json");
    fs::remove_dir_all(folder.path("out/configs")).unwrap();
    folder.refuse(&args, "out-public exists");

    let edited = folder.read("out/out-public/index.html").replace("Welcome", "Bienvenue");
    fs::write(folder.path("out/out-public/index.html"), &edited).unwrap();
    fs::write(folder.path("out/out-public/audio/notes.js"), "These are my own notes.").unwrap();
    let forced = [&args[..], &["--force"]].concat();
    assert!(folder.succeed(&forced).1.contains("out-private-key.1.json"));
    let second_key = folder.read("out/out-private-key.json");
    assert!(!folder.succeed(&forced).1.contains(".bak"), "unedited files need no backup");
    assert_eq!(folder.read("out/out-private-key.1.json"), first_key);
    assert_eq!(folder.read("out/out-private-key.2.json"), second_key);
    assert_ne!(first_key, second_key);
    assert_eq!(folder.read("out/out-public/index.html.bak"), edited);
    assert!(folder.path("out/out-public/audio/notes.js").exists());
}

#[test]
fn a_refusal_names_the_cause_and_writes_nothing() {
    let folder = with_clip();
    record(&folder, "silence.wav", 16_000, &[vec![0.0; 8000]]);
    for (args, cause) in [
        ("--condition a=nothing clip.wav", "--condition a=nothing"),
        ("--condition a=aac --condition A=mp3 clip.wav", "also called `A`"),
        ("--condition Reference=aac clip.wav", "added to every test"),
        ("--condition =aac clip.wav", "name before `=` is empty"),
        ("--condition a=aac --set b:mix=1 clip.wav", "no condition is called `b`"),
        ("--condition a=aac --set mix=200 clip.wav", "out of range"),
        ("--condition a=aac --trials 4 clip.wav", "--method abx"),
        ("--condition a=aac --loudness 3 clip.wav", "from -50 to -10"),
        ("--condition a=aac clip.wav missing.wav", "missing.wav"),
        ("--condition a=aac clip.wav silence.wav", "silence.wav: it is silent"),
        ("--condition a=init --set delta=true clip.wav", "`a` makes it silent"),
    ] {
        folder.refuse(&words(&format!("prepare --out out {args}")), cause);
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2, "{args}");
    }
    prepare(&folder, "out", &words("--condition init clip.wav"));
    fs::write(folder.path("out/configs/out.yaml"), "edited").unwrap();
    folder.refuse(&words("prepare --out out --condition init clip.wav"), "--force");
    assert_eq!(folder.read("out/configs/out.yaml"), "edited");
}

#[test]
fn conditions_that_cannot_differ_are_pointed_out() {
    let args = "--condition a=init --condition b=init --condition c=init --set c:codec.bitrate=16 clip.wav";
    let warnings = prepare(&with_clip(), "out", &words(args)).warnings;
    assert!(warnings.contains("`b` has the same settings as `a`"), "{warnings}");
    assert!(warnings.contains("`codec.bitrate` is ignored"), "{warnings}");
}
