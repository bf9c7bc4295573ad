//! The audio thread's side of an instance: it feeds the engine from the host's parameters.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lapstrake::engine::{Engine, Worker};
use lapstrake::listening::{ComparisonError, Player};
use lapstrake::settings::Settings;

use crate::Shared;
use crate::params::Follower;
use crate::worker::shared_worker;

/// The nearest rate that the engine takes. To refuse the others would take the plugin out of a
/// chain that the host oversamples.
pub(crate) fn engine_rate(host_rate: f32) -> f32 {
    host_rate.clamp(8000.0, 384_000.0)
}

/// Only `new` and dropping it allocate, free or lock.
pub(crate) struct Processor {
    /// Set when an effect has captured something that the project does not hold yet.
    pub has_captured: bool,
    /// An offline export ignores the A/B comparison and the editor's solo, and waits for the worker.
    is_bouncing: bool,
    shared: Arc<Shared>,
    format: (f32, usize),
    engine: Engine,
    player: Player,
    settings: Box<Settings>,
    follower: Follower,
    /// The edition of the captures in `settings`.
    edition: u64,
    failed: bool,
    _worker: Arc<Worker>,
}

impl Processor {
    pub fn new(shared: Arc<Shared>, rate: f32, channels: usize) -> Result<Self, ComparisonError> {
        let (mut settings, mut follower) = (Box::<Settings>::default(), Follower::default());
        follower.update(&shared.params, &mut settings);
        let (edition, worker) = (shared.captures.read(settings.captures_mut()), shared_worker());
        let mut engine = Engine::with_worker(rate, channels, &settings, &worker)?;
        engine.set_monitor(shared.monitor.clone());
        *shared.preloader() = engine.preloader();
        Ok(Self {
            has_captured: false,
            is_bouncing: false,
            player: shared.comparison.player_with_worker(rate, channels, &worker)?,
            shared,
            format: (rate, channels),
            engine,
            settings,
            follower,
            edition,
            failed: false,
            _worker: worker,
        })
    }

    /// Whether it can serve another activation.
    pub fn fits(&self, rate: f32, channels: usize) -> bool {
        self.format == (rate, channels) && !self.failed
    }

    pub fn set_bouncing(&mut self, is_bouncing: bool) {
        self.is_bouncing = is_bouncing;
        self.engine.set_waits_for_worker(is_bouncing);
    }

    /// Resets it, and waits for the pipeline of the present settings. Not for the audio thread.
    pub fn activate(&mut self, is_bouncing: bool) {
        self.engine.set_waits_for_worker(true);
        self.reset();
        self.set_bouncing(is_bouncing);
    }

    pub fn reset(&mut self) {
        self.guarded(|this| {
            this.follow_host();
            this.player.reset(&mut this.engine);
        });
    }

    /// Whether the host may stop calling. The editor and a comparison need every block.
    pub fn may_sleep(&self) -> bool {
        self.engine.is_asleep() && !self.shared.monitor.is_active() && self.player.is_idle()
    }

    pub fn skip_silence(&mut self, samples: u32) {
        self.engine.skip_silence(samples);
    }

    /// Returns false, with the audio silenced, if the engine has failed.
    pub fn process(&mut self, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) -> bool {
        self.guarded(|this| {
            this.follow_host();
            let is_watched = this.shared.monitor.is_active();
            let had_sound = is_watched && has_sound(audio);
            if this.is_bouncing {
                this.engine.process(audio, sidechain);
            } else {
                this.player.process(&mut this.engine, audio, sidechain);
            }
            this.publish_captures();
            this.shared.repaint.request_repaint_with(had_sound || is_watched && has_sound(audio));
        });
        if self.failed {
            audio.iter_mut().for_each(|channel| channel.fill(0.0));
        }
        !self.failed
    }

    pub fn latency(&self) -> u32 {
        self.engine.latency() as u32
    }

    /// `None` if it is endless.
    pub fn tail(&self) -> Option<u32> {
        // Hosts read a greater number as endless, or as negative.
        self.player.tail(&self.engine).map(|tail| tail.min(i32::MAX as usize - 1) as u32)
    }

    /// A panic that reached the host would abort it, and take the user's unsaved work along.
    fn guarded(&mut self, work: impl FnOnce(&mut Self)) {
        if !self.failed {
            self.failed = catch_unwind(AssertUnwindSafe(|| work(self))).is_err();
        }
    }

    fn give_settings(&mut self) {
        match self.shared.solo.get().filter(|_| !self.is_bouncing) {
            Some(solo) => {
                let mut settings = Settings::clone(&self.settings);
                solo.apply_to(&mut settings);
                self.player.set_settings(&mut self.engine, &settings);
            }
            None => self.player.set_settings(&mut self.engine, &self.settings),
        }
    }

    fn follow_host(&mut self) {
        self.follower.update(&self.shared.params, &mut self.settings);
        if let Some(edition) = self.shared.captures.receive(self.settings.captures_mut()) {
            self.edition = edition;
        }
        self.give_settings();
        self.publish_captures();
    }

    fn publish_captures(&mut self) {
        if self.engine.take_captures(&mut self.settings) {
            // Given back at once, or the engine would not notice a return to the old captures.
            self.give_settings();
            self.shared.captures.publish(self.edition, self.settings.captures());
            self.shared.repaint.request_repaint();
            self.has_captured = true;
        }
    }
}

fn has_sound(audio: &[&mut [f32]]) -> bool {
    audio.iter().any(|channel| channel.iter().any(|&sample| sample != 0.0))
}

#[cfg(test)]
mod tests {
    use lapstrake::listening::{Side, Snapshot, Stimulus};
    use lapstrake::settings::params;
    use nice_assert_no_alloc::assert_no_alloc;

    use super::*;

    fn mono() -> (Arc<Shared>, Processor) {
        let shared = Arc::<Shared>::default();
        (shared.clone(), Processor::new(shared, 48_000.0, 1).unwrap())
    }

    /// The peak that a full-scale tone has at the end of half a second.
    fn peak(processor: &mut Processor) -> f32 {
        while processor.process(&mut [&mut [0.0]], &[]) && processor.engine.awaits_worker() {
            std::thread::yield_now();
        }
        let mut tone: Vec<f32> = (0..24_000).map(|n| (n as f32 * 0.1).sin()).collect();
        for block in tone.chunks_mut(500) {
            assert!(assert_no_alloc(|| processor.process(&mut [block], &[])));
        }
        tone[23_000..].iter().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    #[test]
    fn a_comparison_starts_and_stops_without_allocating_on_the_audio_thread() {
        let (shared, mut processor) = mono();
        let own_latency = processor.latency();
        let mut quiet = Settings::default();
        quiet.set(params::OUTPUT_GAIN, -20.0).unwrap();
        quiet.set_text("size", "2048").unwrap();
        shared.comparison.set_snapshot(Side::A, Snapshot::new(quiet)).unwrap();
        shared.comparison.set_matching(false);
        assert!((peak(&mut processor) - 1.0).abs() < 1e-3);

        shared.comparison.start().unwrap();
        shared.comparison.play(Stimulus::A);
        assert!((peak(&mut processor) - 0.1).abs() < 1e-3);
        assert!(processor.latency() > own_latency);
        assert_eq!(processor.latency() as usize, shared.comparison.latency());

        shared.comparison.stop();
        assert!((peak(&mut processor) - 1.0).abs() < 1e-3);
        assert_eq!(processor.latency(), own_latency);
    }

    #[test]
    fn the_editors_solo_is_heard_but_neither_stored_nor_bounced() {
        let (shared, mut processor) = mono();
        shared.solo.set(Some(crate::Solo { hz: 10_000.0, q: 4.0 }));
        assert!(peak(&mut processor) < 0.01);
        assert_eq!(shared.settings(), Settings::default());

        processor.set_bouncing(true);
        assert!((peak(&mut processor) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn it_starts_and_runs_on_a_small_stack() {
        let shared = Arc::<Shared>::default();
        let work = move || {
            let mut processor = Processor::new(shared, 48_000.0, 1).unwrap();
            processor.activate(false);
            peak(&mut processor)
        };
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap();
        assert!((thread.join().unwrap() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_panic_gives_silence_until_the_next_activation() {
        let (_, mut processor) = mono();
        processor.guarded(|_| panic!("a fault in the engine"));
        let mut block = [0.5; 64];
        assert!(!processor.process(&mut [&mut block], &[]));
        assert_eq!(block, [0.0; 64]);
        assert!(!processor.fits(48_000.0, 1));
    }
}
