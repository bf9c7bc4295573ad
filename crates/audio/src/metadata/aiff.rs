//! Reads and writes AIFF's chunks of tags, markers and loops.

use super::contents::{
    Encoded, Loop, MAX_ENTRIES, Marker, Metadata, RawChunk, Sampler, chunk_name,
};
use super::fields::{self, Fields, text};
use super::id3_tag;
use super::keys::Scheme;
use crate::spec::Container;

/// The `INST` chunk's fields for an instrument that spans every key and every velocity, with no
/// gain.
const WHOLE_RANGE: [u8; 6] = [0, 127, 1, 127, 0, 0];
/// The number of loops in an `INST` chunk: a sustain loop and a release loop.
const LOOPS: usize = 2;

pub fn read(metadata: &mut Metadata, mut chunks: Vec<RawChunk>) {
    metadata.native = Some(Container::Aiff);
    // Read `INST` last, because its loops refer to markers by id.
    chunks.sort_by_key(|chunk| &chunk.id == b"INST");
    for RawChunk { id, mut body, follows_samples, .. } in chunks {
        let translated = match &id {
            b"MARK" => read_markers(metadata, Fields::big(&body)),
            b"INST" => read_instrument(metadata, Fields::big(&body)),
            b"COMT" => read_comments(metadata, Fields::big(&body)),
            b"ID3 " | b"id3 " => {
                body = id3_tag::read(metadata, body);
                Some(())
            }
            _ => Scheme::Aiff.key(&id).map(|key| metadata.add_tag(key, &text(&body))),
        };
        let untranslated = translated.is_none().then(|| chunk_name(&id));
        metadata.chunks.push(RawChunk { id, body, follows_samples, untranslated });
    }
}

// Each of the `read_` functions below returns `None` if it could not translate its whole chunk.

fn read_markers(metadata: &mut Metadata, chunk: Fields) -> Option<()> {
    let mut at = 2;
    for _ in 0..chunk.u16(0)? {
        let length = usize::from(*chunk.bytes.get(at + 6)?);
        let label = text(chunk.slice(at + 7, length)?);
        let marker = Marker { id: chunk.u16(at)?.into(), frame: chunk.u32(at + 2)?, label };
        (metadata.markers.len() < MAX_ENTRIES).then(|| metadata.markers.push(marker))?;
        at += (7 + length).next_multiple_of(2);
    }
    Some(())
}

fn read_instrument(metadata: &mut Metadata, chunk: Fields) -> Option<()> {
    let &[note, detune] = chunk.bytes.first_chunk()?;
    let frame = |at| {
        let id = u32::from(chunk.u16(at)?);
        metadata.markers.iter().find(|marker| marker.id == id).map(|marker| marker.frame)
    };
    let read_loop = |at| {
        let mode = chunk.u16(at).filter(|&mode| mode > 0)?;
        Some(Loop { frames: frame(at + 2)?..frame(at + 4)?, alternates: mode == 2 })
    };
    let loops = [8, 14].into_iter().filter_map(read_loop).collect();
    // AIFF's detune is the correction that a player should add, so the recording's pitch is off by
    // its negative.
    let cents = 100 * i32::from(note) - i32::from(detune as i8);
    metadata.sampler = Some(Sampler { cents, loops });
    matches!(chunk.slice(2, 6)?, [0, 127, 0 | 1, 127, 0, 0]).then_some(())
}

fn read_comments(metadata: &mut Metadata, chunk: Fields) -> Option<()> {
    let mut at = 2;
    for _ in 0..chunk.u16(0)? {
        let length = usize::from(chunk.u16(at + 6)?);
        metadata.add_tag("COMMENT", &text(chunk.slice(at + 8, length)?));
        at += 8 + length.next_multiple_of(2);
    }
    Some(())
}

pub fn write(metadata: &Metadata) -> Encoded {
    let dropped = metadata.dropped_by(Container::Aiff);
    let mut encoded = Encoded { dropped, ..Encoded::default() };
    if let Some(chunks) = metadata.chunks_for(Container::Aiff) {
        encoded.copy(chunks, u32::to_be_bytes);
        return encoded;
    }
    for (id, value) in Scheme::Aiff.gather(&metadata.tags) {
        encoded.before.extend(chunk(id, value.as_bytes()));
    }
    let mut markers: Vec<_> = metadata.markers.iter().map(|it| (it.frame, &*it.label)).collect();
    let instrument = metadata.sampler.as_ref().map(|sampler| instrument(sampler, &mut markers));
    if metadata.sampler.as_ref().is_some_and(|sampler| sampler.loops.len() > LOOPS) {
        encoded.dropped.push("the loops past the second".to_owned());
    }
    if !markers.is_empty() {
        let mut body = (markers.len() as u16).to_be_bytes().to_vec();
        for ((frame, label), id) in markers.iter().zip(1u16..) {
            let label = &label[..label.floor_char_boundary(u8::MAX.into())];
            body.extend(id.to_be_bytes().into_iter().chain(frame.to_be_bytes()));
            body.extend([label.len() as u8].into_iter().chain(label.bytes()));
            body.resize(body.len().next_multiple_of(2), 0);
        }
        encoded.before.extend(chunk(b"MARK", &body));
    }
    encoded.before.extend(instrument.into_iter().flatten());
    id3_tag::write(metadata, Scheme::Aiff, b"ID3 ", u32::to_be_bytes, &mut encoded);
    encoded
}

/// Encodes the `INST` chunk, and adds to `markers` any that its loops need. A marker's id is its
/// position in `markers`, counted from 1.
fn instrument(sampler: &Sampler, markers: &mut Vec<(u32, &str)>) -> Vec<u8> {
    let note = ((sampler.cents + 50) / 100).min(127);
    let mut body = vec![note as u8, (100 * note - sampler.cents) as u8];
    body.extend(WHOLE_RANGE);
    for Loop { frames, alternates } in sampler.loops.iter().take(LOOPS) {
        body.extend([0, 1 + u8::from(*alternates)]);
        for end in [(frames.start, "loop start"), (frames.end, "loop end")] {
            let place = markers.iter().position(|marker| marker.0 == end.0).unwrap_or_else(|| {
                markers.push(end);
                markers.len() - 1
            });
            body.extend((place as u16 + 1).to_be_bytes());
        }
    }
    body.resize(8 + 6 * LOOPS, 0);
    chunk(b"INST", &body)
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    fields::chunk(id, body, u32::to_be_bytes)
}
