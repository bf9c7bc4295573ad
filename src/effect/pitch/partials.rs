//! Divides a spectrum into partials, and shifts each partial as a whole (a phase-locked vocoder).
//!
//! A partial is moved by a whole number of bins and rotated by one phase, which is the same in
//! every channel. This preserves its temporal shape, its vibrato and its position in the stereo
//! image. The phase advances from frame to frame by the exact change of frequency, which
//! compensates for the rounding to whole bins.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use rustfft::num_complex::Complex;

use super::partial::{Partial, valley_weights};
use super::sizes::Sizes;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Before the search for valleys, the power is smoothed over this fraction of the frequency on each
/// side, so that a vibrato's sidebands stay with their partial.
const BLUR: f32 = 0.015;
/// No smoothing is applied below this bin, at about 1 kHz, because there it would merge the notes
/// of a chord.
const FIRST_BLURRED_BIN: usize = 128;
/// The maximum smoothing width on each side. Wider smoothing would merge the upper partials of a
/// low voice.
const WIDEST_BLUR_HZ: f32 = 40.0;
/// At a ratio of 1, a partial's phase returns to the input's phase by this many radians per hop.
/// That detunes the partial by 4 Hz, for at most a tenth of a second.
const RELAXATION: f64 = 0.3;

/// A hit that is being resampled. The hit's partials must continue from the phases that the
/// resampling gives them.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhaseReset<'a> {
    /// The samples from the hit's onset to the frame's centre.
    pub age: i64,
    /// The fraction of each bin's power that belongs to the hit.
    pub novelty: &'a [f32],
    pub power: &'a [f32],
}

#[derive(Debug, Default)]
pub(super) struct Partials {
    pub list: Vec<Partial>,
    sizes: Sizes,
    /// The cosine and the sine of the phase advance per hop at each bin's centre frequency.
    advances: Buffer<[f32; 2]>,
    /// The phase rotation of each bin in the newest frame, and then in the frame before it.
    phases: [Buffer<f32>; 2],
    /// The pitch ratio of the previous frame.
    last_ratio: Option<f64>,
    blurred: [Buffer<f32>; 2],
}

impl Partials {
    pub fn configure(&mut self, sizes: Sizes) {
        self.list.clear();
        // Two valleys are never adjacent, so there is at most one partial for every two bins.
        self.list.reserve(sizes.bins / 2 + 1);
        self.blurred.iter_mut().for_each(|line| line.reshape(sizes.bins));
        if std::mem::replace(&mut self.sizes, sizes) != sizes {
            self.advances.reshape(sizes.bins);
            for (bin, advance) in self.advances.iter_mut().enumerate() {
                let phase = PI * (bin as f64 + 0.5) * sizes.hop as f64 / sizes.bins as f64;
                *advance = [phase.cos() as f32, phase.sin() as f32];
            }
        }
    }

    pub fn reset(&mut self) {
        self.phases.iter_mut().for_each(|phases| phases.refill(self.sizes.bins, 0.0));
        self.last_ratio = None;
    }

    /// Whether the last frame left every partial with the same phase as the input.
    pub fn are_in_phase(&self) -> bool {
        self.phases[0].iter().all(|&phase| phase == 0.0)
    }

    /// Starts a frame by finding the partials in the summed power of its channels. No bin's power
    /// may be zero.
    pub fn find(&mut self, power: &[f32]) {
        let widest = (WIDEST_BLUR_HZ / self.sizes.spacing) as usize;
        let [once, twice] = &mut self.blurred;
        blur(power, widest, once);
        blur(once, widest, twice);
        let valleys = twice.windows(3).zip(1..).filter(|(at, _)| at[1] < at[0] && at[1] <= at[2]);
        let mut start = 0;
        self.list.clear();
        for end in valleys.map(|(_, bin)| bin).chain([power.len()]) {
            self.list.push(Partial::new(std::mem::replace(&mut start, end)..end, power));
        }
        self.list.dedup_by(|above, below| below.absorb(above));
        for index in 1..self.list.len() {
            self.list[index - 1].valley_weights = valley_weights(&self.list[index - 1..=index]);
        }
        self.phases.swap(0, 1);
    }

    /// Adds one channel's phase advances to each partial. The sum of a partial's bins is its value
    /// at the frame's centre. Rotating each bin by its own advance gives the value one hop earlier
    /// or later.
    pub fn measure(&mut self, spectrum: &[f32]) {
        let (re, im) = spectrum.split_at(self.sizes.bins);
        let mut given = Complex::default();
        for partial in &mut self.list {
            let [mut now, mut even, mut odd] = [Complex::<f32>::default(); 3];
            partial.visit(re, im, &mut given, |bin, value| {
                let [cos, sin] = self.advances[bin];
                now += value;
                even += value * cos;
                odd += Complex::new(-value.im, value.re) * sin;
            });
            let [before, now, after] = [even - odd, now, even + odd]
                .map(|z| Complex::<f64>::new(z.re.into(), z.im.into()));
            partial.last_advance += now * before.conj();
            partial.next_advance += after * now.conj();
        }
    }

    /// Computes the bin shift and the phase rotation that multiply the frequency of each partial in
    /// `which` by `ratio`.
    pub fn compute_shifts(
        &mut self,
        which: Range<usize>,
        ratio: f64,
        reset: Option<PhaseReset<'_>>,
    ) {
        let Sizes { bins, hop, .. } = self.sizes;
        let radians_per_bin = PI * hop as f64 / bins as f64;
        let mean_ratio = 0.5 * (ratio + self.last_ratio.unwrap_or(ratio));
        let [phases, last_phases] = &mut self.phases;
        for partial in &mut self.list[which] {
            // The centroid gives the number of whole cycles in a phase advance, and the measured
            // angle gives the remainder.
            let expected = f64::from(partial.centroid) * radians_per_bin;
            let unwrapped = |advance: Complex<f64>| expected + wrapped(angle(advance) - expected);
            // This advance gives the instantaneous frequency at the frame's centre, where the
            // centroid is only an average over the long window.
            let advance = unwrapped(partial.last_advance + partial.next_advance);
            let last_phase = f64::from(last_phases[(partial.centroid as usize).min(bins - 1)]);
            let phase = wrapped(match reset.filter(|reset| reset.owns(partial)) {
                _ if mean_ratio == 1.0 => last_phase - last_phase.clamp(-RELAXATION, RELAXATION),
                Some(reset) => (ratio - 1.0) * advance * (reset.age as f64 - 0.5) / hop as f64,
                None => last_phase + (mean_ratio - 1.0) * unwrapped(partial.last_advance),
            }) as f32;
            phases[partial.bins.clone()].fill(phase);
            partial.rotation = Complex::from_polar(partial.gain, phase);
            partial.shift = nearest((ratio - 1.0) * advance / radians_per_bin) as isize;
        }
    }

    /// Ends a frame, and remembers its pitch ratio for the next frame.
    pub fn finish(&mut self, ratio: f64) {
        self.last_ratio = Some(ratio);
    }

    /// Writes one channel's spectrum with its partials shifted. Bins that move past either end are
    /// dropped.
    pub fn shift(&self, spectrum: &[f32], moved: &mut [f32]) {
        let bins = self.sizes.bins;
        moved.fill(0.0);
        let ((re, im), (moved_re, moved_im)) = (spectrum.split_at(bins), moved.split_at_mut(bins));
        let mut given = Complex::default();
        for partial in &self.list {
            partial.visit(re, im, &mut given, |bin, value| {
                let to = bin.wrapping_add_signed(partial.shift);
                if let Some((re, im)) = moved_re.get_mut(to).zip(moved_im.get_mut(to)) {
                    let turned = value * partial.rotation;
                    (*re, *im) = (*re + turned.re, *im + turned.im);
                }
            });
        }
    }
}

impl PhaseReset<'_> {
    /// Whether most of a partial's power belongs to the hit.
    fn owns(&self, partial: &Partial) -> bool {
        let bins = self.power[partial.bins.clone()].iter().zip(&self.novelty[partial.bins.clone()]);
        bins.map(|(power, novelty)| power * novelty).sum::<f32>() > 0.5 * partial.power
    }
}

/// Rounds to the nearest integer. `f64::round` is avoided because on the baseline instruction set
/// it calls the C library.
fn nearest(value: f64) -> i64 {
    (value + 0.5f64.copysign(value)) as i64
}

/// Wraps an angle to the range from −π to π.
fn wrapped(radians: f64) -> f64 {
    radians - TAU * nearest(radians * TAU.recip()) as f64
}

/// The angle of a complex number, computed in single precision, which is twice as fast and is
/// accurate enough.
fn angle(z: Complex<f64>) -> f64 {
    let scale = (z.l1_norm() + f64::MIN_POSITIVE).recip();
    ((z.im * scale) as f32).atan2((z.re * scale) as f32).into()
}

vectorised!(
    /// Averages each bin with its neighbours within the fraction [`BLUR`] of its frequency, up to
    /// `widest` bins away.
    fn blur(power: &[f32], widest: usize, blurred: &mut [f32]) {
        let end = power.len() - widest;
        let first_with = |reach: usize| match reach {
            0 => 0,
            _ => FIRST_BLURRED_BIN.max((reach as f32 / BLUR).ceil() as usize).min(end),
        };
        for reach in 0..=widest {
            let bins = first_with(reach)..if reach == widest { end } else { first_with(reach + 1) };
            let (sums, weight) = (&mut blurred[bins.clone()], ((2 * reach + 1) as f32).recip());
            sums.fill(0.0);
            for first in bins.start - reach..=bins.start + reach {
                sums.iter_mut().zip(&power[first..]).for_each(|(sum, &power)| *sum += power);
            }
            sums.iter_mut().for_each(|sum| *sum *= weight);
        }
        let last = blurred[end - 1];
        blurred[end..].fill(last);
    }
);
