//! Walks the boxes of an MP4 file, and reads a track's edit list. That list holds the encoder's
//! delay and the true length, and Symphonia ignores it.

use std::fs::File;
use std::ops::Range;

use anyhow::Result;

use super::source::bytes_at;
use crate::metadata::fields::Fields;

const MAX_BOXES: usize = 1000;

/// The part of a track that should be played, with times in seconds.
pub struct Edit {
    pub start: f64,
    /// The length of the part, which is rounded to a multiple of `tick`, or 0 if it is not stated.
    pub duration: f64,
    pub tick: f64,
    /// Whether the edit list has further parts after this one.
    pub has_more: bool,
    /// Whether more audio may follow in movie fragments, which no stated length includes.
    pub is_fragmented: bool,
}

impl Edit {
    /// Builds the edit from an iTunes gapless tag, which holds the delay, padding and length in
    /// units of `tick` seconds.
    pub fn of_itunes(tag: &str, tick: f64) -> Option<Self> {
        let field = |index| u64::from_str_radix(tag.split_whitespace().nth(index)?, 16).ok();
        let (delay, length) = (field(1)?, field(3).filter(|&length| length > 0)?);
        let [start, duration] = [delay, length].map(|ticks| ticks as f64 * tick);
        Some(Self { start, duration, tick, has_more: false, is_fragmented: false })
    }
}

pub fn edit(file: &File, bytes: Range<u64>, track: u32) -> Result<Option<Edit>> {
    let Some(movie) = children(file, bytes, b"moov")?.pop() else { return Ok(None) };
    for trak in children(file, movie.clone(), b"trak")? {
        if after_dates(&body(file, &trak, &[b"tkhd"])?) == Some(track) {
            let movie_scale = after_dates(&body(file, &movie, &[b"mvhd"])?);
            let scales = movie_scale.zip(after_dates(&body(file, &trak, &[b"mdia", b"mdhd"])?));
            let list = body(file, &trak, &[b"edts", b"elst"])?;
            let is_fragmented = !children(file, movie, b"mvex")?.is_empty();
            let edit =
                scales.and_then(|(movie, media)| first_edit(Fields::big(&list), movie, media));
            return Ok(edit.map(|edit| Edit { is_fragmented, ..edit }));
        }
    }
    Ok(None)
}

/// Reads the track id of a `tkhd` box, or the time scale of an `mvhd` or `mdhd` box. Each follows
/// two dates whose width depends on the box's version.
pub fn after_dates(header: &[u8]) -> Option<u32> {
    Fields::big(header).u32(if *header.first()? == 1 { 20 } else { 12 }).filter(|&value| value > 0)
}

fn first_edit(list: Fields, movie_scale: u32, media_scale: u32) -> Option<Edit> {
    let width = if *list.bytes.first()? == 1 { 8 } else { 4 };
    let number = |at| match width {
        8 => list.u64(at).map(u64::cast_signed),
        _ => list.u32(at).map(|number| number.cast_signed().into()),
    };
    let places = (0..list.u32(4)? as usize).map(|index| 8 + index * (2 * width + 4));
    let edits = places.map_while(|at| number(at).zip(number(at + width)));
    // An edit with a negative start is an empty edit: a pause before the track.
    let mut edits = edits.filter(|&(_, start)| start >= 0);
    let ((duration, start), tick) = (edits.next()?, 1.0 / f64::from(movie_scale));
    let start = start as f64 / f64::from(media_scale);
    let (duration, has_more) = (duration as f64 * tick, edits.next().is_some());
    Some(Edit { start, duration, tick, has_more, is_fragmented: false })
}

/// Follows a path of nested box names, and returns the byte range of the last box's contents. The
/// range is empty if there is no such box.
pub fn descend(file: &File, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Range<u64>> {
    let step = |range, name: &&[u8; 4]| Ok(children(file, range, name)?.pop().unwrap_or_default());
    path.iter().try_fold(parent.clone(), step)
}

/// Reads up to the first 256 bytes of the box at the end of a path of nested box names.
pub fn body(file: &File, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Vec<u8>> {
    let range = descend(file, parent, path)?;
    bytes_at(file, range.start, (range.end - range.start).min(256))
}

/// The byte range of the contents of each box in `parent` that has this name.
pub fn children(file: &File, parent: Range<u64>, name: &[u8; 4]) -> Result<Vec<Range<u64>>> {
    let named = boxes(file, parent)?.into_iter().filter(|atom| atom.name == *name);
    Ok(named.map(|atom| atom.contents).collect())
}

/// An MP4 box, which QuickTime calls an atom.
pub struct Atom {
    pub name: [u8; 4],
    pub contents: Range<u64>,
}

pub fn boxes(file: &File, mut rest: Range<u64>) -> Result<Vec<Atom>> {
    let mut found = Vec::new();
    for _ in 0..MAX_BOXES {
        let header = bytes_at(file, rest.start, (rest.end - rest.start).min(16))?;
        let (header_bytes, size) = match Fields::big(&header).u32(0) {
            None => break,
            Some(0) => (8, rest.end - rest.start),
            Some(1) => (16, Fields::big(&header).u64(8).unwrap_or(0)),
            Some(size) => (8, size.into()),
        };
        if !(header_bytes..=rest.end - rest.start).contains(&size) {
            break;
        }
        let Some(&name) = header.get(4..).and_then(<[u8]>::first_chunk) else { break };
        found.push(Atom { name, contents: rest.start + header_bytes..rest.start + size });
        rest.start += size;
    }
    Ok(found)
}
