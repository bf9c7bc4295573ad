//! The spectrum analyser. It is calibrated so that a full-scale sine reads 0 dB.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::sync::Arc;

use lapstrake::engine::CurveReport;
use realfft::{RealFftPlanner, RealToComplex};

use super::{Curve, FLOOR_DB, decibels};

/// Computes the power in each FFT bin of a Hann-windowed stretch of audio.
pub struct Periodogram {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
}

impl Periodogram {
    /// Plans a periodogram of `length` samples, zero-padded to an FFT of `fft_size` points.
    pub fn new(length: usize, fft_size: usize) -> Self {
        // The factor 4 / length gives a full-scale sine a power of 1 in its bin.
        let hann = |n| (PI * (n as f32 + 0.5) / length as f32).sin().powi(2) * 4.0 / length as f32;
        Self {
            fft: RealFftPlanner::new().plan_fft_forward(fft_size),
            window: (0..length).map(hann).collect(),
        }
    }

    pub fn powers(&self, samples: impl Iterator<Item = f32>) -> Vec<f32> {
        let (mut input, mut bins) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        for ((slot, sample), weight) in input.iter_mut().zip(samples).zip(&self.window) {
            *slot = sample * weight;
        }
        self.fft.process(&mut input, &mut bins).expect("the plan made both buffers");
        bins.iter().map(|bin| bin.norm_sqr()).collect()
    }
}

#[derive(Default)]
pub struct Analyser {
    samples: VecDeque<f32>,
    sample_rate: f32,
    periodogram: Option<Periodogram>,
}

impl Analyser {
    pub fn push(&mut self, samples: &[f32], sample_rate: f32) {
        if self.sample_rate != sample_rate {
            // The window is the first power of two above 83 ms (4096 samples at 48 kHz).
            // Zero-padding to four times that length makes the low frequencies a smooth curve
            // instead of straight segments.
            let length = ((sample_rate / 12.0) as usize).next_power_of_two();
            self.sample_rate = sample_rate;
            self.samples = vec![0.0; length].into();
            self.periodogram = Some(Periodogram::new(length, 4 * length));
        }
        self.samples.extend(samples);
        self.samples.drain(..samples.len());
    }

    /// Returns the level of the latest audio, in dB, at each of the display's frequencies.
    pub fn spectrum(&mut self) -> Curve {
        let Some(periodogram) = &self.periodogram else { return [FLOOR_DB; _] };
        let powers = periodogram.powers(self.samples.iter().copied());
        let last = powers.len() - 1;
        let bins_per_hz = 2.0 * last as f32 / self.sample_rate;
        let relative_half_width =
            3.0 * (CurveReport::frequency(1) / CurveReport::frequency(0) - 1.0);
        std::array::from_fn(|point| {
            let centre = CurveReport::frequency(point) * bins_per_hz;
            let below = centre as usize;
            if below >= last {
                return FLOOR_DB;
            }
            let interpolated = egui::lerp(powers[below]..=powers[below + 1], centre.fract());
            // At high frequencies many bins lie between two display points, and interpolation would
            // miss a tone. So also take the strongest bin within three points, weighted by its
            // distance.
            let half = centre * relative_half_width;
            let near = (centre - half).ceil() as usize..=((centre + half) as usize).min(last);
            let weighted =
                |bin| powers[bin] * (1.0 - ((bin as f32 - centre) / half).powi(2)).powi(4);
            decibels(near.map(weighted).fold(interpolated, f32::max))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_reads_its_level_at_its_frequency() {
        for (rate, hz) in [(8000.0, 440.0), (44100.0, 61.0), (48000.0, 9973.0), (192000.0, 1000.0)]
        {
            let phase = |n: usize| std::f64::consts::TAU * f64::from(hz / rate) * n as f64;
            let sine: Vec<_> = (0..32768).map(|n| 0.1 * phase(n).sin() as f32).collect();
            let mut analyser = Analyser::default();
            sine.chunks(256).for_each(|run| analyser.push(run, rate));
            let points = analyser.spectrum().into_iter().enumerate();
            let (point, db) = points.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            assert!((db + 20.0).abs() < 0.6, "{hz} Hz at {rate}: {db} dB");
            assert!((CurveReport::frequency(point) / hz - 1.0).abs() < 0.04, "{hz} Hz at {rate}");
        }
    }
}
