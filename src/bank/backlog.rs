//! One hop's frames, kept so that the work on them can be spread over the time that follows.

use std::ops::Range;

use super::frame::{Block, Frame, Spectra};
use super::grid::Grid;
use super::{BankConfig, BankKind, Wiring};
use crate::transform::buffer::Rows;

/// A [`Frame`] without its numbers.
#[derive(Clone, Debug)]
struct Held {
    /// Where its bins start in each row.
    offset: usize,
    grid: Grid,
    block: Block,
    channels: usize,
    sidechain_rows: Range<usize>,
    lfe: Option<usize>,
    complex: bool,
    gains_only: bool,
    has_im: bool,
    has_power: bool,
    elapsed: f32,
    now: i64,
    attack: Option<i64>,
}

impl Held {
    fn of(frame: &Frame<'_>, offset: usize) -> Self {
        let Frame { grid, block, channels, complex, gains_only, has_im, has_power, .. } = *frame;
        let Frame { elapsed, now, attack, lfe, .. } = *frame;
        let sidechain_rows = frame.sidechain_rows.clone();
        Self {
            offset,
            grid,
            block,
            channels,
            sidechain_rows,
            lfe,
            complex,
            gains_only,
            has_im,
            has_power,
            elapsed,
            now,
            attack,
        }
    }

    fn frame<'a>(&self, spectra: &'a mut Spectra<f32>) -> Frame<'a> {
        Frame {
            spectra,
            grid: self.grid,
            block: self.block,
            channels: self.channels,
            sidechain_rows: self.sidechain_rows.clone(),
            lfe: self.lfe,
            complex: self.complex,
            gains_only: self.gains_only,
            has_im: self.has_im,
            has_power: self.has_power,
            elapsed: self.elapsed,
            now: self.now,
            attack: self.attack,
        }
    }

    fn rows(&self) -> usize {
        self.sidechain_rows.end.max(self.channels)
    }

    fn span(&self) -> Range<usize> {
        self.offset..self.offset + self.grid.bins()
    }

    /// Copies the rows that mean anything. The spans are in `from`, and in `to`.
    fn copy(&self, from: &Spectra<f32>, to: &mut Spectra<f32>, spans: [Range<usize>; 2]) {
        copy_rows(self.channels, &from.re, &mut to.re, &spans);
        copy_rows(if self.has_im { self.channels } else { 0 }, &from.im, &mut to.im, &spans);
        // A wavelet frame weights its gains by its power.
        let has_power = self.has_power || self.block.wavelet;
        copy_rows(if has_power { self.rows() } else { 0 }, &from.power, &mut to.power, &spans);
    }
}

fn copy_rows<T: Copy + Default>(
    rows: usize,
    from: &Rows<T>,
    to: &mut Rows<T>,
    [source, target]: &[Range<usize>; 2],
) {
    for row in 0..rows {
        to.row_mut(row)[target.clone()].copy_from_slice(&from.row(row)[source.clone()]);
    }
}

/// The frames lie end to end in its rows.
#[derive(Debug, Default)]
pub(crate) struct Backlog {
    frames: Vec<Held>,
    spectra: Spectra<f32>,
    /// One frame of several, while it is being visited.
    visited: Spectra<f32>,
    /// The integer MDCT's exact coefficients.
    lines: Rows<f64>,
    hop: usize,
    /// The length of a row that several frames share.
    shared_length: usize,
}

impl Backlog {
    /// Empties it, for a bank's frames. It allocates only for a shape larger than any before.
    pub fn start(&mut self, config: &BankConfig, wiring: &Wiring) {
        let Wiring { channels, sidechain_rows, .. } = *wiring;
        self.hop = config.bands();
        let switched = self.hop / config.short_bands().unwrap_or(self.hop);
        let frames;
        (frames, self.shared_length) = match config.merged_bands() {
            Some(short) => (1 + self.hop / short, 2 * self.hop),
            // Each evenly stacked frame has one bin more than its bands.
            None => (switched, self.hop + switched),
        };
        self.frames.clear();
        self.frames.reserve_exact(frames);
        self.reshape([channels, channels + sidechain_rows], self.shared_length);
        self.visited.reshape(channels + sidechain_rows, if frames > 1 { self.hop + 1 } else { 0 });
        self.lines.reshape(if config.kind() == BankKind::IntMdct { channels } else { 0 }, self.hop);
    }

    fn reshape(&mut self, [channels, rows]: [usize; 2], length: usize) {
        self.spectra.re.reshape(channels, length);
        self.spectra.im.reshape(channels, length);
        self.spectra.power.reshape(rows, length);
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn clear(&mut self) {
        self.frames.clear();
    }

    /// Keeps the hop's next frame.
    pub fn hold(&mut self, frame: &Frame<'_>) {
        let held = Held::of(frame, self.frames.last().map_or(0, |last| last.span().end));
        if self.frames.is_empty() {
            let length = if self.is_alone(&held) { frame.bins() } else { self.shared_length };
            self.reshape([held.channels, held.rows()], length);
        }
        held.copy(frame.spectra, &mut self.spectra, [0..frame.bins(), held.span()]);
        self.frames.push(held);
    }

    fn is_alone(&self, held: &Held) -> bool {
        held.grid.bands == self.hop && !held.block.shares_its_time()
    }

    /// Lets `work` change a frame.
    pub fn visit<R>(&mut self, index: usize, work: impl FnOnce(&mut Frame<'_>) -> R) -> R {
        let held = &self.frames[index];
        if self.is_alone(held) {
            return work(&mut held.frame(&mut self.spectra));
        }
        let (own, spare) = (0..held.grid.bins(), &mut self.visited);
        spare.reshape(held.rows(), own.end);
        held.copy(&self.spectra, spare, [held.span(), own.clone()]);
        let result = work(&mut held.frame(spare));
        held.copy(spare, &mut self.spectra, [own, held.span()]);
        result
    }

    /// Keeps the exact coefficients of the frame last held.
    pub(super) fn hold_lines(&mut self, lines: &Rows<f64>) {
        if let Some(held) = self.frames.last() {
            copy_rows(held.channels, lines, &mut self.lines, &[0..held.grid.bands, held.span()]);
        }
    }

    pub(super) fn restore_lines(&self, index: usize, lines: &mut Rows<f64>) {
        let held = &self.frames[index];
        lines.reshape(held.channels, held.grid.bands);
        copy_rows(held.channels, &self.lines, lines, &[held.span(), 0..held.grid.bands]);
    }
}
