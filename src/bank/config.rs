//! A bank's kind, sizes and window, and the latency that follows from them.

use std::ops::Range;

use super::grid::wavelet_bands;
use super::kind::{BankKind, BankOption, Family, HybridKind, LappedKind, ModulatedKind};
use super::qmf::{QmfDesign, QmfKind};
use super::stream::Direction;

use crate::error::{Cause, Error, check_length, check_size, conflict};
use crate::switching::{Planner, Strategy};
use crate::transform::integer::Rounding;
use crate::transform::interpolator;
use crate::window::designed::EltWindow;
use crate::window::{Prototype, Window, conditions, designed};

/// The full description of a [`Bank`](super::Bank). Setting an option that the bank's kind does not
/// have does nothing; [`BankKind::takes`] tells which options a kind has.
///
/// ```
/// use lapstrake::bank::{BankConfig, BankKind};
///
/// assert_eq!(BankConfig::new(BankKind::LdMdct).with_bands(480).latency(), 719);
/// assert_eq!(BankConfig::new(BankKind::Mp3).with_bands(480).bands(), 576);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BankConfig {
    kind: BankKind,
    bands: usize,
    switching: bool,
    short: Option<usize>,
    nonuniform: bool,
    pub(super) wavelet: bool,
    time_warp: bool,
    pub(super) window: Window,
    pub(super) alternate: Option<Window>,
    pub(super) overlap_factor: usize,
    biorthogonal: bool,
    pub(super) prototype: Prototype,
    pub(super) rounding: Rounding,
    /// The length of the caller's ELT window or QMF prototype, if it differs from the built-in
    /// length and so changes the latency.
    pub(super) custom_length: Option<usize>,
}

/// The delays of a hybrid bank, in input samples.
pub(super) struct HybridDelays {
    /// The number of input samples for each sample of the narrowest subband.
    decimation: usize,
    /// The delay of the polyphase analysis and synthesis filters together.
    pub filter_delay: usize,
    pub lookahead: usize,
}

impl BankConfig {
    /// Creates the default configuration of a kind, with its default window and no block switching.
    /// It has 1024 bands, or 64 for a QMF or CLDFB, or the number that the codec fixes.
    pub fn new(kind: BankKind) -> Self {
        let usual = if kind.takes_qmf_bands() { 64 } else { 1024 };
        Self {
            kind,
            bands: kind.fixed_bands().map_or(usual, |(long, _)| long),
            switching: false,
            short: kind.fixed_bands().map(|(_, short)| short),
            nonuniform: false,
            wavelet: false,
            time_warp: false,
            window: kind.info().window,
            alternate: None,
            overlap_factor: 2,
            biorthogonal: false,
            prototype: kind.info().prototype,
            rounding: Rounding::Nearest,
            custom_length: None,
        }
    }

    fn with_option(self, option: BankOption, changed: Self) -> Self {
        if self.kind.takes(option) { Self { custom_length: None, ..changed } } else { self }
    }

    /// Sets the number of bands in a long block, which is also the hop size. It must be a multiple
    /// of 4.
    #[must_use]
    pub fn with_bands(self, bands: usize) -> Self {
        self.with_option(BankOption::Bands, Self { bands, ..self })
    }

    /// Sets whether the bank switches to short blocks at attacks.
    #[must_use]
    pub fn with_switching(self, switching: bool) -> Self {
        self.with_option(BankOption::Switching, Self { switching, ..self })
    }

    /// Sets the number of bands in a short block: a multiple of 4 that divides the long size. The
    /// default is about an eighth of the long size.
    #[must_use]
    pub fn with_short_bands(self, bands: usize) -> Self {
        self.with_option(BankOption::ShortBands, Self { short: Some(bands), ..self })
    }

    /// Sets whether the MDCT or MCLT merges its bands above 2 kHz into the wider bands of a [short
    /// block](Self::with_short_bands), in place of block switching. With [`Window::Biorthogonal`],
    /// the MDCT becomes the nonuniform modulated lapped biorthogonal transform (NMLBT).
    ///
    /// Each hop gives a long frame with the low frequencies, then [short
    /// frames](super::Frame::is_aside) with the high frequencies. Every frame has a bin and a power
    /// for every frequency, but its coefficients are about zero in the range that the other kind of
    /// frame holds.
    #[must_use]
    pub fn with_nonuniform(self, nonuniform: bool) -> Self {
        self.with_option(BankOption::Nonuniform, Self { nonuniform, ..self })
    }

    /// Sets whether a block-switching MDCT or MCLT uses a wavelet tree at attacks, in place of
    /// plain short blocks.
    ///
    /// Wavelet frames keep the shape and the power of short blocks. The bins of each [wavelet
    /// band](Self::wavelet_bands) hold that band's samples in time order. So a frame applies one
    /// gain to the whole band: the power-weighted mean of the gains requested for its bins.
    #[must_use]
    pub fn with_wavelet(self, wavelet: bool) -> Self {
        self.with_option(BankOption::Wavelet, Self { wavelet, ..self })
    }

    /// Sets whether the MDCT or MCLT resamples each long block to make its pitch steady, whenever
    /// that makes the spectrum sparser. [`FrameShape::warp`](super::FrameShape::warp) reports the
    /// amount.
    ///
    /// Time warping looks half a block ahead. A warped block reconstructs to about 100 dB at 1024
    /// bands, and less accurately with fewer. A block with sound near half the sample rate would
    /// reconstruct badly, and so is left unwarped.
    #[must_use]
    pub fn with_time_warp(self, time_warp: bool) -> Self {
        self.with_option(BankOption::TimeWarp, Self { time_warp, ..self })
    }

    /// Sets the window of the MDCT, MDST, MCLT, evenly stacked or integer bank.
    #[must_use]
    pub fn with_window(self, window: Window) -> Self {
        self.with_option(BankOption::Window, Self { window, ..self })
    }

    /// Sets a second window, which the bank chooses as the signal changes. [`Window::LowOverlap`]
    /// is used at attacks in place of short blocks, as in AAC-LD. Any other window is used on
    /// sparse, tonal spectra, as KBD is in AAC.
    #[must_use]
    pub fn with_alternate_window(self, window: Window) -> Self {
        self.with_option(BankOption::Window, Self { alternate: Some(window), ..self })
    }

    /// Sets the ELT's overlap factor, which is 2 or 4.
    #[must_use]
    pub fn with_overlap_factor(self, overlap_factor: usize) -> Self {
        self.with_option(BankOption::OverlapFactor, Self { overlap_factor, ..self })
    }

    /// Sets whether the ELT uses [different windows](crate::window::biorthogonal_elt) for analysis
    /// and synthesis.
    #[must_use]
    pub fn with_biorthogonal(self, biorthogonal: bool) -> Self {
        self.with_option(BankOption::Biorthogonal, Self { biorthogonal, ..self })
    }

    /// Sets the prototype filter of the complex or real QMF, which may be any but
    /// [`Prototype::LowDelay`].
    #[must_use]
    pub fn with_prototype(self, prototype: Prototype) -> Self {
        self.with_option(BankOption::Prototype, Self { prototype, ..self })
    }

    /// Sets how the integer MDCT rounds in its lifting steps.
    #[must_use]
    pub fn with_rounding(self, rounding: Rounding) -> Self {
        self.with_option(BankOption::Rounding, Self { rounding, ..self })
    }

    /// The kind of bank.
    pub fn kind(&self) -> BankKind {
        self.kind
    }

    /// The number of bands in a long block.
    pub fn bands(&self) -> usize {
        self.bands
    }

    /// The number of bands in a short block, or `None` if the bank does not switch blocks.
    pub fn short_bands(&self) -> Option<usize> {
        let switches = self.switching && !self.shortens_slopes() && !self.nonuniform;
        switches.then(|| self.short_size())
    }

    /// The number of bands in a short frame, if the bank is [nonuniform](Self::with_nonuniform).
    pub fn merged_bands(&self) -> Option<usize> {
        self.nonuniform.then(|| self.short_size())
    }

    fn short_size(&self) -> usize {
        self.short.unwrap_or_else(|| Self::short_bands_within(self.bands, self.bands / 8))
    }

    /// The range of bins of each band in a [wavelet](Self::with_wavelet) frame. The iterator is
    /// empty if the bank has no wavelet frames.
    pub fn wavelet_bands(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        wavelet_bands(self.short_bands().filter(|_| self.wavelet).unwrap_or(0))
    }

    /// Whether the bank uses [time warping](Self::with_time_warp).
    pub fn is_time_warped(&self) -> bool {
        self.time_warp
    }

    /// The main window and the alternate window, if the bank [takes a window](BankOption::Window).
    pub fn windows(&self) -> Option<(Window, Option<Window>)> {
        self.kind.takes(BankOption::Window).then_some((self.window, self.alternate))
    }

    /// The spacing of a long block's bands, in hertz.
    pub fn resolution_hz(&self, sample_rate: f32) -> f32 {
        sample_rate / (2 * self.bands) as f32
    }

    /// The exact delay from input to output in samples, however the stream is cut into blocks.
    ///
    /// A custom window may have another length, and so another latency. In that case, ask the
    /// configuration that [`Bank::config`](super::Bank::config) returns.
    pub fn latency(&self) -> usize {
        // The size may not have been validated yet, so clamp it to rule out an overflow.
        let bands = self.bands.clamp(1, 1 << 24);
        match self.kind.family() {
            Family::Lapped(_) if self.nonuniform => self.window_span() - 1,
            Family::Lapped(_) => bands + self.overlap().min(bands) - 1 + self.lookahead(),
            Family::Ac3 { blocks } => (blocks + 1) * bands - 1,
            Family::Hybrid(hybrid_kind) => {
                let HybridDelays { decimation, filter_delay, lookahead } =
                    self.hybrid_delays(hybrid_kind);
                filter_delay + 2 * bands - decimation + lookahead
            }
            Family::Modulated(ModulatedKind::Elt) => self.window_span() - 1,
            Family::Modulated(ModulatedKind::LowDelay) => 3 * bands / 2 - 1,
            Family::Modulated(ModulatedKind::Qmf(kind)) => kind.delay(bands, self.window_span()),
        }
    }

    /// The largest number of input samples that one frame's window covers.
    pub(crate) fn window_span(&self) -> usize {
        let bands = self.bands.clamp(1, 1 << 24);
        self.custom_length.unwrap_or_else(|| match self.kind.family() {
            Family::Lapped(_) if self.nonuniform => {
                2 * bands + self.merged_bands().unwrap_or(0).min(bands)
            }
            Family::Lapped(_) => 2 * bands,
            Family::Ac3 { .. } | Family::Hybrid(_) => self.latency() + 1,
            Family::Modulated(ModulatedKind::Elt) => 2 * self.overlap_factor.clamp(1, 4) * bands,
            Family::Modulated(ModulatedKind::LowDelay) => 4 * bands,
            Family::Modulated(ModulatedKind::Qmf(_)) => self.prototype.span() * bands,
        })
    }

    /// The number of input samples that one group of frames stands for: six hops in E-AC-3, and one
    /// hop in every other bank.
    pub(super) fn group_length(&self) -> usize {
        match self.kind.family() {
            Family::Ac3 { blocks } => blocks * self.bands,
            Family::Lapped(_) | Family::Hybrid(_) | Family::Modulated(_) => self.bands,
        }
    }

    /// The period, in samples, with which the sequence of frame types repeats in silence.
    pub(crate) fn cycle(&self) -> usize {
        // An evenly stacked bank alternates between cosine frames and sine frames.
        let alternates = self.kind.family() == Family::Lapped(LappedKind::Even);
        self.group_length() * if alternates { 2 } else { 1 }
    }

    pub(super) fn hybrid_delays(&self, hybrid_kind: HybridKind) -> HybridDelays {
        let (bands, depth) = (hybrid_kind.bands(), self.prototype.span());
        let (decimation, filter_delay) = match hybrid_kind {
            HybridKind::Atrac => (2 * bands, 3 * depth * bands),
            HybridKind::Mp3 | HybridKind::Ssr => (bands, depth * bands),
        };
        // The detector sees the input before the analysis filters delay it, so that delay counts as
        // lookahead. The rest is rounded up to an even number of subband samples, so that the
        // frequency inversion still negates the same samples.
        let lookahead =
            self.lookahead().saturating_sub(filter_delay / 2).next_multiple_of(2 * decimation);
        HybridDelays { decimation, filter_delay, lookahead }
    }

    /// The largest valid short block size for `bands` that is no greater than `most`.
    pub(crate) fn short_bands_within(bands: usize, most: usize) -> usize {
        let most = most.min(bands / 2).min(1 << 20) / 4;
        (1..=most).rev().map(|n| 4 * n).find(|&short| bands.is_multiple_of(short)).unwrap_or(4)
    }

    /// The number of bands in the frames that follow an attack, if the bank reacts to attacks.
    pub(crate) fn attack_bands(&self) -> Option<usize> {
        // The engine reserves memory only up to the largest value of the `short_size` parameter.
        const MOST: usize = 256;
        let eighth = || Self::short_bands_within(self.bands, MOST.min(self.bands / 8));
        self.short_bands().or_else(|| self.shortens_slopes().then(eighth))
    }

    /// A configuration that never switches, and measures the same power as this bank's long blocks.
    pub(crate) fn for_long_frames(&self) -> Self {
        let kind = match self.kind.family() {
            Family::Lapped(LappedKind::Integer) => BankKind::Mdct,
            Family::Ac3 { .. } => BankKind::Ac3,
            Family::Lapped(_) | Family::Hybrid(_) | Family::Modulated(_) => self.kind,
        };
        Self { kind, switching: false, alternate: None, ..*self }
    }

    /// A configuration that measures the same power as this bank's short blocks of `bands` bands.
    pub(crate) fn for_short_frames(&self, bands: usize) -> Self {
        let window = match self.window.for_short_blocks() {
            Window::LowOverlap { .. } => Window::LowOverlap { overlap: bands },
            window => window,
        };
        Self::new(BankKind::Mclt).with_bands(bands).with_window(window)
    }

    /// The number of samples by which the bank's input may be delayed without adding latency,
    /// provided that the transient detector gets the undelayed input.
    pub(crate) fn spare_lookahead(&self) -> usize {
        if self.kind.takes(BankOption::Window) { self.lookahead() } else { 0 }
    }

    fn shortens_slopes(&self) -> bool {
        matches!(self.alternate, Some(Window::LowOverlap { .. }))
    }

    pub(super) fn elt_window(&self, direction: Direction) -> EltWindow {
        match (self.biorthogonal, direction) {
            (false, _) => EltWindow::Orthogonal,
            (true, Direction::Analysis) => EltWindow::Analysis,
            (true, Direction::Synthesis) => EltWindow::Synthesis,
        }
    }

    /// The length of the long window slope, in samples.
    pub(super) fn overlap(&self) -> usize {
        self.window.overlap(self.bands)
    }

    pub(crate) fn strategy(&self) -> Strategy {
        match self.short_bands() {
            None if self.shortens_slopes() => Strategy::AlternateSlope,
            None => Strategy::Nothing,
            Some(short) if short == self.overlap() => Strategy::ShortThisHop,
            Some(_) => Strategy::ShortNextHop,
        }
    }

    pub(super) fn planner(&self) -> Planner {
        Planner::new(self.strategy(), self.bands, self.short_bands().unwrap_or(self.bands))
    }

    /// The number of samples that the bank looks ahead, past the end of a long window.
    pub(super) fn lookahead(&self) -> usize {
        // The warp estimate reads a whole block on each side of the block's right boundary.
        let warping = (self.bands.min(1 << 24) / 2).max(interpolator::REACH);
        self.detector_lookahead().max(if self.time_warp { warping } else { 0 })
    }

    fn detector_lookahead(&self) -> usize {
        match (self.strategy(), self.short_bands()) {
            (Strategy::ShortNextHop, Some(short)) => {
                self.bands.min(1 << 24).saturating_sub(self.overlap() / 2) + Planner::margin(short)
            }
            _ => 0,
        }
    }

    /// Validates the configuration and any custom window. Returns the configuration with the
    /// window's length recorded, and the taps at the scale that the bank needs.
    pub(super) fn checked(
        self,
        custom_taps: Option<&[f64]>,
    ) -> Result<(Self, Option<Vec<f64>>), Error> {
        let (plain, bands) = (Self { custom_length: None, ..self }, self.bands);
        plain.check()?;
        let Some(taps) = custom_taps else { return Ok((plain, None)) };
        let copied = |()| taps.to_vec();
        let taps = match self.kind.family() {
            Family::Lapped(_) | Family::Ac3 { .. } => {
                if matches!(self.window, Window::LowOverlap { .. } | Window::Biorthogonal { .. }) {
                    return Err(conflict::OWN_WINDOW);
                }
                check_length("the window", taps, 2 * bands)?;
                conditions::check_orthogonal(taps, bands).map(copied)
            }
            Family::Modulated(ModulatedKind::Elt) if self.biorthogonal => Err(conflict::OWN_WINDOW),
            Family::Modulated(ModulatedKind::Elt) => {
                conditions::check_orthogonal(taps, bands).map(copied)
            }
            Family::Modulated(ModulatedKind::LowDelay) => {
                conditions::check_low_delay(taps, bands).map(copied)
            }
            Family::Modulated(ModulatedKind::Qmf(kind)) => QmfDesign::normalised(kind, bands, taps),
            Family::Hybrid(hybrid_kind) => {
                check_length("the prototype", taps, self.prototype.span() * hybrid_kind.bands())?;
                QmfDesign::normalised(QmfKind::Mpeg, hybrid_kind.bands(), taps)
            }
        }?;
        let differs =
            matches!(self.kind.family(), Family::Modulated(_)) && taps.len() != plain.window_span();
        Ok((Self { custom_length: differs.then_some(taps.len()), ..plain }, Some(taps)))
    }

    fn check(&self) -> Result<(), Error> {
        check_size("the number of bands", self.bands, 4)?;
        designed::check_overlap_factor(self.overlap_factor)?;
        for window in [Some(self.window), self.alternate].into_iter().flatten() {
            window.check(self.bands)?;
            let size = window.overlap(self.bands);
            if size > self.overlap() {
                return Err(Error::Size {
                    cause: Cause::Overlap,
                    what: "the alternate overlap",
                    size,
                    allowed: "at most the window's own",
                });
            }
            if self.kind == BankKind::IntMdct && matches!(window, Window::Biorthogonal { .. }) {
                return Err(conflict::INTEGER_WINDOW);
            }
        }
        if self.kind.takes(BankOption::Prototype) && self.prototype == Prototype::LowDelay {
            return Err(conflict::PROTOTYPE);
        }
        if self.nonuniform && self.time_warp {
            return Err(conflict::NONUNIFORM_WARP);
        }
        if (self.nonuniform || self.time_warp)
            && (self.alternate.is_some() || self.overlap() < self.bands)
        {
            return Err(conflict::ONE_WINDOW);
        }
        match self.short_bands().or(self.merged_bands()) {
            Some(size)
                if !size.is_multiple_of(4)
                    || size == 0
                    || size >= self.bands
                    || !self.bands.is_multiple_of(size) =>
            {
                Err(Error::Size {
                    cause: Cause::ShortBands,
                    what: "the short size",
                    size,
                    allowed: "a multiple of 4 that divides the long size, and smaller",
                })
            }
            Some(size) if size > self.overlap() => Err(Error::Size {
                cause: Cause::ShortBands,
                what: "the short size",
                size,
                allowed: "at most the window's overlap",
            }),
            _ => Ok(()),
        }
    }
}
