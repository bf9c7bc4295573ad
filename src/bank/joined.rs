//! The [`Bank`]: an analyser and a synthesiser, with the caller's effect between them.

use super::BankConfig;
use super::analyser::Analyser;
use super::frame::Frame;
use super::stage::{BankPlans, Wiring};
use super::synthesiser::Synthesis;
use crate::error::Error;
use crate::transform::Sample;

/// Analysis and synthesis of a stream, for any [`BankKind`](super::BankKind).
///
/// Left alone, the output is the input delayed by exactly [`Bank::latency`], however the stream is
/// cut into blocks. Only the constructors allocate. See the [module](super) for an example.
#[derive(Clone, Debug)]
pub struct Bank<T: Sample = f32> {
    pub(crate) analyser: Analyser<T>,
    pub(super) synthesis: Synthesis<T>,
}

impl<T: Sample> Bank<T> {
    /// A bank for `channels` signals, which switch together. The sample rate, in hertz, labels the
    /// frames and times the transient detector.
    ///
    /// # Errors
    /// A size, window or rate is not supported.
    pub fn new(config: BankConfig, sample_rate: f32, channels: usize) -> Result<Self, Error> {
        Analyser::new(config, sample_rate, channels).map(Self::behind)
    }

    /// A bank with the caller's window or prototype. With `M` bands, that is:
    ///
    /// | Bank | Taps |
    /// |---|---|
    /// | MDCT, MDST, MCLT, evenly stacked, integer, AC-3 | A symmetric window of `2M`; short blocks keep the configured one |
    /// | ELT | A symmetric window of any multiple of `2M` |
    /// | LD-MDCT | The synthesis window: `4M`, starting with `M/4` zeros |
    /// | Polyphase, QMF, CLDFB | A prototype of any multiple of `2M`, at any scale, without alternating signs |
    /// | MP3, AAC-SSR, ATRAC | The first stage's prototype: 512, 96 or 48 |
    ///
    /// # Errors
    /// As [`Bank::new`], or the taps have the wrong length or do not reconstruct.
    pub fn with_window(
        config: BankConfig,
        sample_rate: f32,
        channels: usize,
        taps: &[f64],
    ) -> Result<Self, Error> {
        Analyser::with_window(config, sample_rate, channels, taps).map(Self::behind)
    }

    fn behind(analyser: Analyser<T>) -> Self {
        let mut bank = Self { analyser, synthesis: Synthesis::default() };
        bank.configure_synthesis();
        bank
    }

    /// Useless until [`Bank::configure`].
    pub(crate) fn unconfigured(plans: BankPlans<T>) -> Self {
        Self { analyser: Analyser::unconfigured(plans), synthesis: Synthesis::default() }
    }

    /// As [`Analyser::configure`].
    pub(crate) fn configure(&mut self, config: BankConfig, wiring: Wiring) {
        self.analyser.configure(config, wiring);
        self.configure_synthesis();
    }

    fn configure_synthesis(&mut self) {
        let (config, Analyser { own_window, stage, .. }) = (self.config(), &mut self.analyser);
        let tools = (&mut stage.plans, &mut stage.integers, &mut stage.spare);
        self.synthesis.configure(&config, own_window.as_deref(), stage.wiring.channels, tools);
    }

    /// The configuration that it was made with, whose latency is always the bank's.
    pub fn config(&self) -> BankConfig {
        self.analyser.config()
    }

    /// The delay from input to output, in samples.
    pub fn latency(&self) -> usize {
        self.config().latency()
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        self.analyser.reset();
        self.configure_synthesis();
    }

    /// Sets the transient detector's sensitivity, from 0 to 1 and at first 0.5. `None` turns the
    /// detector off, leaving [`Bank::mark_attack`] to decide.
    pub fn set_sensitivity(&mut self, sensitivity: Option<f32>) {
        self.analyser.set_sensitivity(sensitivity);
    }

    /// Treats the next input sample as an attack.
    pub fn mark_attack(&mut self) {
        self.analyser.mark_attack();
    }

    /// Whether frames carry [`Frame::power`], as they do at first. Without it, a real bank does a
    /// third less work.
    pub fn set_power(&mut self, power: bool) {
        self.analyser.set_power(power);
    }

    /// Replaces each channel's block by the output, calling `effect` for each frame that it completes.
    ///
    /// # Errors
    /// The number of channels is wrong, or their lengths differ. Nothing is then processed.
    pub fn process(
        &mut self,
        audio: &mut [&mut [T]],
        mut effect: impl FnMut(&mut Frame<'_, T>),
    ) -> Result<(), Error> {
        let (total, mut done) = (self.analyser.check_block(audio)?, 0);
        while done < total {
            let len = self.analyser.room().min(total - done);
            for (row, channel) in audio.iter().enumerate() {
                self.analyser.input_mut(row, len).copy_from_slice(&channel[done..done + len]);
            }
            self.advance(len, &mut effect, |channel, offset, samples| {
                audio[channel][done + offset..][..samples.len()].copy_from_slice(samples);
            });
            done += len;
        }
        Ok(())
    }

    /// Takes the `len` samples just written, and gives as many to `emit(channel, offset, samples)`.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        len: usize,
        effect: &mut dyn FnMut(&mut Frame<'_, T>),
        mut emit: impl FnMut(usize, usize, &[T]),
    ) {
        let Self { analyser, synthesis } = self;
        // A hop's output starts at the very sample that completes its input.
        let (completes, first) = (len == analyser.room(), analyser.filled + 1);
        let old = len - usize::from(completes);
        for channel in 0..synthesis.channels {
            emit(channel, 0, &synthesis.overlap.ahead_mut(channel)[first..first + old]);
        }
        if !completes {
            return analyser.advance(len, effect);
        }
        synthesis.overlap.advance();
        let (config, phased) = (analyser.config(), analyser.stage.demands.phase);
        analyser.advance_lending(len, &mut |frame, tools| {
            let shape = frame.shape();
            effect(frame);
            synthesis.add(&config, (&shape, frame.spectra, phased), tools);
        });
        for channel in 0..synthesis.channels {
            emit(channel, old, &synthesis.overlap.ahead_mut(channel)[..1]);
        }
    }
}
