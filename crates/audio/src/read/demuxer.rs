//! Opens a container with Symphonia, and reads its tags.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Take};
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use id3::frame::{Picture, PictureType};
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::probe::{Hint, Probe};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::{RawValue, StandardTag, StandardVisualKey, Tag};
use symphonia::default::formats::{
    AdtsReader, CafReader, IsoMp4Reader, MkvReader, MpaReader, OggReader, WavReader,
};

use super::codec::explain;
use super::source::FORMATS;
use crate::metadata::Metadata;
use crate::spec::{MASK_COMMENT, parse_mask};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Adts,
    Caf,
    Matroska,
    Mp3,
    /// A file with no known signature. It is searched for MP3 frames, because MP3 has no signature.
    Unknown,
    Mp4,
    Ogg,
    Wav,
}

/// Four bytes that Symphonia is shown in place of the file's real bytes at `position`.
#[derive(Clone, Copy)]
pub struct Patch {
    pub position: u64,
    pub bytes: [u8; 4],
}

/// A byte range of a file, with any patches applied, presented to Symphonia as a whole file.
struct FileSlice {
    file: Take<File>,
    bytes: Range<u64>,
    may_seek: bool,
    patches: Vec<Patch>,
}

impl Read for FileSlice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.bytes.end - self.file.limit();
        let count = self.file.read(buffer)?;
        for patch in &self.patches {
            for (position, byte) in (patch.position..).zip(patch.bytes) {
                if (start..start + count as u64).contains(&position) {
                    buffer[(position - start) as usize] = byte;
                }
            }
        }
        Ok(count)
    }
}

impl Seek for FileSlice {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to).map_err(|_| io::ErrorKind::UnexpectedEof.into())
    }
}

impl MediaSource for FileSlice {
    fn is_seekable(&self) -> bool {
        self.may_seek
    }

    fn byte_len(&self) -> Option<u64> {
        self.may_seek.then_some(self.bytes.end - self.bytes.start)
    }
}

pub fn open(
    file: &File,
    bytes: Range<u64>,
    kind: Kind,
    patches: &[Patch],
) -> Result<Box<dyn FormatReader>> {
    let (mut file, length) = (file.try_clone()?, bytes.end - bytes.start);
    file.seek(SeekFrom::Start(bytes.start))?;
    // Forbid seeking in raw MP3 and AAC streams, because Symphonia would otherwise guess their
    // length.
    let may_seek = !matches!(kind, Kind::Mp3 | Kind::Unknown | Kind::Adts);
    let slice = FileSlice { file: file.take(length), bytes, may_seek, patches: patches.to_vec() };
    let from = MediaSourceStream::new(Box::new(slice), Default::default());
    fn boxed(reader: impl FormatReader + 'static) -> Box<dyn FormatReader> {
        Box::new(reader)
    }
    let options = Default::default();
    let (name, reader) = match kind {
        Kind::Adts => ("AAC", AdtsReader::try_new(from, options).map(boxed)),
        Kind::Caf => ("CAF", CafReader::try_new(from, options).map(boxed)),
        Kind::Matroska => ("Matroska", MkvReader::try_new(from, options).map(boxed)),
        Kind::Mp3 => ("MP3", MpaReader::try_new(from, options).map(boxed)),
        Kind::Mp4 => ("MP4", IsoMp4Reader::try_new(from, options).map(boxed)),
        Kind::Ogg => ("Ogg", OggReader::try_new(from, options).map(boxed)),
        Kind::Wav => ("WAV", WavReader::try_new(from, options).map(boxed)),
        Kind::Unknown => {
            let mut probe = Probe::default();
            probe.register_format::<MpaReader<'_>>();
            let reader = probe.probe(&Hint::new(), from, options, Default::default());
            return reader.map_err(|_| anyhow!("it is no audio file of a known kind; {FORMATS}"));
        }
    };
    let reader = reader.map_err(|error| match error.to_string().contains("isomp4: missing") {
        true => anyhow!("the file is cut short or was never finished: it has no index"),
        false => explain(error),
    });
    reader.with_context(|| format!("in its {name} header"))
}

/// The tags that affect how the audio is read.
#[derive(Default)]
pub struct StreamTags {
    /// The `iTunSMPB` tag, which holds the encoder's delay, padding and length.
    pub gapless: Option<String>,
    /// The WAV channel mask from a FLAC stream's comments.
    pub speakers: Option<u32>,
}

/// Adds the container's tags and pictures to `metadata`, and returns the tags that affect how the
/// audio is read.
pub fn read_tags(format: &mut dyn FormatReader, kind: Kind, metadata: &mut Metadata) -> StreamTags {
    if format.chapters().is_some() {
        metadata.lose("the chapters");
    }
    if format.tracks().len() > 1 {
        metadata.lose("every track but the main audio");
    }
    let (mut log, mut stream_tags) = (format.metadata(), StreamTags::default());
    while let Some(revision) = log.current() {
        let tracks = revision.per_track.iter().map(|track| &track.metadata);
        for contents in tracks.chain([&revision.media]) {
            for tag in &contents.tags {
                // Only MP4's tag names need translating. Ogg and Matroska use readable names
                // already.
                let (key, value) =
                    standard(tag).filter(|_| kind == Kind::Mp4).unwrap_or_else(|| {
                        (
                            tag.raw.key.rsplit([':', '@']).next().unwrap_or_default(),
                            tag.raw.value.to_string(),
                        )
                    });
                if key.is_empty()
                    || matches!(tag.raw.value, RawValue::Binary(_)) && tag.std.is_none()
                {
                    metadata.lose(format!("the tag `{}`", tag.raw.key.escape_debug()));
                } else if key == "iTunSMPB" {
                    stream_tags.gapless = Some(value);
                } else if key.eq_ignore_ascii_case(MASK_COMMENT) {
                    stream_tags.speakers = parse_mask(&value);
                } else {
                    metadata.add_tag(key, &value);
                }
            }
            metadata.pictures.extend(contents.visuals.iter().map(|visual| Picture {
                mime_type: visual.media_type.clone().unwrap_or_default(),
                picture_type: match visual.usage {
                    Some(StandardVisualKey::FrontCover) | None => PictureType::CoverFront,
                    Some(StandardVisualKey::BackCover) => PictureType::CoverBack,
                    Some(_) => PictureType::Other,
                },
                description: String::new(),
                data: visual.data.to_vec(),
            }));
        }
        if log.pop().is_none() {
            break;
        }
    }
    stream_tags
}

fn standard(tag: &Tag) -> Option<(&'static str, String)> {
    let (key, value): (_, &dyn ToString) = match tag.std.as_ref()? {
        StandardTag::TrackTitle(text) => ("TITLE", text),
        StandardTag::Artist(text) => ("ARTIST", text),
        StandardTag::Album(text) => ("ALBUM", text),
        StandardTag::AlbumArtist(text) => ("ALBUMARTIST", text),
        StandardTag::RecordingDate(text) | StandardTag::ReleaseDate(text) => ("DATE", text),
        StandardTag::Genre(text) => ("GENRE", text),
        StandardTag::Comment(text) => ("COMMENT", text),
        StandardTag::Description(text) => ("DESCRIPTION", text),
        StandardTag::Composer(text) => ("COMPOSER", text),
        StandardTag::Copyright(text) => ("COPYRIGHT", text),
        StandardTag::Grouping(text) => ("GROUPING", text),
        StandardTag::Lyrics(text) => ("LYRICS", text),
        StandardTag::Encoder(text) => ("ENCODER", text),
        StandardTag::TrackNumber(number) => ("TRACKNUMBER", number),
        StandardTag::TrackTotal(number) => ("TRACKTOTAL", number),
        StandardTag::DiscNumber(number) => ("DISCNUMBER", number),
        StandardTag::DiscTotal(number) => ("DISCTOTAL", number),
        StandardTag::Bpm(number) => ("BPM", number),
        _ => return None,
    };
    Some((key, value.to_string()))
}
