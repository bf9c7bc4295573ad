//! The data behind the tiling picture: the bank's recent blocks, each with the input's spectrum at
//! that block's own resolution.

use std::collections::{HashMap, VecDeque};

use lapstrake::engine::{AudioReport, BlockReport};

use super::spectrum::Periodogram;
use super::{Recording, decibels};

/// The frequency axis is divided into about this many cells where the bands are narrow.
const ROWS: usize = 40;
const LOWEST_HZ: f32 = 60.0;
const HIGHEST_HZ: f32 = 20_000.0;
/// The most blocks that may wait for their audio. The engine reports a block as soon as it is
/// analysed, but reports the audio one latency later, aligned with the output.
const MAX_PENDING_BLOCKS: usize = 16_384;

/// One rectangle of the picture, which covers one or more neighbouring bands of a block.
pub struct Cell {
    /// The cell's lower and upper edges, as fractions of the frequency axis.
    pub span: [f32; 2],
    pub db: f32,
}

pub struct Tile {
    pub block: BlockReport,
    pub cells: Vec<Cell>,
}

#[derive(Default)]
pub struct Tiles {
    pub tiles: VecDeque<Tile>,
    /// The sample positions of the attacks that the transient detector has marked.
    pub attacks: VecDeque<i64>,
    pub recording: Recording,
    pub sample_rate: f32,
    /// Whether the user has paused the picture. No new audio or blocks are added while this is set.
    pub held: bool,
    /// Blocks whose audio has not arrived yet.
    pending: VecDeque<BlockReport>,
    /// A planned periodogram for each number of bands that a block has had.
    periodograms: HashMap<usize, Periodogram>,
}

impl Tiles {
    /// The longest span of time that the picture can show.
    pub const SECONDS: f32 = 4.0;

    /// Returns a frequency's place on the logarithmic axis, from 0 at the bottom to 1 at the top.
    pub fn axis_fraction(hz: f32) -> f32 {
        ((hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()).clamp(0.0, 1.0)
    }

    /// Returns the sample position up to which every block has its tile. That is one and a half
    /// long blocks before the newest audio, because a tile needs the audio of its whole window.
    pub fn end(&self) -> i64 {
        let longest = self.tiles.iter().rev().take(256).map(|tile| tile.block.length).max();
        self.recording.end() - 3 * longest.unwrap_or(0) as i64 / 2
    }

    pub fn push(&mut self, report: &AudioReport) {
        if self.held {
            return;
        }
        if report.sample_rate != self.sample_rate {
            let pending = std::mem::take(&mut self.pending);
            *self = Self { sample_rate: report.sample_rate, pending, ..Self::default() };
        } else if report.position < self.recording.end() {
            // The position has jumped back, after a reset or a rise in latency. Drop the tiles and
            // attacks that now lie in the future.
            self.tiles.retain(|tile| tile.block.start < report.position);
            self.attacks.retain(|&attack| attack < report.position);
        }
        self.recording.push(report.position, &report.input, self.capacity());
    }

    /// Queues newly reported blocks, makes a tile for each block whose audio has arrived, and drops
    /// the tiles that are too old to be shown.
    pub fn update(&mut self, blocks: impl Iterator<Item = BlockReport>) {
        for block in blocks {
            // Blocks of one frequency range arrive in order, so an earlier start means that the
            // engine was reset. The audio for the pending blocks will then never come.
            let mut same_range =
                self.pending.iter().rev().filter(|other| other.span_hz == block.span_hz);
            if same_range.next().is_some_and(|last| last.start > block.start) {
                self.pending.clear();
            }
            self.pending.push_back(block);
        }
        self.pending.drain(..self.pending.len().saturating_sub(MAX_PENDING_BLOCKS));
        if self.held {
            return;
        }
        let end = self.recording.end();
        let oldest = end - self.capacity() as i64;
        for block in std::mem::take(&mut self.pending) {
            let centre = block.start + block.length as i64 / 2;
            if centre + block.bands as i64 > end {
                self.pending.push_back(block);
            } else if block.start > oldest && block.bands > 0 {
                self.attacks.extend(block.attack);
                let cells = self.cells(&block, centre);
                self.tiles.push_back(Tile { block, cells });
            }
        }
        while self.tiles.pop_front_if(|tile| tile.block.start < oldest).is_some() {}
        self.attacks.retain(|&attack| attack > oldest);
    }

    fn capacity(&self) -> usize {
        (1.25 * Self::SECONDS * self.sample_rate) as usize
    }

    fn cells(&mut self, block: &BlockReport, centre: i64) -> Vec<Cell> {
        let bands = block.bands;
        let periodogram = self
            .periodograms
            .entry(bands)
            .or_insert_with(|| Periodogram::new(2 * bands, 2 * bands));
        let window = centre - bands as i64..centre + bands as i64;
        let powers = periodogram.powers(window.map(|position| self.recording.at(position)));
        let band_hz = self.sample_rate / (2 * bands) as f32;
        let [bottom, top] = block.span_hz.map(Self::axis_fraction);

        // Each cell is a single band where the bands are tall enough to see. Higher up the
        // logarithmic axis, several bands are averaged into one cell.
        let mut cells = Vec::new();
        let (mut low, mut first) = (bottom, (block.span_hz[0] / band_hz) as usize);
        while low < top && first < bands {
            let wanted_hz = LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(low + 0.7 / ROWS as f32);
            let next = ((wanted_hz / band_hz).ceil() as usize).clamp(first + 1, bands);
            let high = Self::axis_fraction(next as f32 * band_hz).min(top);
            let power = powers[first..=next].iter().sum::<f32>() / (next - first + 1) as f32;
            // Scale the power per band to the power in one row of the axis, which spans about 15%
            // of its frequency. Pink noise then looks equally bright at every frequency and block
            // length.
            let row_hz = 0.15 * (first + next) as f32 / 2.0 * band_hz;
            cells.push(Cell { span: [low, high], db: decibels(power * row_hz / band_hz) });
            (low, first) = (high, next);
        }
        cells
    }
}
