//! Stores one hop's frames, so that the effects' work on them can be spread over the next blocks.

use std::ops::Range;

use super::frame::{Block, Frame, Spectra};
use super::grid::Grid;
use super::{BankConfig, BankKind, Wiring};
use crate::transform::buffer::Rows;

/// The metadata of a [`Frame`], without its spectra.
#[derive(Clone, Debug)]
struct StoredFrame {
    /// The index in each row of the backlog at which this frame's bins start.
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

impl StoredFrame {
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

    /// Copies the rows that are valid for this frame, from the bins `source` to the bins `target`.
    fn copy(
        &self,
        from: &Spectra<f32>,
        to: &mut Spectra<f32>,
        source: Range<usize>,
        target: Range<usize>,
    ) {
        copy_rows(self.channels, &from.re, &mut to.re, &source, &target);
        copy_rows(
            if self.has_im { self.channels } else { 0 },
            &from.im,
            &mut to.im,
            &source,
            &target,
        );
        // A wavelet frame always needs its power, because it weights its gains by the power.
        let has_power = self.has_power || self.block.wavelet;
        copy_rows(
            if has_power { self.rows() } else { 0 },
            &from.power,
            &mut to.power,
            &source,
            &target,
        );
    }
}

fn copy_rows<T: Copy + Default>(
    rows: usize,
    from: &Rows<T>,
    to: &mut Rows<T>,
    source: &Range<usize>,
    target: &Range<usize>,
) {
    for row in 0..rows {
        to.row_mut(row)[target.clone()].copy_from_slice(&from.row(row)[source.clone()]);
    }
}

/// The frames of one hop, whose bins lie end to end in the rows of one set of spectra.
#[derive(Debug, Default)]
pub(crate) struct Backlog {
    frames: Vec<StoredFrame>,
    spectra: Spectra<f32>,
    /// A copy of the frame being visited, used when several frames share the rows.
    scratch: Spectra<f32>,
    /// The integer MDCT's exact coefficients, which can need more bits than `f32` has.
    lines: Rows<f64>,
    hop: usize,
    /// The row length, in bins, that holds all the frames of a hop with several frames.
    shared_length: usize,
}

impl Backlog {
    /// Empties the backlog and sizes it for a bank's frames. This allocates only for a size larger
    /// than any before.
    pub fn start(&mut self, config: &BankConfig, wiring: &Wiring) {
        let Wiring { channels, sidechain_rows, .. } = *wiring;
        self.hop = config.bands();
        let switched = self.hop / config.short_bands().unwrap_or(self.hop);
        let frames;
        (frames, self.shared_length) = match config.merged_bands() {
            Some(short) => (1 + self.hop / short, 2 * self.hop),
            // An evenly stacked frame has one more bin than it has bands, so add one bin per frame.
            None => (switched, self.hop + switched),
        };
        self.frames.clear();
        self.frames.reserve_exact(frames);
        self.reshape(channels, channels + sidechain_rows, self.shared_length);
        self.scratch.reshape(channels + sidechain_rows, if frames > 1 { self.hop + 1 } else { 0 });
        self.lines.reshape(if config.kind() == BankKind::IntMdct { channels } else { 0 }, self.hop);
    }

    fn reshape(&mut self, channels: usize, rows: usize, length: usize) {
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

    /// Stores a copy of the hop's next frame.
    pub fn hold(&mut self, frame: &Frame<'_>) {
        let stored = StoredFrame::of(frame, self.frames.last().map_or(0, |last| last.span().end));
        if self.frames.is_empty() {
            let length = if self.fills_hop(&stored) { frame.bins() } else { self.shared_length };
            self.reshape(stored.channels, stored.rows(), length);
        }
        stored.copy(frame.spectra, &mut self.spectra, 0..frame.bins(), stored.span());
        self.frames.push(stored);
    }

    fn fills_hop(&self, stored: &StoredFrame) -> bool {
        stored.grid.bands == self.hop && !stored.block.overlaps_other_stream()
    }

    /// Calls `work` with the stored frame at `index`, and keeps the changes that `work` makes.
    pub fn visit<R>(&mut self, index: usize, work: impl FnOnce(&mut Frame<'_>) -> R) -> R {
        let stored = &self.frames[index];
        if self.fills_hop(stored) {
            return work(&mut stored.frame(&mut self.spectra));
        }
        let (bins, scratch) = (0..stored.grid.bins(), &mut self.scratch);
        scratch.reshape(stored.rows(), bins.end);
        stored.copy(&self.spectra, scratch, stored.span(), bins.clone());
        let result = work(&mut stored.frame(scratch));
        stored.copy(scratch, &mut self.spectra, bins, stored.span());
        result
    }

    /// Stores the exact integer coefficients of the frame that was stored last.
    pub(super) fn hold_lines(&mut self, lines: &Rows<f64>) {
        if let Some(stored) = self.frames.last() {
            copy_rows(
                stored.channels,
                lines,
                &mut self.lines,
                &(0..stored.grid.bands),
                &stored.span(),
            );
        }
    }

    pub(super) fn restore_lines(&self, index: usize, lines: &mut Rows<f64>) {
        let stored = &self.frames[index];
        lines.reshape(stored.channels, stored.grid.bands);
        copy_rows(stored.channels, &self.lines, lines, &stored.span(), &(0..stored.grid.bands));
    }
}
