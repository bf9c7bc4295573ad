//! The common tasks, such as de-essing, that the Start page offers. Each task is called a job, and
//! has a card that switches one effect on.

use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::params::*;
use lapstrake::settings::{Param, Settings};

use super::edits::Edits;
use super::page::Page;

pub struct Job {
    pub name: &'static str,
    /// A few words on the job's card that say what the job does to the sound.
    pub purpose: &'static str,
    /// What the user should do once the job has started.
    pub advice: &'static str,
    pub page: Page,
    /// The mode in which the effect does this job, if the effect has other uses too.
    pub mode: Option<Mode>,
    /// The curve that is drawn on the job's card, as y for each x. Both x and y run from −1 to 1.
    pub sketch: fn(f32) -> f32,
}

/// A mode that a job puts its effect in: the parameter `choice` is set to `value`.
pub struct Mode {
    choice: Param,
    value: f32,
    /// Values that suit this mode better than the defaults do. Each value is applied only if its
    /// parameter is still at the default.
    suited: &'static [(Param, f32)],
}

const DUCKING: Mode = Mode {
    choice: DYNAMICS_MODE,
    value: DynamicsMode::Sidechain as u8 as f32,
    suited: &[
        (DYNAMICS_THRESHOLD, -50.0),
        (DYNAMICS_TILT, -3.0),
        (DYNAMICS_RANGE, 9.0),
        (DYNAMICS_RELEASE, 150.0),
        (DYNAMICS_SMOOTHING, 0.33),
    ],
};

/// The jobs, in the left-to-right order of their cards on the Start page.
pub const JOBS: &[Job] = &[
    Job {
        name: "Equalise",
        purpose: "Boost and cut by hand",
        advice: "Drag the line or a ringed peak, or double-click, to place a node. The wheel sets Q; right-click for more.",
        page: Page::EQ,
        mode: None,
        sketch: |x| bump(x, -0.4, 0.28) - 0.9 * bump(x, 0.42, 0.22),
    },
    Job {
        name: "Tame resonances",
        purpose: "Cut ringing, spare the notes",
        advice: "Play a few seconds, and turn Depth up to cut more. Drag a square node up to cut harder there, or down to spare it.",
        page: Page::RESONANCE,
        mode: None,
        sketch: |x| {
            0.8 - 1.1 * bump(x, -0.5, 0.09) - 1.7 * bump(x, 0.0, 0.09) - 0.8 * bump(x, 0.5, 0.09)
        },
    },
    Job {
        name: "De-ess",
        purpose: "Soften harsh S sounds",
        advice: "Turn Amount up until the S sounds are soft enough. If they lisp, lower Range.",
        page: Page::DEESS,
        mode: None,
        sketch: |x| 0.8 - 1.7 * bump(x, 0.52, 0.22),
    },
    Job {
        name: "Duck",
        purpose: "Make room for the sidechain",
        advice: "Range is how far this track gives way, wherever the sidechain is above the line.",
        page: Page::DYNAMICS,
        mode: Some(DUCKING),
        sketch: |x| 0.8 - 1.6 * (-(x / 0.5).powi(4)).exp(),
    },
    Job {
        name: "Denoise",
        purpose: "Lower hiss and hum",
        advice: "Turn Amount up to remove more. For a steady noise, learn it from a pause.",
        page: Page::DENOISE,
        mode: None,
        sketch: |x| 1.7 * bump(x, 0.45, 0.2) - 0.7 + 0.3 * (45.0 * x).sin() * bump(x, -0.9, 0.6),
    },
    Job {
        name: "Shape hits",
        purpose: "More snap, or less room",
        advice: "Turn Attack up for harder hits, or Sustain down for less ringing and room.",
        page: Page::TRANSIENT,
        mode: None,
        sketch: |x| if x < -0.5 { -0.8 } else { 1.7 * (-3.0 * (x + 0.5)).exp() - 0.8 },
    },
    Job {
        name: "Transpose",
        purpose: "Raise or lower the pitch",
        advice: "Set the interval with Semitones. For a voice, switch Keep formants on.",
        page: Page::PITCH,
        mode: None,
        sketch: |x| 0.8 * (3.5 * (x + 1.3).powi(2)).sin(),
    },
    Job {
        name: "Freeze",
        purpose: "Sustain any moment",
        advice: "Click Hold while the sound plays. Blur smears it without stopping it.",
        page: Page::FREEZE,
        mode: None,
        sketch: |x| (7.0 * x.min(0.225)).sin() * 0.8,
    },
    Job {
        name: "Codec",
        purpose: "Sound like a low bitrate",
        advice: "Turn Bitrate down for more of the codec's sound.",
        page: Page::CODEC,
        mode: None,
        sketch: |x| (2.4 * (3.0 * x).sin()).round() / 2.2,
    },
];

fn bump(x: f32, centre: f32, width: f32) -> f32 {
    (-((x - centre) / width).powi(2)).exp()
}

impl Job {
    /// Returns the job that a page's effect does in its current mode, even if the effect is off.
    pub fn on_page(page: Page, settings: &Settings) -> Option<&'static Self> {
        JOBS.iter().find(|job| job.page == page && job.missing_mode(settings).is_none())
    }

    /// Returns the mode that the job needs, or `None` if the effect needs no change of mode.
    pub fn missing_mode(&self, settings: &Settings) -> Option<&Mode> {
        self.mode.as_ref().filter(|mode| settings.get(mode.choice) != mode.value)
    }

    /// Switches the job's effect on and opens its page. Every value that the user has set stays, apart
    /// from the effect's mode.
    pub fn start(&self, edits: &mut Edits<'_>) {
        if let Some(mode) = self.missing_mode(edits.settings()) {
            edits.set_without_enabling(mode.choice, mode.value);
            for &(param, value) in mode.suited {
                if edits.get(param) == param.default_value() {
                    edits.set_without_enabling(param, value);
                }
            }
        }
        edits.switch_on(self.page);
        edits.open(self.page);
    }
}
