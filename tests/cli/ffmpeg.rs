//! Tests every combination of container and codec that the manual lists, against the installed
//! FFmpeg.

use std::process::Command;

use crate::support::*;

const FRAMES: usize = 6000;
const PCM_BIG: &str = "pcm_s16be pcm_s24be pcm_s32be pcm_f32be pcm_f64be";
const PCM_LITTLE: &str = "pcm_s16le pcm_s24le pcm_s32le pcm_f32le pcm_f64le";
const G711: &str = "pcm_alaw pcm_mulaw";

fn ffmpeg(sandbox: &Sandbox, arguments: &str) {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-y", "-v", "error"]).args(arguments.split_whitespace());
    let output = command.current_dir(sandbox.path("")).output().expect("install ffmpeg");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// Encodes a sweep with FFmpeg, at different frequencies in each channel, and returns the files'
/// names. Each entry of `kinds` is a file extension and the codecs to put in that container.
fn encode(sandbox: &Sandbox, layout: &str, rate: u32, kinds: &[(&str, &[&str])]) -> Vec<String> {
    let sweep = |channel| format!("0.3*sin(2*PI*t*({}+900*t))", 60 + 130 * ((channel + 5) % 8));
    let channels = match layout {
        "mono" => 1,
        "stereo" => 2,
        "quad" => 4,
        "5.1" => 6,
        _ => 8,
    };
    let sweeps: Vec<_> = (0..channels).map(sweep).collect();
    let mut arguments = format!(
        "-f lavfi -i aevalsrc={}:s={rate}:c={layout},atrim=end_sample={FRAMES}",
        sweeps.join("|")
    );
    let mut names = Vec::new();
    for (ending, codecs) in kinds {
        for codec in codecs.iter().flat_map(|list| list.split(' ')) {
            let name = format!("{layout}-{rate}-{codec}-{ending}.{ending}");
            arguments += &format!(" -strict experimental -c:a {codec} {name}");
            names.push(name);
        }
    }
    ffmpeg(sandbox, &arguments);
    names
}

/// Checks that Lapstrake and FFmpeg decode the files to the same audio. Each program gets all the
/// files in one run, because starting FFmpeg takes longer than the decoding.
fn assert_decoded_alike(sandbox: &Sandbox, names: &[String]) {
    let (mut inputs, mut outputs) = (String::new(), String::new());
    for (index, name) in names.iter().enumerate() {
        // Opus is decoded with libopus, the reference decoder. FFmpeg's native decoder differs from
        // libopus by more than ours does.
        let decoder = if name.contains("opus") { "-c:a libopus" } else { "" };
        inputs += &format!(" {decoder} -i {name}");
        outputs += &format!(" -map {index}:a:0 -c:a pcm_f32le {name}.wav");
    }
    ffmpeg(sandbox, &(inputs + &outputs));
    let flags = "--out-dir ours --out-type wav --set bypass=true";
    sandbox.ok(&format!("render {} {flags}", names.join(" ")));
    for name in names {
        let (ours, theirs) =
            (format!("ours/{}.wav", name.rsplit_once('.').unwrap().0), format!("{name}.wav"));
        let (found, expected) = (sandbox.audio(&ours), sandbox.audio(&theirs));
        assert_eq!(sandbox.spec(&ours), sandbox.spec(&theirs), "{name}");
        // Lapstrake and FFmpeg trim different amounts of an encoder's padding, so the lengths may
        // differ.
        let lengths = FRAMES..=expected[0].len() + 1152;
        assert!(lengths.contains(&found[0].len()), "{name}: {} frames", found[0].len());
        if found.len() > 2 {
            // Programs disagree on whether a single surround pair is at the sides or at the back,
            // so both count as the back pair.
            let [found, expected] =
                [&ours, &theirs].map(|name| match speakers(&sandbox.bytes(name)) {
                    mask if mask & 0x630 == 0x600 => mask ^ 0x630,
                    mask => mask,
                });
            assert_eq!(found, expected, "{name}");
        }
        let tolerance = match name {
            // In IMA ADPCM, FFmpeg carries the predictor's low bits from block to block, and
            // Symphonia does not.
            _ if name.contains("ima_qt") => 2f32.powi(-7),
            // Lossless codecs must match exactly, except that the engine flushes tiny values to
            // zero.
            _ if name.contains("pcm_") || name.contains("lac") => 1e-12,
            // FFmpeg decodes MP2 and libopus to 16-bit samples, so lossy codecs may differ by two
            // 16-bit steps.
            _ => 2f32.powi(-14),
        };
        let pairs = found.iter().zip(&expected).flat_map(|(a, b)| a.iter().zip(b));
        let worst = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(worst <= tolerance, "{name}: off by {worst}");
    }
}

#[test]
fn every_codec_in_every_container_gives_ffmpegs_samples() {
    let sandbox = Sandbox::new();
    let kinds: &[(&str, &[&str])] = &[
        ("wav", &[PCM_LITTLE, G711, "pcm_u8 libmp3lame adpcm_ms adpcm_ima_wav"]),
        ("w64", &[PCM_LITTLE, G711, "pcm_u8 libmp3lame"]),
        ("aiff", &[PCM_BIG, G711, "pcm_s8 pcm_u8 pcm_s16le"]),
        ("caf", &[PCM_BIG, PCM_LITTLE, G711, "pcm_s8 alac libopus adpcm_ima_qt"]),
        ("mov", &[PCM_BIG, PCM_LITTLE, G711, "pcm_s8 pcm_u8 aac alac libmp3lame mp2"]),
        ("mp4", &["aac alac libopus flac libmp3lame mp2"]),
        ("m4a", &["aac alac"]),
        ("aac", &["aac"]),
        ("flac", &["flac"]),
        ("mp3", &["libmp3lame"]),
        ("mp2", &["mp2"]),
        ("ogg", &["libvorbis libopus flac"]),
        ("webm", &["libvorbis libopus"]),
        ("mka", &["libvorbis libopus flac"]),
    ];
    assert_decoded_alike(&sandbox, &encode(&sandbox, "stereo", RATE, kinds));
}

#[test]
fn mono_surround_and_high_rates_give_ffmpegs_samples() {
    let sandbox = Sandbox::new();
    let mut names = Vec::new();
    for layout in ["mono", "quad", "5.1", "7.1"] {
        let kinds: &[(&str, &[&str])] = &[
            ("wav", &["pcm_s24le"]),
            ("aiff", &["pcm_s24be"]),
            ("caf", &["pcm_s24be alac"]),
            ("mov", &["pcm_s16be pcm_s24be pcm_s24le pcm_f32be aac alac"]),
            ("mp4", &["flac libopus"]),
            ("ogg", &["libvorbis libopus flac"]),
            ("mka", &["libvorbis flac"]),
        ];
        names.extend(encode(&sandbox, layout, RATE, kinds));
    }
    // Above 65535 Hz, a MOV file uses a different version of the sample description.
    for layout in ["stereo", "5.1"] {
        names.extend(encode(&sandbox, layout, 96_000, &[("mov", &[PCM_BIG, PCM_LITTLE, "alac"])]));
    }
    assert_decoded_alike(&sandbox, &names);
}

/// Writes a copy of a file in which `new` replaces the bytes that follow the last `after`.
fn patch(sandbox: &Sandbox, name: &str, after: &[u8], new: &[u8], copy: &str) -> String {
    let mut file = sandbox.bytes(name);
    let start = file.windows(after.len()).rposition(|found| found == after).unwrap() + after.len();
    file[start..][..new.len()].copy_from_slice(new);
    sandbox.put(copy, file);
    copy.to_owned()
}

#[test]
fn pcm_from_cameras_and_quicktime_gives_ffmpegs_samples() {
    let sandbox = Sandbox::new();
    let sound = encode(&sandbox, "5.1", RATE, &[("mov", &["pcm_s24be"])]).remove(0);
    let video = "-f lavfi -i testsrc=s=32x32:d=0.125";
    let streams = "-map 0 -map 1 -map 1 -c:v rawvideo -pix_fmt rgb24 -c:a copy";
    let fragments = "-map 1 -c:a copy -frag_duration 40000 -movflags empty_moov";
    ffmpeg(
        &sandbox,
        &format!("{video} -i {sound} {streams} pcm_film.mov {fragments} pcm_parts.mov"),
    );
    let sized = patch(&sandbox, &sound, b"stsz\0\0\0\0", &1u32.to_be_bytes(), "pcm_size_1.mov");
    assert_decoded_alike(&sandbox, &["pcm_film.mov".to_owned(), "pcm_parts.mov".to_owned(), sized]);
}

#[test]
fn the_standard_7_1_of_aac_gives_ffmpegs_samples() {
    let sandbox = Sandbox::new();
    // FFmpeg encodes 7.1 as AAC channel configuration 7. Configuration 12 has the same sequence of
    // elements, so patching the number gives a valid file.
    let seven = encode(&sandbox, "7.1", RATE, &[("m4a", &["aac"])]).remove(0);
    let twelve = patch(&sandbox, &seven, b"\x05\x80\x80\x80\x05\x11", &[0x80 | 12 << 3], "12.m4a");
    assert_decoded_alike(&sandbox, &[twelve]);
    assert_eq!(speakers(&sandbox.bytes("ours/12.wav")), 0x63F);

    // In AAC channel configuration 14, the second channel pair is at the back, and the third is
    // above the front pair.
    patch(&sandbox, &seven, b"\x05\x80\x80\x80\x05\x11", &[0x80 | 14 << 3], "14.m4a");
    let (found, mut expected) =
        (sandbox.decode(&sandbox.bytes("14.m4a")), sandbox.audio("ours/12.wav"));
    expected[4..].rotate_left(2);
    assert!(found == expected);
    assert_eq!(speakers(&sandbox.bytes("decoded.wav")), 0x503F);
}

/// FFmpeg can read AAC in CAF but cannot write it, so this test builds the CAF file from FFmpeg's
/// ADTS stream.
#[test]
fn aac_in_caf_gives_ffmpegs_samples() {
    let sandbox = Sandbox::new();
    let stream = sandbox.bytes(&encode(&sandbox, "stereo", RATE, &[("aac", &["aac"])])[0]);
    let (mut rest, mut sizes, mut data) = (&stream[..], Vec::new(), vec![0; 4]);
    while let [_, _, _, a, b, c, ..] = *rest {
        let length = usize::from(a & 3) << 11 | usize::from(b) << 3 | usize::from(c) >> 5;
        data.extend(&rest[7..length]);
        sizes.extend([0x80 | ((length - 7) >> 7) as u8, (length - 7) as u8 & 0x7F]);
        rest = &rest[length..];
    }
    let packets = sizes.len() as u64 / 2;
    let chunk = |id: &[u8], parts: &[&[u8]]| {
        [id, &(parts.concat().len() as u64).to_be_bytes(), &parts.concat()].concat()
    };
    let shape = [2, 0, 1024, 2, 0].map(u32::to_be_bytes).concat();
    let counts = [packets, 1024 * packets, 0].map(u64::to_be_bytes).concat();
    // The magic cookie is an MPEG-4 elementary stream descriptor for stereo AAC-LC at 48 kHz.
    let cookie = [
        &b"\x03\x80\x80\x80\x19\0\0\0\x04\x11\x40\x15"[..],
        &[0; 11],
        b"\x05\x02\x11\x90\x06\x01\x02",
    ];
    let file = [
        b"caff\0\x01\0\0".to_vec(),
        chunk(b"desc", &[&f64::from(RATE).to_be_bytes(), b"aac ", &shape]),
        chunk(b"kuki", &cookie),
        chunk(b"pakt", &[&counts, &sizes]),
        chunk(b"data", &[&data]),
    ];
    sandbox.put("aac.caf", file.concat());
    assert_decoded_alike(&sandbox, &["aac.caf".to_owned()]);
}

#[test]
fn ffmpeg_reads_what_render_writes() {
    let sandbox = Sandbox::new();
    let source = encode(&sandbox, "5.1", RATE, &[("wav", &["pcm_s16le"])]).remove(0);
    let names = ["pcm_a.wav", "pcm_b.aiff", "pcm_c.flac"].map(str::to_owned);
    for name in &names {
        sandbox.ok(&format!("render {source} {name} --set bypass=true"));
    }
    assert_decoded_alike(&sandbox, &names);
    assert!(
        names.iter().all(|name| sandbox.audio(&format!("{name}.wav")) == sandbox.audio(&source))
    );
}
