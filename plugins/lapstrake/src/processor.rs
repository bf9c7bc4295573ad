//! The audio thread's side of an instance, which drives the engine from the host's parameters.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lapstrake::engine::{self, Engine, Worker};
use lapstrake::listening::{ComparisonError, Player};
use lapstrake::settings::{Settings, params};
use nice_plug::prelude::ProcessMode;

use crate::Shared;
use crate::params::ParamReader;
use crate::worker::shared_worker;

/// Returns the nearest sample rate that the engine supports. Refusing other rates would take the
/// plugin out of a chain that the host oversamples.
pub(crate) fn engine_rate(host_rate: f32) -> f32 {
    host_rate.clamp(8000.0, 384_000.0)
}

/// A processor allocates, frees or locks only when it is created or dropped.
pub(crate) struct Processor {
    /// Whether an effect has captured something that the host has not been asked to save yet.
    pub has_unsaved_capture: bool,
    /// An offline export ignores the A/B comparison and the editor's solo, and waits for the worker.
    is_bouncing: bool,
    shared: Arc<Shared>,
    sample_rate: f32,
    channels: usize,
    engine: Engine,
    player: Player,
    settings: Box<Settings>,
    param_reader: ParamReader,
    /// The generation of the captures in `settings`.
    generation: u64,
    /// Whether the engine has panicked. The processor then outputs silence until it is replaced.
    failed: bool,
    _worker: Arc<Worker>,
}

impl Processor {
    pub fn new(shared: Arc<Shared>, rate: f32, channels: usize) -> Result<Self, ComparisonError> {
        let (mut settings, mut param_reader) = (Box::<Settings>::default(), ParamReader::default());
        param_reader.read_changes(&shared.params, &mut settings);
        let (generation, worker) = (shared.captures.read(settings.captures_mut()), shared_worker());
        let mut engine = Engine::with_worker(rate, channels, &settings, &worker)?;
        engine.set_monitor(shared.monitor.clone());
        *shared.preloader() = engine.preloader();
        Ok(Self {
            has_unsaved_capture: false,
            is_bouncing: false,
            player: shared.comparison.player_with_worker(rate, channels, &worker)?,
            shared,
            sample_rate: rate,
            channels,
            engine,
            settings,
            param_reader,
            generation,
            failed: false,
            _worker: worker,
        })
    }

    /// Whether this processor can serve another activation with this format.
    pub fn is_reusable_for(&self, rate: f32, channels: usize) -> bool {
        self.sample_rate == rate && self.channels == channels && !self.failed
    }

    pub fn set_bouncing(&mut self, is_bouncing: bool) {
        self.is_bouncing = is_bouncing;
        self.engine.set_waits_for_worker(is_bouncing);
    }

    /// Resets the engine, and waits until the worker has built the pipeline for the present settings.
    /// The audio thread must not call this.
    pub fn activate(&mut self, mode: ProcessMode) {
        self.engine.set_waits_for_worker(true);
        self.reset();
        self.set_bouncing(mode == ProcessMode::Offline);
    }

    pub fn reset(&mut self) {
        self.catch_panic(|this| {
            this.update_params();
            this.player.reset(&mut this.engine);
        });
    }

    /// Takes up changes of the host's parameters while no audio comes.
    pub fn flush(&mut self) {
        self.catch_panic(|this| {
            let was_learning = this.settings.is_on(params::DENOISE_LEARN);
            this.param_reader.read_changes(&this.shared.params, &mut this.settings);
            // New settings would wake a sleeping engine before the next block has said how long the
            // engine slept. Only a noise profile, which a project must be able to save, cannot wait.
            if was_learning || !this.engine.is_asleep() {
                this.update_params();
            }
        });
    }

    /// Whether the host may stop calling. The editor and a comparison need every block.
    pub fn may_sleep(&self) -> bool {
        self.engine.is_asleep() && !self.shared.monitor.is_active() && self.player.is_idle()
    }

    pub fn skip_silence(&mut self, samples: u32) {
        self.engine.skip_silence(samples);
    }

    /// Processes one block in place. If the engine has failed, this silences the block and returns
    /// false.
    pub fn process(&mut self, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) -> bool {
        self.catch_panic(|this| {
            this.update_params();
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

    /// Returns the latency of the present settings. The engine may still be waiting for their
    /// pipeline, but a host that sends no audio would never hear of a latency that waited too.
    pub fn latency(&self) -> u32 {
        if self.player.is_idle() {
            engine::latency(&self.settings, self.sample_rate) as u32
        } else {
            // A comparison pads the engine to the longest latency among the settings and A and B.
            self.engine.latency() as u32
        }
    }

    /// Returns the tail in samples, or `None` if the tail is endless.
    pub fn tail(&self) -> Option<u32> {
        // Hosts read a greater number as endless, or as negative.
        self.player.tail(&self.engine).map(|tail| tail.min(i32::MAX as usize - 1) as u32)
    }

    /// A panic that reached the host would abort the host, and lose the user's unsaved work.
    fn catch_panic(&mut self, work: impl FnOnce(&mut Self)) {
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

    /// Brings the engine up to date with the host, and publishes what the change has captured.
    fn update_params(&mut self) {
        self.param_reader.read_changes(&self.shared.params, &mut self.settings);
        self.give_settings();
        self.publish_captures();
        // Captures from outside come last. A state that is loaded while Learn is on switches Learn
        // off, and its own profile must then replace the one that was just learned.
        if let Some(generation) = self.shared.captures.receive(self.settings.captures_mut()) {
            self.generation = generation;
            self.give_settings();
        }
    }

    fn publish_captures(&mut self) {
        if self.engine.take_captures(&mut self.settings) {
            // The engine must get the new captures back at once. Otherwise the engine would not
            // notice a later return to the old captures.
            self.give_settings();
            self.shared.captures.publish(self.generation, self.settings.captures());
            self.shared.repaint.request_repaint();
            self.has_unsaved_capture = true;
        }
    }
}

fn has_sound(audio: &[&mut [f32]]) -> bool {
    audio.iter().any(|channel| channel.iter().any(|&sample| sample != 0.0))
}

#[cfg(test)]
mod tests {
    use lapstrake::listening::{Side, Snapshot, Stimulus};
    use nice_assert_no_alloc::assert_no_alloc;

    use super::*;
    use crate::Solo;

    fn mono() -> (Arc<Shared>, Processor) {
        let shared = Arc::<Shared>::default();
        (shared.clone(), Processor::new(shared, 48_000.0, 1).unwrap())
    }

    /// Plays a full-scale tone for half a second, and returns the output's peak at the end.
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
        for solo in [Solo::Band { hz: 10_000.0, q: 4.0 }, Solo::Removed(params::DEESS_ENABLED)] {
            let (shared, mut processor) = mono();
            shared.solo.set(Some(solo));
            assert!(peak(&mut processor) < 0.01, "{solo:?}");
            assert_eq!(shared.settings(), Settings::default());

            processor.set_bouncing(true);
            assert!((peak(&mut processor) - 1.0).abs() < 1e-3, "{solo:?}");
        }
    }

    #[test]
    fn a_processor_starts_and_runs_on_a_small_stack() {
        let shared = Arc::<Shared>::default();
        let work = move || {
            let mut processor = Processor::new(shared, 48_000.0, 1).unwrap();
            processor.activate(ProcessMode::Realtime);
            peak(&mut processor)
        };
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap();
        assert!((thread.join().unwrap() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_panic_gives_silence_until_the_next_activation() {
        let (_, mut processor) = mono();
        processor.catch_panic(|_| panic!("a fault in the engine"));
        let mut block = [0.5; 64];
        assert!(!processor.process(&mut [&mut block], &[]));
        assert_eq!(block, [0.0; 64]);
        assert!(!processor.is_reusable_for(48_000.0, 1));
    }
}
