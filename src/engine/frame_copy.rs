//! A copy of a frame from before an effect, so that the effect can be faded, muted or measured.

use crate::bank::{Frame, Spectra};
use crate::effect::Layout;
use crate::transform::buffer::Rows;

#[derive(Debug, Default)]
pub(super) struct FrameCopy {
    pub spectra: Spectra<f32>,
}

impl FrameCopy {
    pub fn reserve(&mut self, layout: Layout) {
        self.spectra.reshape(layout.channels, layout.long.bins());
    }

    pub fn save(&mut self, frame: &Frame<'_>) {
        self.spectra.reshape(frame.channels, frame.bins());
        copy(&frame.spectra.re, &mut self.spectra.re);
        if frame.has_im {
            copy(&frame.spectra.im, &mut self.spectra.im);
        }
        if frame.has_power {
            copy(&frame.spectra.power, &mut self.spectra.power);
        }
    }

    /// Keeps only `share`, from 0 to 1, of the change to the coefficients since they were saved.
    pub fn blend_coefficients(&self, frame: &mut Frame<'_>, share: f32) {
        blend(&self.spectra.re, &mut frame.spectra.re, frame.channels, share);
        if frame.has_im {
            blend(&self.spectra.im, &mut frame.spectra.im, frame.channels, share);
        }
    }

    /// Keeps only `share`, from 0 to 1, of the change to the power since it was saved.
    pub fn blend_power(&self, frame: &mut Frame<'_>, share: f32) {
        if frame.has_power {
            blend(&self.spectra.power, &mut frame.spectra.power, frame.channels, share);
        }
    }
}

fn copy(source: &Rows<f32>, target: &mut Rows<f32>) {
    target.iter_mut().enumerate().for_each(|(row, to)| to.copy_from_slice(source.row(row)));
}

/// Blends `changed` back towards `saved`. With a share of 1 the saved rows are not read, so they
/// need not be up to date.
fn blend(saved: &Rows<f32>, changed: &mut Rows<f32>, channels: usize, share: f32) {
    if share >= 1.0 {
        return;
    }
    for channel in 0..channels {
        let pairs = changed.row_mut(channel).iter_mut().zip(saved.row(channel));
        pairs.for_each(|(x, saved)| *x = saved + share * (*x - saved));
    }
}
