//! Tags, pictures, markers and loops, in no format's own terms.

use std::collections::HashSet;

use id3::frame::Picture;

use super::keys;
use crate::spec::Container;

/// The most that is kept of a file's chunks.
pub const MAX_BYTES: u64 = 64 << 20;
/// The most tags, and the most markers and loops, that are translated.
pub(super) const MAX_ENTRIES: usize = 10_000;

/// What a file holds besides its samples: tags, pictures, markers, loops and unknown chunks.
#[derive(Default)]
pub struct Metadata {
    /// Under the names of Vorbis comments.
    pub(super) tags: Vec<(String, String)>,
    known_tags: HashSet<(String, String)>,
    pub(crate) pictures: Vec<Picture>,
    /// Those that are neither a tag nor a picture, such as chapters.
    pub(super) id3_frames: Vec<id3::Frame>,
    pub(super) markers: Vec<Marker>,
    pub(super) sampler: Option<Sampler>,
    /// These are known to WAV alone, and are not translated.
    pub(super) backward_loops: Vec<Loop>,
    /// The kind of file that can take `chunks` as they are.
    pub(crate) native: Option<Container>,
    pub(super) chunks: Vec<RawChunk>,
    /// What no output can be given.
    lost: Vec<String>,
}

pub struct RawChunk {
    pub id: [u8; 4],
    pub body: Vec<u8>,
    pub follows_samples: bool,
    /// What another kind of file would lack, if the chunk could not be translated in full.
    pub untranslated: Option<String>,
}

pub(super) struct Marker {
    pub id: u32,
    pub frame: u32,
    pub label: String,
}

pub(super) struct Sampler {
    /// The recording's pitch as a MIDI note, in cents.
    pub cents: i32,
    pub loops: Vec<Loop>,
}

/// A stretch that a player repeats.
#[derive(Clone)]
pub struct Loop {
    /// The frames that play.
    pub frames: std::ops::Range<u32>,
    /// Whether it plays forwards and backwards in turn.
    pub alternates: bool,
}

impl Metadata {
    /// The loops in a sampler's chunk, and the one in the `LOOPSTART` tags of game music.
    pub fn loops(&self) -> Vec<Loop> {
        let number = |key: &str| {
            self.tags.iter().find(|(known, _)| known == key)?.1.trim().parse::<u32>().ok()
        };
        let tagged = number("LOOPSTART").map(|start| {
            let end = number("LOOPLENGTH").map(|length| start.saturating_add(length));
            Loop { frames: start..end.or(number("LOOPEND")).unwrap_or(u32::MAX), alternates: false }
        });
        let sampled = self.sampler.iter().flat_map(|sampler| &sampler.loops);
        sampled.chain(&self.backward_loops).cloned().chain(tagged).collect()
    }

    pub(crate) fn add_tag(&mut self, key: &str, value: &str) {
        // A Vorbis comment's name is printable ASCII without `=`.
        let key = key.to_uppercase().replace(|c| c == '=' || !(' '..='}').contains(&c), "_");
        let key = keys::usual(&key).to_owned();
        if keys::is_level(&key) {
            self.lose("the ReplayGain tags, which no longer hold");
        } else if self.tags.len() >= MAX_ENTRIES {
            self.lose(format!("the tags past the first {MAX_ENTRIES}"));
        } else if !value.is_empty() && !keys::is_technical(&key) {
            let tag = (key, value.to_owned());
            if self.known_tags.insert(tag.clone()) {
                self.tags.push(tag);
            }
        }
    }

    pub(super) fn has_tag(&self, key: &str) -> bool {
        self.tags.iter().any(|(known, _)| known == key)
    }

    pub(crate) fn lose(&mut self, what: impl Into<String>) {
        let what = what.into();
        if !self.lost.contains(&what) {
            self.lost.push(what);
        }
    }

    /// The chunks that a file of this kind takes as they are, or `None` if it needs a translation.
    pub(super) fn chunks_for(&self, container: Container) -> Option<&[RawChunk]> {
        (self.native == Some(container)).then_some(&self.chunks)
    }

    /// What was unreadable, and the chunks that a file of this kind has no place for.
    pub(super) fn dropped_by(&self, container: Container) -> Vec<String> {
        let foreign = self.chunks.iter().filter(|_| self.native != Some(container));
        let all = foreign.filter_map(|chunk| chunk.untranslated.as_ref()).chain(&self.lost);
        let mut seen = HashSet::new();
        all.filter(|what| seen.insert(*what)).cloned().collect()
    }
}

/// Metadata as the bytes to put before and after the samples.
#[derive(Default)]
pub struct Encoded {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    pub dropped: Vec<String>,
}

impl Encoded {
    pub(super) fn copy(&mut self, chunks: &[RawChunk], size: fn(u32) -> [u8; 4]) {
        for chunk in chunks {
            // Some readers lose their place at the padding of an odd chunk.
            let goes_last = chunk.follows_samples || chunk.body.len() % 2 == 1;
            let side = if goes_last { &mut self.after } else { &mut self.before };
            side.extend(super::fields::chunk(&chunk.id, &chunk.body, size));
        }
    }
}

/// How a warning names a chunk.
pub fn chunk_name(id: &[u8]) -> String {
    let holds = match id {
        b"bext" => "the broadcast header with its timecode",
        b"iXML" => "the iXML",
        b"cue " | b"MARK" | b"mark" => "the markers",
        b"regn" => "the regions",
        b"smpl" | b"INST" | b"inst" => "some sampler settings",
        b"acid" | b"basc" => "the tempo and key",
        b"PEAK" | b"peak" | b"levl" | b"ovvw" => "the peaks, which no longer hold",
        b"MD5 " => "the checksum, which no longer holds",
        _ => return format!("the `{}` chunk", id.escape_ascii()),
    };
    format!("{holds} (`{}`)", id.trim_ascii_end().escape_ascii())
}
