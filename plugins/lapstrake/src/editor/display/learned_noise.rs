//! The learned noise profile as a curve, for the times when no sound passes to report it.

use lapstrake::engine::{Engine, Monitor};
use lapstrake::settings::Settings;
use lapstrake::settings::choices::DenoiseMode;
use lapstrake::settings::params::*;

use crate::editor::edits::Edits;
use crate::editor::signal::Curve;

/// An engine has reported its first curves this long after its latency has passed.
const REPORT_SECONDS: f32 = 0.3;

/// All that the curve depends on.
#[derive(PartialEq)]
struct Probe {
    settings: Settings,
    sample_rate: f32,
    channels: usize,
}

/// Working the curve out takes some milliseconds, so it is kept until its probe changes.
#[derive(Default)]
pub struct LearnedNoise(Option<Box<(Probe, Option<Curve>)>>);

impl LearnedNoise {
    /// The curve that the engine will report once sound passes, if a learned profile is in use.
    pub fn curve(&mut self, edits: &Edits<'_>) -> Option<Curve> {
        let is_in_use = edits.settings().is(DENOISE_MODE, DenoiseMode::Learned);
        let mut settings = Settings::default();
        settings.set_noise_profile(Some(*edits.settings().noise_profile().filter(|_| is_in_use)?));
        // The noise in one band depends on the width of the bands, and so on the bank.
        let bank = [BANK, SIZE, SIZE_FOLLOWS_RATE, QMF_BANDS, PATH, STEREO];
        for param in bank.into_iter().chain([DENOISE_ENABLED, DENOISE_MODE]) {
            settings.set_nearest(param, edits.get(param));
        }
        let (sample_rate, channels) = (edits.host.sample_rate(), edits.host.channels());
        let probe = Probe { settings, sample_rate, channels };
        self.0.take_if(|kept| kept.0 != probe);
        let measure = || {
            let curve = probe.reported_noise();
            Box::new((probe, curve))
        };
        self.0.get_or_insert_with(measure).1
    }
}

impl Probe {
    /// Plays a faint offset through an engine of the editor's own, which keeps that engine awake.
    fn reported_noise(&self) -> Option<Curve> {
        let mut engine = Engine::offline(self.sample_rate, self.channels, &self.settings).ok()?;
        let monitor = Monitor::default();
        monitor.set_active(true);
        engine.set_monitor(monitor.clone());
        let length = engine.latency() + (REPORT_SECONDS * self.sample_rate) as usize;
        engine.process(&mut [&mut vec![1e-6; length]], &[]);
        std::iter::from_fn(|| monitor.pop_curves()).last()?.noise
    }
}
