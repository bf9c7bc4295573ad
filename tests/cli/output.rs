//! Tests the files that `render` writes, and that a failed render leaves existing files untouched.

use std::fs;

use hound::SampleFormat;
use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::io::MediaSourceStream;
use symphonia::default::{get_codecs, get_probe};

use crate::support::*;

fn quantise(samples: &[f32], bits: i32) -> Vec<f32> {
    let steps = 2f32.powi(bits - 1);
    samples.iter().map(|sample| (sample * steps).round() / steps).collect()
}

fn with_input(audio: &[Vec<f32>]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", RATE, audio);
    sandbox
}

#[test]
fn each_format_keeps_rate_channels_and_length() {
    let sandbox = Sandbox::new();
    for channels in [1, 2, 3, 16] {
        let audio: Audio = (0..channels).map(|seed| noise(seed, 0.5, 1001)).collect();
        sandbox.put_audio("in.wav", 96_000, &audio);
        for (flag, kind, bits, min_snr_db) in [
            ("", SampleFormat::Float, 32, 120.0),
            ("--format s24", SampleFormat::Int, 24, 118.0),
            ("--format S16", SampleFormat::Int, 16, 80.0),
        ] {
            sandbox.ok(&format!("render in.wav out.wav {flag}"));
            let (spec, file) = (sandbox.spec("out.wav"), sandbox.bytes("out.wav"));
            assert_eq!(
                (spec.sample_rate, spec.sample_format, spec.bits_per_sample),
                (96_000, kind, bits)
            );
            assert_eq!(file[4..8], (file.len() as u32 - 8).to_le_bytes());
            assert_eq!(file.len() % 2, 0);
            let output = sandbox.audio("out.wav");
            assert_eq!(output.len(), audio.len());
            assert!(audio.iter().zip(&output).all(|(a, b)| snr_db(a, b) > min_snr_db));
        }
    }
}

#[test]
fn flac_and_aiff_are_written_as_other_decoders_read_them() {
    let sandbox = Sandbox::new();
    for (channels, frames) in [(1, 1), (2, 4096), (2, 20_001), (6, 1001)] {
        for (flag, bits) in [("", 24), ("--format s16", 16)] {
            let audio: Audio =
                (0..channels).map(|seed| quantise(&hits(seed, frames), bits)).collect();
            sandbox.put_audio("in.wav", 88_200, &audio);
            let interleaved: Vec<_> =
                (0..frames).flat_map(|n| audio.iter().map(move |own| own[n])).collect();
            for name in ["out.FLAC", "out.aif"] {
                sandbox.ok(&format!("render in.wav {name} {flag} --set bypass=true"));
                assert!(
                    symphonia_reads(&sandbox, name) == (88_200, bits as u32, interleaved.clone())
                );
                assert_eq!(sandbox.ok(&format!("render {name} back.wav --set bypass=true")).1, "");
                assert!(sandbox.audio("back.wav") == audio);
            }
        }
    }
    sandbox.put_audio("in.wav", RATE, &[vec![0.1, 2.0]]);
    sandbox.ok("render in.wav out.aiff --format f32 --set bypass=true");
    assert_eq!(symphonia_reads(&sandbox, "out.aiff").2, [0.1, 2.0]);
    sandbox.put_audio("in.wav", RATE, &[vec![]]);
    for name in ["out.flac", "out.aiff"] {
        sandbox.ok(&format!("render in.wav {name}"));
        assert_eq!(sandbox.decode(&sandbox.bytes(name)), [[0.0; 0]]);
    }
}

/// Decodes a FLAC or AIFF file with Symphonia, and returns its sample rate, bit depth and
/// interleaved samples. Lapstrake uses Symphonia for neither format, so this is an independent
/// check.
fn symphonia_reads(sandbox: &Sandbox, name: &str) -> (u32, u32, Vec<f32>) {
    let file = Box::new(fs::File::open(sandbox.path(name)).unwrap());
    let (file, hint) = (MediaSourceStream::new(file, Default::default()), Default::default());
    let mut format =
        get_probe().probe(&hint, file, Default::default(), Default::default()).unwrap();
    let params = format.tracks()[0].codec_params.as_ref().unwrap().audio().unwrap().clone();
    let options = AudioDecoderOptions::default().verify(true);
    let mut codec = get_codecs().make_audio_decoder(&params, &options).unwrap();
    let (mut samples, mut block) = (Vec::new(), Vec::<f32>::new());
    while let Some(packet) = format.next_packet().unwrap() {
        codec.decode(&packet).unwrap().copy_to_vec_interleaved(&mut block);
        samples.extend(&block);
    }
    assert_eq!(codec.finalize().verify_ok, name.ends_with("FLAC").then_some(true));
    (params.sample_rate.unwrap(), params.bits_per_sample.unwrap_or(0), samples)
}

#[test]
fn speaker_positions_are_kept() {
    let sandbox = Sandbox::new();
    sandbox.decode(&fixture("audio/5.0.ogg"));
    for names in ["decoded.wav 1.flac", "1.flac 2.aiff", "2.aiff out.wav"] {
        assert_eq!(sandbox.ok(&format!("render {names}")).1, "");
    }
    assert_eq!(speakers(&sandbox.bytes("out.wav")), 0x37);
}

#[test]
fn unchanged_integer_audio_is_not_dithered() {
    for (bits, flags) in [
        (16, "--format s16"),
        (16, "--format s16 --set bank=mdct"),
        (24, "--format s24 --set bank=int-mdct"),
    ] {
        let audio = [quantise(&add(&hits(1, 30_000), &tone(440.0, 0.3, 30_000)), bits)];
        let sandbox = with_input(&audio);
        assert_eq!(sandbox.ok(&format!("render in.wav out.wav {flags}")).1, "");
        assert!(sandbox.audio("out.wav") == audio, "{flags}");
    }
}

#[test]
fn dither_carries_a_tone_below_one_step_without_distortion() {
    let step = 1.0 / 32_768.0;
    let quiet = tone(1000.0, 0.4 * step, 96_000);
    let sandbox = with_input(&[quiet.clone(), quiet.clone(), vec![0.0; 96_000]]);
    sandbox.ok("render in.wav out.wav --format s16");
    let output = sandbox.audio("out.wav");
    assert!((tone_db(&output[0], 1000.0) - tone_db(&quiet, 1000.0)).abs() < 0.3);
    assert!(tone_db(&output[0], 3000.0) < -128.0);
    // Triangular dither and rounding together add noise whose power is a quarter of the squared
    // step size.
    let noise_db = level_db(&quiet) - snr_db(&quiet, &output[0]);
    assert!((noise_db - 10.0 * (2.0 * step * step / 4.0).log10()).abs() < 0.2, "{noise_db}");
    assert!(snr_db(&output[0], &output[1]) < 0.0, "the channels share their dither");
    assert!(output[2].iter().all(|&sample| sample == 0.0));
}

#[test]
fn clipping_is_counted_and_does_not_wrap() {
    let sandbox = with_input(&[vec![0.0, 1.0, -1.0, 2.0, -1.5, 0.5]]);
    let (_, said) = sandbox.ok("render in.wav out.wav --format s16 --set bypass=true");
    assert_says(&said, &["warning: 2 samples clipped", "+6.02 dBFS", "6.1 dB"]);
    let top = 32_767.0 / 32_768.0;
    assert_eq!(sandbox.audio("out.wav"), [[0.0, top, -1.0, top, -1.0, 0.5]]);

    let (_, said) = sandbox.ok("render in.wav out.wav --set bypass=true");
    assert_says(&said, &["note: the peak is +6.02 dBFS"]);
    assert_eq!(sandbox.audio("out.wav"), sandbox.audio("in.wav"));
}

#[test]
fn out_may_be_in() {
    let sandbox = with_input(&[hits(1, 100_000)]);
    sandbox.ok("render in.wav out.wav --preset telephone");
    sandbox.ok("render in.wav ./in.wav --preset telephone");
    assert!(sandbox.bytes("in.wav") == sandbox.bytes("out.wav"));
    assert_eq!(sandbox.names(), ["in.wav", "out.wav"]);
}

#[test]
fn a_failure_half_way_leaves_the_input_whole() {
    let sandbox = Sandbox::new();
    let cut = &fixture("audio/gapless.mp3")[..5000];
    sandbox.put("in.wav", cut);
    sandbox.fails("render in.wav in.wav", &["cut short"]);
    assert_eq!(sandbox.bytes("in.wav"), cut);
}

#[test]
fn a_wrong_destination_is_refused() {
    let sandbox = with_input(&[hits(1, 100)]);
    sandbox.fails("render in.wav nowhere/out.wav", &["cannot write", "no folder", "nowhere"]);
    sandbox.fails("render in.wav .", &["folder"]);
    sandbox.fails("render in.wav out.MP3", &["does not write .mp3", ".flac"]);
    sandbox.fails("render in.wav out.flac --format f32", &["no floats"]);
    sandbox.put_audio("nine.wav", RATE, &vec![vec![0.0]; 9]);
    sandbox.fails("render nine.wav out.flac", &["up to 8 channels"]);
    sandbox.fails("render in.wav out.wav --save-preset in.wav", &[".toml"]);

    let mut permissions = fs::metadata(sandbox.path("in.wav")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("in.wav"), permissions).unwrap();
    sandbox.fails("render in.wav in.wav", &["read-only"]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::{Command, Stdio};
    use std::thread;

    use super::*;

    #[test]
    fn a_link_and_the_permissions_survive() {
        let sandbox = with_input(&[hits(1, 100)]);
        let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
        sandbox.ok("render in.wav new.wav");
        assert_eq!(mode("new.wav"), mode("in.wav"));

        sandbox.put("old.wav", "old");
        fs::set_permissions(sandbox.path("old.wav"), PermissionsExt::from_mode(0o640)).unwrap();
        symlink("old.wav", sandbox.path("link.wav")).unwrap();
        sandbox.ok("render in.wav link.wav");
        assert!(sandbox.path("link.wav").is_symlink());
        assert_eq!((sandbox.bytes("old.wav"), mode("old.wav")), (sandbox.bytes("new.wav"), 0o640));
    }

    #[test]
    fn a_pipe_is_written_to_and_not_replaced() {
        let sandbox = with_input(&[hits(1, 100)]);
        let pipe = sandbox.path("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let reader = thread::spawn(move || fs::read(pipe).unwrap());
        sandbox.ok("render in.wav pipe");
        assert!(fs::metadata(sandbox.path("pipe")).unwrap().file_type().is_fifo());
        sandbox.ok("render in.wav out.wav");
        assert_eq!(reader.join().unwrap(), sandbox.bytes("out.wav"));
    }

    #[test]
    fn an_interrupt_leaves_no_trace() {
        let sandbox = Sandbox::new();
        // The file holds three hours of audio, so the render is still running when the signal
        // arrives.
        sandbox.put_long_silence("in.wav", 1 << 30);
        let mut child =
            sandbox.command("render in.wav out.wav").stderr(Stdio::piped()).spawn().unwrap();
        while sandbox.names().len() < 2 && child.try_wait().unwrap().is_none() {
            thread::yield_now();
        }
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -TERM {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let output = child.wait_with_output().unwrap();
        assert_says(&String::from_utf8_lossy(&output.stderr), &["interrupted"]);
        assert!(!output.status.success());
        assert_eq!(sandbox.names(), ["in.wav"]);
    }

    #[test]
    fn a_full_disk_leaves_the_old_file_whole() {
        let sandbox = with_input(&[hits(1, 100_000)]);
        sandbox.put("out.wav", "old");
        for name in ["out.wav", "new.flac"] {
            let script = format!("trap '' XFSZ; ulimit -f 64; exec \"$0\" render in.wav {name}");
            let mut limited = Command::new("sh");
            limited.args(["-c", &script, env!("CARGO_BIN_EXE_lapstrake")]);
            let output = limited.current_dir(sandbox.path("")).output().unwrap();
            assert_eq!(output.status.code(), Some(1));
            let said = String::from_utf8_lossy(&output.stderr);
            assert_says(&said, &[&format!("cannot write {name}"), "too large"]);
        }
        assert_eq!(sandbox.names(), ["in.wav", "out.wav"]);
        assert_eq!(sandbox.bytes("out.wav"), b"old");
    }
}
