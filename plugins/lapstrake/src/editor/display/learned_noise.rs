//! Works out the curve of the denoiser's learned noise profile. The audio thread reports that curve
//! only while sound passes, but the display should also show it during silence.

use lapstrake::engine::{Engine, Monitor};
use lapstrake::settings::Settings;
use lapstrake::settings::choices::DenoiseMode;
use lapstrake::settings::params::*;

use crate::editor::edits::Edits;
use crate::editor::signal::Curve;

/// The length of audio, beyond the latency, after which an engine has sent its first curves.
const REPORT_SECONDS: f32 = 0.3;

/// The configuration of the temporary engine that works out the noise curve.
#[derive(PartialEq)]
struct Probe {
    settings: Settings,
    sample_rate: f32,
    channels: usize,
}

/// Caches the noise curve together with the configuration that gave it, because working the curve
/// out takes several milliseconds.
#[derive(Default)]
pub struct LearnedNoise(Option<Box<(Probe, Option<Curve>)>>);

impl LearnedNoise {
    /// Returns the noise curve that the engine will report once sound passes, or `None` if no
    /// learned profile is in use.
    pub fn curve(&mut self, edits: &Edits<'_>) -> Option<Curve> {
        let is_in_use = edits.settings().is(DENOISE_MODE, DenoiseMode::Learned);
        let mut settings = Settings::default();
        settings.set_noise_profile(Some(*edits.settings().noise_profile().filter(|_| is_in_use)?));
        // The bank's settings are copied, because the noise level in a band depends on the band's
        // width.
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
    /// Runs a temporary engine, and returns the noise curve that it reports. The input is a faint
    /// DC offset, because an engine goes idle on digital silence.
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
