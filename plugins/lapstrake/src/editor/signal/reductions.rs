//! What each effect takes away, smoothed for the display and for the chain strip's meters.

use lapstrake::engine::{AudioReport, CurveReport, nodes_db};
use lapstrake::settings::{Settings, params};

use super::level::{Curve, FLOOR_DB, decibels};
use crate::editor::node;
use crate::editor::page::Page;

const GAIN_SMOOTHING_SECONDS: f32 = 0.05;
const METER_FALL_DB_PER_SECOND: f32 = 60.0;

struct Reduction {
    page: Page,
    /// The effect's gain in dB. It stays at 0 for an effect that reports no gain.
    gain: Curve,
    removed_db: f32,
}

pub struct Reductions {
    effects: Vec<Reduction>,
    /// The energy of the input since the last update.
    input_energy: f32,
    /// The energy of the input minus the output since the last update.
    difference_energy: f32,
}

impl Default for Reductions {
    fn default() -> Self {
        let at_rest = |page| Reduction { page, gain: [0.0; _], removed_db: Self::LEAST_REMOVED_DB };
        Self {
            effects: Page::effects().map(at_rest).collect(),
            input_energy: 0.0,
            difference_energy: 0.0,
        }
    }
}

impl Reductions {
    /// The level at which a meter is empty.
    pub const LEAST_REMOVED_DB: f32 = -48.0;

    /// Each effect's page with its gain in dB, in signal order.
    pub fn gains(&self) -> impl Iterator<Item = (Page, &Curve)> {
        self.effects.iter().map(|effect| (effect.page, &effect.gain))
    }

    /// The level of what an effect removes or adds, in dB relative to the sound that reaches it.
    pub fn removed_db(&self, page: Page) -> f32 {
        let effect = self.effects.iter().find(|effect| effect.page == page);
        effect.map_or(Self::LEAST_REMOVED_DB, |effect| effect.removed_db)
    }

    pub fn push(&mut self, report: &AudioReport) {
        for (input, output) in report.input.iter().zip(&report.output) {
            self.input_energy += input * input;
            self.difference_energy += (input - output).powi(2);
        }
    }

    /// Moves on by `elapsed` seconds. `input` is the input's spectrum. There is no `report` while no
    /// sound is passing.
    pub fn update(
        &mut self,
        report: Option<&CurveReport>,
        input: &Curve,
        settings: &Settings,
        elapsed: f32,
    ) {
        let whole_change =
            (self.input_energy > 0.0).then(|| decibels(self.difference_energy / self.input_energy));
        (self.input_energy, self.difference_energy) = (0.0, 0.0);
        let share = 1.0 - (-elapsed / GAIN_SMOOTHING_SECONDS).exp();
        for Reduction { page, gain, removed_db } in &mut self.effects {
            let report = report.filter(|_| page.is_on(settings));
            let own = report.zip(page.switch()).and_then(|(report, switch)| report.effect(switch));
            let targets = own.and_then(|own| own.gain()).unwrap_or([0.0; _]);
            for (shown, target) in gain.iter_mut().zip(targets) {
                *shown += (target.max(FLOOR_DB) - *shown) * share;
            }
            // The engine reports nothing of the two effects that get no frames.
            let measured = match *page {
                Page::EQ => {
                    report.map(|report| removed_by_equaliser(input, &report.gain, settings))
                }
                // A shift of pitch changes so much that the other effects hardly count beside it.
                Page::PITCH => report.and(whole_change).filter(|_| shifts_pitch(settings)),
                _ => own.map(|own| own.removed_db()),
            };
            let fallen = *removed_db - METER_FALL_DB_PER_SECOND * elapsed;
            *removed_db = measured.unwrap_or(FLOOR_DB).max(fallen).max(Self::LEAST_REMOVED_DB);
        }
    }

    pub fn is_moving(&self) -> bool {
        self.effects.iter().any(|effect| {
            effect.removed_db > Self::LEAST_REMOVED_DB
                || effect.gain.iter().any(|db| db.abs() > 0.01)
        })
    }
}

/// Applies the equaliser's curve to the spectrum that the effects ahead of it have left.
fn removed_by_equaliser(input: &Curve, gain_ahead: &Curve, settings: &Settings) -> f32 {
    let nodes = Page::EQ.nodes().iter().copied();
    let nodes: Vec<_> = nodes.filter(|node| !node::is_flat(settings, node)).collect();
    let (mut energy, mut removed) = (0.0, 0.0);
    for (point, (level, gain)) in input.iter().zip(gain_ahead).enumerate() {
        let hz = CurveReport::frequency(point);
        // On a logarithmic axis, the bandwidth that a point stands for grows with its frequency.
        let power = hz * 10f32.powf((level + gain) / 10.0);
        energy += power;
        removed += power * (1.0 - 10f32.powf(nodes_db(settings, &nodes, hz) / 20.0)).powi(2);
    }
    decibels(removed / energy)
}

fn shifts_pitch(settings: &Settings) -> bool {
    [params::PITCH_SEMITONES, params::PITCH_FORMANT].iter().any(|&param| settings.get(param) != 0.0)
}
