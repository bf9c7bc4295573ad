//! The recent blocks, each with the input's spectrum at that block's own resolution.

use std::collections::{HashMap, VecDeque};

use lapstrake::engine::{AudioReport, BlockReport};

use super::spectrum::Periodogram;
use super::{Recording, decibels};

const ROWS: usize = 40;
const LOWEST_HZ: f32 = 60.0;
const HIGHEST_HZ: f32 = 20_000.0;
/// Blocks wait here for their audio, which comes a latency later.
const MOST_WAITING: usize = 16_384;

/// Some neighbouring bands of one block.
pub struct Cell {
    /// Its lower and upper edge, as fractions of the frequency axis.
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
    pub attacks: VecDeque<i64>,
    pub recording: Recording,
    pub sample_rate: f32,
    /// While set, the picture stands still.
    pub held: bool,
    waiting: VecDeque<BlockReport>,
    periodograms: HashMap<usize, Periodogram>,
}

impl Tiles {
    /// The longest time that can be shown.
    pub const SECONDS: f32 = 4.0;

    /// A frequency as a fraction of the logarithmic axis.
    pub fn height(hz: f32) -> f32 {
        ((hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()).clamp(0.0, 1.0)
    }

    /// The position up to which the picture is complete.
    pub fn end(&self) -> i64 {
        let longest = self.tiles.iter().rev().take(256).map(|tile| tile.block.length).max();
        self.recording.end() - 3 * longest.unwrap_or(0) as i64 / 2
    }

    pub fn hear(&mut self, report: &AudioReport) {
        if self.held {
            return;
        }
        if report.sample_rate != self.sample_rate {
            let waiting = std::mem::take(&mut self.waiting);
            *self = Self { sample_rate: report.sample_rate, waiting, ..Self::default() };
        } else if report.position < self.recording.end() {
            // A reset or a longer latency has wound the input back.
            self.tiles.retain(|tile| tile.block.start < report.position);
            self.attacks.retain(|&attack| attack < report.position);
        }
        self.recording.push(report.position, &report.input, self.capacity());
    }

    pub fn update(&mut self, blocks: impl Iterator<Item = BlockReport>) {
        for block in blocks {
            // Only a reset takes a lane backwards, and the audio of older blocks will never come.
            let mut lane = self.waiting.iter().rev().filter(|other| other.span_hz == block.span_hz);
            if lane.next().is_some_and(|last| last.start > block.start) {
                self.waiting.clear();
            }
            self.waiting.push_back(block);
        }
        self.waiting.drain(..self.waiting.len().saturating_sub(MOST_WAITING));
        if self.held {
            return;
        }
        let end = self.recording.end();
        let oldest = end - self.capacity() as i64;
        for block in std::mem::take(&mut self.waiting) {
            let centre = block.start + block.length as i64 / 2;
            if centre + block.bands as i64 > end {
                self.waiting.push_back(block);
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
        let [bottom, top] = block.span_hz.map(Self::height);

        // A cell is one band where bands are tall enough to see, and several where they are not.
        let mut cells = Vec::new();
        let (mut low, mut first) = (bottom, (block.span_hz[0] / band_hz) as usize);
        while low < top && first < bands {
            let wanted_hz = LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(low + 0.7 / ROWS as f32);
            let next = ((wanted_hz / band_hz).ceil() as usize).clamp(first + 1, bands);
            let high = Self::height(next as f32 * band_hz).min(top);
            let power = powers[first..=next].iter().sum::<f32>() / (next - first + 1) as f32;
            // Per row of the axis, so that pink noise looks even in long and short blocks alike.
            let row_hz = 0.15 * (first + next) as f32 / 2.0 * band_hz;
            cells.push(Cell { span: [low, high], db: decibels(power * row_hz / band_hz) });
            (low, first) = (high, next);
        }
        cells
    }
}
