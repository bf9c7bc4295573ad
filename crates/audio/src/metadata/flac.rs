//! Reads and writes FLAC's metadata blocks of comments and pictures.

use id3::frame::{Picture, PictureType};

use super::contents::{Encoded, Metadata, RawChunk};
use super::fields::{Fields, text};
use super::id3_tag;
use crate::spec::{Container, MASK_COMMENT, parse_mask};

const PADDING: u8 = 1;
const APPLICATION: u8 = 2;
const SEEK_TABLE: u8 = 3;
const COMMENTS: u8 = 4;
const CUE_SHEET: u8 = 5;
const PICTURE: u8 = 6;
pub const LAST: u8 = 0x80;
/// The size of the padding block, which lets a tag editor add tags without moving the audio.
const PADDING_BYTES: usize = 4096;

/// Whether a block of this type is worth carrying over. STREAMINFO, padding and seek tables
/// describe only the old file.
pub fn is_wanted(kind: u8) -> bool {
    ![0, PADDING, SEEK_TABLE].contains(&kind)
}

/// Adds a block's contents to `metadata`, and returns the WAV channel mask if the block's comments
/// give one.
pub fn read(metadata: &mut Metadata, kind: u8, body: Vec<u8>) -> Option<u32> {
    metadata.native = Some(Container::Flac);
    let mut speakers = None;
    let untranslated = match kind {
        COMMENTS => {
            if read_comments(metadata, Fields::little(&body), &mut speakers).is_none() {
                metadata.lose("what cannot be read of the tags");
            }
            return speakers;
        }
        PICTURE => {
            match read_picture(Fields::big(&body)) {
                Some(picture) => metadata.pictures.push(picture),
                None => metadata.lose("a picture that cannot be read"),
            }
            None
        }
        // These stored chunks describe the file that the FLAC was made from, and would be wrong for
        // the output.
        APPLICATION if [b"riff", b"aiff", b"w64 "].iter().any(|id| body.starts_with(*id)) => {
            metadata.lose("the stored chunks of an earlier WAV or AIFF file");
            return None;
        }
        CUE_SHEET => Some("the cue sheet".to_owned()),
        _ => Some("an application's block".to_owned()),
    };
    let id = [kind, 0, 0, 0];
    metadata.chunks.push(RawChunk { id, body, follows_samples: false, untranslated });
    None
}

/// Reads a length-prefixed byte string at `at`, and returns it with the offset just past its end.
fn length_prefixed(block: Fields<'_>, at: usize) -> Option<(&[u8], usize)> {
    let bytes = block.slice(at + 4, block.u32(at)? as usize)?;
    Some((bytes, at + 4 + bytes.len()))
}

fn read_comments(metadata: &mut Metadata, block: Fields, speakers: &mut Option<u32>) -> Option<()> {
    let (_vendor, start) = length_prefixed(block, 0)?;
    let mut at = start + 4;
    for _ in 0..block.u32(start)? {
        let (comment, end) = length_prefixed(block, at)?;
        let comment = text(comment);
        let (key, value) = comment.split_once('=').unwrap_or(("COMMENT", &comment));
        if key.eq_ignore_ascii_case(MASK_COMMENT) {
            *speakers = parse_mask(value);
        }
        metadata.add_tag(key, value);
        at = end;
    }
    Some(())
}

fn read_picture(block: Fields) -> Option<Picture> {
    let (mime_type, at) = length_prefixed(block, 4)?;
    let (description, at) = length_prefixed(block, at)?;
    Some(Picture {
        mime_type: text(mime_type),
        picture_type: match block.u32(0)? {
            3 => PictureType::CoverFront,
            kind => PictureType::Undefined(kind as u8),
        },
        description: text(description),
        data: length_prefixed(block, at + 16)?.0.to_vec(),
    })
}

/// Encodes the metadata blocks that follow STREAMINFO.
pub fn write(metadata: &Metadata, speakers: Option<u32>, vendor: &str) -> Encoded {
    let mut dropped = metadata.dropped_by(Container::Flac);
    dropped.extend((!metadata.markers.is_empty()).then(|| "the markers".to_owned()));
    dropped.extend(metadata.sampler.as_ref().map(|_| "the loop points and root note".to_owned()));
    dropped.extend(metadata.id3_frames.iter().map(id3_tag::frame_name));

    let with_length =
        |bytes: &[u8], length: fn(u32) -> [u8; 4]| [&length(bytes.len() as u32), bytes].concat();
    let tags = metadata.tags.iter().map(|(key, value)| format!("{key}={value}"));
    let mask = speakers.map(|mask| format!("{MASK_COMMENT}=0x{mask:04X}"));
    let tags: Vec<_> = mask.into_iter().chain(tags).collect();
    let mut comments = with_length(vendor.as_bytes(), u32::to_le_bytes);
    comments.extend((tags.len() as u32).to_le_bytes());
    comments.extend(tags.iter().flat_map(|tag| with_length(tag.as_bytes(), u32::to_le_bytes)));

    let mut blocks = vec![(COMMENTS, comments)];
    let own = metadata.chunks_for(Container::Flac).unwrap_or_default();
    blocks.extend(own.iter().map(|block| (block.id[0], block.body.clone())));
    // Skip the pictures whose original blocks, which also hold their dimensions, were copied above.
    let is_copied = |picture: &Picture| own.iter().any(|block| block.body.ends_with(&picture.data));
    for picture in metadata.pictures.iter().filter(|picture| !is_copied(picture)) {
        let length_prefixed = |bytes: &[u8]| with_length(bytes, u32::to_be_bytes);
        let body = [
            vec![0, 0, 0, picture.picture_type.into()],
            length_prefixed(picture.mime_type.as_bytes()),
            length_prefixed(picture.description.as_bytes()),
            vec![0; 16],
            length_prefixed(&picture.data),
        ];
        blocks.push((PICTURE, body.concat()));
    }
    blocks.push((LAST | PADDING, vec![0; PADDING_BYTES]));

    let mut before = Vec::new();
    for (kind, body) in blocks {
        match (body.len() as u32).to_be_bytes() {
            [0, a, b, c] => before.extend([kind, a, b, c].into_iter().chain(body)),
            _ => dropped.push("a picture or tags of more than 16 MiB".to_owned()),
        }
    }
    Encoded { before, after: Vec::new(), dropped }
}
