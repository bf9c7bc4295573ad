//! A format-neutral model of a file's tags, pictures, markers and loops.

use std::collections::HashSet;

use id3::frame::Picture;

use super::keys;
use crate::spec::Container;

/// The most bytes of metadata that are kept from one file.
pub const MAX_BYTES: u64 = 64 << 20;
/// The most tags, the most markers and the most loops that are translated from one file.
pub(super) const MAX_ENTRIES: usize = 10_000;

/// What a file holds besides its samples: tags, pictures, markers, loops and unknown chunks.
#[derive(Default)]
pub struct Metadata {
    /// The tags as name and value, with the names that Vorbis comments use.
    pub(super) tags: Vec<(String, String)>,
    known_tags: HashSet<(String, String)>,
    pub(crate) pictures: Vec<Picture>,
    /// The ID3 frames that are neither a tag nor a picture, such as chapters.
    pub(super) id3_frames: Vec<id3::Frame>,
    pub(super) markers: Vec<Marker>,
    pub(super) sampler: Option<Sampler>,
    /// Loops that play backwards. Only WAV has them, so they are not translated to other formats.
    pub(super) backward_loops: Vec<Loop>,
    /// The container that `chunks` came from, to which they can be copied unchanged.
    pub(crate) native: Option<Container>,
    pub(super) chunks: Vec<RawChunk>,
    /// Descriptions of the metadata that cannot be carried into any output, for the warning.
    lost: Vec<String>,
}

pub struct RawChunk {
    pub id: [u8; 4],
    pub body: Vec<u8>,
    pub follows_samples: bool,
    /// A description of what another container would lose, if the chunk could not be fully
    /// translated.
    pub untranslated: Option<String>,
}

pub(super) struct Marker {
    pub id: u32,
    pub frame: u32,
    pub label: String,
}

pub(super) struct Sampler {
    /// The recording's root pitch, in cents above MIDI note 0.
    pub cents: i32,
    pub loops: Vec<Loop>,
}

/// A range of frames that a sampler or a game plays repeatedly.
#[derive(Clone)]
pub struct Loop {
    /// The range of frames that is repeated.
    pub frames: std::ops::Range<u32>,
    /// Whether the loop plays forwards and backwards in turn (ping-pong).
    pub alternates: bool,
}

impl Metadata {
    /// All the file's loops: those in a sampler chunk, and the one that game music gives in
    /// `LOOPSTART` tags.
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
        // A Vorbis comment's name must be printable ASCII without `=`, so replace any other
        // character.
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

    /// The raw chunks to copy unchanged into this container, or `None` if the metadata must be
    /// translated.
    pub(super) fn chunks_for(&self, container: Container) -> Option<&[RawChunk]> {
        (self.native == Some(container)).then_some(&self.chunks)
    }

    /// Describes the metadata that an output in this container loses: whatever was unreadable, and
    /// the chunks that the container has no place for.
    pub(super) fn dropped_by(&self, container: Container) -> Vec<String> {
        let foreign = self.chunks.iter().filter(|_| self.native != Some(container));
        let all = foreign.filter_map(|chunk| chunk.untranslated.as_ref()).chain(&self.lost);
        let mut seen = HashSet::new();
        all.filter(|what| seen.insert(*what)).cloned().collect()
    }
}

/// Metadata encoded for one container, as the bytes that go before and after the samples.
#[derive(Default)]
pub struct Encoded {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    pub dropped: Vec<String>,
}

impl Encoded {
    pub(super) fn copy(&mut self, chunks: &[RawChunk], size: fn(u32) -> [u8; 4]) {
        for chunk in chunks {
            // Chunks of odd length go after the samples, because some readers lose their place at
            // the padding byte.
            let goes_last = chunk.follows_samples || chunk.body.len() % 2 == 1;
            let side = if goes_last { &mut self.after } else { &mut self.before };
            side.extend(super::fields::chunk(&chunk.id, &chunk.body, size));
        }
    }
}

/// Describes a chunk in words for a warning, given its id.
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
