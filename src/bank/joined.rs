//! The [`Bank`]: an analyser and a synthesiser, with the caller's effect between them.

use super::BankConfig;
use super::analyser::Analyser;
use super::context::{BankPlans, Wiring};
use super::frame::Frame;
use super::synthesiser::{Synthesis, SynthesisInput};
use crate::error::Error;
use crate::transform::Sample;

/// Analysis and synthesis of a stream, for any [`BankKind`](super::BankKind).
///
/// If no frame is changed, the output is the input delayed by exactly [`Bank::latency`], however
/// the stream is cut into blocks. Only the constructors allocate. See the [module](super) for an
/// example.
#[derive(Clone, Debug)]
pub struct Bank<T: Sample = f32> {
    pub(crate) analyser: Analyser<T>,
    pub(super) synthesis: Synthesis<T>,
}

impl<T: Sample> Bank<T> {
    /// Creates a bank for `channels` signals, which switch block sizes together. The sample rate,
    /// in hertz, sets the frames' frequencies and the transient detector's time constants.
    ///
    /// # Errors
    /// A size, window or rate is not supported.
    pub fn new(config: BankConfig, sample_rate: f32, channels: usize) -> Result<Self, Error> {
        Analyser::new(config, sample_rate, channels).map(Self::from_analyser)
    }

    /// Creates a bank with the caller's window or prototype filter. For `M` bands, `taps` must be:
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
    /// Fails for the same reasons as [`Bank::new`], or if the taps have the wrong length or do not
    /// reconstruct the signal.
    pub fn with_window(
        config: BankConfig,
        sample_rate: f32,
        channels: usize,
        taps: &[f64],
    ) -> Result<Self, Error> {
        Analyser::with_window(config, sample_rate, channels, taps).map(Self::from_analyser)
    }

    fn from_analyser(analyser: Analyser<T>) -> Self {
        let mut bank = Self { analyser, synthesis: Synthesis::default() };
        bank.configure_synthesis();
        bank
    }

    /// Creates a bank that cannot process until [`Bank::configure`] has been called.
    pub(crate) fn unconfigured(plans: BankPlans<T>) -> Self {
        Self { analyser: Analyser::unconfigured(plans), synthesis: Synthesis::default() }
    }

    /// Resets both halves of the bank to a new configuration. It allocates only where
    /// [`Analyser::configure`] does.
    pub(crate) fn configure(&mut self, config: BankConfig, wiring: Wiring) {
        self.analyser.configure(config, wiring);
        self.configure_synthesis();
    }

    fn configure_synthesis(&mut self) {
        let (config, Analyser { custom_window, context, .. }) = (self.config(), &mut self.analyser);
        let channels = context.wiring.channels;
        self.synthesis.configure(&config, custom_window.as_deref(), channels, context.resources());
    }

    /// The bank's configuration. Its latency is the bank's, even with a custom window.
    pub fn config(&self) -> BankConfig {
        self.analyser.config()
    }

    /// The delay from input to output, in samples.
    pub fn latency(&self) -> usize {
        self.config().latency()
    }

    /// Clears the input history and the pending output, as if no samples had been processed.
    pub fn reset(&mut self) {
        self.analyser.reset();
        self.configure_synthesis();
    }

    /// Sets the transient detector's sensitivity, from 0 to 1 (the default is 0.5). `None` turns
    /// the detector off, so that only [`Bank::mark_attack`] triggers short blocks.
    pub fn set_sensitivity(&mut self, sensitivity: Option<f32>) {
        self.analyser.set_sensitivity(sensitivity);
    }

    /// Treats the next input sample as an attack.
    pub fn mark_attack(&mut self) {
        self.analyser.mark_attack();
    }

    /// Sets whether frames carry [`Frame::power`], which they do by default. Without power, a real
    /// bank does a third less work.
    pub fn set_power(&mut self, power: bool) {
        self.analyser.set_power(power);
    }

    /// Processes a block of each channel in place, and calls `effect` for each frame that the block
    /// completes.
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

    /// Consumes the `len` input samples just written, and passes as many output samples to
    /// `emit(channel, offset, samples)`.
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
        let (config, demands) = (analyser.config(), analyser.context.demands);
        analyser.advance_with_resources(len, &mut |frame, resources| {
            let shape = frame.shape();
            effect(frame);
            let input = SynthesisInput { shape: &shape, spectra: frame.spectra, demands };
            synthesis.add(&config, input, resources);
        });
        for channel in 0..synthesis.channels {
            emit(channel, old, &synthesis.overlap.ahead_mut(channel)[..1]);
        }
    }
}
