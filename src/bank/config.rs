//! A bank's kind, sizes and window, and the latency that follows from them.

use std::ops::Range;

use super::kind::{BankKind, BankOption, Family, Lapping, Modulator, Splitting};
use super::qmf::{QmfDesign, QmfKind};
use super::stream::Direction;
use super::warp::Warp;
use super::wavelet;
use crate::error::{Cause, Error, check_length, check_size, conflict};
use crate::switching::{Planner, Strategy};
use crate::transform::integer::Rounding;
use crate::window::designed::EltWindow;
use crate::window::{Prototype, Window, conditions, designed};

/// All that shapes a [`Bank`](super::Bank). An option that its kind does not have is ignored;
/// [`BankKind::takes`] tells which those are.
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
    /// The length of the caller's own ELT window or QMF prototype, where that changes the latency.
    pub(super) own_length: Option<usize>,
}

/// A hybrid's delays, in input samples.
pub(super) struct Timing {
    /// The samples of the input to one of the narrowest subband.
    stretch: usize,
    /// Of the splitters' analysis and synthesis filters together.
    pub filters: usize,
    pub lookahead: usize,
}

impl BankConfig {
    /// 1024 bands, or 64 for a QMF or CLDFB, or what the codec fixes; the sine window; no switching.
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
            window: kind.row().window,
            alternate: None,
            overlap_factor: 2,
            biorthogonal: false,
            prototype: kind.row().prototype,
            rounding: Rounding::Nearest,
            own_length: None,
        }
    }

    fn when(self, option: BankOption, changed: Self) -> Self {
        if self.kind.takes(option) { Self { own_length: None, ..changed } } else { self }
    }

    /// The bands of a long block, which is also the hop: any multiple of 4.
    #[must_use]
    pub fn with_bands(self, bands: usize) -> Self {
        self.when(BankOption::Bands, Self { bands, ..self })
    }

    /// Whether attacks get short blocks.
    #[must_use]
    pub fn with_switching(self, switching: bool) -> Self {
        self.when(BankOption::Switching, Self { switching, ..self })
    }

    /// The bands of a short block: a multiple of 4 that divides the long one. The default is about
    /// an eighth of it.
    #[must_use]
    pub fn with_short_bands(self, bands: usize) -> Self {
        self.when(BankOption::ShortBands, Self { short: Some(bands), ..self })
    }

    /// Whether the MDCT or MCLT merges its bands above 2 kHz into those of a
    /// [short block](Self::with_short_bands), in place of switching. With [`Window::Biorthogonal`], the MDCT becomes the NMLBT.
    ///
    /// Each hop gives a long frame with the lows, then [short ones](super::Frame::is_aside) with the
    /// highs. Each has a bin and its power for every frequency, but a coefficient of about zero where
    /// the other holds the sound.
    #[must_use]
    pub fn with_nonuniform(self, nonuniform: bool) -> Self {
        self.when(BankOption::Nonuniform, Self { nonuniform, ..self })
    }

    /// Whether an MDCT or MCLT that switches meets attacks with a wavelet tree in place of short blocks.
    ///
    /// The frames keep the short blocks' shape and power. The bins of each of its
    /// [bands](Self::wavelet_bands) hold that band's samples in time order, so a frame gives them all one
    /// gain: the mean of those that it is asked for, weighted by their power.
    #[must_use]
    pub fn with_wavelet(self, wavelet: bool) -> Self {
        self.when(BankOption::Wavelet, Self { wavelet, ..self })
    }

    /// Whether the MDCT or MCLT resamples each long block so that its pitch is steady, where that makes
    /// its spectrum sparser. [`FrameShape::warp`](super::FrameShape::warp) tells by how much.
    ///
    /// It looks half a block ahead. A warped block does not come back exactly, but to about 100 dB at 1024
    /// bands and to less at fewer. Sound near half the sample rate would not, and so is left unwarped.
    #[must_use]
    pub fn with_time_warp(self, time_warp: bool) -> Self {
        self.when(BankOption::TimeWarp, Self { time_warp, ..self })
    }

    /// The window of the MDCT, MDST, MCLT, evenly stacked or integer bank.
    #[must_use]
    pub fn with_window(self, window: Window) -> Self {
        self.when(BankOption::Window, Self { window, ..self })
    }

    /// A second window, chosen as the signal changes. [`Window::LowOverlap`] is used at attacks in
    /// place of short blocks, as in AAC-LD; any other on sparse, tonal spectra, as KBD is in AAC.
    #[must_use]
    pub fn with_alternate_window(self, window: Window) -> Self {
        self.when(BankOption::Window, Self { alternate: Some(window), ..self })
    }

    /// The ELT's overlap factor, 2 or 4.
    #[must_use]
    pub fn with_overlap_factor(self, overlap_factor: usize) -> Self {
        self.when(BankOption::OverlapFactor, Self { overlap_factor, ..self })
    }

    /// Whether the ELT takes [different windows](crate::window::biorthogonal_elt) for analysis and
    /// synthesis.
    #[must_use]
    pub fn with_biorthogonal(self, biorthogonal: bool) -> Self {
        self.when(BankOption::Biorthogonal, Self { biorthogonal, ..self })
    }

    /// The prototype of the complex or real QMF: any but [`Prototype::LowDelay`].
    #[must_use]
    pub fn with_prototype(self, prototype: Prototype) -> Self {
        self.when(BankOption::Prototype, Self { prototype, ..self })
    }

    /// The integer MDCT's rounding.
    #[must_use]
    pub fn with_rounding(self, rounding: Rounding) -> Self {
        self.when(BankOption::Rounding, Self { rounding, ..self })
    }

    /// The kind of bank.
    pub fn kind(&self) -> BankKind {
        self.kind
    }

    /// The bands of a long block.
    pub fn bands(&self) -> usize {
        self.bands
    }

    /// The bands of a short block, if the bank switches.
    pub fn short_bands(&self) -> Option<usize> {
        let switches = self.switching && !self.shortens_slopes() && !self.nonuniform;
        switches.then(|| self.short_size())
    }

    /// The bands of a short frame, if the bank is [nonuniform](Self::with_nonuniform).
    pub fn merged_bands(&self) -> Option<usize> {
        self.nonuniform.then(|| self.short_size())
    }

    fn short_size(&self) -> usize {
        self.short.unwrap_or_else(|| Self::short_bands_within(self.bands, self.bands / 8))
    }

    /// The bins of each band in a [wavelet](Self::with_wavelet) frame; none if the bank has no such frames.
    pub fn wavelet_bands(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        wavelet::bands(self.short_bands().filter(|_| self.wavelet).unwrap_or(0))
    }

    /// Whether it has [time warping](Self::with_time_warp).
    pub fn is_time_warped(&self) -> bool {
        self.time_warp
    }

    /// The window of a bank that [takes one](BankOption::Window), and its alternate one.
    pub fn windows(&self) -> Option<(Window, Option<Window>)> {
        self.kind.takes(BankOption::Window).then_some((self.window, self.alternate))
    }

    /// The spacing of a long block's bands.
    pub fn resolution_hz(&self, sample_rate: f32) -> f32 {
        sample_rate / (2 * self.bands) as f32
    }

    /// The exact delay from input to output in samples, however the stream is cut into blocks.
    ///
    /// A window of the caller's own may have another length. The bank's
    /// [`config`](super::Bank::config) then knows it, and so its latency.
    pub fn latency(&self) -> usize {
        // Held in range, so that asking before the sizes are checked cannot overflow.
        let bands = self.bands.clamp(1, 1 << 24);
        match self.kind.family() {
            Family::Lapped(_) if self.nonuniform => self.window_span() - 1,
            Family::Lapped(_) => bands + self.overlap().min(bands) - 1 + self.lookahead(),
            Family::Ac3 { blocks } => (blocks + 1) * bands - 1,
            Family::Hybrid(splitting) => {
                let Timing { stretch, filters, lookahead } = self.timing(splitting);
                filters + 2 * bands - stretch + lookahead
            }
            Family::Modulated(Modulator::Elt) => self.window_span() - 1,
            Family::Modulated(Modulator::LowDelay) => 3 * bands / 2 - 1,
            Family::Modulated(Modulator::Qmf(kind)) => kind.delay(bands, self.window_span()),
        }
    }

    /// The most samples that one frame's window covers.
    pub(crate) fn window_span(&self) -> usize {
        let bands = self.bands.clamp(1, 1 << 24);
        self.own_length.unwrap_or_else(|| match self.kind.family() {
            Family::Lapped(_) if self.nonuniform => {
                2 * bands + self.merged_bands().unwrap_or(0).min(bands)
            }
            Family::Lapped(_) => 2 * bands,
            Family::Ac3 { .. } | Family::Hybrid(_) => self.latency() + 1,
            Family::Modulated(Modulator::Elt) => 2 * self.overlap_factor.clamp(1, 4) * bands,
            Family::Modulated(Modulator::LowDelay) => 4 * bands,
            Family::Modulated(Modulator::Qmf(_)) => self.prototype.span() * bands,
        })
    }

    /// The samples that a group of frames covers.
    pub(super) fn group_length(&self) -> usize {
        match self.kind.family() {
            Family::Ac3 { blocks } => blocks * self.bands,
            Family::Lapped(_) | Family::Hybrid(_) | Family::Modulated(_) => self.bands,
        }
    }

    /// The samples after which the pattern of frames repeats in silence.
    pub(crate) fn cycle(&self) -> usize {
        // An evenly stacked bank alternates between cosine frames and sine frames.
        let alternates = self.kind.family() == Family::Lapped(Lapping::Even);
        self.group_length() * if alternates { 2 } else { 1 }
    }

    pub(super) fn timing(&self, splitting: Splitting) -> Timing {
        let (bands, depth) = (splitting.bands(), self.prototype.span());
        let (stretch, filters) = match splitting {
            Splitting::Atrac => (2 * bands, 3 * depth * bands),
            Splitting::Mp3 | Splitting::Ssr => (bands, depth * bands),
        };
        // The analysis filters' delay is lookahead that the detector gets for nothing. The rest is
        // an even number of subband samples, to keep the pattern of negated ones.
        let lookahead = self.lookahead().saturating_sub(filters / 2).next_multiple_of(2 * stretch);
        Timing { stretch, filters, lookahead }
    }

    /// The largest short size up to `most` that suits `bands`.
    pub(crate) fn short_bands_within(bands: usize, most: usize) -> usize {
        let most = most.min(bands / 2).min(1 << 20) / 4;
        (1..=most).rev().map(|n| 4 * n).find(|&short| bands.is_multiple_of(short)).unwrap_or(4)
    }

    /// The bands of the frames that follow an attack, if the bank heeds attacks.
    pub(crate) fn attack_bands(&self) -> Option<usize> {
        // The engine reserves memory for no more than the greatest `short_size`.
        const MOST: usize = 256;
        let eighth = || Self::short_bands_within(self.bands, MOST.min(self.bands / 8));
        self.short_bands().or_else(|| self.shortens_slopes().then(eighth))
    }

    /// A bank that measures as this one's long blocks do, and never switches.
    pub(crate) fn for_long_frames(&self) -> Self {
        let kind = match self.kind.family() {
            Family::Lapped(Lapping::Integer) => BankKind::Mdct,
            Family::Ac3 { .. } => BankKind::Ac3,
            Family::Lapped(_) | Family::Hybrid(_) | Family::Modulated(_) => self.kind,
        };
        Self { kind, switching: false, alternate: None, ..*self }
    }

    /// A bank that measures as short blocks of this size do.
    pub(crate) fn for_short_frames(&self, bands: usize) -> Self {
        let window = match self.window.for_short_blocks() {
            Window::LowOverlap { .. } => Window::LowOverlap { overlap: bands },
            window => window,
        };
        Self::new(BankKind::Mclt).with_bands(bands).with_window(window)
    }

    /// How late the sound may reach the bank at no cost in latency, if the detector gets it on time.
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

    /// The length of the long slope.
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

    /// How far the bank looks past a long window's end.
    pub(super) fn lookahead(&self) -> usize {
        // The warp is estimated over a block on each side of the right boundary.
        let warping = (self.bands.min(1 << 24) / 2).max(Warp::MARGIN);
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

    /// Checks it, and with it a window of the caller's own. Returns both as a bank is to use them.
    pub(super) fn checked(self, own: Option<&[f64]>) -> Result<(Self, Option<Vec<f64>>), Error> {
        let (plain, bands) = (Self { own_length: None, ..self }, self.bands);
        plain.check()?;
        let Some(taps) = own else { return Ok((plain, None)) };
        let own = |()| taps.to_vec();
        let taps = match self.kind.family() {
            Family::Lapped(_) | Family::Ac3 { .. } => {
                if matches!(self.window, Window::LowOverlap { .. } | Window::Biorthogonal { .. }) {
                    return Err(conflict::OWN_WINDOW);
                }
                check_length("the window", taps, 2 * bands)?;
                conditions::check_orthogonal(taps, bands).map(own)
            }
            Family::Modulated(Modulator::Elt) if self.biorthogonal => Err(conflict::OWN_WINDOW),
            Family::Modulated(Modulator::Elt) => conditions::check_orthogonal(taps, bands).map(own),
            Family::Modulated(Modulator::LowDelay) => {
                conditions::check_low_delay(taps, bands).map(own)
            }
            Family::Modulated(Modulator::Qmf(kind)) => QmfDesign::normalised(kind, bands, taps),
            Family::Hybrid(splitting) => {
                check_length("the prototype", taps, self.prototype.span() * splitting.bands())?;
                QmfDesign::normalised(QmfKind::Mpeg, splitting.bands(), taps)
            }
        }?;
        let differs =
            matches!(self.kind.family(), Family::Modulated(_)) && taps.len() != plain.window_span();
        Ok((Self { own_length: differs.then_some(taps.len()), ..plain }, Some(taps)))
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
