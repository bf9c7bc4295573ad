//! Timecode, markers, loops, tags and pictures reach the output, or a warning names them.

use std::io::Cursor;

use id3::frame::{Chapter, ExtendedText, Picture, PictureType};
use id3::{Tag, TagLike, Version};

use crate::support::*;

const TIMECODE: u64 = 0x1_2345_6789;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn contains(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|found| found == part)
}

/// Returns the metadata chunks that a field recorder or a sampler might write. They hold a marker
/// at frame 7, and a loop over frames 10 to 19 with the root note D4.
fn recorder_chunks() -> [Vec<u8>; 7] {
    let mut broadcast = vec![0; 602];
    broadcast[338..346].copy_from_slice(&TIMECODE.to_le_bytes());
    [
        chunk(b"bext", &broadcast),
        chunk(b"iXML", b"<BWFXML><SCENE>4</SCENE></BWFXML>"),
        chunk(b"cue ", &words(&[1, 1, 7, u32::from_le_bytes(*b"data"), 0, 0, 7])),
        chunk(b"LIST", &[b"adtl", &chunk(b"labl", b"\x01\0\0\0Clap\0")[..]].concat()),
        chunk(b"smpl", &words(&[0, 0, 20_833, 62, 0, 0, 0, 1, 0, 0, 0, 10, 19, 0, 0])),
        chunk(b"LIST", &[b"INFO", &chunk(b"INAM", b"Take 1\0")[..]].concat()),
        chunk(b"Xyz1", b"a maker's own"),
    ]
}

fn with_recording(more: &[u8]) -> Sandbox {
    let (sandbox, chunks) = (Sandbox::new(), recorder_chunks());
    let (format, data) = (format_chunk(1, RATE, 2, 16), chunk(b"data", &[1; 62]));
    sandbox.put("in.wav", wav(&[&chunks[0], &format, &data, &chunks[1..].concat(), more]));
    sandbox
}

#[test]
fn a_wav_keeps_every_chunk_even_in_place() {
    let sandbox = with_recording(&[]);
    // At 24 bits the 31 samples take an odd number of bytes, so the writer must pad the data chunk.
    for flags in ["--format s24", "--preset telephone"] {
        let said = sandbox.ok(&format!("render in.wav in.wav {flags}")).1;
        assert!(!said.contains("dropped"), "{said}");
        let file = sandbox.bytes("in.wav");
        assert!(contains(&file, &recorder_chunks()[0]));
        assert!(file.ends_with(&recorder_chunks()[1..].concat()));
        assert_eq!(file[4..8], (file.len() as u32 - 8).to_le_bytes());
        assert_eq!(sandbox.audio("in.wav")[0].len(), 31);
    }
}

#[test]
fn markers_and_loops_pass_through_aiff() {
    let sandbox = with_recording(&[]);
    let said = sandbox.ok("render in.wav out.aiff").1;
    assert_says(&said, &["warning: dropped from out.aiff", "timecode", "iXML", "`Xyz1`"]);
    assert!(!said.contains("markers") && !said.contains("loop"), "{said}");
    let file = sandbox.bytes("out.aiff");
    assert!(contains(&file, b"\0\x03\0\x01\0\0\0\x07\x04Clap\0\0\x02\0\0\0\x0A"));
    assert!(contains(&file, b"\0\x03\0\0\0\x14\x08loop end"));
    assert!(contains(&file, b"INST\0\0\0\x14\x3E\0\0\x7F\x01\x7F\0\0\0\x01\0\x02\0\x03\0\0"));

    assert_eq!(sandbox.ok("render out.aiff again.aiff").1, "");
    assert_eq!(sandbox.ok("render again.aiff back.wav").1, "");
    let (file, [_, _, cue, labels, sampler, ..]) = (sandbox.bytes("back.wav"), recorder_chunks());
    assert!(
        contains(&file, &cue[12..]) && contains(&file, &labels[8..]) && contains(&file, &sampler)
    );
}

fn comments(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let file = claxon::FlacReader::open(sandbox.path(name)).unwrap();
    let mut comments: Vec<_> = file.tags().map(|(key, value)| format!("{key}={value}")).collect();
    comments.sort();
    comments
}

#[test]
fn flac_takes_the_tags_and_the_rest_is_named() {
    let sandbox = with_recording(&chunk(b"PEAK", &[0; 16]));
    let said = sandbox.ok("render in.wav out.flac").1;
    assert_says(&said, &["`bext`", "iXML", "the markers", "loop points", "`Xyz1`", "`PEAK`"]);
    let expected = [format!("TIME_REFERENCE={TIMECODE}"), "TITLE=Take 1".to_owned()];
    assert_eq!(comments(&sandbox, "out.flac"), expected);
    assert_says(&sandbox.ok("render in.wav out.wav").1, &["the peaks, which no longer hold"]);
    assert!(!contains(&sandbox.bytes("out.wav"), b"PEAK"));
}

#[test]
fn tags_are_read_from_every_container() {
    let sandbox = Sandbox::new();
    let mut ripped = [&fixture("audio/s16.flac")[..], b"TAGT\xEFtle"].concat();
    ripped.extend([0; 119].into_iter().chain([255]));
    for (file, expected) in [
        (fixture("audio/aac.m4a"), "ARTIST=Artist TITLE=Tïtle TRACKNUMBER=3 TRACKTOTAL=9"),
        (fixture("audio/stereo.opus"), "TITLE=Tïtle"),
        (fixture("audio/s24be.caf"), "TITLE=Tïtle"),
        (ripped, "TITLE=Tïtle"),
    ] {
        sandbox.put("in", file);
        assert_eq!(sandbox.ok("render in out.flac").1, "");
        assert_eq!(comments(&sandbox, "out.flac").join(" "), expected);
    }
}

#[test]
fn an_mp3s_tags_and_cover_pass_through_every_output() {
    let text =
        |key: &str, value: &str| ExtendedText { description: key.into(), value: value.into() };
    let cover = Picture {
        mime_type: "image/png".to_owned(),
        picture_type: PictureType::CoverFront,
        description: "Front".to_owned(),
        data: (0..=255).collect(),
    };
    let mut tag = Tag::new();
    tag.set_title("日本");
    tag.set_album_artist("Band");
    tag.add_frame(text("MOOD", "calm"));
    tag.add_frame(text("replaygain_track_gain", "-6 dB"));
    tag.add_frame(cover.clone());
    let (element_id, frames) = ("one".to_owned(), Vec::new());
    tag.add_frame(Chapter {
        element_id,
        start_time: 0,
        end_time: 9,
        start_offset: 0,
        end_offset: 0,
        frames,
    });
    let (sandbox, mut file) = (Sandbox::new(), Vec::new());
    tag.write_to(&mut file, Version::Id3v23).unwrap();
    sandbox.put("in.mp3", [file, fixture("audio/mono.mp3")].concat());

    let tag_of = |name| Tag::read_from2(Cursor::new(sandbox.bytes(name))).unwrap();
    assert_says(&sandbox.ok("render in.mp3 1.wav").1, &["ReplayGain"]);
    assert_eq!(tag_of("1.wav").chapters().count(), 1);
    assert_eq!(sandbox.ok("render 1.wav 2.aiff").1, "");
    assert_says(&sandbox.ok("render 2.aiff 3.flac").1, &["the chapters"]);
    assert_eq!(sandbox.ok("render 3.flac 4.flac").1, "");
    assert_eq!(comments(&sandbox, "4.flac"), ["ALBUMARTIST=Band", "MOOD=calm", "TITLE=日本"]);
    assert_eq!(sandbox.ok("render 4.flac 5.wav").1, "");
    let last = tag_of("5.wav");
    assert_eq!((last.title(), last.album_artist()), (Some("日本"), Some("Band")));
    assert_eq!(last.extended_texts().collect::<Vec<_>>(), [&text("MOOD", "calm")]);
    assert_eq!(last.pictures().collect::<Vec<_>>(), [&cover]);
}
