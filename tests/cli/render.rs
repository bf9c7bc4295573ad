//! Tests the flags of `render`, and that its output equals the library's.

use lapstrake::engine;
use lapstrake::settings::{Preset, params};

use crate::support::*;

#[test]
fn the_output_is_the_librarys_at_any_block_size() {
    let sandbox = Sandbox::new();
    let audio = [hits(1, 20_011), add(&hits(2, 20_011), &tone(440.0, 0.2, 20_011))];
    sandbox.put_audio("in.wav", RATE, &audio);
    for name in ["64k-stream", "bad-call", "tame-resonances"] {
        let expected =
            engine::render(&Preset::find(name).unwrap().settings, RATE as f32, &audio, &[])
                .unwrap();
        assert!(snr_db(&audio[1], &expected[1]) < 60.0, "{name} does nothing");
        for size in [1, 37, 4096, 8192, 1_000_000] {
            sandbox.ok(&format!("render in.wav out.wav --preset {name} --block-size {size}"));
            assert!(sandbox.audio("out.wav") == expected, "{name} at {size}");
        }
    }
}

#[test]
fn a_latency_longer_than_the_file_is_removed() {
    let sandbox = Sandbox::new();
    let audio = [noise(1, 0.5, 5000)];
    sandbox.put_audio("in.wav", RATE, &audio);
    sandbox.ok("render in.wav out.wav --set size=8192 --set latency_floor=65536");
    assert!(snr_db(&audio[0], &sandbox.audio("out.wav")[0]) > 120.0);
}

#[test]
fn the_tail_is_what_silence_after_the_input_would_bring_out() {
    let sandbox = Sandbox::new();
    let mut audio = [tone(440.0, 0.5, 20_000)];
    sandbox.put_audio("in.wav", RATE, &audio);
    let mut settings = Preset::find("blur-into-ambience").unwrap().settings;
    settings.set_text("freeze.blur", "100").unwrap();
    audio[0].resize(200_000, 0.0);
    let expected = engine::render(&settings, RATE as f32, &audio, &[]).unwrap().remove(0);
    let audible = expected.iter().rposition(|sample| sample.abs() > 1e-6).unwrap() + 1;
    assert!((30_000..190_000).contains(&audible), "{audible}");
    for (flag, frames) in [("", 20_000), ("--tail=0.5", 44_000), ("--tail", audible)] {
        sandbox.ok(&format!(
            "render {flag} in.wav out.wav --preset blur-into-ambience --set freeze.blur=100"
        ));
        let output = sandbox.audio("out.wav").remove(0);
        assert!(output == expected[..frames], "{flag}: {} of {frames}", output.len());
    }
    sandbox.ok("render in.wav out.wav --tail");
    assert_eq!(sandbox.audio("out.wav")[0].len(), 20_000);
    let held = "render in.wav out.wav --set freeze.enabled=on --set freeze.hold=on";
    sandbox.fails(&format!("{held} --tail"), &["never ends", "--tail=5"]);
    sandbox.fails(&format!("{held} --tail=-1"), &["0 to 3600"]);
}

#[cfg(unix)]
#[test]
fn bash_completes_flags_and_their_values() {
    let sandbox = Sandbox::new();
    let script = sandbox.ok("completions bash").0;
    for (before, word, expected) in
        [("in.wav", "--out-d", "--out-dir"), ("--out-type", "f", "flac")]
    {
        let press_tab = format!(
            "{script}\nCOMP_WORDS=(lapstrake render {before} {word}); COMP_CWORD=3\n\
             _lapstrake lapstrake {word} {before}; printf %s \"${{COMPREPLY[*]}}\""
        );
        sandbox.put("tab.sh", press_tab);
        let output =
            std::process::Command::new("bash").arg(sandbox.path("tab.sh")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    }
}

#[test]
fn set_comes_after_the_preset_and_the_last_wins() {
    let sandbox = Sandbox::new();
    let audio = [tone(1000.0, 0.5, 10_000)];
    sandbox.put_audio("in.wav", RATE, &audio);
    sandbox.put("loud.toml", "output_gain = 3");
    sandbox
        .ok("render in.wav out.wav --set output_gain=-1 --set OUTPUT_GAIN=-6dB --preset loud.toml");
    assert!((level_db(&sandbox.audio("out.wav")[0]) - level_db(&audio[0]) + 6.0).abs() < 0.001);
}

#[test]
fn a_short_sidechain_ducks_while_it_lasts() {
    let sandbox = Sandbox::new();
    let (audio, sidechain) = ([tone(1000.0, 0.3, 96_000)], [tone(1000.0, 0.3, 24_000)]);
    sandbox.put_audio("in.wav", RATE, &audio);
    sandbox.put_audio("side.wav", RATE, &sidechain);
    assert_eq!(
        sandbox.ok("render in.wav out.wav --preset duck-under-vocal --sidechain side.wav").1,
        ""
    );
    let output = sandbox.audio("out.wav");
    let gain = |at: usize| level_db(&output[0][at..][..9600]) - level_db(&audio[0][at..][..9600]);
    assert!(gain(10_000) < -6.0 && gain(80_000).abs() < 0.1, "{} {}", gain(10_000), gain(80_000));
    let settings = Preset::find("duck-under-vocal").unwrap().settings;
    assert!(output == engine::render(&settings, RATE as f32, &audio, &sidechain).unwrap());

    sandbox.put_audio("side.wav", 44_100, &sidechain);
    sandbox.fails("render in.wav out.wav --sidechain side.wav", &["44100 Hz", "48000 Hz"]);
}

#[test]
fn learned_noise_is_removed_and_saved_with_the_preset() {
    let sandbox = Sandbox::new();
    let clean = tone(1000.0, 0.1, 48_000);
    let noisy = [add(&clean, &noise(1, 0.03, 48_000))];
    sandbox.put_audio("in.wav", RATE, &noisy);
    sandbox.put_audio("room.wav", RATE, &[noise(2, 0.03, 24_000)]);
    assert_eq!(sandbox.ok("render in.wav out.wav --noise room.wav --save-preset room.toml").1, "");
    let gained = snr_db(&clean, &sandbox.audio("out.wav")[0]) - snr_db(&clean, &noisy[0]);
    assert!(gained > 10.0, "{gained}");

    let saved = Preset::load(sandbox.path("room.toml")).unwrap();
    assert_eq!(
        (saved.name.as_str(), saved.settings.choice(params::DENOISE_MODE)),
        ("room", "learned")
    );
    sandbox.ok("render in.wav again.wav --preset room.toml");
    assert!(sandbox.bytes("again.wav") == sandbox.bytes("out.wav"));

    // A profile of a much quieter room must remove almost nothing, which shows that the profile is
    // used.
    sandbox.put_audio("room.wav", RATE, &[noise(2, 0.0003, 24_000)]);
    sandbox.ok("render in.wav out.wav --noise room.wav");
    assert!(snr_db(&noisy[0], &sandbox.audio("out.wav")[0]) > 40.0);
}

#[test]
fn the_noise_is_found_in_the_input_or_else_adapted_to() {
    let sandbox = Sandbox::new();
    let mut clean = tone(1000.0, 0.1, 96_000);
    clean[40_000..64_000].fill(0.0);
    let hum = add(&tone(300.0, 0.01, 96_000), &noise(1, 0.003, 96_000));
    sandbox.put_audio("in.wav", RATE, &[add(&clean, &hum)]);
    assert_eq!(sandbox.ok("render in.wav out.wav --find-noise --save-preset room.toml").1, "");
    let output = &sandbox.audio("out.wav")[0][8000..32_000];
    assert!((-61.0..-58.0).contains(&tone_db(output, 300.0)), "{}", tone_db(output, 300.0));
    assert!((tone_db(output, 1000.0) + 20.0).abs() < 0.1);
    sandbox.ok("render in.wav again.wav --preset room.toml");
    assert!(sandbox.bytes("again.wav") == sandbox.bytes("out.wav"));

    sandbox.put_audio("held.wav", RATE, &[hum]);
    assert_says(&sandbox.ok("render held.wav out.wav --find-noise").1, &["no steady pause"]);
    sandbox.ok("render held.wav again.wav --set denoise.enabled=true");
    assert!(sandbox.bytes("again.wav") == sandbox.bytes("out.wav"));
    sandbox.fails("render - out.wav --find-noise", &["twice", "pipe"]);
}

#[test]
fn noise_cannot_be_learned_from_nothing() {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", RATE, &[noise(1, 0.1, 100)]);
    sandbox.put_audio("silence.wav", RATE, &[vec![0.0; 48_000]]);
    sandbox.fails("render in.wav out.wav --noise in.wav", &["in.wav", "shorter than"]);
    sandbox.fails("render in.wav out.wav --noise silence.wav", &["silence.wav", "digital silence"]);
}

#[test]
fn rejected_samples_are_counted() {
    let sandbox = Sandbox::new();
    let mut audio = noise(1, 0.1, 5000);
    (audio[10], audio[2000], audio[4999]) = (f32::NAN, f32::INFINITY, 1e9);
    sandbox.put_audio("in.wav", RATE, &[audio]);
    assert_says(&sandbox.ok("render in.wav out.wav").1, &["warning: replaced 3 input samples"]);
    assert!(sandbox.audio("out.wav")[0].iter().all(|sample| sample.abs() < 0.11));
}

#[test]
fn what_will_make_no_difference_is_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", RATE, &[noise(1, 0.1, 100)]);
    let said = |flags: &str| sandbox.ok(&format!("render in.wav out.wav {flags}")).1;
    assert_says(&said("--set bank=qmf --set size=512"), &["note: `size` is ignored"]);
    assert_says(
        &said("--set gate.threshold=-20"),
        &["`gate.threshold` is ignored", "gate.enabled=true"],
    );
    let live = said("--preset mp3 --set path=live --set codec.bitrate=32");
    assert_says(&live, &["`codec.enabled` is ignored", "the live path cannot"]);
    assert_eq!(live.lines().count(), 1);
    let low_cut = "--set bank=cldfb --set curve.enabled=on --set curve.1.shape=low-cut";
    assert_says(&said(low_cut), &["this bank misses `curve` by 24 dB", "path=clean"]);
    assert_eq!(said(&format!("{low_cut} --set path=live")), "");
    assert_says(&said("--sidechain in.wav"), &["sidechain is ignored"]);
    assert_says(&said("--preset duck-under-vocal"), &["warning", "--sidechain"]);
    assert_says(
        &said("--set denoise.enabled=on --set denoise.mode=learned"),
        &["warning", "--noise"],
    );
    assert_eq!(
        said("--set bank=mdct --set size=512 --set gate.enabled=on --set gate.threshold=-20"),
        ""
    );
    assert_eq!(said("--preset mp3 --set codec.enabled=false"), "");
}

#[test]
fn a_wrong_flag_names_what_is_allowed() {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", RATE, &[noise(1, 0.1, 100)]);
    let fails = |flags: &str, cause: &[&str]| {
        sandbox.fails(&format!("render in.wav out.wav {flags}"), cause)
    };
    fails("--set gate.treshold=-3", &["`gate.treshold`", "did you mean `gate.threshold`"]);
    fails("--set zzzzzzzz=1", &["allowed: bank, size"]);
    fails("--set bank=fft", &["`fft`", "mdct, mdst"]);
    fails("--set size=1000", &["960, 1024"]);
    fails("--set mix=101", &["101", "0 to 100 %"]);
    fails("--set mix=nan", &["0 to 100 %"]);
    fails("--set mix", &["no `=`"]);
    fails("--preset tame-harshnes", &["did you mean `tame-harshness`"]);
    fails("--preset zzzzzzzz", &["init, lead-vocal", "clean-a-voice"]);
    fails("--preset missing.toml", &["missing.toml"]);
    fails("--block-size 0", &["1..=1048576"]);
    fails("--format s8", &["f32, s24, s16"]);
}
