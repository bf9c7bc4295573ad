//! Builds a bank's configuration from the settings, and explains which settings that bank ignores.

use super::choices::{PathChoice, QmfPrototype, WindowChoice};
use super::{Param, Path, RateScale, Settings, params};
use crate::bank::{BankConfig, BankKind, BankOption};
use crate::transform::integer::Rounding;
use crate::window::{Prototype, Window};

/// The toggles that turn the chosen bank into a variant of it.
const VARIANTS: [Param; 4] =
    [params::TIME_WARP, params::NONUNIFORM, params::WAVELET, params::ELT_BIORTHOGONAL];
/// The largest `size` of a warped or nonuniform bank. `VARIANT_BANDS` is its largest number of
/// bands at any sample rate. Both are half the limit of a plain bank, so that a variant fits in a
/// plain bank's memory.
const VARIANT_SIZE: usize = 4096;
const VARIANT_BANDS: usize = 8192;
/// The smallest `size` for time warping. A shorter block holds too few pitch periods to warp, and
/// its steep window slopes resample badly.
const MIN_WARPED_SIZE: usize = 256;
/// `spread_load` has no effect below this hop, because smaller blocks are cheap to process at once.
const MIN_SPREAD_HOP: usize = 512;

/// The most latency that `pitch` may add, in samples: 80 ms, at any rate up to the engine's
/// highest.
pub(crate) fn max_pitch_latency(sample_rate: f32) -> usize {
    (sample_rate as usize).min(384_000) * 80 / 1000
}

impl Settings {
    pub(crate) fn bank_kind(&self) -> BankKind {
        params::banks()[self.get(params::BANK) as usize]
    }

    fn number(&self, choice: Param) -> usize {
        self.choice(choice).parse().unwrap_or_default()
    }

    /// The largest number of bands while `pitch` is on. The range of `latency_floor` must cover the
    /// latency of the bank and `pitch` together. Block switching and `spread_load` add less than
    /// two blocks to the bank's latency.
    fn max_bands_with_pitch(&self, sample_rate: f32, overlap: usize) -> usize {
        let left = params::LATENCY_FLOOR.bounds().1 as usize - max_pitch_latency(sample_rate);
        let most = 1 << (left / (2 * overlap + 2)).ilog2();
        if self.is_on(params::PITCH_ENABLED) { most } else { usize::MAX }
    }

    /// The bank that these settings describe at 44.1 and 48 kHz.
    pub fn bank_config(&self) -> BankConfig {
        self.bank_config_at(48_000.0)
    }

    /// The bank that these settings describe at `sample_rate`. The rate matters only if
    /// `size_follows_rate` is on.
    pub fn bank_config_at(&self, sample_rate: f32) -> BankConfig {
        let kind = self.bank_kind();
        let follows_rate = self.is_on(params::SIZE_FOLLOWS_RATE);
        let scale = if follows_rate { RateScale::of(sample_rate) } else { RateScale::NONE };
        let named =
            self.number(if kind.takes_qmf_bands() { params::QMF_BANDS } else { params::SIZE });
        let bands = if kind.takes_qmf_bands() { scale.qmf_bands(named) } else { scale.size(named) };
        // The range of `latency_floor` must cover every bank's latency, so that a comparison can
        // align any two banks.
        let overlap = if kind == BankKind::Elt { self.number(params::ELT_OVERLAP) } else { 1 };
        let bands = bands.min(params::LATENCY_FLOOR.bounds().1 as usize / (2 * overlap));
        let bands = bands.min(self.max_bands_with_pitch(sample_rate, overlap));
        let [time_warp, nonuniform, wavelet, biorthogonal] =
            VARIANTS.map(|variant| self.uses_variant(variant));
        let bands = if time_warp || nonuniform { bands.min(VARIANT_BANDS) } else { bands };
        let short = BankConfig::short_bands_within(named, self.get(params::SHORT_SIZE) as usize);
        let short = BankConfig::short_bands_within(bands, scale.short_size(short));
        let kbd = Window::Kbd { alpha: self.get(params::KBD_ALPHA).into() };
        let (window, alternate) = match self.chosen(params::WINDOW) {
            WindowChoice::Kbd => (kbd, None),
            WindowChoice::Vorbis => (Window::Vorbis, None),
            WindowChoice::LowOverlap => (Window::LowOverlap { overlap: short }, None),
            WindowChoice::Landau => (Window::Landau { beta: 3.0 }, None),
            WindowChoice::Biorthogonal if kind != BankKind::IntMdct => {
                (Window::Biorthogonal { alpha: 0.85, beta: 0.0 }, None)
            }
            WindowChoice::SineKbd => (Window::Sine, Some(kbd)),
            WindowChoice::SineLow => {
                (Window::Sine, Some(Window::LowOverlap { overlap: bands / 8 * 2 }))
            }
            WindowChoice::Sine | WindowChoice::Biorthogonal => (Window::Sine, None),
        };
        let mut config = BankConfig::new(kind)
            .with_bands(bands)
            .with_window(window)
            .with_wavelet(wavelet)
            .with_time_warp(time_warp)
            .with_overlap_factor(self.number(params::ELT_OVERLAP))
            .with_biorthogonal(biorthogonal)
            .with_rounding(if self.is_on(params::INT_SHAPING) {
                Rounding::Shaped
            } else {
                Rounding::Nearest
            })
            .with_prototype(match self.chosen(params::QMF_PROTOTYPE) {
                QmfPrototype::Sbr => Prototype::Sbr,
                QmfPrototype::SbrSteep => Prototype::SbrSteep,
                QmfPrototype::Deep => Prototype::Deep,
            });
        if let Some(alternate) = alternate {
            config = config.with_alternate_window(alternate);
        }
        if nonuniform {
            config = config.with_nonuniform(true).with_short_bands(short);
        } else if self.is_on(params::SWITCHING) && !self.shortens_slopes() {
            config = config.with_switching(true).with_short_bands(short);
        }
        config
    }

    /// A copy that keeps only the settings of the bank itself. It has `path=bank`, and every other
    /// parameter is at its default.
    #[must_use]
    pub fn bank_alone(&self) -> Self {
        use params::*;
        let mut bank = Self::default();
        bank.choose(PATH, PathChoice::Bank);
        let sizes = [BANK, SIZE, SIZE_FOLLOWS_RATE, QMF_BANDS, SWITCHING, SHORT_SIZE, SENSITIVITY];
        let shapes = [WINDOW, KBD_ALPHA, QUALITY, ELT_OVERLAP, QMF_PROTOTYPE, INT_SHAPING];
        for param in sizes.into_iter().chain(shapes).chain(VARIANTS) {
            bank.set_nearest(param, self.get(param));
        }
        bank
    }

    pub(crate) fn can_spread_load(&self) -> bool {
        self.bank_config().bands() >= MIN_SPREAD_HOP
    }

    /// Whether one of the [`VARIANTS`] is switched on and is possible with the other settings.
    fn uses_variant(&self, variant: Param) -> bool {
        self.is_on(variant) && self.variant_obstacle(variant).is_none()
    }

    /// The reason why one of the [`VARIANTS`] is not possible with the other settings, or `None` if
    /// it is possible.
    fn variant_obstacle(&self, variant: Param) -> Option<&'static str> {
        use WindowChoice::{LowOverlap, SineKbd, SineLow};
        use params::*;
        let kind = self.bank_kind();
        Some(match variant {
            TIME_WARP | NONUNIFORM | WAVELET if !kind.takes(BankOption::Nonuniform) => {
                "Only the MDCT and the MCLT have this."
            }
            ELT_BIORTHOGONAL if kind != BankKind::Elt => "The bank is not the ELT.",
            _ if self.path() != Path::Bank => "Only the bank path has this.",
            TIME_WARP if !(MIN_WARPED_SIZE..=VARIANT_SIZE).contains(&self.number(SIZE)) => {
                "It needs a size from 256 to 4096."
            }
            NONUNIFORM if self.number(SIZE) > VARIANT_SIZE => "It needs a size of 4096 or less.",
            TIME_WARP | NONUNIFORM if self.has_window(&[LowOverlap, SineKbd, SineLow]) => {
                "It needs one window, which overlaps by a whole block."
            }
            TIME_WARP if self.uses_variant(NONUNIFORM) => "The nonuniform bank cannot be warped.",
            WAVELET if self.uses_variant(NONUNIFORM) => "The nonuniform bank does not switch.",
            WAVELET if !self.is_on(SWITCHING) || self.shortens_slopes() => {
                "There are no short blocks for it to replace."
            }
            _ => return None,
        })
    }

    fn has_window(&self, windows: &[WindowChoice]) -> bool {
        self.bank_kind().takes(BankOption::Window) && windows.contains(&self.chosen(params::WINDOW))
    }

    fn shortens_slopes(&self) -> bool {
        self.has_window(&[WindowChoice::SineLow])
    }

    /// The reason why the chosen bank ignores a parameter, or `None` if the bank does not ignore
    /// it.
    pub(crate) fn bank_ignores(&self, param: Param) -> Option<&'static str> {
        use params::*;
        let kind = self.bank_kind();
        let switches = kind.can_switch() && self.is_on(SWITCHING) && !self.shortens_slopes();
        Some(match param {
            _ if VARIANTS.contains(&param) => {
                let needs_phase = self.is_on(FREEZE_ENABLED) || self.is_on(SHIFT_ENABLED);
                let gives_way = (matches!(param, TIME_WARP | WAVELET) && needs_phase)
                    .then_some("Freeze and shift need plain blocks.");
                return self.variant_obstacle(param).or(gives_way);
            }
            SIZE | QMF_BANDS | SIZE_FOLLOWS_RATE if kind.fixed_bands().is_some() => {
                "This bank's codec fixes its size."
            }
            SIZE if kind.takes_qmf_bands() => "This bank is sized by its QMF bands.",
            QMF_BANDS if !kind.takes_qmf_bands() => {
                "Only the QMF and CLDFB banks are sized this way."
            }
            SWITCHING | SHORT_SIZE | SENSITIVITY if !kind.can_switch() => {
                "This bank has one block size."
            }
            SWITCHING | SENSITIVITY if self.uses_variant(NONUNIFORM) => {
                "The nonuniform bank's highs are always short."
            }
            SHORT_SIZE if self.uses_variant(NONUNIFORM) => return None,
            SWITCHING | SHORT_SIZE if self.shortens_slopes() => {
                "The sine-low window meets attacks with a shorter slope instead."
            }
            SHORT_SIZE if !kind.takes(BankOption::Window) => {
                "This bank's codec fixes its short size."
            }
            SHORT_SIZE if !switches && !self.has_window(&[WindowChoice::LowOverlap]) => {
                "Switching is off."
            }
            SENSITIVITY if !switches && !self.shortens_slopes() && kind != BankKind::Eac3 => {
                "Switching is off."
            }
            WINDOW | KBD_ALPHA if !kind.takes(BankOption::Window) => {
                "This bank has a window of its own."
            }
            KBD_ALPHA if !self.has_window(&[WindowChoice::Kbd, WindowChoice::SineKbd]) => {
                "The window is not KBD."
            }
            QUALITY if kind != BankKind::Mclt => "Only the MCLT has a higher overlap.",
            ELT_OVERLAP if kind != BankKind::Elt => "The bank is not the ELT.",
            QMF_PROTOTYPE if !kind.takes(BankOption::Prototype) => {
                "Only the two QMF banks have a choice of prototype."
            }
            INT_SHAPING if kind != BankKind::IntMdct => "Only the integer MDCT rounds.",
            _ => return None,
        })
    }
}
