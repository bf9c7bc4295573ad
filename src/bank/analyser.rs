//! Audio to frames: gathers samples into hops, finds attacks, and hands each hop to its family.

use super::families::Families;
use super::frame::Frame;
use super::grid::Grid;
use super::kind::{Family, Lapping, Modulator};
use super::mechanism::Setup;
use super::stage::{BankPlans, Demands, Handler, Integers, Stage, Wiring};
use super::stream::{Direction, History};
use super::{BankConfig, BankKind};
use crate::error::{Cause, Error, check_channels, check_length, check_value};
use crate::switching::{Detector, Strategy};
use crate::transform::Sample;

const DEFAULT_SENSITIVITY: f32 = 0.5;
/// The detector reads this much of the hop before, at most.
const DETECTOR_LEAD: usize = 48;

/// The first half of any bank: samples in, [`Frame`]s out. Only the constructors allocate.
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
    pub(super) own_window: Option<Vec<f64>>,
    /// The samples so far of the hop being gathered.
    pub(super) filled: usize,
    pub(super) stage: Stage<T>,
    detector: Detector<T>,
    /// The detector's input, if the wiring has a lead.
    early: History<T>,
    families: Families<T>,
}

impl<T: Sample> Analyser<T> {
    /// An analyser for `channels` signals, which switch together. The sample rate, in hertz, labels
    /// the frames and times the transient detector.
    ///
    /// # Errors
    /// A size, window or rate is not supported.
    pub fn new(config: BankConfig, sample_rate: f32, channels: usize) -> Result<Self, Error> {
        Self::build(config, sample_rate, channels, None)
    }

    /// An analyser with the caller's window or prototype.
    ///
    /// # Errors
    /// As [`Bank::with_window`](super::Bank::with_window), which also says what the taps are.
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
        own: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let (config, own_window) = config.checked(own)?;
        let allowed = "from 1 kHz to 10 MHz";
        check_value(
            (Cause::SampleRate, "the sample rate"),
            sample_rate.into(),
            1e3..=1e7,
            allowed,
        )?;
        check_channels(channels)?;
        let mut analyser = Self { own_window, ..Self::unconfigured(BankPlans::default()) };
        analyser.set_power(true);
        analyser.configure(
            config,
            Wiring { sample_rate, channels, power_gain: 1.0, ..Wiring::default() },
        );
        Ok(analyser)
    }

    /// Useless until [`Analyser::configure`].
    pub(crate) fn unconfigured(plans: BankPlans<T>) -> Self {
        let integers = Integers { plans: plans.integer, ..Integers::default() };
        let mut analyser = Self {
            config: BankConfig::new(BankKind::Mdct),
            own_window: None,
            filled: 0,
            stage: Stage { plans: plans.float, integers, ..Stage::default() },
            detector: Detector::default(),
            early: History::default(),
            families: Families::default(),
        };
        analyser.set_sensitivity(Some(DEFAULT_SENSITIVITY));
        analyser
    }

    /// Starts afresh in a new shape, which must be valid. This allocates only for a size that is
    /// not planned, or a shape larger than any before.
    pub(crate) fn configure(&mut self, config: BankConfig, wiring: Wiring) {
        let (kind, hop, stage) = (config.kind(), config.bands(), &mut self.stage);
        (self.config, self.filled) = (config, wiring.head_start);
        (stage.wiring, stage.complex, stage.now) = (wiring, kind.is_oversampled(), wiring.start);
        (stage.last_attack, stage.unreported_attack, stage.previous_centre) = (None, None, None);
        stage.skipped = [0; 2];
        stage.grid = Grid {
            bands: 0,
            evenly_stacked: kind.family() == Family::Lapped(Lapping::Even),
            sample_rate: wiring.sample_rate,
            reach: if matches!(kind.family(), Family::Modulated(Modulator::Qmf(_))) {
                1
            } else {
                2
            },
        };
        stage.begin(hop);
        let rows = stage.inputs();
        let span = self.families.of(kind).configure(Setup {
            config: &config,
            own: self.own_window.as_deref(),
            direction: Direction::Analysis,
            channels: wiring.channels,
            rows,
            lead: wiring.lead.unwrap_or(0),
            plans: &mut stage.plans,
            integers: &mut stage.integers,
            spare: &mut stage.spare,
        });
        stage.history.configure(rows, span.max(hop + DETECTOR_LEAD), hop);
        self.detector.configure(wiring.sample_rate, wiring.channels, hop, wiring.focus);
        if wiring.lead.is_some() {
            self.early.configure(wiring.channels, self.detector.lead() + hop, hop);
        }
    }

    /// The configuration that it runs.
    pub fn config(&self) -> BankConfig {
        self.config
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        self.configure(self.config, self.stage.wiring);
    }

    /// Sets the transient detector's sensitivity, from 0 to 1 and at first 0.5. `None` turns the
    /// detector off, leaving [`Analyser::mark_attack`] to decide.
    pub fn set_sensitivity(&mut self, sensitivity: Option<f32>) {
        self.stage.detects = sensitivity.is_some();
        let sensitivity =
            sensitivity.filter(|value| !value.is_nan()).unwrap_or(DEFAULT_SENSITIVITY);
        self.detector.set_sensitivity(sensitivity.clamp(0.0, 1.0));
    }

    /// Treats the next input sample as an attack.
    pub fn mark_attack(&mut self) {
        self.note_attack(self.stage.now);
    }

    /// Whether frames carry [`Frame::power`], as they do at first. Without it, a real bank does half
    /// the work.
    pub fn set_power(&mut self, power: bool) {
        self.stage.demands.power = power;
    }

    pub(crate) fn set_demands(&mut self, demands: Demands) {
        self.stage.demands = demands;
    }

    /// The grid of a long block.
    pub(crate) fn long_grid(&self) -> Grid {
        Grid { bands: self.config.bands(), ..self.stage.grid }
    }

    /// Takes a block of each channel, of any length, and calls `take` for each frame that it completes.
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

    /// Returns the block's length.
    pub(super) fn check_block<S>(&self, audio: &[impl AsRef<[S]>]) -> Result<usize, Error> {
        check_length("the list of channels", audio, self.stage.wiring.channels)?;
        let total = audio[0].as_ref().len();
        audio.iter().try_for_each(|channel| check_length("a channel", channel.as_ref(), total))?;
        Ok(total)
    }

    /// The samples that would complete the hop.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        self.config.bands() - self.filled
    }

    /// Where the next `len` samples of a row go; no more than [`Analyser::room`].
    #[inline]
    pub(crate) fn input_mut(&mut self, row: usize, len: usize) -> &mut [T] {
        &mut self.stage.history.newest_mut(row)[self.filled..self.filled + len]
    }

    /// Where a channel's last `block` samples go, up to the end of the next `len`; all in one hop.
    #[inline]
    pub(crate) fn block_mut(&mut self, channel: usize, len: usize, block: usize) -> &mut [T] {
        &mut self.stage.history.newest_mut(channel)[self.filled + len - block..][..block]
    }

    /// Where the detector's next `len` samples go, if it has an input of its own.
    #[inline]
    pub(crate) fn early_input_mut(&mut self, channel: usize, len: usize) -> Option<&mut [T]> {
        self.stage.wiring.lead.map(|_| &mut self.early.newest_mut(channel)[self.filled..][..len])
    }

    /// Passes over silence without analysing it. The history must be silent already, and `samples`
    /// a multiple of [`BankConfig::cycle`]. The next frame's elapsed time includes the gap.
    pub(crate) fn skip(&mut self, samples: usize) {
        let stage = &mut self.stage;
        stage.now += samples as i64;
        stage.previous_centre = stage.previous_centre.map(|centre| centre + samples as f64);
        stage.skipped = stage.skipped.map(|skipped| skipped.saturating_add(samples));
        self.detector.skip(samples);
    }

    /// Takes the `len` samples just written.
    #[inline]
    pub(crate) fn advance(&mut self, len: usize, take: &mut dyn FnMut(&mut Frame<'_, T>)) {
        self.advance_lending(len, &mut |frame, _| take(frame));
    }

    #[inline]
    pub(super) fn advance_lending(&mut self, len: usize, handler: &mut Handler<'_, T>) {
        self.filled += len;
        self.stage.now += len as i64;
        if self.room() == 0 {
            self.step(handler);
        }
    }

    fn note_attack(&mut self, position: i64) {
        self.stage.last_attack = self.stage.last_attack.max(Some(position));
        self.stage.unreported_attack = Some(position);
    }

    fn step(&mut self, handler: &mut Handler<'_, T>) {
        let hop = self.config.bands();
        // Blocks that are gathered into a group are merged only if none has an attack.
        let heeds_attacks =
            self.config.strategy() != Strategy::Nothing || self.config.group_length() > hop;
        if self.stage.detects && heeds_attacks {
            let (span, lead) = (self.detector.lead() + hop, self.stage.wiring.lead);
            let input = if lead.is_some() { &self.early } else { &self.stage.history };
            let channels =
                (0..self.stage.wiring.channels).map(|channel| input.latest(channel, span));
            if let Some(offset) = self.detector.scan(channels) {
                self.note_attack(self.stage.now + (lead.unwrap_or(0) + offset) as i64 - hop as i64);
            }
        }
        self.families.of(self.config.kind()).analyse(&mut self.stage, handler);
        self.stage.history.advance();
        if self.stage.wiring.lead.is_some() {
            self.early.advance();
        }
        self.filled = 0;
    }
}
