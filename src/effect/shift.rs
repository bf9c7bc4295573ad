//! `shift`: moves every frequency by the same number of hertz.
//!
//! Multiplying the signal by `exp(iΔt)`, where Δ is a whole number of bins, moves each coefficient
//! by that many bins and rotates its phase. Any other Δ is a sinc-weighted sum of such whole-bin
//! shifts. A few central terms of that sum are accurate in the part of the block where the window
//! is large.

use std::f64::consts::{PI, TAU};

use super::built_in_effect::BuiltInEffect;
use super::scratch::Scratch;
use super::{Change, Context, Effect, Layout, Role, Setup};
use crate::bank::{Demands, Frame};
use crate::settings::{Param, Path, Settings, params};
use crate::transform::fir::add_filtered;

/// A truncated sinc that interpolates between whole-bin shifts.
struct SincKernel {
    taps: usize,
    /// The sinc is tapered by a parabola raised to this power.
    taper: i32,
}

/// The kernel for `path=bank`.
const ROUGH: SincKernel = SincKernel { taps: 12, taper: 1 };
/// The kernel for the other paths.
const EXACT: SincKernel = SincKernel { taps: 32, taper: 4 };
const GLIDE_SECONDS: f64 = 0.03;

/// The shift's frequency and phase as closed-form functions of time, so that banks whose frames lie
/// at different times still agree on the phase.
#[derive(Clone, Copy, Debug, Default)]
struct Oscillator {
    /// The time of the last change of frequency, in samples.
    since: f64,
    glide: f64,
    phase: f64,
    /// The frequencies at the start and at the end of the glide, in radians per sample.
    from: f64,
    to: f64,
}

impl Oscillator {
    fn new(hz: f32, sample_rate: f32, now: i64) -> Self {
        let frequency = TAU * f64::from(hz) / f64::from(sample_rate);
        Self {
            since: now as f64,
            glide: GLIDE_SECONDS * f64::from(sample_rate),
            phase: 0.0,
            from: frequency,
            to: frequency,
        }
    }

    fn retune(&mut self, hz: f32, sample_rate: f32, now: i64) {
        let target = Self::new(hz, sample_rate, now);
        if target.to != self.to {
            let (from, phase) = self.at(target.since);
            *self = Self { from, phase: phase % TAU, ..target };
        }
    }

    /// The frequency in radians per sample, and the phase in radians, at a time in samples.
    fn at(&self, time: f64) -> (f64, f64) {
        let age = time - self.since;
        if age < 0.0 {
            return (self.from, self.phase + self.from * age);
        }
        let (gap, left) = (self.from - self.to, (-age / self.glide).max(-50.0).exp());
        (self.to + gap * left, self.phase + self.to * age + gap * self.glide * (1.0 - left))
    }
}

#[derive(Debug, Default)]
pub(super) struct Shift {
    oscillator: Oscillator,
}

impl BuiltInEffect for Shift {
    const SWITCH: Param = params::SHIFT_ENABLED;
}

impl Effect for Shift {
    const ROLE: Role = Role::Synthesis;
    type State = Scratch<2>;

    /// The path is passed as the mode, so that a pipeline that is fading out keeps the kernel of
    /// its own path.
    fn setup(&self, settings: &Settings) -> Setup {
        Setup::new(false, u8::from(settings.path() == Path::Bank))
    }

    fn update_params(&mut self, change: &Change<'_>) {
        let Change { settings, sample_rate, position, jumps } = *change;
        let hz = settings.get(params::SHIFT_FREQ);
        if jumps {
            self.oscillator = Oscillator::new(hz, sample_rate, position);
        } else {
            self.oscillator.retune(hz, sample_rate, position);
        }
    }

    fn reset(&mut self, scratch: &mut Scratch<2>, layout: Layout) {
        scratch.reserve(layout);
    }

    /// Outside the bank path the shift asks for long blocks. An exact shift does not smear attacks,
    /// and a short block cannot separate the bass from its negative-frequency image.
    fn demands(&self, _: &Scratch<2>, settings: &Settings) -> Demands {
        let long_blocks = settings.path() != Path::Bank && !settings.is_on(params::CODEC_ENABLED);
        Demands::PHASE.with_long_blocks(long_blocks)
    }

    fn process(
        &mut self,
        scratch: &mut Scratch<2>,
        frame: &mut Frame<'_>,
        context: &mut Context<'_>,
    ) {
        let (frequency, phase) = self.oscillator.at(context.time(frame));
        let SincKernel { taps, taper } = if context.mode == 1 { ROUGH } else { EXACT };
        let spacing = PI / frame.grid().bands as f64;
        // Tap `i` moves a coefficient up by `furthest − i` bins.
        let furthest = (frequency / spacing).floor() + (taps / 2) as f64;
        let (mut cosines, mut sines) = ([0.0; EXACT.taps], [0.0; EXACT.taps]);
        let (mut sin, mut cos) = (phase + furthest * spacing * frame.phase_origin()).sin_cos();
        let (step_sin, step_cos) = (-spacing * frame.phase_origin()).sin_cos();
        let mut sinc_numerator = (PI * (frequency / spacing - furthest)).sin();
        for i in 0..taps {
            let distance = frequency / spacing - (furthest - i as f64);
            let sinc = if distance.abs() < 1e-6 { 1.0 } else { sinc_numerator / (PI * distance) };
            let weight = sinc * (1.0 - (distance / (taps / 2) as f64).powi(2)).powi(taper);
            // A tap that is only rounding error is set to zero, because it would make denormal
            // products.
            [cosines[i], sines[i]] = [weight * cos, weight * sin]
                .map(|tap| if tap.abs() > 1e-7 { tap as f32 } else { 0.0 });
            (sin, cos, sinc_numerator) =
                (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin, -sinc_numerator);
        }

        let [from_re, from_im] = scratch.take(frame.bins() + taps);
        for channel in 0..frame.channels() {
            let [re, im] = frame.parts(channel);
            move_out(re, furthest as isize, from_re);
            move_out(im, furthest as isize, from_im);
            add_filtered(&cosines[..taps], 1, from_re, re);
            add_filtered(&sines.map(|sine| -sine)[..taps], 1, from_im, re);
            add_filtered(&cosines[..taps], 1, from_im, im);
            add_filtered(&sines[..taps], 1, from_re, im);
        }
    }
}

/// Copies `bins` into `moved`, shifted up by `up` places and padded with zeros, and then clears
/// `bins`.
fn move_out(bins: &mut [f32], up: isize, moved: &mut [f32]) {
    moved.fill(0.0);
    let (from, to) = (bins.len().min((-up).max(0) as usize), moved.len().min(up.max(0) as usize));
    let len = (bins.len() - from).min(moved.len() - to);
    moved[to..to + len].copy_from_slice(&bins[from..from + len]);
    bins.fill(0.0);
}
