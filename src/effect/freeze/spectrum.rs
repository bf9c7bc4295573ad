//! The spectrum that a freeze holds, and how each of its bins turns from frame to frame.
//!
//! Repeating a frame would buzz at the frame rate. So the bins of a tone, known by a phase that
//! has advanced steadily, all go on turning at that tone's rate, and every other bin gets a new
//! random phase each frame, which has no envelope to repeat.

use rustfft::num_complex::Complex32;

use crate::effect::Layout;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// How steadily a bin's phase must advance to be a tone; noise averages about 0.4.
const TONAL: f32 = 0.8;
/// Keeps decays out of the denormal numbers, and divisions away from zero.
const TINY: f32 = 1e-30;
/// Where a blur's decay ends.
const SILENT: f32 = 1e-20;

/// A complex number for each bin of each channel.
#[derive(Debug, Default)]
struct Phasors {
    re: Rows<f32>,
    im: Rows<f32>,
}

impl Phasors {
    fn reset(&mut self, layout: Layout) {
        self.re.refill(layout.channels, layout.long.bins(), 0.0);
        self.im.refill(layout.channels, layout.long.bins(), 0.0);
    }

    fn row(&mut self, channel: usize) -> [&mut [f32]; 2] {
        [self.re.row_mut(channel), self.im.row_mut(channel)]
    }

    fn get(&self, channel: usize, bin: usize) -> Complex32 {
        Complex32::new(self.re.row(channel)[bin], self.im.row(channel)[bin])
    }

    fn set(&mut self, channel: usize, bin: usize, value: Complex32) {
        (self.re.row_mut(channel)[bin], self.im.row_mut(channel)[bin]) = (value.re, value.im);
    }
}

/// What one frame does to the held spectrum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The share of the live sound in what is held from now on.
    pub intake: f32,
    /// The share that the frame gets in each bin's mean advance.
    pub learning: f32,
    /// The bins on each side that a tone covers.
    pub reach: usize,
    pub noise_gain: f32,
    pub seed: u32,
}

#[derive(Debug, Default)]
pub(super) struct HeldSpectrum {
    held: Phasors,
    previous: Phasors,
    /// The mean of each frame times the conjugate of the one before, and of that product's size.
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

    /// Takes a channel's live coefficients, and replaces them by those to play.
    pub fn process(
        &mut self,
        channel: usize,
        [re, im]: [&mut [f32]; 2],
        step: Step,
        mut turns: [&mut [f32]; 3],
    ) {
        let (previous, sizes) = (self.previous.row(channel), self.advance_size.row_mut(channel));
        observe(re, im, step.learning, previous, self.advance.row(channel), sizes);
        let ([held_re, held_im], [x, y]) = (self.held.row(channel), self.advance.row(channel));
        if step.intake < 1.0 {
            // The same random phases in every channel keep the stereo image.
            choose_turns([x, y, sizes], step, &mut turns);
            sustain(step.intake, turns.map(|line| &*line), held_re, held_im, re, im);
        } else {
            held_re.copy_from_slice(re);
            held_im.copy_from_slice(im);
        }
    }

    pub fn value(&self, channel: usize, bin: usize) -> Complex32 {
        self.held.get(channel, bin)
    }

    /// Its angle is how far the bin turns in a frame.
    pub fn advance(&self, channel: usize, bin: usize) -> Complex32 {
        self.advance.get(channel, bin) / (self.advance_size.row(channel)[bin] + TINY)
    }

    pub fn is_tonal(&self, channel: usize, bin: usize) -> bool {
        self.advance(channel, bin).norm_sqr() > TONAL * TONAL
    }

    pub fn set_noise(&mut self, channel: usize, bin: usize, size: f32, phase: f32) {
        self.held.set(channel, bin, Complex32::from_polar(size, phase));
        self.advance.set(channel, bin, Complex32::default());
        self.advance_size.row_mut(channel)[bin] = size * size;
    }

    /// Adds a tone's part in a bin. The bin turns with the tone if that is its strongest part.
    pub fn add_tone(&mut self, channel: usize, bin: usize, size: f32, phase: f32, turn: f32) {
        self.held.set(channel, bin, self.value(channel, bin) + Complex32::from_polar(size, phase));
        let strongest = &mut self.advance_size.row_mut(channel)[bin];
        if size * size > *strongest {
            *strongest = size * size;
            self.advance.set(channel, bin, Complex32::from_polar(size * size, turn));
        }
    }
}

/// Writes each bin's turn, of any length, and its output gain. `advance` holds the real part, the
/// imaginary part and the size of each bin's mean advance.
fn choose_turns(advance: [&[f32]; 3], step: Step, turns: &mut [&mut [f32]; 3]) {
    turns.iter_mut().zip(advance).for_each(|(turn, own)| turn.copy_from_slice(own));
    let [x, y, sizes] = turns;
    for distance in 1..=step.reach {
        take_greater(advance, &mut x[distance..], &mut y[distance..], &mut sizes[distance..]);
        take_greater(advance.map(|own| &own[distance..]), x, y, sizes);
    }
    scatter_noise(step.seed, step.noise_gain, x, y, sizes);
}

vectorised!(
    /// Gives each bin its neighbour's advance if that is the larger.
    fn take_greater(neighbours: [&[f32]; 3], x: &mut [f32], y: &mut [f32], sizes: &mut [f32]) {
        let [other_x, other_y, other_sizes] = neighbours;
        let others = other_x.iter().zip(other_y).zip(other_sizes);
        for (((x, y), size), ((&other_x, &other_y), &other_size)) in
            x.iter_mut().zip(y).zip(sizes).zip(others)
        {
            // Arithmetic, as a conditional store is slow in vector form.
            let takes = f32::from(other_size > *size);
            *x = takes * other_x + (1.0 - takes) * *x;
            *y = takes * other_y + (1.0 - takes) * *y;
            *size = size.max(other_size);
        }
    }
);

vectorised!(
    /// Keeps the turns of tones, gives the rest random ones, and replaces each size by a gain.
    fn scatter_noise(seed: u32, noise_gain: f32, x: &mut [f32], y: &mut [f32], sizes: &mut [f32]) {
        for (bin, ((x, y), size)) in x.iter_mut().zip(y).zip(sizes).enumerate() {
            // A hash of the bin's number, which vectorises where a generator would not.
            let random = [0x9e37_79b1, 0x85eb_ca6b, 0xc2b2_ae35]
                .into_iter()
                .fold(seed.wrapping_add(bin as u32), |h, odd: u32| (h ^ h >> 15).wrapping_mul(odd));
            let random = random ^ random >> 16;
            let scale = (*size + TINY).recip();
            let (mean_x, mean_y) = (*x * scale, *y * scale);
            let tonal = mean_x * mean_x + mean_y * mean_y > TONAL * TONAL;
            *x = if tonal { mean_x } else { f32::from(random as i16) + 0.5 };
            *y = if tonal { mean_y } else { (random as i32 >> 16) as f32 + 0.5 };
            *size = if tonal { 1.0 } else { noise_gain };
        }
    }
);

vectorised!(
    fn observe(
        re: &[f32],
        im: &[f32],
        share: f32,
        previous: [&mut [f32]; 2],
        advance: [&mut [f32]; 2],
        sizes: &mut [f32],
    ) {
        let ([old_re, old_im], [advance_re, advance_im]) = (previous, advance);
        let now = re.iter().zip(im).zip(old_re.iter_mut().zip(old_im));
        for (((&re, &im), (old_re, old_im)), ((x, y), size)) in
            now.zip(advance_re.iter_mut().zip(advance_im).zip(sizes))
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
    /// Turns what is held, takes in a share of the live power and phase, and puts it in the frame.
    fn sustain(
        intake: f32,
        turns: [&[f32]; 3],
        held_re: &mut [f32],
        held_im: &mut [f32],
        re: &mut [f32],
        im: &mut [f32],
    ) {
        let ([turn_re, turn_im, gains], kept) = (turns, 1.0 - intake);
        let bins = held_re.iter_mut().zip(held_im).zip(re.iter_mut().zip(im));
        for (((a, b), (re, im)), ((&c, &s), &gain)) in
            bins.zip(turn_re.iter().zip(turn_im).zip(gains))
        {
            let power = kept * (*a * *a + *b * *b) + intake * (*re * *re + *im * *im);
            let weight = kept / (c * c + s * s).sqrt();
            let (x, y) = (
                weight * (*a * c - *b * s) + intake * *re,
                weight * (*a * s + *b * c) + intake * *im,
            );
            let scale =
                if power > SILENT { power.sqrt() / (x * x + y * y + TINY).sqrt() } else { 0.0 };
            (*a, *b) = (x * scale, y * scale);
            (*re, *im) = (*a * gain, *b * gain);
        }
    }
);
