//! Detects a file's format from its contents, and opens the matching reader.

use std::fs::File;

use anyhow::{Result, bail, ensure};

use super::chunks::Layout;
use super::decoder::Decoder;
use super::demuxer::Kind;
use super::flac::{self, FlacReader};
use super::pcm::PcmReader;
use super::samples::Samples;
use super::source::{FORMATS, Findings, Source, bytes_at};
use super::{apple, outer_tags, wav};
use crate::metadata::id3_tag;

const FOREIGN: [(&[u8], &str); 7] = [
    (b"wvpk", "WavPack"),
    (b".snd", "an AU file"),
    (b"#!AMR", "AMR"),
    (b"MAC ", "Monkey's Audio"),
    (b"MThd", "a MIDI file, which holds no audio"),
    (b"\x30\x26\xB2\x75", "Windows Media"),
    (b"version https://git-lfs", "a Git LFS pointer, not the audio itself"),
];

pub fn open(file: File, found: &mut Findings) -> Result<Box<dyn Source>> {
    ensure!(file.metadata()?.len() > 0, "the file is empty (0 bytes)");
    let start = outer_tags::start(&file)?;
    let head = bytes_at(&file, start, 64)?;
    if let Some((_, name)) = FOREIGN.iter().find(|(mark, _)| head.starts_with(mark)) {
        bail!("it is {name}; {FORMATS}");
    }
    ensure!(
        !matches!(head.get(4..8), Some(b"moov" | b"mdat" | b"wide")),
        "it is an early QuickTime file with no `ftyp` box; copy its audio into a new MOV or a WAV"
    );
    let chunked = open_chunked(&file, start, &head, found)?;
    outer_tags::read_leading(&file, start, &mut found.metadata)?;
    match chunked {
        Some(Samples::Plain(pcm)) => return Ok(Box::new(PcmReader::new(file, pcm)?)),
        Some(Samples::Compressed(kind, bytes)) => {
            return Ok(Box::new(Decoder::new(&file, bytes, kind, found)?));
        }
        Some(Samples::Repaired(kind, copy)) => {
            return Ok(Box::new(Decoder::new(&copy, 0..copy.metadata()?.len(), kind, found)?));
        }
        None => {}
    }
    let (end, last_tag) = outer_tags::end(&file, start, &mut found.metadata)?;
    let source: Box<dyn Source> = if head.starts_with(b"fLaC") || flac::is_frame(&head) {
        Box::new(FlacReader::new(file, start..end, found)?)
    } else {
        Box::new(Decoder::new(&file, start..end, kind(&head), found)?)
    };
    id3_tag::read_v1(&mut found.metadata, &last_tag);
    Ok(source)
}

fn open_chunked(
    file: &File,
    start: u64,
    head: &[u8],
    found: &mut Findings,
) -> Result<Option<Samples>> {
    let require = |kinds: &[&[u8]], name: &str| {
        let (mark, kind) = (head[..4].escape_ascii(), head.get(8..12).unwrap_or(kinds[0]));
        ensure!(
            kinds.contains(&kind),
            "it is a {mark} file of type `{}`, not {name}",
            kind.escape_ascii()
        );
        Ok(())
    };
    let samples = match head.get(..4) {
        Some(mark @ (b"RIFF" | b"RF64" | b"BW64" | b"RIFX")) => {
            require(&[b"WAVE"], "WAV")?;
            wav::open(file, start, if mark == b"RIFX" { Layout::Rifx } else { Layout::Riff }, found)
        }
        Some(b"riff") => wav::open(file, start, Layout::Wave64, found),
        Some(b"FORM") => {
            require(&[b"AIFF", b"AIFC"], "AIFF")?;
            apple::open_aiff(file, start, found)
        }
        Some(b"caff") => apple::open_caf(file, start, found),
        _ => return Ok(None),
    };
    samples.map(Some)
}

fn kind(head: &[u8]) -> Kind {
    match head {
        [b'O', b'g', b'g', b'S', ..] => Kind::Ogg,
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Kind::Mp4,
        [0x1A, 0x45, 0xDF, 0xA3, ..] => Kind::Matroska,
        [0xFF, second, ..] if second & 0xF6 == 0xF0 => Kind::Adts,
        // Recognise an MP3 frame here, because Symphonia's search needs two frames in a row and an
        // empty MP3 file has only one.
        [0xFF, second, ..] if second & 0xE6 == 0xE2 => Kind::Mp3,
        _ => Kind::Unknown,
    }
}
