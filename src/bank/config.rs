//! A bank's kind, sizes and window, and the latency that follows from them.

use super::kind::{BankKind, Family};
use super::{ac3, hybrid};
use crate::error::{Error, check_size};
use crate::switching::{Planner, Strategy};
use crate::transform::integer::Rounding;
use crate::window::{Prototype, Window, designed};

/// All that shapes a [`Bank`](super::Bank). An option that its kind does not have is ignored.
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
    pub(super) window: Window,
    pub(super) alternate: Option<Window>,
    pub(super) overlap_factor: usize,
    pub(super) prototype: Prototype,
    pub(super) rounding: Rounding,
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
            window: match kind {
                BankKind::Ac3 | BankKind::Eac3 => Window::Kbd { alpha: 5.0 },
                BankKind::AacSsr => Window::Kbd { alpha: 4.0 },
                _ => Window::Sine,
            },
            alternate: None,
            overlap_factor: 2,
            prototype: match kind {
                BankKind::Cldfb | BankKind::CldfbReal => Prototype::LowDelay,
                BankKind::AacSsr | BankKind::Atrac => Prototype::Splitter,
                _ => Prototype::Deep,
            },
            rounding: Rounding::Nearest,
        }
    }

    fn when(self, applies: bool, changed: Self) -> Self {
        if applies { changed } else { self }
    }

    /// The bands of a long block, which is also the hop: any multiple of 4.
    #[must_use]
    pub fn with_bands(self, bands: usize) -> Self {
        self.when(self.kind.fixed_bands().is_none(), Self { bands, ..self })
    }

    /// Whether attacks get short blocks.
    #[must_use]
    pub fn with_switching(self, switching: bool) -> Self {
        self.when(self.kind.can_switch(), Self { switching, ..self })
    }

    /// The bands of a short block: a multiple of 4 that divides the long one. The default is about
    /// an eighth of it.
    #[must_use]
    pub fn with_short_bands(self, bands: usize) -> Self {
        self.when(self.kind.takes_window(), Self { short: Some(bands), ..self })
    }

    /// The window of the MDCT, MDST, MCLT, evenly stacked or integer bank.
    #[must_use]
    pub fn with_window(self, window: Window) -> Self {
        self.when(self.kind.takes_window(), Self { window, ..self })
    }

    /// A second window, chosen as the signal changes. [`Window::LowOverlap`] is used at attacks in
    /// place of short blocks, as in AAC-LD; any other on sparse, tonal spectra, as KBD is in AAC.
    #[must_use]
    pub fn with_alternate_window(self, window: Window) -> Self {
        self.when(self.kind.takes_window(), Self { alternate: Some(window), ..self })
    }

    /// The ELT's overlap factor, 2 or 4.
    #[must_use]
    pub fn with_overlap_factor(self, overlap_factor: usize) -> Self {
        self.when(self.kind == BankKind::Elt, Self { overlap_factor, ..self })
    }

    /// The prototype of the complex or real QMF: any but [`Prototype::LowDelay`].
    #[must_use]
    pub fn with_prototype(self, prototype: Prototype) -> Self {
        self.when(self.kind.takes_prototype(), Self { prototype, ..self })
    }

    /// The integer MDCT's rounding.
    #[must_use]
    pub fn with_rounding(self, rounding: Rounding) -> Self {
        self.when(self.kind == BankKind::IntMdct, Self { rounding, ..self })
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
        let usual = || Self::short_bands_within(self.bands, self.bands / 8);
        (self.switching && !self.shortens_slopes()).then(|| self.short.unwrap_or_else(usual))
    }

    /// The spacing of a long block's bands.
    pub fn resolution_hz(&self, sample_rate: f32) -> f32 {
        sample_rate / (2 * self.bands) as f32
    }

    /// The exact delay from input to output in samples, however the stream is cut into blocks.
    pub fn latency(&self) -> usize {
        // Held in range, so that asking before the sizes are checked cannot overflow.
        let bands = self.bands.clamp(1, 1 << 24);
        match (self.kind, self.kind.family()) {
            (_, Family::Lapped | Family::Integer) => {
                bands + self.overlap().min(bands) - 1 + self.lookahead()
            }
            (_, Family::Ac3) => (ac3::blocks_per_group(self.kind) + 1) * bands - 1,
            (_, Family::Hybrid) => hybrid::latency(self),
            (BankKind::Elt, _) => 2 * self.overlap_factor.clamp(1, 4) * bands - 1,
            (BankKind::LdMdct, _) => 3 * bands / 2 - 1,
            (BankKind::Cldfb | BankKind::CldfbReal, _) => 2 * bands - 1,
            _ => self.prototype.span() * bands,
        }
    }

    /// The most samples that one frame's window covers.
    pub(crate) fn window_span(&self) -> usize {
        match self.kind {
            BankKind::LdMdct => 4 * self.bands,
            BankKind::Cldfb | BankKind::CldfbReal => self.prototype.span() * self.bands,
            kind if kind.takes_window() => 2 * self.bands,
            _ => self.latency() + 1,
        }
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
        let kind = match self.kind {
            BankKind::IntMdct => BankKind::Mdct,
            BankKind::Eac3 => BankKind::Ac3,
            kind => kind,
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
        if self.kind.takes_window() { self.lookahead() } else { 0 }
    }

    fn shortens_slopes(&self) -> bool {
        matches!(self.alternate, Some(Window::LowOverlap { .. }))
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

    /// How far the detector runs ahead of a long window's end.
    pub(super) fn lookahead(&self) -> usize {
        match (self.strategy(), self.short_bands()) {
            (Strategy::ShortNextHop, Some(short)) => {
                self.bands.min(1 << 24).saturating_sub(self.overlap() / 2) + Planner::margin(short)
            }
            _ => 0,
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        check_size("the number of bands", self.bands, 4)?;
        designed::check_overlap_factor(self.overlap_factor)?;
        for window in [Some(self.window), self.alternate].into_iter().flatten() {
            window.check(self.bands)?;
            let size = window.overlap(self.bands);
            if size > self.overlap() {
                return Err(Error::Size {
                    what: "the alternate overlap",
                    size,
                    allowed: "at most the window's own",
                });
            }
            if self.kind == BankKind::IntMdct && matches!(window, Window::Biorthogonal { .. }) {
                return Err(Error::Unsupported(
                    "lifting needs an orthogonal window, not the biorthogonal pair",
                ));
            }
        }
        if self.kind.takes_prototype() && self.prototype == Prototype::LowDelay {
            return Err(Error::Unsupported("the low-delay prototype belongs to the CLDFB banks"));
        }
        match self.short_bands() {
            Some(size)
                if !size.is_multiple_of(4)
                    || size == 0
                    || size >= self.bands
                    || !self.bands.is_multiple_of(size) =>
            {
                Err(Error::Size {
                    what: "the short size",
                    size,
                    allowed: "a multiple of 4 that divides the long size, and smaller",
                })
            }
            Some(size) if size > self.overlap() => Err(Error::Size {
                what: "the short size",
                size,
                allowed: "at most the window's overlap",
            }),
            _ => Ok(()),
        }
    }
}
