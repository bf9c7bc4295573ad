//! Tests that the scalable lossless stream is exact when whole, improves with each packet, and is
//! safe to decode when damaged.

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::Cause;
use lapstrake::lossless::{self, Encoder, Info, StreamError};

use crate::signals::{distances, magnitudes};
use crate::support::*;

const ROOM: usize = 1 << 22;
const HEADER: usize = 43;
const PACKET: usize = 512;
const VERSION_1: &[u8] = include_bytes!("../fixtures/lossless-v1.lpsl");

fn pcm(channels: &[Vec<f32>], bits: u32) -> Vec<Vec<i32>> {
    let scale = (1 << (bits - 1)) as f32;
    channels.iter().map(|channel| channel.iter().map(|x| (x * scale) as i32).collect()).collect()
}

/// Returns the audio of the version 1 fixture, at 8 kHz and 16 bits: a fading wave of parabolas,
/// and a late sweep. The lowest bit of the samples is unused.
fn synthetic() -> Vec<Vec<i32>> {
    let sample = |n: i32, channel: i32| {
        let wave = n % 11 * (11 - n % 11) * if n % 22 < 11 { 1 } else { -1 };
        let sweep = if n < 1500 { 0 } else { (n * n / 16 % 64 - 32).abs() - 16 };
        2 * (wave * (2500 - n) * (40 + channel) / 256 + channel * sweep)
    };
    [0, 1].map(|channel| (0..2000).map(|n| sample(n, channel)).collect()).into()
}

fn cut_snr(audio: &[Vec<i32>], cut: &[u8]) -> f64 {
    snr(&audio.concat(), &lossless::decode(cut, ROOM).unwrap().audio.concat())
}

fn assert_returns(audio: &[Vec<i32>], rate: u32, bits: u32) -> Vec<u8> {
    let stream = Encoder::new(rate, bits).encode(audio).unwrap();
    let decoded = lossless::decode(&stream, audio.concat().len()).unwrap();
    assert!(decoded.exact && decoded.audio == audio, "{bits} bits, {} samples", audio[0].len());
    let Info { sample_rate, channels, samples, bytes, .. } = decoded.info;
    assert_eq!((sample_rate, channels, samples), (rate, audio.len(), audio[0].len()));
    assert_eq!((decoded.info.bits, bytes), (bits, stream.len() as u64));
    stream
}

/// Returns the size in bytes of the audio frames that `flac -8` makes of a file, without the metadata.
fn flac_bytes(path: &str) -> usize {
    let output = std::process::Command::new("flac").args(["-8", "-c", "-s", path]).output();
    let file = output.expect("install flac, or run `cargo xtask test`").stdout;
    let mut at = 4;
    loop {
        let block = u32::from_be_bytes(file[at..at + 4].try_into().unwrap());
        at += 4 + (block & 0xff_ffff) as usize;
        if block >> 31 == 1 {
            return file.len() - at;
        }
    }
}

#[test]
fn recordings_come_back_bit_for_bit_in_about_flac_s_size() {
    let music = |name: &str, bits| {
        let path = format!("/usr/share/sonic-pi/samples/{name}.flac");
        (pcm(&recording(name), bits), 44_100, bits, path)
    };
    let path = "/usr/share/sounds/alsa/Front_Center.wav";
    let spoken = hound::WavReader::open(path).unwrap().into_samples().map(Result::unwrap).collect();
    for ((audio, rate, bits, path), most_bits) in [
        (music("loop_amen", 16), 9.93),
        (music("ambi_choir", 16), 4.84),
        (music("ambi_piano", 16), 3.26),
        (music("guit_harmonics", 16), 3.66),
        (music("loop_tabla", 16), 4.07),
        ((vec![spoken], 48_000, 16, path.into()), 5.40),
        (music("misc_burp", 24), 15.56),
        (music("perc_swash", 24), 15.95),
    ] {
        assert!(audio[0].iter().any(|sample| sample & 1 == 1), "{path} has fewer bits");
        let sizes = [assert_returns(&audio, rate, bits).len(), flac_bytes(&path)];
        let [ours, flac] = sizes.map(|bytes| 8.0 * bytes as f64 / audio.concat().len() as f64);
        assert_at_most(
            &format!("{path}, bits a sample (FLAC has {flac:.2})"),
            &[ours],
            &[most_bits],
        );
        assert!(ours < flac + 0.2, "{path} is much larger than in FLAC");
    }
}

#[test]
fn any_audio_comes_back() {
    let mut rng = Rng::with_seed(1);
    for (bits, rate) in [(1, 1), (8, 16_000), (16, 44_100), (24, 96_000), (32, u32::MAX)] {
        let (least, most) = (i32::MIN >> (32 - bits), i32::MAX >> (32 - bits));
        for len in [0, 1, 255, 256, 8193] {
            let random = (0..len).map(|_| rng.i32(least..=most)).collect::<Vec<_>>();
            let square = (0..len).map(|n| if n / 3 % 2 == 0 { least } else { most }).collect();
            assert_returns(&[random.clone(), square, vec![0; len]], rate, bits);
            assert_returns(&[vec![least; len], vec![most; len]], rate, bits);
            assert_returns(&[random.iter().map(|x| !x).collect(), random], rate, bits);
        }
    }
    assert_returns(&vec![vec![-3, 4]; 64], 48_000, 16);
}

#[test]
fn silence_twin_channels_and_unused_bits_cost_next_to_nothing() {
    let audio = pcm(&[speech()[..20_000].to_vec()], 16);
    let size = |audio: &[Vec<i32>], bits| assert_returns(audio, 48_000, bits).len();
    let plain = size(&audio, 16);
    assert!(size(&[vec![0; 100_000]], 16) < 100);
    assert!(size(&[audio[0].clone(), audio[0].clone()], 16) < plain + plain / 50);
    assert_eq!(size(&[audio[0].iter().map(|x| x << 8).collect()], 24), plain);
}

#[test]
fn the_snr_rises_with_every_packet() {
    for (mut audio, bits) in [
        (pcm(&recording("loop_amen"), 16), 16),
        (pcm(&recording("perc_swash"), 24), 24),
        (pcm(&[speech()], 16), 16),
    ] {
        audio.iter_mut().for_each(|channel| channel.truncate(8000));
        let stream = Encoder::new(44_100, bits).encode(&audio).unwrap();
        let cuts = (HEADER..stream.len()).step_by(PACKET).chain([stream.len()]);
        let ratios: Vec<f64> = cuts.map(|cut| cut_snr(&audio, &stream[..cut])).collect();
        assert!(ratios.len() > 10 && ratios.is_sorted_by(|a, b| a < b), "{ratios:.2?}");
    }
}

#[test]
fn cuts_keep_their_snr() {
    let audio = pcm(&recording("loop_amen"), 16);
    for (core, bounds) in
        [(64.0, [9.95, 14.0, 20.0, 33.4, 57.0]), (0.0, [11.0, 15.25, 21.6, 33.4, 57.0])]
    {
        let stream = Encoder::new(44_100, 16).with_core_bitrate(core).encode(&audio).unwrap();
        let bytes = |kbit: usize| kbit * 125 * audio.concat().len() / 44_100;
        let ratios = [16, 32, 64, 128, 256].map(|kbit| cut_snr(&audio, &stream[..bytes(kbit)]));
        assert_at_least(&format!("SNR of cuts, core {core}"), &ratios, &bounds);
    }
}

#[test]
fn the_core_meets_its_rate_and_keeps_quiet_sound() {
    let signal = speech()[..SECOND].to_vec();
    let audio = pcm(std::slice::from_ref(&signal), 16);
    let stream = |core| Encoder::new(48_000, 16).with_core_bitrate(core).encode(&audio).unwrap();
    let cut = Info::read(&stream(48.0)).unwrap().core_bytes as usize;
    assert!((6000..6000 + 2 * PACKET).contains(&cut), "{cut}");
    let wanted = magnitudes(RATE, &signal, 20_000.0);
    let powers = wanted.iter().map(|frame| energy(frame));
    let [shaped, white] = [48.0, 0.0].map(|core| {
        let decoded = lossless::decode(&stream(core)[..cut], ROOM).unwrap().audio.remove(0);
        let output: Vec<f32> = decoded.iter().map(|&x| x as f32 / 32_768.0).collect();
        let errors = distances(&wanted, &magnitudes(RATE, &output, 20_000.0));
        // A frame counts as lost if it is above −80 dBFS and its error exceeds a tenth of its power.
        powers
            .clone()
            .zip(errors)
            .filter(|&(power, error)| power > 1e-8 && error > 0.1 * power)
            .count()
    });
    assert!(shaped < white, "{shaped} frames lost with the core, and {white} without");
}

#[test]
fn version_1_still_opens() {
    let decoded = lossless::decode(VERSION_1, ROOM).unwrap();
    assert!(decoded.exact && decoded.audio == synthetic());
    assert_eq!((decoded.info.sample_rate, decoded.info.bits), (8000, 16));
    let core = &VERSION_1[..decoded.info.core_bytes as usize];
    assert_at_least("the fixture's core", &[cut_snr(&synthetic(), core)], &[59.88]);
}

#[test]
fn every_cut_decodes_as_its_whole_packets_do() {
    let mut last = None;
    for cut in 0..VERSION_1.len() {
        let decoded = lossless::decode(&VERSION_1[..cut], ROOM);
        if cut < HEADER {
            assert_eq!(decoded, Err(StreamError::TooShort));
            continue;
        }
        let decoded = decoded.unwrap();
        assert!(!decoded.exact && decoded.audio.iter().all(|channel| channel.len() == 2000));
        assert_eq!(last.as_ref() != Some(&decoded), cut % PACKET == HEADER, "{cut}");
        last = Some(decoded);
    }
}

#[test]
fn damage_anywhere_is_found_and_located() {
    for at in 0..VERSION_1.len() {
        let mut stream = VERSION_1.to_vec();
        stream[at] ^= 2 << (at % 7);
        match (at, lossless::decode(&stream, ROOM).unwrap_err()) {
            (0..4, StreamError::NotAStream) | (4, StreamError::Newer { .. }) => {}
            (5..HEADER, StreamError::Damaged { intact: 0, .. }) => {}
            (HEADER.., StreamError::Damaged { intact, .. }) => {
                assert_eq!(intact, at - (at - HEADER) % PACKET);
            }
            other => panic!("{other:?}"),
        }
    }
    let (header, packets) = VERSION_1.split_at(HEADER);
    for stream in [[VERSION_1, &[0]].concat(), [header, &packets[PACKET..]].concat()] {
        assert!(matches!(lossless::decode(&stream, ROOM), Err(StreamError::Damaged { .. })));
    }
}

/// Returns the stream with its checksums recomputed, so that the decoder accepts altered bytes.
fn resealed(mut stream: Vec<u8>) -> Vec<u8> {
    let (header, packets) = stream.split_at_mut(HEADER);
    let mut hasher = crc32fast::Hasher::new();
    for part in std::iter::once(header).chain(packets.chunks_mut(PACKET)) {
        let (covered, checksum) = part.split_last_chunk_mut().unwrap();
        hasher.update(covered);
        *checksum = hasher.clone().finalize().to_le_bytes();
    }
    stream
}

#[test]
fn forged_streams_never_pass_for_the_original() {
    assert_eq!(resealed(VERSION_1.to_vec()), VERSION_1);
    let (mut rng, mut invalid) = (Rng::with_seed(1), 0);
    for turn in 0..1500 {
        let mut stream = VERSION_1.to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(4..[11, HEADER, stream.len()][turn % 3]);
            stream[at] = if rng.bool() { rng.u8(..) } else { rng.u8(..42) };
        }
        let stream = resealed(stream);
        let _ = lossless::decode(&stream[..rng.usize(..stream.len())], 20_000);
        match lossless::decode(&stream, 20_000) {
            Ok(decoded) => assert!(!decoded.exact || decoded.audio == synthetic()),
            Err(error) => invalid += usize::from(matches!(error, StreamError::Invalid { .. })),
        }
    }
    assert!(invalid > 700, "{invalid}");

    let mut huge = VERSION_1.to_vec();
    huge[15..19].fill(0xff);
    let huge = resealed(huge);
    for (stream, room, held) in
        [(&huge[..], ROOM, 2 * u64::from(u32::MAX)), (VERSION_1, 3999, 4000)]
    {
        let refusal = assert_no_alloc(|| lossless::decode(stream, room));
        assert!(matches!(refusal, Err(StreamError::TooLong { samples, .. }) if samples == held));
    }
}

#[test]
fn the_encoder_names_what_it_refuses() {
    let (good, one) = (Encoder::new(48_000, 16), vec![vec![0]]);
    for (encoder, audio, cause) in [
        (Encoder::new(0, 16), one.clone(), Cause::SampleRate),
        (Encoder::new(48_000, 0), one.clone(), Cause::Value),
        (Encoder::new(48_000, 33), one.clone(), Cause::Value),
        (good.with_core_bitrate(f32::NAN), one.clone(), Cause::Value),
        (good.with_core_bitrate(-1.0), one, Cause::Value),
        (good, vec![], Cause::Channels),
        (good, vec![vec![0]; 65], Cause::Channels),
        (good, vec![vec![0], vec![0, 0]], Cause::SliceLength),
        (good, vec![vec![32_768]], Cause::Value),
        (good, vec![vec![-32_769]], Cause::Value),
    ] {
        assert_eq!(encoder.encode(&audio).unwrap_err().cause(), cause, "{encoder:?}");
    }
}
