//! The streaming bank: gathers samples into hops, and hands each to its family.

use super::ac3::Ac3;
use super::frame::{Frame, Grid, Spectra};
use super::hybrid::{self, Hybrid};
use super::kind::Family;
use super::lapped::Lapped;
use super::modulated::{Modulated, qmf_kind};
use super::qmf::QmfDesign;
use super::stage::{Demands, Handler, Stage, Wiring};
use super::stream::History;
use super::{BankConfig, BankKind};
use crate::error::{Error, check_length, check_value};
use crate::switching::{Detector, Strategy};
use crate::transform::Sample;
use crate::transform::plans::Plans;
use crate::window::{Window, conditions};

const DEFAULT_SENSITIVITY: f32 = 0.5;
const MAX_CHANNELS: usize = 1024;

/// The plans and the frame, which carry nothing from one hop to the next. Banks that run in turn
/// can pass one among them, and those that must change shape without allocating plan it ahead.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace<T: Sample> {
    pub plans: Plans<T>,
    pub integer_plans: Plans<f64>,
    pub spectra: Spectra<T>,
}

/// Analysis and synthesis of a stream, for any [`BankKind`].
///
/// Left alone, the output is the input delayed by exactly [`Bank::latency`], however the stream is
/// cut into blocks. Only the constructors allocate. See the [module](super) for an example.
#[derive(Clone, Debug)]
pub struct Bank<T: Sample = f32> {
    config: BankConfig,
    own_window: Option<Vec<f64>>,
    latency: usize,
    /// The samples so far of the hop being gathered.
    filled: usize,
    stage: Stage<T>,
    detector: Detector<T>,
    detects: bool,
    /// The detector's input, if the wiring has a lead.
    early: History<T>,
    lapped: Lapped<T>,
    ac3: Ac3<T>,
    hybrid: Hybrid<T>,
    modulated: Modulated<T>,
}

impl<T: Sample> Bank<T> {
    /// A bank for `channels` signals, which switch together. The sample rate, in hertz, labels the
    /// frames and times the transient detector.
    ///
    /// # Errors
    /// A size, window or rate is not supported.
    pub fn new(config: BankConfig, sample_rate: f32, channels: usize) -> Result<Self, Error> {
        Self::build(config, sample_rate, channels, None)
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
        config.check()?;
        let (kind, bands) = (config.kind(), config.bands());
        let taps = match (kind, kind.family()) {
            (_, Family::Lapped | Family::Integer | Family::Ac3) => {
                if matches!(config.window, Window::LowOverlap { .. } | Window::Biorthogonal { .. })
                {
                    return Err(Error::Unsupported(
                        "a window of your own cannot stand in for a low-overlap or biorthogonal one",
                    ));
                }
                check_length("the window", taps, 2 * bands)?;
                conditions::check_orthogonal(taps, bands).map(|()| taps.to_vec())
            }
            (BankKind::Elt, _) => conditions::check_orthogonal(taps, bands).map(|()| taps.to_vec()),
            (BankKind::LdMdct, _) => {
                conditions::check_low_delay(taps, bands).map(|()| taps.to_vec())
            }
            (_, Family::Modulated) => QmfDesign::normalised(qmf_kind(kind), bands, taps),
            (_, Family::Hybrid) => {
                let bands = hybrid::first_bands(kind);
                check_length("the prototype", taps, config.prototype.span() * bands)?;
                QmfDesign::normalised(qmf_kind(kind), bands, taps)
            }
        }?;
        Self::build(config, sample_rate, channels, Some(taps))
    }

    fn build(
        config: BankConfig,
        sample_rate: f32,
        channels: usize,
        own_window: Option<Vec<f64>>,
    ) -> Result<Self, Error> {
        config.check()?;
        check_value("the sample rate", sample_rate.into(), 1e3..=1e7, "from 1 kHz to 10 MHz")?;
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(Error::Size {
                what: "the number of channels",
                size: channels,
                allowed: "from 1 to 1024",
            });
        }
        let mut bank = Self { own_window, ..Self::unconfigured() };
        bank.stage.demands.power = true;
        bank.configure(
            config,
            Wiring { sample_rate, channels, power_gain: 1.0, ..Wiring::default() },
        );
        Ok(bank)
    }

    /// Useless until [`Bank::configure`].
    pub(crate) fn unconfigured() -> Self {
        let mut bank = Self {
            config: BankConfig::new(BankKind::Mdct),
            own_window: None,
            latency: 0,
            filled: 0,
            stage: Stage::default(),
            detector: Detector::default(),
            detects: true,
            early: History::default(),
            lapped: Lapped::default(),
            ac3: Ac3::default(),
            hybrid: Hybrid::default(),
            modulated: Modulated::default(),
        };

        bank.detector.set_sensitivity(DEFAULT_SENSITIVITY);
        bank
    }

    /// Runs `work` with `workspace` in place of the bank's own. It must be the same one each time.
    #[inline]
    pub(crate) fn borrowing(&mut self, workspace: &mut Workspace<T>, work: impl FnOnce(&mut Self)) {
        self.swap_workspace(workspace);
        work(self);
        self.swap_workspace(workspace);
    }

    fn swap_workspace(&mut self, workspace: &mut Workspace<T>) {
        std::mem::swap(&mut self.stage.plans, &mut workspace.plans);
        std::mem::swap(&mut self.lapped.integer.plans, &mut workspace.integer_plans);
        std::mem::swap(&mut self.stage.spectra, &mut workspace.spectra);
        // Another bank may have reshaped the spectra.
        self.stage.grid.bands = 0;
    }

    /// Starts afresh in a new shape, which must be valid. This allocates only for a size that is
    /// not planned, or a shape larger than any before.
    pub(crate) fn configure(&mut self, config: BankConfig, wiring: Wiring) {
        let (kind, hop, own, stage) =
            (config.kind(), config.bands(), self.own_window.as_deref(), &mut self.stage);
        (self.config, self.latency) = (config, config.latency());
        self.filled = wiring.head_start;
        stage.wiring = wiring;
        stage.complex = kind.is_oversampled();
        stage.now = wiring.start;
        (stage.last_attack, stage.unreported_attack, stage.previous_centre) = (None, None, None);
        stage.grid = Grid {
            bands: 0,
            evenly_stacked: kind == BankKind::MdctEven,
            sample_rate: wiring.sample_rate,
            reach: 2,
        };
        stage.begin(hop);
        match kind.family() {
            Family::Lapped | Family::Integer => self.lapped.configure(stage, &config, own),
            Family::Ac3 => self.ac3.configure(stage, &config, own),
            Family::Hybrid => self.hybrid.configure(stage, &config, own),
            Family::Modulated => self.latency = self.modulated.configure(stage, &config, own),
        }
        self.detector.configure(wiring.sample_rate, wiring.channels, hop, wiring.focus);
        if wiring.lead.is_some() {
            self.early.configure(wiring.channels, self.detector.lead() + hop, hop);
        }
    }

    /// The configuration that it was made with.
    pub fn config(&self) -> BankConfig {
        self.config
    }

    /// The delay from input to output, in samples.
    pub fn latency(&self) -> usize {
        self.latency
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        self.configure(self.config, self.stage.wiring);
    }

    /// Sets the transient detector's sensitivity, from 0 to 1 and at first 0.5. `None` turns the
    /// detector off, leaving [`Bank::mark_attack`] to decide.
    pub fn set_sensitivity(&mut self, sensitivity: Option<f32>) {
        self.detects = sensitivity.is_some();
        let sensitivity =
            sensitivity.filter(|value| !value.is_nan()).unwrap_or(DEFAULT_SENSITIVITY);
        self.detector.set_sensitivity(sensitivity.clamp(0.0, 1.0));
    }

    /// Treats the next input sample as an attack.
    pub fn mark_attack(&mut self) {
        self.note_attack(self.stage.now);
    }

    /// Whether frames carry [`Frame::power`], as they do at first. Without it, a real bank does a
    /// third less work.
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

    /// Replaces each channel's block by the output, calling `effect` for each frame that it completes.
    ///
    /// # Errors
    /// The number of channels is wrong, or their lengths differ. Nothing is then processed.
    pub fn process(
        &mut self,
        audio: &mut [&mut [T]],
        mut effect: impl FnMut(&mut Frame<'_, T>),
    ) -> Result<(), Error> {
        check_length("the list of channels", audio, self.stage.wiring.channels)?;
        let total = audio[0].len();
        audio.iter().try_for_each(|channel| check_length("a channel", channel, total))?;
        let mut done = 0;
        while done < total {
            let len = self.room().min(total - done);
            for (row, channel) in audio.iter().enumerate() {
                self.input_mut(row, len).copy_from_slice(&channel[done..done + len]);
            }
            self.advance(len, &mut effect, |channel, offset, samples| {
                audio[channel][done + offset..][..samples.len()].copy_from_slice(samples);
            });
            done += len;
        }
        Ok(())
    }

    /// The samples that would complete the hop.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        self.config.bands() - self.filled
    }

    /// Where the next `len` samples of a channel or key go; no more than [`Bank::room`].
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

    /// Takes the `len` samples just written, and gives as many to `emit(channel, offset, samples)`.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        len: usize,
        handler: &mut Handler<'_, T>,
        mut emit: impl FnMut(usize, usize, &[T]),
    ) {
        // A hop's output starts at the very sample that completes its input.
        let (completes, first) = (len == self.room(), self.filled + 1);
        let old = len - usize::from(completes);
        for channel in 0..self.stage.wiring.channels {
            emit(channel, 0, &self.stage.overlap.ahead_mut(channel)[first..first + old]);
        }
        self.filled += len;
        self.stage.now += len as i64;
        if completes {
            self.step(handler);
            for channel in 0..self.stage.wiring.channels {
                emit(channel, old, &self.stage.overlap.ahead_mut(channel)[..1]);
            }
        }
    }

    fn note_attack(&mut self, position: i64) {
        self.stage.last_attack = self.stage.last_attack.max(Some(position));
        self.stage.unreported_attack = Some(position);
    }

    fn step(&mut self, handler: &mut Handler<'_, T>) {
        let (kind, hop) = (self.config.kind(), self.config.bands());
        if self.detects && (self.config.strategy() != Strategy::Nothing || kind == BankKind::Eac3) {
            let (span, lead) = (self.detector.lead() + hop, self.stage.wiring.lead);
            let input = if lead.is_some() { &self.early } else { &self.stage.history };
            let channels =
                (0..self.stage.wiring.channels).map(|channel| input.latest(channel, span));
            if let Some(offset) = self.detector.scan(channels) {
                self.note_attack(self.stage.now + (lead.unwrap_or(0) + offset) as i64 - hop as i64);
            }
        }
        self.stage.overlap.advance();
        match kind.family() {
            Family::Lapped | Family::Integer => self.lapped.step(kind, &mut self.stage, handler),
            Family::Ac3 => self.ac3.step(&mut self.stage, self.detects, handler),
            Family::Hybrid => self.hybrid.step(kind, &mut self.stage, handler),
            Family::Modulated => self.modulated.step(&mut self.stage, handler),
        }
        self.stage.history.advance();
        if self.stage.wiring.lead.is_some() {
            self.early.advance();
        }
        self.filled = 0;
    }
}
