//! Reads and writes ID3 tags: those of MP3 files, and the ID3 chunk in which WAV and AIFF can hold
//! any tag or picture.

use std::collections::BTreeMap;
use std::io::Cursor;

use id3::frame::{Comment, Content, ExtendedText, Lyrics};
use id3::{Frame, Tag, TagLike, Version};

use super::contents::{Encoded, Metadata, RawChunk};
use super::fields::chunk;
use super::keys::{self, Scheme};
use crate::spec::Container::{Aiff, Wav};

/// Adds an ID3v2 tag's contents to `metadata`. Returns the tag's bytes for copying to the output,
/// without any ReplayGain frames.
pub fn read(metadata: &mut Metadata, bytes: Vec<u8>) -> Vec<u8> {
    let tag = Tag::read_from2(Cursor::new(&bytes)).unwrap_or_else(|error| {
        metadata.lose("what cannot be read of the ID3 tag");
        error.partial_tag.unwrap_or_default()
    });
    let mut still_true = Tag::new();
    for frame in tag.frames() {
        let key = match frame.content() {
            Content::ExtendedText(text) => Some(text.description.as_str()),
            Content::Comment(text) if !text.description.is_empty() => Some(&*text.description),
            _ => Scheme::Id3.key(frame.id().as_bytes()),
        };
        let genre = tag.genre_parsed().filter(|_| frame.id() == "TCON");
        let value = match frame.content() {
            Content::Text(text) => Some(genre.as_deref().unwrap_or(text)),
            Content::ExtendedText(ExtendedText { value: text, .. })
            | Content::Comment(Comment { text, .. })
            | Content::Lyrics(Lyrics { text, .. }) => Some(text.as_str()),
            _ => None,
        };
        match (key.zip(value), frame.content()) {
            (Some((key, text)), _) => text.split('\0').for_each(|part| metadata.add_tag(key, part)),
            (None, Content::Picture(picture)) => metadata.pictures.push(picture.clone()),
            // `TLEN` is the input's length in milliseconds, which may be wrong for the output.
            (None, _) if frame.id() == "TLEN" => {}
            (None, _) => metadata.id3_frames.push(frame.clone()),
        }
        if !key.is_some_and(keys::is_level) {
            still_true.add_frame(frame.clone());
        }
    }
    let is_changed = still_true.frames().count() < tag.frames().count();
    is_changed.then(|| bytes_of(&still_true)).flatten().unwrap_or(bytes)
}

/// Adds the fields of a 128-byte ID3v1 tag to `metadata`. They are often truncated, so they never
/// replace a tag that is already known.
pub fn read_v1(metadata: &mut Metadata, bytes: &[u8]) {
    let Ok(tag) = id3::v1::Tag::read_from(Cursor::new(bytes)) else { return };
    let track = tag.track.map(|track| track.to_string()).unwrap_or_default();
    for (key, value) in [
        ("TITLE", &*tag.title),
        ("ARTIST", &tag.artist),
        ("ALBUM", &tag.album),
        ("DATE", &tag.year),
        ("COMMENT", &tag.comment),
        ("GENRE", tag.genre().unwrap_or_default()),
        ("TRACKNUMBER", &track),
    ] {
        if !metadata.has_tag(key) {
            metadata.add_tag(key, value.trim());
        }
    }
}

/// Adds an ID3v2 tag that precedes the file's own header. For WAV and AIFF it is also kept as a
/// chunk.
pub fn read_leading(metadata: &mut Metadata, bytes: Vec<u8>) {
    let body = read(metadata, bytes);
    let id = match metadata.native {
        Some(Wav) => *b"id3 ",
        Some(Aiff) => *b"ID3 ",
        _ => return,
    };
    metadata.chunks.push(RawChunk { id, body, follows_samples: true, untranslated: None });
}

/// Appends an ID3 chunk with all the tags and pictures, unless the container's own `plain` tag
/// scheme can hold them all.
pub(super) fn write(
    metadata: &Metadata,
    plain: Scheme,
    id: &[u8; 4],
    size: fn(u32) -> [u8; 4],
    encoded: &mut Encoded,
) {
    let is_plain = |(key, value): &(String, String)| plain.id(key).is_some() && value.is_ascii();
    let only_tags = metadata.pictures.is_empty() && metadata.id3_frames.is_empty();
    if only_tags && metadata.tags.iter().all(is_plain) {
        return;
    }
    let mut tag = Tag::new();
    for (id, text) in Scheme::Id3.gather(&metadata.tags) {
        let (lang, description) = ("XXX".to_owned(), String::new());
        tag.add_frame(match id {
            b"COMM" => Comment { lang, description, text }.into(),
            b"USLT" => Lyrics { lang, description, text }.into(),
            _ => Frame::text(String::from_utf8_lossy(id), text),
        });
    }
    let mut others = BTreeMap::<_, Vec<_>>::new();
    for (key, value) in metadata.tags.iter().filter(|(key, _)| Scheme::Id3.id(key).is_none()) {
        others.entry(key).or_default().push(value.as_str());
    }
    for (key, values) in others {
        tag.add_frame(ExtendedText { description: key.clone(), value: values.join("; ") });
    }
    for picture in &metadata.pictures {
        if tag.add_frame(picture.clone()).is_some() {
            encoded.dropped.push("a second picture of one kind".to_owned());
        }
    }
    // ID3v2.2 frames with no later equivalent keep their three-letter ids, and cannot be written in
    // ID3v2.4.
    for frame in &metadata.id3_frames {
        if frame.id().len() == 4 {
            tag.add_frame(frame.clone());
        } else {
            encoded.dropped.push(frame_name(frame));
        }
    }
    match bytes_of(&tag) {
        Some(bytes) => encoded.after.extend(chunk(id, &bytes, size)),
        None => encoded.dropped.push("the ID3 tag".to_owned()),
    }
}

pub(super) fn frame_name(frame: &Frame) -> String {
    match frame.id() {
        "CHAP" | "CTOC" => "the chapters".to_owned(),
        id => format!("the ID3 frame `{}`", id.escape_debug()),
    }
}

fn bytes_of(tag: &Tag) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    tag.write_to(&mut bytes, Version::Id3v24).ok().map(|()| bytes)
}
