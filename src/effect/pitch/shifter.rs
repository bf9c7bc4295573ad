//! Runs the pitch shifter on a stream of samples.
//!
//! ```text
//! input   ├──────── window ────────┤← wait →│
//! output           ├ hop ┼ hop ┤            ↑ the output of the first of these two hops starts here
//!                       centre
//! ```

use std::ops::Range;

use super::history::{History, is_sound};
use super::ratios::Ratios;
use super::sizes::Sizes;
use super::vocoder::Vocoder;
use crate::transform::buffer::{Buffer, Rows};

/// Shifts a group of channels together, which preserves their stereo image.
///
/// The shifter stops once silence has filled its window. Its frames restart at the next sound, so
/// the length of a long silence has no effect on the output that follows.
#[derive(Debug, Default)]
pub(super) struct Shifter {
    /// The pitch and formant ratios, which take effect with the next frame.
    pub ratios: Ratios,
    sizes: Sizes,
    /// The rows of the audio buffer that this shifter processes.
    rows: Buffer<usize>,
    history: History,
    vocoder: Vocoder,
    /// The hop of output that is currently being played.
    output: Rows<f32>,
    /// The number of samples received since the shifter last started, or 0 while it is stopped.
    position: i64,
    /// The position just after the last sample that was not silent.
    sound_end: i64,
}

impl Shifter {
    /// Sizes and resets the shifter. It allocates only for a new sample rate, or for more channels
    /// than before.
    pub fn configure(&mut self, sample_rate: f32, rows: impl Iterator<Item = usize> + Clone) {
        self.rows.reshape(rows.clone().count());
        self.rows.iter_mut().zip(rows).for_each(|(own, row)| *own = row);
        self.sizes = Sizes::at(sample_rate);
        self.vocoder.configure(self.sizes, self.rows.len());
        self.reset();
    }

    fn reset(&mut self) {
        let Sizes { bins, hop, .. } = self.sizes;
        // The history holds two hops more than a window. The window before a hit starts up to a hop
        // and a block before the frame, and more input arrives while the frame is being processed.
        self.history.reset(self.rows.len(), 2 * bins + 2 * hop);
        self.output.refill(self.rows.len(), hop, 0.0);
        self.vocoder.reset();
        (self.position, self.sound_end) = (0, 0);
    }

    /// Shifts the samples in `span` in place, in each of this shifter's rows.
    pub fn process(&mut self, audio: &mut Rows<f32>, mut span: Range<usize>) {
        let Sizes { bins, hop, wait, .. } = self.sizes;
        loop {
            if self.position == 0 {
                span.start += self.skip_silence(audio, span.clone());
            }
            if span.is_empty() {
                return;
            }
            let elapsed = self.position as usize % hop;
            let len = span.len().min(if elapsed < wait { wait } else { hop } - elapsed);
            self.exchange(audio, span.start..span.start + len, (elapsed + hop - wait) % hop);
            span.start += len;
            self.vocoder.run_due_steps(&self.history, elapsed + len);
            if elapsed + len == wait {
                self.vocoder.finish(&mut self.output);
            } else if elapsed + len == hop {
                if self.position - self.sound_end >= 2 * (bins + hop) as i64 {
                    self.reset();
                } else {
                    self.vocoder.begin(&self.history, self.position, self.ratios);
                }
            }
        }
    }

    /// Sets the samples before the first sound to zero, and returns their number.
    fn skip_silence(&self, audio: &mut Rows<f32>, span: Range<usize>) -> usize {
        let first_sound = |&row: &usize| audio.row(row)[span.clone()].iter().position(is_sound);
        let len = self.rows.iter().filter_map(first_sound).min().unwrap_or(span.len());
        self.rows.iter().for_each(|&row| audio.row_mut(row)[span.start..][..len].fill(0.0));
        len
    }

    /// Stores the input in `span`, and replaces it with the output that starts `played` samples
    /// into the current hop.
    fn exchange(&mut self, audio: &mut Rows<f32>, span: Range<usize>, played: usize) {
        for (channel, &row) in self.rows.iter().enumerate() {
            let samples = &mut audio.row_mut(row)[span.clone()];
            if let Some(last) = samples.iter().rposition(is_sound) {
                self.sound_end = self.sound_end.max(self.position + last as i64 + 1);
            }
            self.history.write(channel, self.position, samples);
            samples.copy_from_slice(&self.output.row(channel)[played..][..span.len()]);
        }
        self.position += span.len() as i64;
    }
}
