//! The spectrum that `freeze` holds, and the phase rotation of each bin from frame to frame.
//!
//! Simply repeating a frame would buzz at the frame rate. Instead, a tone is recognised by its
//! steady phase advance, and all of its bins keep rotating at that rate. Every other bin gets a new
//! random phase in each frame, so noise has no envelope that could repeat.

use rustfft::num_complex::Complex32;

use crate::effect::Layout;
use crate::effect::scratch::Scratch;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// A bin is tonal if the coherence of its phase advance, from 0 to 1, is above this value. Noise
/// averages about 0.4.
const MIN_TONE_COHERENCE: f32 = 0.8;
/// A tiny offset that keeps decaying values from becoming denormal and divisors from being zero.
const TINY: f32 = 1e-30;
/// A blurred bin is set to zero once its power has decayed below this value.
const SILENT: f32 = 1e-20;

/// A complex number for each bin of each channel.
#[derive(Debug, Default)]
struct Phasors {
    re: Rows<f32>,
    im: Rows<f32>,
}

/// One channel of [`Phasors`].
struct PhasorRow<'a> {
    re: &'a mut [f32],
    im: &'a mut [f32],
}

/// The mean phase advance of each bin of one channel, and the mean magnitude that it was taken
/// from.
#[derive(Clone, Copy)]
struct Advances<'a> {
    re: &'a [f32],
    im: &'a [f32],
    sizes: &'a [f32],
}

/// The phase rotation for each bin, as a complex number of any magnitude, and the bin's output
/// gain.
struct Rotations<'a> {
    re: &'a mut [f32],
    im: &'a mut [f32],
    gains: &'a mut [f32],
}

impl Phasors {
    fn reset(&mut self, layout: Layout) {
        self.re.refill(layout.channels, layout.long.bins(), 0.0);
        self.im.refill(layout.channels, layout.long.bins(), 0.0);
    }

    fn row(&mut self, channel: usize) -> PhasorRow<'_> {
        PhasorRow { re: self.re.row_mut(channel), im: self.im.row_mut(channel) }
    }

    fn get(&self, channel: usize, bin: usize) -> Complex32 {
        Complex32::new(self.re.row(channel)[bin], self.im.row(channel)[bin])
    }

    fn set(&mut self, channel: usize, bin: usize, value: Complex32) {
        (self.re.row_mut(channel)[bin], self.im.row_mut(channel)[bin]) = (value.re, value.im);
    }
}

/// The coefficients with which one frame updates the held spectrum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The fraction of the live sound that is mixed into the held spectrum: 0 for a full hold, and
    /// 1 for no effect.
    pub live_share: f32,
    /// The one-pole coefficient with which this frame updates each bin's mean phase advance.
    pub advance_smoothing: f32,
    /// The number of bins on each side of its centre that a tone covers.
    pub reach: usize,
    pub noise_gain: f32,
    pub seed: u32,
}

#[derive(Debug, Default)]
pub(super) struct HeldSpectrum {
    held: Phasors,
    previous: Phasors,
    /// The running mean of each bin times the conjugate of the same bin in the previous frame.
    /// `advance_size` is the running mean of that product's magnitude.
    advance: Phasors,
    advance_size: Rows<f32>,
}

impl HeldSpectrum {
    pub fn reset(&mut self, layout: Layout) {
        for phasors in [&mut self.held, &mut self.previous, &mut self.advance] {
            phasors.reset(layout);
        }
        self.advance_size.refill(layout.channels, layout.long.bins(), 0.0);
    }

    pub fn has_sound(&mut self) -> bool {
        self.held.re.iter_mut().any(|row| energy(row) > 1e-9)
    }

    /// Updates the held spectrum from a channel's live coefficients, and replaces those
    /// coefficients with the output.
    pub fn process(
        &mut self,
        channel: usize,
        re: &mut [f32],
        im: &mut [f32],
        step: Step,
        scratch: &mut Scratch,
    ) {
        let (previous, sizes) = (self.previous.row(channel), self.advance_size.row_mut(channel));
        update_advances(re, im, step.advance_smoothing, previous, self.advance.row(channel), sizes);
        let (held, advance) = (self.held.row(channel), self.advance.row(channel));
        if step.live_share < 1.0 {
            // Every channel gets the same random phases, which preserves the stereo image.
            let advances = Advances { re: advance.re, im: advance.im, sizes };
            let rotations = choose_rotations(advances, step, scratch);
            sustain(step.live_share, rotations, held.re, held.im, re, im);
        } else {
            held.re.copy_from_slice(re);
            held.im.copy_from_slice(im);
        }
    }

    pub fn value(&self, channel: usize, bin: usize) -> Complex32 {
        self.held.get(channel, bin)
    }

    /// A bin's mean phase advance per frame, as a complex number whose magnitude is the advance's
    /// coherence.
    pub fn advance(&self, channel: usize, bin: usize) -> Complex32 {
        self.advance.get(channel, bin) / (self.advance_size.row(channel)[bin] + TINY)
    }

    pub fn is_tonal(&self, channel: usize, bin: usize) -> bool {
        self.advance(channel, bin).norm_sqr() > MIN_TONE_COHERENCE * MIN_TONE_COHERENCE
    }

    pub fn set_noise(&mut self, channel: usize, bin: usize, size: f32, phase: f32) {
        self.held.set(channel, bin, Complex32::from_polar(size, phase));
        self.advance.set(channel, bin, Complex32::default());
        self.advance_size.row_mut(channel)[bin] = size * size;
    }

    /// Adds a tone's contribution to a bin. The bin takes on the tone's phase advance if the tone
    /// is the bin's strongest component.
    pub fn add_tone(
        &mut self,
        channel: usize,
        bin: usize,
        size: f32,
        phase: f32,
        phase_advance: f32,
    ) {
        self.held.set(channel, bin, self.value(channel, bin) + Complex32::from_polar(size, phase));
        let strongest = &mut self.advance_size.row_mut(channel)[bin];
        if size * size > *strongest {
            *strongest = size * size;
            self.advance.set(channel, bin, Complex32::from_polar(size * size, phase_advance));
        }
    }
}

/// Chooses each bin's phase rotation and output gain. A bin takes the phase advance of the
/// strongest bin within a tone's reach, so that all bins of one tone rotate together.
fn choose_rotations<'a>(own: Advances<'_>, step: Step, scratch: &'a mut Scratch) -> Rotations<'a> {
    let [x, y, sizes] = scratch.take(own.re.len());
    x.copy_from_slice(own.re);
    y.copy_from_slice(own.im);
    sizes.copy_from_slice(own.sizes);
    for distance in 1..=step.reach {
        take_greater(own, &mut x[distance..], &mut y[distance..], &mut sizes[distance..]);
        let above = Advances {
            re: &own.re[distance..],
            im: &own.im[distance..],
            sizes: &own.sizes[distance..],
        };
        take_greater(above, x, y, sizes);
    }
    randomise_noise_phases(step.seed, step.noise_gain, x, y, sizes);
    Rotations { re: x, im: y, gains: sizes }
}

vectorised!(
    /// Replaces each bin's phase advance with its neighbour's, if the neighbour is stronger.
    fn take_greater(neighbours: Advances<'_>, x: &mut [f32], y: &mut [f32], sizes: &mut [f32]) {
        let others = neighbours.re.iter().zip(neighbours.im).zip(neighbours.sizes);
        for (((x, y), size), ((&other_x, &other_y), &other_size)) in
            x.iter_mut().zip(y).zip(sizes).zip(others)
        {
            // The choice is made by arithmetic, because a conditional store vectorises badly.
            let takes = f32::from(other_size > *size);
            *x = takes * other_x + (1.0 - takes) * *x;
            *y = takes * other_y + (1.0 - takes) * *y;
            *size = size.max(other_size);
        }
    }
);

vectorised!(
    /// Keeps the phase advance of tonal bins and gives all other bins a random advance. Each
    /// element of `sizes` is replaced with the bin's output gain.
    fn randomise_noise_phases(
        seed: u32,
        noise_gain: f32,
        x: &mut [f32],
        y: &mut [f32],
        sizes: &mut [f32],
    ) {
        for (bin, ((x, y), size)) in x.iter_mut().zip(y).zip(sizes).enumerate() {
            // The random number is a hash of the bin's index, because a sequential generator would
            // not vectorise.
            let random = [0x9e37_79b1, 0x85eb_ca6b, 0xc2b2_ae35]
                .into_iter()
                .fold(seed.wrapping_add(bin as u32), |h, odd: u32| (h ^ h >> 15).wrapping_mul(odd));
            let random = random ^ random >> 16;
            let scale = (*size + TINY).recip();
            let (mean_x, mean_y) = (*x * scale, *y * scale);
            let tonal = mean_x * mean_x + mean_y * mean_y > MIN_TONE_COHERENCE * MIN_TONE_COHERENCE;
            *x = if tonal { mean_x } else { f32::from(random as i16) + 0.5 };
            *y = if tonal { mean_y } else { (random as i32 >> 16) as f32 + 0.5 };
            *size = if tonal { 1.0 } else { noise_gain };
        }
    }
);

vectorised!(
    /// Updates each bin's mean phase advance from the live coefficients, with the one-pole
    /// coefficient `share`.
    fn update_advances(
        re: &[f32],
        im: &[f32],
        share: f32,
        previous: PhasorRow<'_>,
        advance: PhasorRow<'_>,
        sizes: &mut [f32],
    ) {
        let now = re.iter().zip(im).zip(previous.re.iter_mut().zip(previous.im));
        for (((&re, &im), (old_re, old_im)), ((x, y), size)) in
            now.zip(advance.re.iter_mut().zip(advance.im).zip(sizes))
        {
            let sizes = (re * re + im * im).sqrt() * (*old_re * *old_re + *old_im * *old_im).sqrt();
            *x += share * (re * *old_re + im * *old_im + TINY - *x);
            *y += share * (im * *old_re - re * *old_im + TINY - *y);
            *size += share * (sizes + 4.0 * TINY - *size);
            (*old_re, *old_im) = (re, im);
        }
    }
);

vectorised!(
    /// Rotates the held spectrum, mixes in `live_share` of the live power and phase, and writes the
    /// result to `re` and `im`.
    fn sustain(
        live_share: f32,
        rotations: Rotations<'_>,
        held_re: &mut [f32],
        held_im: &mut [f32],
        re: &mut [f32],
        im: &mut [f32],
    ) {
        let kept = 1.0 - live_share;
        let bins = held_re.iter_mut().zip(held_im).zip(re.iter_mut().zip(im));
        for (((a, b), (re, im)), ((&c, &s), &gain)) in
            bins.zip(rotations.re.iter().zip(&*rotations.im).zip(&*rotations.gains))
        {
            let power = kept * (*a * *a + *b * *b) + live_share * (*re * *re + *im * *im);
            let weight = kept / (c * c + s * s).sqrt();
            let (x, y) = (
                weight * (*a * c - *b * s) + live_share * *re,
                weight * (*a * s + *b * c) + live_share * *im,
            );
            let scale =
                if power > SILENT { power.sqrt() / (x * x + y * y + TINY).sqrt() } else { 0.0 };
            (*a, *b) = (x * scale, y * scale);
            (*re, *im) = (*a * gain, *b * gain);
        }
    }
);
