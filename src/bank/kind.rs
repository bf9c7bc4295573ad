//! The banks there are, what each is for, and how it runs.

use super::qmf::QmfKind;
use crate::window::{Prototype, Window};

/// A filter bank's structure. None is bit-compatible with the codec that it is named after.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BankKind {
    /// The oddly stacked MDCT of AAC, Vorbis and Opus.
    Mdct,
    /// The MDCT's sine counterpart.
    Mdst,
    /// The evenly stacked MDCT of AC-2: cosine and sine frames in turn.
    MdctEven,
    /// The MDCT and MDST together, as one complex transform.
    Mclt,
    /// The extended lapped transform.
    Elt,
    /// The low-delay MDCT of AAC-ELD.
    LdMdct,
    /// A 256-band MDCT, or two short transforms under the same window.
    Ac3,
    /// AC-3, with a six-point DCT-II across blocks on steady sound.
    Eac3,
    /// The MDCT by lifting. It works on a 24-bit grid, and returns such audio bit for bit.
    IntMdct,
    /// The 32-band polyphase bank of MPEG-1.
    Pqmf,
    /// The polyphase bank, then an 18- or 6-line MDCT in each band.
    Mp3,
    /// The complex QMF bank of SBR.
    Qmf,
    /// The real QMF bank of low-power SBR.
    QmfReal,
    /// The complex low-delay bank of AAC-ELD's SBR.
    Cldfb,
    /// Its real counterpart.
    CldfbReal,
    /// Four polyphase bands, then a 256- or 32-line MDCT in each.
    AacSsr,
    /// A QMF tree of three bands, then switched MDCTs with 512 lines in all.
    Atrac,
}

/// Why one would choose a bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// Effects leave little aliasing.
    Clean,
    /// Playing or talking through it.
    LowLatency,
    /// A codec's own artefacts.
    CodecCharacter,
    /// Untouched audio comes back bit for bit.
    Lossless,
}

impl Purpose {
    /// A heading for the group.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clean => "Clean",
            Self::LowLatency => "Low latency",
            Self::CodecCharacter => "Codec character",
            Self::Lossless => "Lossless",
        }
    }
}

/// An option of a [`BankConfig`](super::BankConfig), which not every bank has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BankOption {
    /// The number of bands.
    Bands,
    /// Short blocks at attacks.
    Switching,
    /// The bands of a short block.
    ShortBands,
    /// The window, and an alternate one.
    Window,
    /// The overlap factor.
    OverlapFactor,
    /// The prototype.
    Prototype,
    /// The rounding.
    Rounding,
    /// The ELT's biorthogonal pair of windows.
    Biorthogonal,
    /// Short, wide bands in the highs.
    Nonuniform,
    /// A wavelet tree in place of short blocks.
    Wavelet,
    /// Long blocks that follow the pitch.
    TimeWarp,
}

/// The mechanism that runs a bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Lapped(Lapping),
    /// It gathers this many blocks before it gives any.
    Ac3 {
        blocks: usize,
    },
    Hybrid(Splitting),
    Modulated(Modulator),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Lapping {
    #[default]
    Cosine,
    Sine,
    Even,
    Complex,
    Integer,
}

/// A hybrid's first stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Splitting {
    #[default]
    Mp3,
    Ssr,
    Atrac,
}

impl Splitting {
    /// The bands of the first splitter.
    pub fn bands(self) -> usize {
        match self {
            Self::Mp3 => 32,
            Self::Ssr => 4,
            Self::Atrac => 2,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Modulator {
    Elt,
    LowDelay,
    Qmf(QmfKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sizing {
    /// Usually a thousand bands or so.
    Free,
    /// Usually a few dozen.
    Qmf,
    Fixed {
        long: usize,
        short: usize,
    },
}

/// All that is particular to one kind.
pub(super) struct Row {
    id: &'static str,
    name: &'static str,
    summary: &'static str,
    purpose: Purpose,
    pub family: Family,
    pub sizing: Sizing,
    /// The default of each, where the bank has one.
    pub window: Window,
    pub prototype: Prototype,
}

impl BankKind {
    /// Every bank. Those that the `bank` parameter offers come first, in its order.
    pub fn all() -> &'static [Self] {
        use BankKind::*;
        &[
            Mdct, Mdst, MdctEven, Mclt, Elt, LdMdct, Ac3, Eac3, IntMdct, Pqmf, Mp3, Qmf, QmfReal,
            Cldfb, CldfbReal, AacSsr, Atrac,
        ]
    }

    /// Its value of the `bank` parameter.
    pub fn id(self) -> &'static str {
        self.row().id
    }

    /// Its name in a menu.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// One line on when to choose it.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    /// The group that it is listed in.
    pub fn purpose(self) -> Purpose {
        self.row().purpose
    }

    /// Whether its coefficients are complex. The others are critically sampled, and alias far more
    /// once their coefficients change.
    pub fn is_oversampled(self) -> bool {
        match self.family() {
            Family::Lapped(lapping) => lapping == Lapping::Complex,
            Family::Modulated(Modulator::Qmf(kind)) => kind.is_complex(),
            Family::Modulated(Modulator::Elt | Modulator::LowDelay)
            | Family::Ac3 { .. }
            | Family::Hybrid(_) => false,
        }
    }

    /// Whether it can use short blocks.
    pub fn can_switch(self) -> bool {
        self.takes(BankOption::Switching)
    }

    /// Whether it has an option. A [`BankConfig`](super::BankConfig) ignores those that its kind has not.
    ///
    /// ```
    /// use lapstrake::bank::{BankKind, BankOption};
    ///
    /// assert!(!BankKind::Mp3.takes(BankOption::Bands));
    /// ```
    pub fn takes(self, option: BankOption) -> bool {
        let family = self.family();
        match option {
            BankOption::Bands => self.fixed_bands().is_none(),
            BankOption::Switching => !matches!(family, Family::Modulated(_)),
            BankOption::ShortBands | BankOption::Window => matches!(family, Family::Lapped(_)),
            BankOption::OverlapFactor | BankOption::Biorthogonal => {
                family == Family::Modulated(Modulator::Elt)
            }
            BankOption::Prototype => {
                self.takes_qmf_bands() && self.row().prototype != Prototype::LowDelay
            }
            BankOption::Nonuniform | BankOption::Wavelet | BankOption::TimeWarp => {
                matches!(family, Family::Lapped(Lapping::Cosine | Lapping::Complex))
            }
            BankOption::Rounding => family == Family::Lapped(Lapping::Integer),
        }
    }

    pub(super) fn family(self) -> Family {
        self.row().family
    }

    /// The long and short sizes of a bank whose codec fixes them.
    pub(crate) fn fixed_bands(self) -> Option<(usize, usize)> {
        match self.row().sizing {
            Sizing::Fixed { long, short } => Some((long, short)),
            Sizing::Free | Sizing::Qmf => None,
        }
    }

    /// Whether it is sized in QMF bands.
    pub(crate) fn takes_qmf_bands(self) -> bool {
        self.row().sizing == Sizing::Qmf
    }

    pub(super) fn row(self) -> &'static Row {
        match self {
            Self::Mdct => &Row {
                id: "mdct",
                name: "MDCT",
                summary: "The sound of AAC, Vorbis and Opus; light on the CPU.",
                purpose: Purpose::CodecCharacter,
                family: Family::Lapped(Lapping::Cosine),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Mdst => &Row {
                id: "mdst",
                name: "MDST",
                summary: "The MDCT's twin, with aliasing of the opposite sign.",
                purpose: Purpose::CodecCharacter,
                family: Family::Lapped(Lapping::Sine),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::MdctEven => &Row {
                id: "mdct-even",
                name: "MDCT, evenly stacked",
                summary: "The first alias-cancelling bank, as in AC-2.",
                purpose: Purpose::CodecCharacter,
                family: Family::Lapped(Lapping::Even),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Mclt => &Row {
                id: "mclt",
                name: "MCLT",
                summary: "Fine resolution, clean attacks and little aliasing: start here.",
                purpose: Purpose::Clean,
                family: Family::Lapped(Lapping::Complex),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Elt => &Row {
                id: "elt",
                name: "ELT",
                summary: "The sharpest bands for steady sound; long latency, smeared attacks.",
                purpose: Purpose::CodecCharacter,
                family: Family::Modulated(Modulator::Elt),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::LdMdct => &Row {
                id: "ld-mdct",
                name: "LD-MDCT",
                summary: "Fine resolution for a quarter less latency, as in AAC-ELD.",
                purpose: Purpose::LowLatency,
                family: Family::Modulated(Modulator::LowDelay),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Ac3 => &Row {
                id: "ac3",
                name: "AC-3",
                summary: "Short frames that halve at attacks, with no lookahead.",
                purpose: Purpose::CodecCharacter,
                family: Family::Ac3 { blocks: 1 },
                sizing: Sizing::Fixed { long: 256, short: 128 },
                window: Window::Kbd { alpha: 5.0 },
                prototype: Prototype::Deep,
            },
            Self::Eac3 => &Row {
                id: "eac3",
                name: "E-AC-3",
                summary: "AC-3, merging six blocks when the sound is steady.",
                purpose: Purpose::CodecCharacter,
                family: Family::Ac3 { blocks: 6 },
                sizing: Sizing::Fixed { long: 256, short: 128 },
                window: Window::Kbd { alpha: 5.0 },
                prototype: Prototype::Deep,
            },
            Self::IntMdct => &Row {
                id: "int-mdct",
                name: "Integer MDCT",
                summary: "Returns untouched 16- and 24-bit audio bit for bit.",
                purpose: Purpose::Lossless,
                family: Family::Lapped(Lapping::Integer),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Pqmf => &Row {
                id: "pqmf",
                name: "Polyphase (MP2)",
                summary: "32 wide bands with sharp timing, as in MPEG Layers I and II.",
                purpose: Purpose::CodecCharacter,
                family: Family::Modulated(Modulator::Qmf(QmfKind::Mpeg)),
                sizing: Sizing::Fixed { long: 32, short: 32 },
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Mp3 => &Row {
                id: "mp3",
                name: "MP3 hybrid",
                summary: "The swirl and the band-edge aliasing of MP3.",
                purpose: Purpose::CodecCharacter,
                family: Family::Hybrid(Splitting::Mp3),
                sizing: Sizing::Fixed { long: 576, short: 192 },
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Qmf => &Row {
                id: "qmf",
                name: "QMF",
                summary: "Wide bands, fast response and the least aliasing.",
                purpose: Purpose::Clean,
                family: Family::Modulated(Modulator::Qmf(QmfKind::Sbr)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::QmfReal => &Row {
                id: "qmf-real",
                name: "QMF, real",
                summary: "Low-power SBR: wide bands that alias at their edges.",
                purpose: Purpose::CodecCharacter,
                family: Family::Modulated(Modulator::Qmf(QmfKind::SbrReal)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Cldfb => &Row {
                id: "cldfb",
                name: "CLDFB",
                summary: "A few milliseconds of latency in the bank itself; wide, leaky bands.",
                purpose: Purpose::LowLatency,
                family: Family::Modulated(Modulator::Qmf(QmfKind::LowDelay)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::LowDelay,
            },
            Self::CldfbReal => &Row {
                id: "cldfb-real",
                name: "CLDFB, real",
                summary: "The CLDFB's latency, with a grainier sound.",
                purpose: Purpose::LowLatency,
                family: Family::Modulated(Modulator::Qmf(QmfKind::LowDelayReal)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::LowDelay,
            },
            Self::AacSsr => &Row {
                id: "aac-ssr",
                name: "AAC-SSR",
                summary: "AAC's resolution, with aliasing at three band edges.",
                purpose: Purpose::CodecCharacter,
                family: Family::Hybrid(Splitting::Ssr),
                sizing: Sizing::Fixed { long: 1024, short: 128 },
                window: Window::Kbd { alpha: 4.0 },
                prototype: Prototype::Splitter,
            },
            Self::Atrac => &Row {
                id: "atrac",
                name: "ATRAC",
                summary: "MiniDisc's three-band tree, with mild block switching.",
                purpose: Purpose::CodecCharacter,
                family: Family::Hybrid(Splitting::Atrac),
                sizing: Sizing::Fixed { long: 512, short: 256 },
                window: Window::Sine,
                prototype: Prototype::Splitter,
            },
        }
    }
}
