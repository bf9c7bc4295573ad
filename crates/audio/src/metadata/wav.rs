//! Reads and writes WAV's chunks of tags, timecode, markers and loops.

use std::collections::HashMap;

use super::contents::{
    Encoded, Loop, MAX_ENTRIES, Marker, Metadata, RawChunk, Sampler, chunk_name,
};
use super::fields::{self, ByteOrder, Fields, text};
use super::id3_tag;
use super::keys::Scheme;
use crate::spec::Container;

const ENTRY_BYTES: usize = 24;
/// One cent in the `smpl` chunk's unit of pitch, which is a semitone divided by 2³².
const CENT: f64 = 4_294_967_296.0 / 100.0;

pub fn read(metadata: &mut Metadata, chunks: Vec<RawChunk>, byte_order: ByteOrder) {
    // A big-endian file's chunks cannot be copied unchanged, because the output is little-endian.
    metadata.native = (byte_order == ByteOrder::Little).then_some(Container::Wav);
    let mut labels = HashMap::new();
    for RawChunk { id, mut body, follows_samples, .. } in chunks {
        let fields = Fields { bytes: &body, byte_order };
        let translated = match &id {
            b"LIST" => read_list(metadata, fields, &mut labels),
            b"cue " => read_cues(metadata, fields),
            b"smpl" => read_sampler(metadata, fields),
            b"bext" => {
                read_broadcast(metadata, fields);
                None
            }
            b"id3 " | b"ID3 " => {
                body = id3_tag::read(metadata, body);
                Some(())
            }
            _ => None,
        };
        let untranslated = translated.is_none().then(|| match &id {
            b"LIST" if body.starts_with(b"adtl") => "the markers' lengths and notes".to_owned(),
            _ => chunk_name(&id),
        });
        metadata.chunks.push(RawChunk { id, body, follows_samples, untranslated });
    }
    for marker in &mut metadata.markers {
        marker.label = labels.remove(&marker.id).unwrap_or_default();
    }
}

// Each of the `read_` functions below that returns an `Option` gives `None` if it could not
// translate its whole chunk.

fn read_list(
    metadata: &mut Metadata,
    list: Fields,
    labels: &mut HashMap<u32, String>,
) -> Option<()> {
    let (kind, mut at, mut is_complete) = (list.slice(0, 4)?, 4, true);
    while let Some(size) = list.u32(at + 4) {
        let (id, bytes) = (list.slice(at, 4)?, list.slice(at + 8, size as usize)?);
        match (kind, id) {
            (b"INFO", _) => {
                metadata.add_tag(Scheme::Info.key(id).unwrap_or(&text(id)), &text(bytes))
            }
            (b"adtl", b"labl") => {
                labels.insert(Fields { bytes, ..list }.u32(0)?, text(&bytes[4..]));
            }
            _ => is_complete = false,
        }
        at += 8 + bytes.len();
        // Skip the padding byte only if it is there, as some writers omit it.
        at += usize::from(list.bytes.get(at) == Some(&0));
    }
    is_complete.then_some(())
}

fn read_cues(metadata: &mut Metadata, cues: Fields) -> Option<()> {
    for at in (0..cues.u32(0)? as usize).map(|index| 4 + index * ENTRY_BYTES) {
        let marker = Marker { id: cues.u32(at)?, frame: cues.u32(at + 20)?, label: String::new() };
        (metadata.markers.len() < MAX_ENTRIES).then(|| metadata.markers.push(marker))?;
    }
    Some(())
}

fn read_sampler(metadata: &mut Metadata, chunk: Fields) -> Option<()> {
    let fraction = (f64::from(chunk.u32(16)?) / CENT).round() as i32;
    let cents = 100 * chunk.u32(12)?.min(127) as i32 + fraction;
    let loops = &mut metadata.sampler.insert(Sampler { cents, loops: Vec::new() }).loops;
    for at in (0..chunk.u32(28)? as usize).map(|index| 36 + index * ENTRY_BYTES) {
        // WAV gives a loop's last frame, not the frame after it. Backward loops are kept apart, as
        // no other container has them.
        let frames = chunk.u32(at + 8)?..chunk.u32(at + 12)?.saturating_add(1);
        let kind = chunk.u32(at + 4)?;
        let list = if kind <= 1 { &mut *loops } else { &mut metadata.backward_loops };
        (list.len() < MAX_ENTRIES).then(|| list.push(Loop { frames, alternates: kind == 1 }))?;
    }
    metadata.backward_loops.is_empty().then_some(())
}

/// Turns the main fields of a `bext` chunk into tags for other containers, under the names that
/// FFmpeg uses.
fn read_broadcast(metadata: &mut Metadata, chunk: Fields) {
    for (key, at, length) in [
        ("COMMENT", 0, 256),
        ("ENCODED_BY", 256, 32),
        ("ORIGINATOR_REFERENCE", 288, 32),
        ("DATE", 320, 10),
        ("CREATION_TIME", 330, 8),
    ] {
        metadata.add_tag(key, &text(chunk.slice(at, length).unwrap_or_default()));
    }
    if let Some(frames) = chunk.u64(338) {
        metadata.add_tag("TIME_REFERENCE", &frames.to_string());
    }
}

pub fn write(metadata: &Metadata, rate: u32) -> Encoded {
    let mut encoded =
        Encoded { dropped: metadata.dropped_by(Container::Wav), ..Encoded::default() };
    if let Some(chunks) = metadata.chunks_for(Container::Wav) {
        encoded.copy(chunks, u32::to_le_bytes);
        return encoded;
    }
    let tags = Scheme::Info.gather(&metadata.tags);
    let tags = tags.iter().map(|(id, value)| chunk(id, &[value.as_bytes(), b"\0"].concat()));
    encoded.before = list(b"INFO", tags);
    if !metadata.markers.is_empty() {
        let cue = |marker: &Marker| {
            words(&[marker.id, marker.frame, u32::from_le_bytes(*b"data"), 0, 0, marker.frame])
        };
        let mut cues = words(&[metadata.markers.len() as u32]);
        cues.extend(metadata.markers.iter().flat_map(cue));
        encoded.after.extend(chunk(b"cue ", &cues));
        let named = metadata.markers.iter().filter(|marker| !marker.label.is_empty());
        let label = |Marker { id, label, .. }: &Marker| {
            chunk(b"labl", &[&id.to_le_bytes(), label.as_bytes(), b"\0"].concat())
        };
        encoded.after.extend(list(b"adtl", named.map(label)));
    }
    if let Some(Sampler { cents, loops }) = &metadata.sampler {
        let cents = cents.max(&0).unsigned_abs();
        let fraction = (f64::from(cents % 100) * CENT) as u32;
        let period = 1_000_000_000 / rate;
        let mut body = words(&[0, 0, period, cents / 100, fraction, 0, 0, loops.len() as u32, 0]);
        for (Loop { frames, alternates }, id) in loops.iter().zip(0..) {
            let last = frames.end.saturating_sub(1);
            body.extend(words(&[id, u32::from(*alternates), frames.start, last, 0, 0]));
        }
        encoded.after.extend(chunk(b"smpl", &body));
    }
    id3_tag::write(metadata, Scheme::Info, b"id3 ", u32::to_le_bytes, &mut encoded);
    encoded
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    fields::chunk(id, body, u32::to_le_bytes)
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Encodes a `LIST` chunk, or returns no bytes if there are no entries.
fn list(kind: &[u8; 4], entries: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let body: Vec<_> = kind.iter().copied().chain(entries.flatten()).collect();
    if body == kind { Vec::new() } else { chunk(b"LIST", &body) }
}
