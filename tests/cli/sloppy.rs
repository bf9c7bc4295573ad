//! Tests files whose audio is intact but whose header disagrees with it. They must be rendered in
//! full, with a warning.

use std::process::Command;
use std::{env, fs};

use crate::support::*;

/// Decodes a file with the command, and returns the samples and the command's warnings.
fn read(bytes: &[u8]) -> (Audio, String) {
    let sandbox = Sandbox::new();
    sandbox.put("in.txt", bytes);
    let said = sandbox.ok("render in.txt out.wav --set bypass=true").1;
    (sandbox.audio("out.wav"), said)
}

#[test]
fn a_flac_file_may_end_with_tags() {
    let file = fixture("audio/s16.flac");
    let mut id3 = b"TAGRipped".to_vec();
    id3.resize(128, 0);
    let sizes = [2000, 32, 0, 0, 0, 0].map(u32::to_le_bytes).concat();
    let ape = [b"APETAGEX", &sizes[..], &id3].concat();
    let whole = read(&file).0;
    assert!(read(&[&file[..], &id3].concat()) == (whole.clone(), String::new()));
    for (end, warning) in [(&ape[..], "the APE tag"), (&[0; 100], "100 bytes are no audio")] {
        let (audio, said) = read(&[&file, end].concat());
        assert!(audio == whole);
        assert_says(&said, &[warning]);
    }
}

#[test]
fn flac_frames_count_for_more_than_the_header() {
    let file = fixture("audio/s16.flac");
    let whole = read(&file).0;
    // Each case overwrites a part of the FLAC header. The STREAMINFO block's fields start at byte
    // 8.
    for (at, bytes, warning) in [
        (8, &[0, 0, 0, 0][..], ""),
        (8, &[0, 16, 0, 16], ""),
        (12, &[0, 0, 1, 0, 0, 2], ""),
        (20, &[0x48], "has 2 channels of 16 bits"),
        (22, &[0, 0, 0, 9], "states 9 samples, and 9001"),
        (22, &[0, 1, 0, 0], "states 65536 samples, and 9001"),
        (30, &[1, 2], "checksum"),
        (44, &[0x70], "wrong lengths"),
    ] {
        let mut sloppy = file.clone();
        sloppy[at..][..bytes.len()].copy_from_slice(bytes);
        let (audio, said) = read(&sloppy);
        assert!(audio == whole, "at {at}");
        assert_eq!(said.is_empty(), warning.is_empty(), "at {at}: {said}");
        assert_says(&said, &[warning]);
    }
}

#[test]
fn a_cut_flac_file_keeps_its_old_length_and_says_so() {
    assert_says(&read(&fixture("audio/cut.flac")).1, &["warning", "states 9001 samples"]);
}

#[test]
fn an_mp3_that_changes_between_mono_and_stereo_is_stereo() {
    let (mono, stereo) = (fixture("audio/mono.mp3"), fixture("audio/no-length.mp3"));
    let stereo = &stereo[stereo.iter().position(|&byte| byte == 0xFF).unwrap()..];
    let (centre, sides) = (read(&mono).0.remove(0), read(stereo).0);
    let (audio, said) = read(&[&mono, stereo, &mono].concat());
    assert_says(&said, &["between mono and stereo"]);
    assert_eq!(audio.len(), 2);
    for (found, side) in audio.iter().zip(&sides) {
        assert!(*found == [&centre[..], side, &centre].concat());
    }
}

#[test]
fn an_mp3_cut_between_frames_keeps_its_old_length_and_says_so() {
    let file = fixture("audio/gapless.mp3");
    let starts = (0..file.len() - 1).filter(|&at| file[at..].starts_with(&[0xFF, 0xFB]));
    let (audio, said) = read(&file[..starts.into_iter().nth(10).unwrap()]);
    assert_says(&said, &["warning", "states 20001 samples"]);
    assert_eq!((audio[0].len() + 1105) % 1152, 0, "whole frames, less the encoder's delay");
    assert!(audio[0].len() > 5000 && read(&file).0[0].starts_with(&audio[0]));
}

#[test]
fn audio_past_the_end_of_an_edit_is_not_left_out_in_silence() {
    let mut file = fixture("audio/aac.m4a");
    let edit = file.windows(4).position(|name| name == b"elst").unwrap() + 12;
    file[edit..][..4].copy_from_slice(&10u32.to_be_bytes());
    let (audio, said) = read(&file);
    assert_eq!(audio[0].len(), 441);
    assert_says(&said, &["8775 samples past the length"]);
}

#[test]
fn chained_ogg_streams_follow_each_other() {
    for name in ["audio/stereo.ogg", "audio/stereo.opus"] {
        let (once, twice) = (read(&fixture(name)).0, read(&fixture(name).repeat(2)).0);
        assert!(twice[1] == once[1].repeat(2), "{name}");
    }
}

#[test]
fn an_ogg_stream_with_no_last_page_says_so() {
    let file = fixture("audio/stereo.ogg");
    let (audio, said) = read(&file[..file.windows(4).rposition(|id| id == b"OggS").unwrap()]);
    assert_says(&said, &["no last page"]);
    assert!(audio[0].len() > 10_000 && read(&file).0[0].starts_with(&audio[0]));
}

#[test]
fn audio_past_a_stale_size_is_read() {
    for (name, id, size_bytes, stale) in [
        ("s16le.wav", b"data", 4, &[100, 0, 0, 0][..]),
        ("s24.aiff", b"SSND", 4, &[0, 0, 0, 68]),
        ("rf64.wav", b"ds64", 12, &[60, 0, 0, 0]),
        ("s24.w64", b"data", 16, &[144, 0, 0, 0]),
    ] {
        let mut file = fixture(&format!("audio/{name}"));
        let whole = read(&file).0;
        let at = file.windows(4).position(|found| found == id).unwrap() + size_bytes;
        file[at + if id == b"ds64" { 4 } else { 0 }..][..4].copy_from_slice(stale);
        let (audio, said) = read(&file);
        assert!(audio == whole, "{name}");
        assert_says(&said, &["warning", "power loss"]);
    }
}

#[test]
fn audio_past_a_stale_size_may_be_short_silent_or_like_a_chunk() {
    let start = wav(&[&format_chunk(1, RATE, 2, 16), &chunk(b"data", &[0; 20])]);
    let like_a_chunk = [&chunk(b"abcd", &[1; 6])[..], &[0x80; 10]].concat();
    for rest in [&[1, 2][..], &[0; 5000], &like_a_chunk] {
        let (audio, said) = read(&[&start, rest].concat());
        assert_eq!(audio[0].len(), 10 + rest.len() / 2);
        assert_says(&said, &["power loss"]);
    }
    let (audio, said) = read(&[&start[..], &chunk(b"LIST", b"INFO"), &[0x80; 999]].concat());
    assert_eq!(audio[0].len(), 10);
    assert_says(&said, &["the last 999 bytes"]);
    assert_says(&read(&start.repeat(2)).1, &["a second recording"]);
}

#[test]
#[ignore = "needs FFmpeg, and FLAC_TEST_FILES set to a copy of ietf-wg-cellar/flac-test-files"]
fn the_flac_test_files_give_ffmpegs_samples() {
    let (sandbox, folder) = (Sandbox::new(), env::var("FLAC_TEST_FILES").unwrap());
    let paths = fs::read_dir(folder + "/subset").unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == "flac").collect();
    assert!(!paths.is_empty());
    for path in paths {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-nostdin", "-y", "-v", "error", "-i"]).arg(&path).args(["-c:a", "pcm_f32le"]);
        assert!(
            ffmpeg.arg("-bitexact").arg(sandbox.path("ffmpeg.wav")).status().unwrap().success()
        );
        let ours = sandbox.decode(&fs::read(&path).unwrap());
        assert!(ours == sandbox.audio("ffmpeg.wav"), "{}", path.display());
    }
}
