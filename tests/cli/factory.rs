//! Tests that each factory preset does what its description says.

use std::fs;
use std::ops::Range;

use lapstrake::engine;
use lapstrake::settings::{Path, Preset, Settings, params};

use crate::support::*;

const FRAMES: usize = 96_000;
/// A range of samples that is late enough for every effect's envelope to have settled.
const STEADY: Range<usize> = 56_000..80_000;

fn settings(name: &str) -> Settings {
    Preset::find(name).unwrap().settings
}

fn render_preset(name: &str, input: &[f32], sidechain: &[Vec<f32>]) -> Vec<f32> {
    engine::render(&settings(name), RATE as f32, &[input.to_vec()], sidechain).unwrap().remove(0)
}

/// Returns a sum of sines, each given as a frequency in Hz and a level in dBFS.
fn tones(partials: &[(f64, f64)]) -> Vec<f32> {
    let each = partials.iter().map(|&(hz, db)| tone(hz, 10f64.powf(db / 20.0), FRAMES));
    each.fold(vec![0.0; FRAMES], |sum, tone| add(&sum, &tone))
}

#[track_caller]
fn assert_within(what: &str, found: f64, allowed: Range<f64>) {
    assert!(allowed.contains(&found), "{what}: {found:.2} is not in {allowed:?}");
}

/// Plays several tones at once through a preset, and checks the gain that each gets. An entry of
/// `partials` is a frequency in Hz, a level in dBFS and the allowed range of gain in dB.
#[track_caller]
fn assert_gains(name: &str, sidechain: &[Vec<f32>], partials: &[(f64, f64, Range<f64>)]) {
    let input = tones(&partials.iter().map(|&(hz, db, _)| (hz, db)).collect::<Vec<_>>());
    let output = render_preset(name, &input, sidechain);
    for (hz, db, gain) in partials {
        assert_within(
            &format!("{name} at {hz} Hz"),
            tone_db(&output[STEADY], *hz) - db,
            gain.clone(),
        );
    }
}

#[test]
fn the_folder_and_the_library_hold_the_same_presets() {
    let (mut files, errors) = Preset::in_folder(repository("presets"));
    assert!(errors.is_empty(), "{errors:?}");
    assert_eq!(files.len(), Preset::factory().len());
    for preset in &mut files {
        let path = preset.path.take().unwrap();
        assert_eq!(path.file_stem().unwrap(), preset.id().as_str());
        assert!(fs::read_to_string(path).unwrap().starts_with("version = 2"));
        assert_eq!(*preset, Preset::find(&preset.name).unwrap());
    }
    assert_eq!(Preset::factory()[0].settings, Settings::default());
}

#[test]
fn every_preset_changes_the_sound_at_a_sane_level() {
    let music = |seed, hz| {
        add(&hits(seed, 48_000), &tones(&[(hz, -24.0), (660.0, -20.0), (3100.0, -26.0)]))
    };
    let input = [music(1, 100.0), music(2, 110.0)];
    for preset in Preset::factory() {
        let output = engine::render(&preset.settings, RATE as f32, &input, &input).unwrap();
        let name = &preset.name;
        assert_within(name, level_db(&output[0]) - level_db(&input[0]), -20.0..3.0);
        let is_neutral = matches!(name.as_str(), "Init" | "SLS");
        assert_eq!(snr_db(&input[0], &output[0]) > 100.0, is_neutral, "{name}");
    }
}

#[test]
fn the_codec_presets_have_their_codecs_structure_and_say_no_more() {
    let expected = [
        ("MP2", "pqmf", 32, None),
        ("MP3", "mp3", 576, Some(192)),
        ("AAC", "mdct", 1024, Some(128)),
        ("AAC-LD", "mdct", 480, None),
        ("AAC-ELD", "ld-mdct", 480, None),
        ("HE-AAC", "mdct", 1024, Some(128)),
        ("DAB+", "mdct", 960, Some(120)),
        ("AC-2", "mdct-even", 256, None),
        ("AC-3", "ac3", 256, Some(128)),
        ("E-AC-3", "eac3", 256, Some(128)),
        ("ATRAC", "atrac", 512, Some(256)),
        ("Vorbis", "mdct", 1024, Some(256)),
        ("CELT", "mdct", 256, Some(128)),
        ("G.722.1", "mdct", 320, None),
        ("SLS", "int-mdct", 1024, Some(128)),
    ];
    let codecs = Preset::factory().iter().filter(|preset| preset.category == "Codec structure");
    let found = codecs.map(|preset| {
        assert_says(&preset.description, &["Shares the structure", "is not that codec"]);
        if preset.settings.is_on(params::CODEC_ENABLED) {
            assert_says(
                &preset.description,
                &[&params::CODEC_BITRATE.format(preset.settings.get(params::CODEC_BITRATE))],
            );
        }
        let config = preset.settings.bank_config();
        (preset.name.as_str(), config.kind().id(), config.bands(), config.short_bands())
    });
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn noise_is_lowered_and_what_stands_above_it_is_kept() {
    // The notes come and go, as speech does. The denoiser would treat an unending tone as noise.
    let mut notes = tones(&[(440.0, -16.0), (2200.0, -26.0)]);
    notes.chunks_mut(12_000).step_by(2).for_each(|pause| pause.fill(0.0));
    let input = add(&notes, &noise(1, 0.002, FRAMES));
    let (pause, note) = (77_000..82_000, 62_000..70_000);
    for (name, lowered) in [
        ("clean-a-voice", -19.0..-14.0),
        ("clean-a-live-voice", -16.0..-11.0),
        ("remove-hiss", -19.0..-7.0),
    ] {
        let output = render_preset(name, &input, &[]);
        let gain =
            |part: &Range<usize>| level_db(&output[part.clone()]) - level_db(&input[part.clone()]);
        assert_within(name, gain(&pause), lowered);
        assert_within(name, gain(&note), -0.5..0.5);
    }
}

#[test]
fn learned_hum_is_parted_from_a_note_between_its_harmonics() {
    let sandbox = Sandbox::new();
    let hum = tones(&[(100.0, -26.0), (150.0, -26.0)]);
    sandbox.put_audio("in.wav", RATE, &[add(&hum, &tones(&[(125.0, -20.0)]))]);
    sandbox.put_audio("hum.wav", RATE, &[hum]);
    sandbox.ok("render in.wav out.wav --preset remove-learned-hum --noise hum.wav");
    let output = &sandbox.audio("out.wav")[0][STEADY];
    assert_within("the hum", tone_db(output, 100.0), -47.0..-38.0);
    assert_within("the note", tone_db(output, 125.0), -20.5..-19.9);
}

#[test]
fn the_live_presets_take_3_ms_and_the_others_for_mixing_are_clean() {
    let categories = ["Voice", "Instruments", "Repair", "Mix", "Compressor recipes"];
    for preset in Preset::factory().iter().filter(|p| categories.contains(&&*p.category)) {
        let is_live = preset.description.contains("3 ms of latency");
        assert!(is_live || !preset.name.contains("live"), "{}", preset.name);
        assert_eq!(preset.settings.path(), if is_live { Path::Live } else { Path::Clean });
        assert_eq!(engine::latency(&preset.settings, RATE as f32) == 144, is_live);
    }
}

#[test]
fn the_presets_for_voices_and_instruments_cut_what_they_say_in_either_form() {
    // A two-pole resonator adds a resonance at 3 kHz to the noise.
    let (radius, turn) = (0.99, (std::f32::consts::TAU * 3000.0 / RATE as f32).cos());
    let mut past = [0.0; 2];
    let ring = |x: &f32| {
        past = [0.03 * x + 2.0 * radius * turn * past[0] - radius * radius * past[1], past[0]];
        x + past[0]
    };
    let ringing: Vec<f32> = noise(1, 0.1, FRAMES).iter().map(ring).collect();
    let mut word = tones(&[(220.0, -20.0)]);
    word[48_000..].copy_from_slice(&tones(&[(7000.0, -20.0)])[48_000..]);

    for (name, ring_db, sibilant_db) in [
        ("lead-vocal", -8.5..-5.0, -9.1..-8.0),
        ("podcast-voice", -13.0..-5.0, -13.0..-8.0),
        ("acoustic-guitar", -8.5..-4.0, -1.0..0.1),
        ("overheads", -10.5..-8.0, -3.0..0.1),
    ] {
        let mut live = settings(name);
        live.set_text("path", "live").unwrap();
        assert_eq!(live, settings(&format!("{name}-live")));
        // The denoiser is switched off, because it would remove the test noise as a background.
        let mut clean = settings(name);
        clean.set(params::DENOISE_ENABLED, 0.0).unwrap();
        let gain = |input: &[f32], part: Range<usize>, hz| {
            let output = engine::render(&clean, RATE as f32, &[input.to_vec()], &[]).unwrap();
            tone_db(&output[0][part.clone()], hz) - tone_db(&input[part], hz)
        };
        assert_within(name, gain(&ringing, 85_000..95_000, 3000.0), ring_db);
        assert_within(name, gain(&word, 52_000..56_000, 7000.0), sibilant_db);
    }
}

#[test]
fn the_filters_cut_where_they_say() {
    for (name, hz) in [("remove-50-hz-hum", 50.0), ("remove-60-hz-hum", 60.0)] {
        let mut partials =
            [1.0, 2.0, 3.0, 4.0].map(|harmonic| (harmonic * hz, -30.0, -31.0..-29.5)).to_vec();
        partials.push((440.0, -20.0, -0.5..0.1));
        assert_gains(name, &[], &partials);
    }
    assert_gains(
        "telephone",
        &[],
        &[
            (100.0, -20.0, f64::NEG_INFINITY..-35.0),
            (1000.0, -20.0, -0.1..0.1),
            (6000.0, -20.0, f64::NEG_INFINITY..-50.0),
        ],
    );

    let input = [tones(&[(40.0, -12.0), (1000.0, -12.0)]), vec![0.0; FRAMES]];
    let output = engine::render(&settings("mono-bass"), RATE as f32, &input, &[]).unwrap();
    let spread = |hz| tone_db(&output[0][STEADY], hz) - tone_db(&output[1][STEADY], hz);
    assert!(
        spread(40.0).abs() < 1.0 && spread(1000.0) > 60.0,
        "{} {}",
        spread(40.0),
        spread(1000.0)
    );
}

#[test]
fn the_compressors_act_where_they_say() {
    let untouched = || -0.5..0.5;
    for name in ["de-ess", "de-ess-live"] {
        assert_gains(
            name,
            &[],
            &[
                (300.0, -9.0, untouched()),
                (2000.0, -20.0, untouched()),
                (7000.0, -20.0, -10.1..-8.0),
            ],
        );
    }
    assert_gains(
        "tame-harshness",
        &[],
        &[(300.0, -12.0, untouched()), (3500.0, -20.0, -9.1..-6.0)],
    );
    for name in ["tame-resonances", "tame-resonances-live"] {
        assert_gains(name, &[], &[(60.0, -12.0, untouched()), (1500.0, -20.0, -9.1..-4.0)]);
    }
    assert_gains("even-out-a-mix", &[], &[(500.0, -10.0, -4.5..-3.0), (4000.0, -70.0, 1.4..1.6)]);
    assert_gains("lift-detail", &[], &[(500.0, -20.0, untouched()), (4000.0, -80.0, 6.0..8.1)]);
    assert_gains(
        "keep-the-tones",
        &[],
        &[(500.0, -20.0, untouched()), (700.0, -60.0, -70.0..-50.0)],
    );

    let sidechain = [tones(&[(60.0, -9.0), (2000.0, -20.0)])];
    assert_gains(
        "duck-under-vocal",
        &sidechain,
        &[(2100.0, -20.0, -9.1..-7.0), (8000.0, -20.0, untouched())],
    );
    assert_gains(
        "duck-bass-under-kick",
        &sidechain,
        &[(70.0, -12.0, -12.1..-9.0), (2000.0, -20.0, untouched())],
    );
}

#[test]
fn tighten_drums_keeps_the_attack_and_lowers_the_room() {
    let input = add(&hits(1, FRAMES), &noise(2, 0.003, FRAMES));
    let output = render_preset("tighten-drums", &input, &[]);
    let gain = |part: Range<usize>| level_db(&output[part.clone()]) - level_db(&input[part]);
    assert_within("attack", gain(53_000..53_300), -1.0..0.5);
    assert_within("room", gain(60_000..63_000), -18.5..-12.0);
}

#[test]
fn the_lo_fi_presets_lose_their_highs_or_their_packets() {
    let input = noise(1, 0.3, FRAMES);
    for (name, kept, lost) in [
        ("64k-stream", 1000.0, 12_000.0),
        ("bad-call", 1000.0, 5000.0),
        ("underwater", 500.0, 3000.0),
    ] {
        assert_gains(
            name,
            &[],
            &[(kept, -12.0, -6.0..1.0), (lost, -12.0, f64::NEG_INFINITY..-50.0)],
        );
    }
    let output = render_preset("dropouts", &input, &[]);
    let holes = output.chunks(240).filter(|part| level_db(part) < -35.0).count();
    assert_within("share of holes", holes as f64 / 400.0, 0.02..0.14);
}

#[test]
fn the_sound_design_presets_move_and_smear() {
    let input = tones(&[(1000.0, -12.0)]);
    let shifted = render_preset("metallic-voice", &input, &[]);
    assert_within("shifted", tone_db(&shifted[STEADY], 1140.0), -12.5..-11.5);

    let levels: Vec<_> =
        render_preset("slow-phasing", &input, &[]).chunks(2400).map(level_db).collect();
    let swing = levels.iter().copied().fold(f64::MIN, f64::max)
        - levels.iter().copied().fold(0.0, f64::min);
    assert_within("beating", swing, 9.0..12.0);

    let mut note = input;
    note[48_000..].fill(0.0);
    assert_within(
        "ambience",
        level_db(&render_preset("blur-into-ambience", &note, &[])[STEADY]),
        -32.0..-12.0,
    );

    let mut pad = settings("freeze-pad");
    let mut engine = engine::Engine::offline(RATE as f32, 1, &pad).unwrap();
    let (sounding, silent) = note.split_at_mut(40_000);
    engine.process(&mut [sounding], &[]);
    pad.set(params::FREEZE_HOLD, 1.0).unwrap();
    engine.set_settings(&pad);
    engine.process(&mut [silent], &[]);
    assert_within("held", level_db(&note[80_000..]), -16.0..-10.0);
}

#[test]
fn the_transient_presets_change_a_hit_and_the_held_note_as_they_say() {
    let mut input = tones(&[(220.0, -30.0)]);
    let hit = 48_000..48_600;
    input[hit.clone()].iter_mut().zip(noise(1, 0.5, 600)).for_each(|(x, noise)| *x += noise);
    for (name, of_hit, of_note) in [
        ("add-punch", 4.0..5.5, -0.1..0.1),
        ("soften-hits", -9.5..-7.0, -0.1..0.1),
        ("hits-alone", -1.0..0.5, -61.0..-50.0),
    ] {
        let output = render_preset(name, &input, &[]);
        let gain = |part: Range<usize>| level_db(&output[part.clone()]) - level_db(&input[part]);
        assert_within(name, gain(hit.clone()), of_hit);
        assert_within(name, gain(70_000..80_000), of_note);
    }
}

#[test]
fn the_pitch_presets_give_their_intervals() {
    let input = tones(&[(440.0, -20.0)]);
    for (name, semitones, wet) in [
        ("octave-below", -12.0, 0.4),
        ("harmony-a-fifth-up", 7.0, 0.4),
        ("deeper-voice", -3.0, 1.0),
    ] {
        let output = render_preset(name, &input, &[]);
        let amplitude = |hz: f64| 10f64.powf((tone_db(&output[STEADY], hz) + 20.0) / 20.0);
        assert_within(name, amplitude(440.0 * (semitones / 12f64).exp2()) - wet, -0.02..0.02);
        assert_within(name, amplitude(440.0) - (1.0 - wet), -0.02..0.02);
    }
}
