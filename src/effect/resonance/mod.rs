//! `resonance`: turns down frequencies that keep ringing while the notes change.
//!
//! ```text
//! long frame → spectrum → evidence → averages → a cut for each cell → a gain for each bin
//! ```
//!
//! The constants in `evidence` and `averages` were fitted together by an evolution strategy. The
//! fit used 19 sounds (voices, instruments, drums and noise), each with three pairs of added
//! resonances and with none. It minimised the spectral distance to the clean recording, which the
//! tests measure on other recordings.

mod averages;
mod cells;
mod evidence;
mod spectrum;

use self::averages::{CutControls, EvidenceAverages};
use self::cells::{CELLS, Cells, each};
use self::evidence::Observer;
use super::bin_memory::bins_under;
use super::built_in_effect::BuiltInEffect;
use super::eq_band::{EqBand, NodeResponse};
use super::levels::sum_within_reach;
use super::linked_power::write_linked_power;
use super::math::{TINY_POWER, approach, clamp, db_to_gain, exp2, min, ramp};
use super::node_curve::NodeCurve;
use super::scratch::Scratch;
use super::{Context, Effect, Layout, Role};
use crate::bank::{Frame, Grid};
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// The minimum time between measured frames. Frames that are closer together add no new
/// information.
const MIN_INTERVAL_SECONDS: f32 = 0.015;
/// One frame's evidence counts for at most this many seconds, however much time has passed.
const MAX_INTERVAL_SECONDS: f32 = 0.1;
/// The time constant with which the gains move to the cut. It also smooths changes of the controls.
const SMOOTHING_SECONDS: f32 = 0.03;
/// The cut fades in between these two frequencies, because a lower peak is nearly always a note.
const LOWEST_HZ: [f32; 2] = [100.0, 200.0];
/// At either end of its range, `detail` scales the smoothing widths by this many octaves.
/// `SPEED_OCTAVES` does the same for `speed` and the time constants.
const DETAIL_OCTAVES: f32 = 1.5;
const SPEED_OCTAVES: f32 = 2.0;

#[derive(Debug, Default)]
pub(super) struct Resonance;

#[derive(Debug, Default)]
pub(super) struct State {
    long: Grid,
    shape: NodeCurve<4>,
    observer: Observer,
    averages: EvidenceAverages,
    /// The seconds since the last frame that was measured.
    interval: f32,
    /// The power of each bin in the last long frame. The next three buffers hold each long bin's
    /// target gain in dB, its smoothed gain in dB, and that gain as a factor.
    power: Buffer<f32>,
    targets_db: Buffer<f32>,
    gains_db: Buffer<f32>,
    gains: Buffer<f32>,
    /// The gains for short frames. The buffer is empty until a short frame needs it.
    short_gains: Buffer<f32>,
    scratch: Scratch,
}

impl BuiltInEffect for Resonance {
    const SWITCH: Param = params::RESONANCE_ENABLED;
    const NODES: &'static [params::Node] = params::resonance_nodes();
}

impl Effect for Resonance {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn links_channels(&self, _: &Settings) -> bool {
        true
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        let bins = layout.long.bins();
        (state.long, state.interval) = (layout.long, 0.0);
        state.shape.reset(layout);
        state.observer.reset(layout.long);
        state.averages.reset();
        for values in [&mut state.power, &mut state.targets_db, &mut state.gains_db] {
            values.refill(bins, 0.0);
        }
        state.gains.refill(bins, 1.0);
        state.short_gains.reshape(bins);
        state.short_gains.reshape(0);
        state.scratch.reserve(layout);
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let settings = context.settings;
        let nodes = Self::NODES.iter().map(|node| NodeResponse::from(EqBand::of(settings, node)));
        state.shape.glide(frame, context.revision, nodes, 0.0);
        if !frame.is_short() {
            state.update_gains(frame, settings);
        } else if state.short_gains.len() != frame.bins() {
            state.pool_gains(frame);
        }
        let gains = if frame.is_short() { &state.short_gains } else { &state.gains };
        (0..frame.channels()).for_each(|channel| frame.scale(channel, gains));
    }
}

impl State {
    /// Gathers the evidence of a long frame, and moves the gains towards the resulting cut.
    fn update_gains(&mut self, frame: &Frame<'_>, settings: &Settings) {
        let has_sound = write_linked_power(frame, &mut self.power);
        self.interval = (self.interval + frame.elapsed()).min(MAX_INTERVAL_SECONDS);
        if !has_sound || self.interval >= MIN_INTERVAL_SECONDS {
            let seconds = std::mem::take(&mut self.interval);
            if has_sound {
                let speed = factor(settings, params::RESONANCE_SPEED, SPEED_OCTAVES);
                self.averages.add(&self.observer.observe(&self.power, seconds), speed * seconds);
            }
            let cuts_db = self.cuts_db(frame, settings);
            write_targets(&cuts_db, self.long, &mut self.targets_db);
        }
        // In digital silence the gains jump to their targets, so that the state comes to rest
        // before the engine sleeps.
        let share = if has_sound { approach(frame.elapsed(), SMOOTHING_SECONDS) } else { 1.0 };
        smooth(&self.targets_db, share, &mut self.gains_db, &mut self.gains);
        self.short_gains.reshape(0);
    }

    fn cuts_db(&mut self, frame: &Frame<'_>, settings: &Settings) -> Cells {
        let (shape_db, long) = (self.shape.table(frame, |_| ()), self.long);
        let shape_db = each(|_, hz| {
            shape_db[((long.position(hz) + 0.5) as i32 as usize).min(shape_db.len() - 1)]
        });
        let depth = settings.get(params::RESONANCE_DEPTH) / 100.0;
        let controls = CutControls {
            depth: each(|cell, _| depth * db_to_gain(shape_db[cell])),
            width_factor: factor(settings, params::RESONANCE_DETAIL, -DETAIL_OCTAVES),
        };
        let (cuts_db, range_db) =
            (self.averages.cuts_db(&controls), settings.get(params::RESONANCE_RANGE));
        each(|cell, hz| min(cuts_db[cell], range_db) * ramp(hz, LOWEST_HZ[0], LOWEST_HZ[1]))
    }

    /// Gives each short bin the root mean square of the long bins' gains around it.
    ///
    /// A filter path needs the unweighted mean, with which it keeps the detail of the long gains
    /// during a hit. In the bank path the mean is weighted by power, so that a held partial keeps
    /// its gain.
    fn pool_gains(&mut self, frame: &Frame<'_>) {
        let short = frame.grid();
        let [squares, weights, wide_weights] = self.scratch.take(short.bins());
        for (bin, (square, total)) in squares.iter_mut().zip(weights.iter_mut()).enumerate() {
            let under = bins_under(self.long, short, bin);
            (*square, *total) = (0.0, 0.0);
            for (gain, power) in self.gains[under.clone()].iter().zip(&self.power[under]) {
                let weight = if frame.is_gains_only() { 1.0 } else { power + TINY_POWER };
                (*square, *total) = (*square + weight * gain * gain, *total + weight);
            }
        }
        self.short_gains.reshape(short.bins());
        sum_within_reach(squares, 1, &mut self.short_gains);
        sum_within_reach(weights, 1, wide_weights);
        for (gain, weight) in self.short_gains.iter_mut().zip(wide_weights) {
            *gain = (*gain / *weight).sqrt();
        }
    }
}

/// Converts a percentage control to a factor, which is 1 at 50% and `2^octaves` at 100%.
fn factor(settings: &Settings, param: Param, octaves: f32) -> f32 {
    exp2(octaves * (settings.get(param) / 50.0 - 1.0))
}

vectorised!(
    /// Interpolates the cells' cuts to give a gain in dB for each bin. Bins above the last cell get
    /// 0 dB.
    fn write_targets(cuts_db: &Cells, grid: Grid, targets_db: &mut [f32]) {
        for (bin, place) in targets_db.iter_mut().enumerate() {
            *place = clamp(cells::position(grid.frequency(bin)) - 0.5, 0.0, CELLS as f32);
        }
        let cut = |cell: i32| cuts_db.get(cell as usize).copied().unwrap_or(0.0);
        for target in targets_db {
            let cell = *target as i32;
            *target = (*target - cell as f32) * (cut(cell) - cut(cell + 1)) - cut(cell);
        }
    }
);

vectorised!(
    fn smooth(targets_db: &[f32], share: f32, gains_db: &mut [f32], gains: &mut [f32]) {
        for ((db, gain), &target) in gains_db.iter_mut().zip(gains).zip(targets_db) {
            // The tiny offset keeps a release towards 0 dB from reaching denormal numbers.
            *db = (1.0 - share) * *db + share * (target + 1e-12);
            *gain = db_to_gain(*db);
        }
    }
);
