//! Turns audio into frames. The analyser gathers samples into hops, finds attacks, and hands each
//! hop to the mechanism of the bank's family.

use super::context::{AnalysisContext, BankPlans, Demands, FrameHandler, IntegerState, Wiring};
use super::families::Families;
use super::frame::Frame;
use super::grid::Grid;
use super::kind::{Family, LappedKind, ModulatedKind};
use super::mechanism::Setup;
use super::stream::{Direction, History};
use super::{BankConfig, BankKind};
use crate::error::{Cause, Error, check_channels, check_length, check_value};
use crate::switching::{Detector, Strategy};
use crate::transform::Sample;

const DEFAULT_SENSITIVITY: f32 = 0.5;
/// The most samples that the transient detector reads from before the current hop.
const DETECTOR_LEAD: usize = 48;

/// The analysis half of any bank: it takes samples and gives [`Frame`]s. Only the constructors
/// allocate.
///
/// ```
/// use lapstrake::bank::{Analyser, BankConfig, BankKind};
///
/// let mut analyser = Analyser::<f32>::new(BankConfig::new(BankKind::Mp3), 44_100.0, 1)?;
/// let mut frames = 0;
/// analyser.process(&[&[0.0; 5760]], |frame| frames += usize::from(frame.bins() == 576))?;
/// assert_eq!(frames, 10);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Analyser<T: Sample = f32> {
    config: BankConfig,
    pub(super) custom_window: Option<Vec<f64>>,
    /// The number of samples of the current hop that have arrived.
    pub(super) filled: usize,
    pub(super) context: AnalysisContext<T>,
    detector: Detector<T>,
    /// The detector's own input, which runs ahead of the analysed input if [`Wiring::lead`] is set.
    detector_input: History<T>,
    families: Families<T>,
}

impl<T: Sample> Analyser<T> {
    /// Creates an analyser for `channels` signals, which switch block sizes together. The sample
    /// rate, in hertz, sets the frames' frequencies and the transient detector's time constants.
    ///
    /// # Errors
    /// A size, window or rate is not supported.
    pub fn new(config: BankConfig, sample_rate: f32, channels: usize) -> Result<Self, Error> {
        Self::build(config, sample_rate, channels, None)
    }

    /// Creates an analyser with the caller's window or prototype filter.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Bank::with_window`](super::Bank::with_window), which also
    /// describes the taps.
    pub fn with_window(
        config: BankConfig,
        sample_rate: f32,
        channels: usize,
        taps: &[f64],
    ) -> Result<Self, Error> {
        Self::build(config, sample_rate, channels, Some(taps))
    }

    fn build(
        config: BankConfig,
        sample_rate: f32,
        channels: usize,
        custom_taps: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let (config, custom_window) = config.checked(custom_taps)?;
        let allowed = "from 1 kHz to 10 MHz";
        check_value(Cause::SampleRate, "the sample rate", sample_rate.into(), 1e3..=1e7, allowed)?;
        check_channels(channels)?;
        let mut analyser = Self { custom_window, ..Self::unconfigured(BankPlans::default()) };
        analyser.set_power(true);
        analyser.configure(
            config,
            Wiring { sample_rate, channels, power_gain: 1.0, ..Wiring::default() },
        );
        Ok(analyser)
    }

    /// Creates an analyser that cannot process until [`Analyser::configure`] has been called.
    pub(crate) fn unconfigured(plans: BankPlans<T>) -> Self {
        let integers = IntegerState { plans: plans.integer, ..IntegerState::default() };
        let mut analyser = Self {
            config: BankConfig::new(BankKind::Mdct),
            custom_window: None,
            filled: 0,
            context: AnalysisContext { plans: plans.float, integers, ..AnalysisContext::default() },
            detector: Detector::default(),
            detector_input: History::default(),
            families: Families::default(),
        };
        analyser.set_sensitivity(Some(DEFAULT_SENSITIVITY));
        analyser
    }

    /// Resets the analyser to a new configuration, which must be valid. This allocates only for a
    /// transform size that is not yet planned, or for buffers larger than any used before.
    pub(crate) fn configure(&mut self, config: BankConfig, wiring: Wiring) {
        let (kind, hop, context) = (config.kind(), config.bands(), &mut self.context);
        (self.config, self.filled) = (config, wiring.head_start);
        (context.wiring, context.complex, context.now) =
            (wiring, kind.is_oversampled(), wiring.start);
        (context.last_attack, context.unreported_attack, context.previous_centre) =
            (None, None, None);
        context.skipped = [0; 2];
        context.grid = Grid {
            bands: 0,
            evenly_stacked: kind.family() == Family::Lapped(LappedKind::Even),
            sample_rate: wiring.sample_rate,
            reach: if matches!(kind.family(), Family::Modulated(ModulatedKind::Qmf(_))) {
                1
            } else {
                2
            },
        };
        context.begin(hop);
        let rows = context.inputs();
        let span = self.families.of(kind).configure(Setup {
            config: &config,
            custom_taps: self.custom_window.as_deref(),
            direction: Direction::Analysis,
            channels: wiring.channels,
            rows,
            lead: wiring.lead.unwrap_or(0),
            plans: &mut context.plans,
            integers: &mut context.integers,
            scratch: &mut context.scratch,
        });
        context.history.configure(rows, span.max(hop + DETECTOR_LEAD), hop);
        self.detector.configure(wiring.sample_rate, wiring.channels, hop, wiring.focus);
        if wiring.lead.is_some() {
            self.detector_input.configure(wiring.channels, self.detector.lead() + hop, hop);
        }
    }

    /// The configuration that the analyser runs.
    pub fn config(&self) -> BankConfig {
        self.config
    }

    /// Clears the input history, as if no samples had been processed.
    pub fn reset(&mut self) {
        self.configure(self.config, self.context.wiring);
    }

    /// Sets the transient detector's sensitivity, from 0 to 1 (the default is 0.5). `None` turns
    /// the detector off, so that only [`Analyser::mark_attack`] triggers short blocks.
    pub fn set_sensitivity(&mut self, sensitivity: Option<f32>) {
        self.context.detector_on = sensitivity.is_some();
        let sensitivity =
            sensitivity.filter(|value| !value.is_nan()).unwrap_or(DEFAULT_SENSITIVITY);
        self.detector.set_sensitivity(sensitivity.clamp(0.0, 1.0));
    }

    /// Treats the next input sample as an attack.
    pub fn mark_attack(&mut self) {
        self.record_attack(self.context.now);
    }

    /// Sets whether frames carry [`Frame::power`], which they do by default. Without power, a real
    /// bank's analysis does half the work.
    pub fn set_power(&mut self, power: bool) {
        self.context.demands.power = power;
    }

    pub(crate) fn set_demands(&mut self, demands: Demands) {
        self.context.demands = demands;
    }

    /// The frequency grid of a long block.
    pub(crate) fn long_grid(&self) -> Grid {
        Grid { bands: self.config.bands(), ..self.context.grid }
    }

    /// Takes a block of each channel, of any length, and calls `take` for each frame that it
    /// completes.
    ///
    /// # Errors
    /// The number of channels is wrong, or their lengths differ. Nothing is then processed.
    pub fn process(
        &mut self,
        audio: &[&[T]],
        mut take: impl FnMut(&mut Frame<'_, T>),
    ) -> Result<(), Error> {
        let (total, mut done) = (self.check_block(audio)?, 0);
        while done < total {
            let len = self.room().min(total - done);
            for (row, channel) in audio.iter().enumerate() {
                self.input_mut(row, len).copy_from_slice(&channel[done..done + len]);
            }
            self.advance(len, &mut take);
            done += len;
        }
        Ok(())
    }

    /// Checks that `audio` has the right number of equally long channels, and returns their length.
    pub(super) fn check_block<S>(&self, audio: &[impl AsRef<[S]>]) -> Result<usize, Error> {
        check_length("the list of channels", audio, self.context.wiring.channels)?;
        let total = audio[0].as_ref().len();
        audio.iter().try_for_each(|channel| check_length("a channel", channel.as_ref(), total))?;
        Ok(total)
    }

    /// The number of samples still needed to complete the current hop.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        self.config.bands() - self.filled
    }

    /// The slice to write a row's next `len` input samples into. `len` is at most
    /// [`Analyser::room`].
    #[inline]
    pub(crate) fn input_mut(&mut self, row: usize, len: usize) -> &mut [T] {
        &mut self.context.history.newest_mut(row)[self.filled..self.filled + len]
    }

    /// The slice of a channel's input that is `block` samples long and ends with the next `len`
    /// samples. The whole slice must lie in the current hop.
    #[inline]
    pub(crate) fn block_mut(&mut self, channel: usize, len: usize, block: usize) -> &mut [T] {
        &mut self.context.history.newest_mut(channel)[self.filled + len - block..][..block]
    }

    /// The slice to write the detector's next `len` samples into, if the detector has its own
    /// input.
    #[inline]
    pub(crate) fn early_input_mut(&mut self, channel: usize, len: usize) -> Option<&mut [T]> {
        self.context
            .wiring
            .lead
            .map(|_| &mut self.detector_input.newest_mut(channel)[self.filled..][..len])
    }

    /// Skips silence without analysing it. The history must already be silent, and `samples` must
    /// be a multiple of [`BankConfig::cycle`]. The next frame's elapsed time includes the gap.
    pub(crate) fn skip(&mut self, samples: usize) {
        let context = &mut self.context;
        context.now += samples as i64;
        context.previous_centre = context.previous_centre.map(|centre| centre + samples as f64);
        context.skipped = context.skipped.map(|skipped| skipped.saturating_add(samples));
        self.detector.skip(samples);
    }

    /// Consumes the `len` input samples just written, and calls `take` for each frame that they
    /// complete.
    #[inline]
    pub(crate) fn advance(&mut self, len: usize, take: &mut dyn FnMut(&mut Frame<'_, T>)) {
        self.advance_with_resources(len, &mut |frame, _| take(frame));
    }

    /// Works like [`Analyser::advance`], and also lends `handler` the resources that synthesis
    /// needs.
    #[inline]
    pub(super) fn advance_with_resources(&mut self, len: usize, handler: &mut FrameHandler<'_, T>) {
        self.filled += len;
        self.context.now += len as i64;
        if self.room() == 0 {
            self.analyse_hop(handler);
        }
    }

    fn record_attack(&mut self, position: i64) {
        self.context.last_attack = self.context.last_attack.max(Some(position));
        self.context.unreported_attack = Some(position);
    }

    fn analyse_hop(&mut self, handler: &mut FrameHandler<'_, T>) {
        let hop = self.config.bands();
        // E-AC-3 needs attacks even without block switching, as it merges only blocks that have
        // none.
        let needs_attacks =
            self.config.strategy() != Strategy::Nothing || self.config.group_length() > hop;
        if self.context.detector_on && needs_attacks {
            let (span, lead) = (self.detector.lead() + hop, self.context.wiring.lead);
            let input = if lead.is_some() { &self.detector_input } else { &self.context.history };
            let channels =
                (0..self.context.wiring.channels).map(|channel| input.latest(channel, span));
            if let Some(offset) = self.detector.scan(channels) {
                self.record_attack(
                    self.context.now + (lead.unwrap_or(0) + offset) as i64 - hop as i64,
                );
            }
        }
        self.families.of(self.config.kind()).analyse(&mut self.context, handler);
        self.context.history.advance();
        if self.context.wiring.lead.is_some() {
            self.detector_input.advance();
        }
        self.filled = 0;
    }
}
