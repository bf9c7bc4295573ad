//! `freeze`: holds the spectrum, or smears each bin's level over time.
//!
//! Repeating a frame would buzz at the frame rate. So the bins of a tone, known by a phase that
//! has advanced steadily, all go on turning at that tone's rate, and every other bin gets a new
//! random phase each frame, which has no envelope to repeat.

use std::f32::consts::SQRT_2;

use fastrand::Rng;

use super::glide::{Fade, Glide, Pace};
use super::listed::Listed;
use super::math::approach;
use super::scratch::Lines;
use super::{Context, Effect, Layout, Role};
use crate::bank::{Demands, Frame, Kernel};
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// How steadily a bin's phase must advance to be a tone; noise averages about 0.4.
const TONAL: f32 = 0.8;
/// The least time over which that is judged, in hops and in seconds.
const JUDGING: (f32, f32) = (4.0, 0.03);
/// Keeps decays out of the denormal numbers, and divisions away from zero.
const TINY: f32 = 1e-30;
/// A blur has fallen by 60 dB after this many time constants.
const BLUR_TIME_CONSTANTS: f32 = 14.0;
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
}

#[derive(Debug, Default)]
pub(super) struct Freeze {
    lines: Lines,
}

#[derive(Debug, Default)]
pub(super) struct State {
    held: Phasors,
    previous: Phasors,
    /// The mean of each frame times the conjugate of the one before, and of that product's size.
    advance: Phasors,
    advance_size: Rows<f32>,
    /// The samples of sound that long frames have covered in a row.
    run: usize,
    holding: bool,
    hold: Fade,
    blur: Glide,
    blurring: bool,
    frames: u64,
}

impl Listed for Freeze {
    const SWITCH: Param = params::FREEZE_ENABLED;
}

impl Effect for Freeze {
    const ROLE: Role = Role::Synthesis;
    type State = State;

    fn is_on(&self, settings: &Settings) -> bool {
        settings.is_on(Self::SWITCH)
    }

    fn tail(&self, settings: &Settings) -> Option<f32> {
        let blur = BLUR_TIME_CONSTANTS * settings.get(params::FREEZE_BLUR) / 1000.0;
        (!settings.is_on(params::FREEZE_HOLD)).then_some(blur)
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        self.lines.reserve(layout);
        for phasors in [&mut state.held, &mut state.previous, &mut state.advance] {
            phasors.reset(layout);
        }
        state.advance_size.refill(layout.channels, layout.long.bins(), 0.0);
        (state.run, state.holding, state.blurring, state.frames) = (0, false, false, 0);
        (state.hold, state.blur) = Default::default();
    }

    /// A held or smeared sound has no attacks to protect.
    fn demands(&self, state: &State, settings: &Settings) -> Demands {
        let asked = settings.is_on(params::FREEZE_HOLD) || settings.is_on(params::FREEZE_BLUR);
        Demands::PHASE.with_long_blocks(asked || state.hold.is_audible() || state.blurring)
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let settings = context.settings;
        let blur = state.blur.follow(settings.get(params::FREEZE_BLUR), Pace::of(frame)) / 1000.0;
        if frame.is_short() {
            state.run = 0;
            return;
        }
        // A hold waits until there is a sound, and enough of it to tell tones from noise.
        let enough = frame.shape().overlaps[0] + JUDGING.0 as usize * frame.grid().bands;
        let ready = state.run >= enough
            || state.blurring && state.held.re.iter_mut().any(|row| energy(row) > 1e-9);
        state.holding = settings.is_on(params::FREEZE_HOLD) && (state.holding || ready);
        let intake =
            (1.0 - state.hold.follow(state.holding, frame)) * approach(frame.elapsed(), blur);
        state.blurring = blur > 0.0;
        let judging = blur.max(JUDGING.0 * frame.elapsed()).max(JUDGING.1);
        let learning =
            if state.holding || state.run == 0 { 0.0 } else { approach(frame.elapsed(), judging) };
        state.run =
            if frame.is_silent() { 0 } else { state.run.saturating_add(frame.grid().bands) };
        state.frames += 1;

        // With random phases, the two halves of a complex bank add in power and not in amplitude.
        let noise_gain = if frame.is_complex() { SQRT_2 + intake * (1.0 - SQRT_2) } else { 1.0 };
        let seed = Rng::with_seed(context.seed(frame, state.frames)).u32(..);
        let (is_sine, reach) = (frame.shape().kernel == Kernel::Sine, frame.grid().reach);
        for channel in 0..frame.channels() {
            let [re, im] = frame.parts(channel);
            if is_sine {
                turn_a_quarter(im, re);
            }
            let (previous, advance) = (state.previous.row(channel), state.advance.row(channel));
            observe(re, im, learning, previous, advance, state.advance_size.row_mut(channel));
            if intake < 1.0 {
                let mut turns = self.lines.take(re.len());
                // The same random phases in every channel keep the stereo image.
                state.choose_turns(channel, reach, noise_gain, seed, &mut turns);
                let [held_re, held_im] = state.held.row(channel);
                sustain(intake, turns.map(|line| &*line), held_re, held_im, re, im);
            } else {
                state.held.re.row_mut(channel).copy_from_slice(re);
                state.held.im.row_mut(channel).copy_from_slice(im);
            }
            if is_sine {
                turn_a_quarter(re, im);
            }
        }
    }
}

impl State {
    /// Writes each bin's turn, of any length, and its output gain.
    fn choose_turns(
        &self,
        channel: usize,
        reach: usize,
        noise_gain: f32,
        seed: u32,
        turns: &mut [&mut [f32]; 3],
    ) {
        let own = [
            self.advance.re.row(channel),
            self.advance.im.row(channel),
            self.advance_size.row(channel),
        ];
        turns.iter_mut().zip(own).for_each(|(turn, own)| turn.copy_from_slice(own));
        let [x, y, sizes] = turns;
        for distance in 1..=reach {
            take_greater(own, &mut x[distance..], &mut y[distance..], &mut sizes[distance..]);
            take_greater(own.map(|own| &own[distance..]), x, y, sizes);
        }
        scatter_noise(seed, noise_gain, x, y, sizes);
    }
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

/// Multiplies by `i`; with the parts swapped, by `−i`.
fn turn_a_quarter(re: &mut [f32], im: &mut [f32]) {
    re.iter_mut().zip(im).for_each(|(re, im)| (*re, *im) = (-*im, *re));
}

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
