//! Tests the audio formats that `render` reads. `tests/fixtures/audio/make.sh` made the files with
//! other programs' encoders.

use std::f64::consts::TAU;
use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::support::*;

fn sweep(channel: usize, frames: usize) -> Vec<f32> {
    let at = |t: f64| 0.5 * (TAU * t * (300.0 + 200.0 * channel as f64 + 900.0 * t)).sin();
    (0..frames).map(|n| at(n as f64 / 44_100.0) as f32).collect()
}

fn pcm16(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

#[test]
fn every_format_gives_its_sweep_whatever_the_file_is_called() {
    let sandbox = Sandbox::new();
    for (name, channels, frames, min_snr_db) in [
        ("u8.wav", 2, 201, 36.0),
        ("s16le.wav", 2, 201, 90.0),
        ("s24le.wav", 2, 201, 130.0),
        ("s32le.wav", 2, 201, 150.0),
        ("f32le.wav", 2, 201, 150.0),
        ("f64le.wav", 2, 201, 150.0),
        ("alaw.wav", 2, 201, 36.0),
        ("mulaw.wav", 2, 201, 36.0),
        ("rf64.wav", 2, 201, 130.0),
        ("rf64-streamed.wav", 2, 201, 130.0),
        ("ffmpeg-streamed.wav", 2, 201, 90.0),
        ("sox-streamed.wav", 2, 201, 130.0),
        ("broadcast.wav", 2, 201, 90.0),
        ("16-channels.wav", 16, 201, 90.0),
        ("s16-big-endian.wav", 2, 201, 90.0),
        ("s24-big-endian.wav", 2, 201, 130.0),
        ("s24.w64", 2, 201, 130.0),
        ("streamed.w64", 2, 201, 90.0),
        ("s24be.caf", 2, 201, 130.0),
        ("streamed.caf", 2, 201, 150.0),
        ("alac.caf", 2, 2001, 90.0),
        ("padded-table.caf", 2, 201, 90.0),
        ("alac.m4a", 2, 2001, 90.0),
        ("aac.m4a", 2, 9001, 14.0),
        ("ima4.caf", 2, 1984, 14.0),
        ("ffmpeg-streamed.aiff", 2, 201, 90.0),
        ("sox-streamed.aiff", 2, 201, 130.0),
        ("s24-little-endian.aiff", 2, 201, 130.0),
        ("s24.aiff", 2, 201, 130.0),
        ("f32.aiff", 2, 201, 150.0),
        ("sowt.aiff", 2, 201, 90.0),
        ("16-channels.aiff", 16, 201, 90.0),
        ("s16.flac", 2, 9001, 90.0),
        ("streamed.flac", 2, 2001, 130.0),
        ("5.1.flac", 6, 2001, 90.0),
        ("gapless.mp3", 2, 20_001, 20.0),
        ("stereo.ogg", 2, 20_001, 20.0),
        ("5.0.ogg", 5, 4001, 20.0),
    ] {
        let audio = sandbox.decode(&fixture(&format!("audio/{name}")));
        assert_eq!((audio.len(), audio[0].len()), (channels, frames), "{name}");
        assert_eq!(sandbox.spec("decoded.wav").sample_rate, 44_100, "{name}");
        for (index, channel) in audio.iter().enumerate() {
            let db = snr_db(&sweep(index, frames), channel);
            assert!(db >= min_snr_db, "{name}, channel {index}: {db:.1} dB");
        }
    }
}

#[test]
fn lossy_and_cut_files_give_ffmpegs_samples() {
    let sandbox = Sandbox::new();
    // `surplus` is our length minus FFmpeg's, in frames. FFmpeg keeps an MP4 file's padding, and
    // trims too much from an Ogg file of one page; in both cases our length is that of the original
    // sweep.
    for (name, decoded, surplus) in [
        ("adpcm.wav", "", 0),
        ("adts.aac", "", 0),
        ("6.1-alac.m4a", "", 0),
        ("5.1.ogg", "", 128),
        ("aac.m4a", "", -215),
        ("5.1-aac.m4a", "", -823),
        ("mp3.mp4", "", -350),
        ("5.1.opus", "", 0),
        ("stereo.opus", "", 0),
        ("speech.opus", "", 0),
        ("cut.flac", "", 0),
        ("cut.ogg", "", 0),
        ("cut-one-page.ogg", "", 0),
        ("cut.opus", "", 0),
        ("cut.m4a", "", -220),
        ("opus.webm", "stereo.opus", 450),
    ] {
        let decoded = if decoded.is_empty() { name } else { decoded };
        let expected =
            read_wav(&repository(&format!("tests/fixtures/audio/decoded/{decoded}.wav")));
        let audio = sandbox.decode(&fixture(&format!("audio/{name}")));
        let lengths = [&audio, &expected].map(|audio| audio[0].len() as isize);
        // Lapstrake keeps the padding in a WebM file, so there a smaller surplus is better.
        let allowed = if name.ends_with("webm") { 0..=surplus } else { surplus..=surplus };
        assert!(allowed.contains(&(lengths[0] - lengths[1])), "{name}: {lengths:?} frames");
        assert_eq!(audio.len(), expected.len(), "{name}");
        for (found, expected) in audio.iter().zip(&expected) {
            let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(worst <= 1.0 / 32_768.0, "{name}: {worst}");
        }
    }
}

#[test]
fn an_itunes_tag_gives_the_delay_and_the_length() {
    let atom =
        |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat();
    let note = b"\0\0\0\x01\0\0\0\0 00000000 00000840 00000000 0000000000001000";
    let parts = [
        atom(b"mean", b"\0\0\0\0com.apple.iTunes"),
        atom(b"name", b"\0\0\0\0iTunSMPB"),
        atom(b"data", note),
    ];
    let tag = atom(b"----", &parts.concat());
    // The tag list is the last thing in the file. So the new tag is appended, and each MP4 box that
    // encloses it is lengthened to reach the new end.
    let mut file = [&fixture("audio/aac.m4a")[..], &tag].concat();
    let find = |file: &[u8], name: &[u8]| file.windows(4).rposition(|found| found == name).unwrap();
    for name in [b"moov", b"udta", b"meta", b"ilst"] {
        let start = find(&file, name) - 4;
        let size = (file.len() - start) as u32;
        file[start..][..4].copy_from_slice(&size.to_be_bytes());
    }
    // Disable the edit list, so that only the iTunes tag gives the delay and the length.
    let edits = find(&file, b"edts");
    file[edits..][..4].copy_from_slice(b"free");
    let sandbox = Sandbox::new();
    let whole = sandbox.decode(&fixture("audio/aac.m4a"));
    assert!(sandbox.decode(&file)[0] == whole[0][0x840 - 1024..][..0x1000]);
}

#[test]
fn an_mp4_file_is_read_past_the_length_of_its_first_fragment() {
    let (sandbox, mut file) = (Sandbox::new(), fixture("audio/fragments.m4a"));
    let edit = file.windows(4).position(|name| name == b"elst").unwrap() + 12;
    file[edit..][..4].copy_from_slice(&80u32.to_be_bytes());
    let whole = sandbox.decode(&fixture("audio/aac.m4a"));
    assert!(sandbox.decode(&file)[1].starts_with(&whole[1]));
}

#[test]
fn an_aac_header_may_lack_its_last_fields() {
    let (sandbox, mut file) = (Sandbox::new(), fixture("audio/aac.m4a"));
    let whole = sandbox.decode(&file);
    let config = file.windows(5).position(|it| it == b"\x12\x10\x56\xE5\0").unwrap();
    // Shorten the AudioSpecificConfig to two bytes, whose last flags announce a 14-bit field that
    // is then missing. The next descriptor grows by three bytes, so the file keeps its length.
    file[config - 19] -= 3;
    file[config - 1..][..12].copy_from_slice(b"\x02\x12\x12\x06\x80\x80\x80\x04\x02\0\0\0");
    assert!(sandbox.decode(&file) == whole);
}

#[test]
fn he_aac_has_its_full_rate_and_both_channels_whatever_its_header_says() {
    let sandbox = Sandbox::new();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<_> = (0..30_000).map(|_| 0.5 * (random.f32() - 0.5)).collect();
    // Measures the power around 12.5 kHz. The stream's AAC-LC core ends at 11 kHz, and in HE-AAC v2
    // it is mono, so only a full decoder gives this band in the second channel.
    let power = |all: &[f32]| {
        let tap = |n: f64| (TAU * n / 200.0).sin().powi(2) * (TAU * n * 12.5 / 44.1).cos();
        let taps: Vec<_> = (0..100).map(|n| tap(f64::from(n)) as f32).collect();
        let filter = |run: &[f32]| run.iter().zip(&taps).map(|(a, b)| a * b).sum::<f32>();
        all[10_000..25_000].windows(taps.len()).map(|run| filter(run).powi(2)).sum::<f32>()
    };
    let options = || syom::EncodeOptions::adts().with_bitrate_bps(48_000);
    for options in [options().with_he(true), options().with_he_v2(true)] {
        let audio =
            sandbox.decode(&syom::encode_with(&[&noise, &noise], 44_100, &options).unwrap());
        assert_eq!((sandbox.spec("decoded.wav").sample_rate, audio.len()), (44_100, 2));
        let level_db = 10.0 * (power(&audio[1]) / power(&noise)).log10();
        assert!(level_db.abs() < 3.0, "{level_db}");
    }
}

#[test]
fn a_wav_file_may_hold_mp3() {
    let (sandbox, frames) = (Sandbox::new(), fixture("audio/mono.mp3"));
    let mut format = format_chunk(1, 44_100, 1, 0);
    format[8] = 0x55;
    assert!(sandbox.decode(&wav(&[&format, &chunk(b"data", &frames)])) == sandbox.decode(&frames));
}

#[test]
fn an_mp3_that_states_no_length_is_read_to_its_end() {
    const LAME_DELAY: usize = 1105;
    let audio = Sandbox::new().decode(&fixture("audio/no-length.mp3"));
    assert_eq!(audio[0].len(), 19 * 1152);
    assert!(snr_db(&sweep(0, 20_001), &audio[0][LAME_DELAY..][..20_001]) > 20.0);
}

#[test]
fn joined_mp3_files_are_read_past_the_first() {
    let audio = Sandbox::new().decode(&fixture("audio/gapless.mp3").repeat(2));
    assert!(snr_db(&sweep(0, 20_001), &audio[0][audio[0].len() - 20_001..]) > 20.0);
    assert!(audio[0].len() >= 40_002);
}

#[test]
fn an_id3_tag_is_skipped_even_if_it_holds_mp3_frames() {
    let sandbox = Sandbox::new();
    let decoy = fixture("audio/no-length.mp3");
    let size = [21, 14, 7, 0].map(|shift| (decoy.len() >> shift & 0x7F) as u8);
    for name in [
        "audio/s16.flac",
        "audio/gapless.mp3",
        "audio/s16le.wav",
        "audio/s24.aiff",
        "audio/stereo.ogg",
    ] {
        let tagged = [b"ID3\x04\0\0", &size[..], &decoy, &fixture(name)].concat();
        assert!(sandbox.decode(&tagged) == sandbox.decode(&fixture(name)), "{name}");
    }
}

#[test]
fn tags_at_the_end_of_an_mp3_are_skipped() {
    let (sandbox, file) = (Sandbox::new(), fixture("audio/gapless.mp3"));
    let decoy = fixture("audio/no-length.mp3");
    let sizes = [2000, decoy.len() as u32 + 32, 1, 0, 0, 0].map(u32::to_le_bytes).concat();
    let ape = [&decoy[..], b"APETAGEX", &sizes].concat();
    let id3 = [b"TAG", &decoy[..125]].concat();
    for tags in [&ape, &id3, &[&ape[..], &id3].concat()] {
        assert!(sandbox.decode(&[&file[..], tags].concat()) == sandbox.decode(&file));
    }
}

#[test]
fn an_mp3_stream_may_be_joined_half_way() {
    let (sandbox, file) = (Sandbox::new(), fixture("audio/no-length.mp3"));
    let (whole, part) = (sandbox.decode(&file).remove(0), sandbox.decode(&file[1500..]).remove(0));
    assert!(snr_db(&whole[whole.len() - 5000..], &part[part.len() - 5000..]) > 100.0);
}

#[test]
fn g711_codes_have_their_standard_values() {
    let sandbox = Sandbox::new();
    for (tag, codes, values) in [
        (6, [0xD5, 0x55, 0xC5, 0xAA, 0x2A], [8, -8, 264, 32_256, -32_256]),
        (7, [0xFF, 0xFE, 0xEF, 0x80, 0x00], [0, 8, 132, 32_124, -32_124]),
    ] {
        let mut format = format_chunk(1, 8000, 1, 8);
        format[8] = tag;
        let audio = sandbox.decode(&wav(&[&format, &chunk(b"data", &codes)]));
        assert_eq!(audio[0], values.map(|value: i16| f32::from(value) / 32_768.0));
    }
}

#[test]
fn padded_24_bit_samples_are_found_at_either_end_of_their_four_bytes() {
    let sandbox = Sandbox::new();
    for values in [[0, -96, 23_052, 8_388_607, -8_360_672], [0, 1, -1, 2, -3], [0; 5]] {
        for pad in [|value: i32| value << 8, |value| value, |value| value & 0xFF_FFFF] {
            let data = values.map(|value| pad(value).to_le_bytes()).concat();
            let audio =
                sandbox.decode(&wav(&[&format_chunk(1, RATE, 4, 24), &chunk(b"data", &data)]));
            assert_eq!(audio[0], values.map(|value| value as f32 / 8_388_608.0));
        }
    }
}

#[test]
fn chunks_may_be_odd_unpadded_or_out_of_order() {
    let sandbox = Sandbox::new();
    let (format, data) = (format_chunk(1, RATE, 2, 16), chunk(b"data", &pcm16(&[8192, -16_384])));
    let odd = chunk(b"note", b"abc");
    let layouts: [&[&[u8]]; 4] = [
        &[&odd, &format, &odd, &data, &odd],
        &[&odd[..11], &format, &odd[..11], &data],
        &[&data, &odd, &format],
        &[&format, &data, b"trailing rubbish"],
    ];
    for chunks in layouts {
        assert_eq!(sandbox.decode(&wav(chunks)), [[0.25, -0.5]]);
    }
}

#[test]
fn a_header_with_no_length_means_the_rest_of_the_file() {
    let sandbox = Sandbox::new();
    for size in [0, 0x7FFF_0000, 0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, u32::MAX] {
        let (size, format) = (size.to_le_bytes(), format_chunk(1, RATE, 2, 16));
        let file =
            [b"RIFF", &size, b"WAVE", &format[..], b"data", &size, &pcm16(&[8192; 9])].concat();
        assert_eq!(sandbox.decode(&file), [[0.25; 9]]);
    }
}

#[test]
fn empty_and_one_sample_files_keep_their_length() {
    let sandbox = Sandbox::new();
    let format = format_chunk(2, RATE, 2, 16);
    for (samples, expected) in
        [(&[][..], [vec![], vec![]]), (&[8192, -16_384], [vec![0.25], vec![-0.5]])]
    {
        sandbox.put(
            "in.wav",
            wav(&[&format, &chunk(b"data", &pcm16(samples)), &chunk(b"LIST", b"INFO")]),
        );
        sandbox.ok("render in.wav out.wav --format s16");
        assert_eq!(sandbox.audio("out.wav"), expected);
        assert_eq!(sandbox.decode(&sandbox.bytes("out.wav")), expected);
    }
}

#[test]
fn the_other_formats_may_be_as_short() {
    let sandbox = Sandbox::new();
    for ending in ["aiff", "flac", "mp3", "ogg"] {
        for frames in [0, 1] {
            let audio = sandbox.decode(&fixture(&format!("audio/{frames}-samples.{ending}")));
            let found = (audio.len(), audio[0].len(), sandbox.spec("decoded.wav").sample_rate);
            // FFmpeg's MP3 encoder cannot record a length of one sample. Its own decoder also gives
            // 47 samples for this file.
            let frames = if (ending, frames) == ("mp3", 1) { 47 } else { frames };
            assert_eq!(found, (2, frames, 44_100), "{ending}");
        }
    }
}

#[test]
fn standard_input_is_read() {
    let sandbox = Sandbox::new();
    let file = fixture("audio/stereo.ogg");
    let mut child = sandbox
        .command("render - out.wav --set bypass=true")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(&file).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(sandbox.audio("out.wav") == sandbox.decode(&file));
}

#[test]
#[ignore = "needs hound's sample files in ../shared/wav"]
fn hounds_sample_files_read_as_hound_reads_them() {
    let entries = fs::read_dir(repository("../shared/wav")).unwrap();
    let sandbox = Sandbox::new();
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|ending| ending == "wav")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let mut expected = read_wav(&path);
        expected
            .iter_mut()
            .flatten()
            .filter(|sample| sample.abs() > 4096.0)
            .for_each(|sample| *sample = 0.0);
        assert_eq!(sandbox.decode(&fs::read(&path).unwrap()), expected, "{}", path.display());
    }
}
