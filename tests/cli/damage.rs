//! Tests that a file which cannot be read in full is refused, with an error that names the cause.

use crate::support::*;

/// Checks that rendering these bytes fails with every string in `cause`, and leaves an existing
/// output file untouched.
#[track_caller]
fn assert_refused(bytes: &[u8], cause: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", bytes);
    sandbox.put("out.wav", "yesterday's work");
    sandbox.fails("render in.wav out.wav", &[cause, &["in.wav"]].concat());
    assert_eq!(sandbox.bytes("out.wav"), b"yesterday's work");
}

#[test]
fn a_file_that_was_cut_short_says_so() {
    for name in [
        "s16le.wav",
        "rf64.wav",
        "s24.aiff",
        "s16.flac",
        "gapless.mp3",
        "stereo.ogg",
        "s24.w64",
        "s16-big-endian.wav",
        "s24be.caf",
        "alac.caf",
        "aac.m4a",
        "stereo.opus",
    ] {
        let file = fixture(&format!("audio/{name}"));
        let near_the_end = file.len() - if name.ends_with("mp3") { 400 } else { 3 };
        for length in
            [if name.ends_with("m4a") { 8 } else { 6 }, 30, file.len() * 3 / 4, near_the_end]
        {
            eprintln!("{name}, cut to {length}");
            assert_refused(&file[..length], &["cut short"]);
        }
    }
}

#[test]
fn an_mp3_that_is_one_frame_short_gets_only_a_warning() {
    let (sandbox, file) = (Sandbox::new(), fixture("audio/gapless.mp3"));
    sandbox.put("in.mp3", &file[..file.len() - 3]);
    assert_says(&sandbox.ok("render in.mp3 out.wav").1, &["warning", "20001 samples, and 18849"]);
}

#[test]
fn damage_among_the_samples_is_not_skipped() {
    for name in ["s16.flac", "gapless.mp3", "stereo.ogg", "stereo.opus"] {
        eprintln!("{name}");
        let mut file = fixture(&format!("audio/{name}"));
        let at = file.len() * 3 / 4;
        file[at..at + 700].fill(0);
        assert_refused(&file, &["damaged"]);
    }
}

#[test]
fn one_wrong_bit_fails_a_checksum() {
    for name in ["s16.flac", "cut.flac", "cut.ogg", "cut.opus"] {
        let mut file = fixture(&format!("audio/{name}"));
        let at = file.len() - 100;
        file[at] ^= 1;
        assert_refused(&file, &["damaged"]);
    }
}

#[test]
fn a_header_past_a_limit_is_assert_refused() {
    let chunks = [format_chunk(1, RATE, 2, 16), chunk(b"note", &[]).repeat(10_000)];
    assert_refused(&wav(&[&chunks.concat()]), &["more than 10000 chunks"]);
    assert_refused(
        &[&b"fLaC"[..], &[1, 0, 0, 0].repeat(10_001)].concat(),
        &["10000 metadata blocks"],
    );
}

#[test]
fn a_wrong_wav_header_is_named() {
    let data = chunk(b"data", &[0; 68]);
    assert_refused(&wav(&[&data]), &["no `fmt` chunk"]);
    assert_refused(&wav(&[&format_chunk(1, RATE, 2, 16)]), &["no `data` chunk"]);
    assert_refused(&wav(&[&chunk(b"fmt ", &[1, 0, 1, 0]), &data]), &["only 4 bytes"]);
    assert_refused(&wav(&[&format_chunk(0, RATE, 2, 16), &data]), &["0 channels", "1 to 16"]);
    assert_refused(&wav(&[&format_chunk(17, RATE, 2, 16), &data]), &["17 channels", "1 to 16"]);
    assert_refused(&wav(&[&format_chunk(1, 0, 2, 16), &data]), &["sample rate is 0"]);
    assert_refused(&wav(&[&format_chunk(1, 4000, 2, 16), &data]), &["4000", "384"]);
    assert_refused(&wav(&[&format_chunk(1, RATE, 2, 24), &data]), &["24 bits", "2 bytes"]);
    assert_refused(&wav(&[&format_chunk(1, RATE, 8, 64), &data]), &["64 bits", "allowed"]);
}

#[test]
fn another_kind_of_file_is_named() {
    assert_refused(b"", &["empty"]);
    assert_refused(b"These are my notes on the mix.", &["no audio file", "FLAC"]);
    assert_refused(b"RIFF\x04\0\0\0AVI ", &["`AVI `"]);
    assert_refused(b"wvpk\0\0\0\0", &["WavPack", "FLAC"]);
    assert_refused(&fixture("audio/quad.aac"), &["layout of speakers", "M4A"]);
    assert_refused(&fixture("audio/ima4.aiff"), &["`ima4`", "allowed"]);
    assert_refused(&fixture("audio/s16.flac").repeat(2), &["another FLAC file follows"]);
    assert_refused(
        &[fixture("audio/stereo.ogg"), fixture("audio/opus.ogg")].concat(),
        &["rate", "change"],
    );
    let mut random = fastrand::Rng::with_seed(1);
    assert_refused(&(0..200_000).map(|_| random.u8(..)).collect::<Vec<_>>(), &["no audio file"]);
}

#[test]
fn a_path_that_is_no_file_is_named() {
    let sandbox = Sandbox::new();
    sandbox.fails("render missing.wav out.wav", &["cannot read missing.wav"]);
    sandbox.fails("render . out.wav", &["folder"]);
}
