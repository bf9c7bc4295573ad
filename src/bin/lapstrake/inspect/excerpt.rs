//! The audio and the block reports that a picture is drawn from.

use std::ops::Range;

use lapstrake::engine::BlockReport;
use lapstrake::settings::Settings;

/// The stretch of a render that one picture shows.
pub struct Excerpt {
    pub title: String,
    pub settings: Box<Settings>,
    pub rate: u32,
    pub latency: usize,
    /// The range of the file's frames that the picture covers.
    pub shown: Range<u64>,
    pub input: Signal,
    pub output: Signal,
    pub blocks: Vec<BlockReport>,
}

/// A mono signal whose samples start at frame `first` of the file.
pub struct Signal {
    pub first: u64,
    pub samples: Vec<f32>,
}

impl Signal {
    /// The sample at a frame of the file, or silence outside the recorded range.
    pub fn at(&self, position: i64) -> f32 {
        let index = usize::try_from(position - self.first as i64).ok();
        index.and_then(|index| self.samples.get(index)).copied().unwrap_or(0.0)
    }
}
