//! A file that cannot be read whole is refused, with the cause.

use crate::support::*;

#[track_caller]
fn refused(bytes: &[u8], cause: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", bytes);
    sandbox.put("out.wav", "yesterday's work");
    sandbox.fails("render in.wav out.wav", &[cause, &["in.wav"]].concat());
    assert_eq!(sandbox.bytes("out.wav"), b"yesterday's work");
}

#[test]
fn a_file_that_was_cut_short_says_so() {
    for name in ["s16le.wav", "rf64.wav", "s24.aiff", "s16.flac", "gapless.mp3", "stereo.ogg"] {
        let file = fixture(&format!("audio/{name}"));
        let near_the_end = file.len() - if name.ends_with("mp3") { 400 } else { 3 };
        for length in [6, 30, file.len() * 3 / 4, near_the_end] {
            eprintln!("{name}, cut to {length}");
            refused(&file[..length], &["cut short"]);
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
    for name in ["s16.flac", "gapless.mp3", "stereo.ogg"] {
        eprintln!("{name}");
        let mut file = fixture(&format!("audio/{name}"));
        let at = file.len() * 3 / 4;
        file[at..at + 700].fill(0);
        refused(&file, &["damaged"]);
    }
}

#[test]
fn a_flac_file_must_match_its_checksum() {
    let mut file = fixture("audio/s16.flac");
    file[30] ^= 1;
    refused(&file, &["checksum"]);
}

#[test]
fn a_wrong_wav_header_is_named() {
    let data = chunk(b"data", &[0; 68]);
    refused(&wav(&[&data]), &["no `fmt` chunk"]);
    refused(&wav(&[&format_chunk(1, RATE, 2, 16)]), &["no `data` chunk"]);
    refused(&wav(&[&chunk(b"fmt ", &[1, 0, 1, 0]), &data]), &["only 4 bytes"]);
    refused(&wav(&[&format_chunk(0, RATE, 2, 16), &data]), &["0 channels", "1 to 16"]);
    refused(&wav(&[&format_chunk(17, RATE, 2, 16), &data]), &["17 channels", "1 to 16"]);
    refused(&wav(&[&format_chunk(1, 0, 2, 16), &data]), &["sample rate is 0"]);
    refused(&wav(&[&format_chunk(1, 4000, 2, 16), &data]), &["4000", "384"]);
    refused(&wav(&[&format_chunk(1, RATE, 2, 24), &data]), &["24 bits", "2 bytes"]);
    refused(&wav(&[&format_chunk(1, RATE, 8, 64), &data]), &["64 bits", "allowed"]);
}

#[test]
fn another_kind_of_file_is_named() {
    refused(b"", &["empty"]);
    refused(b"These are my notes on the mix.", &["no audio file", "FLAC"]);
    refused(b"RIFF\x04\0\0\0AVI ", &["`AVI `"]);
    refused(b"\0\0\0\x20ftypM4A \0\0\0\0", &["M4A", "FLAC"]);
    refused(&fixture("audio/opus.ogg"), &["Opus", "Vorbis"]);
    refused(&fixture("audio/adpcm.wav"), &["ADPCM", "allowed"]);
    refused(&fixture("audio/stereo.ogg").repeat(2), &["chained"]);
    let mut random = fastrand::Rng::with_seed(1);
    refused(&(0..200_000).map(|_| random.u8(..)).collect::<Vec<_>>(), &["no audio file"]);
}

#[test]
fn a_path_that_is_no_file_is_named() {
    let sandbox = Sandbox::new();
    sandbox.fails("render missing.wav out.wav", &["cannot read missing.wav"]);
    sandbox.fails("render . out.wav", &["folder"]);
}
