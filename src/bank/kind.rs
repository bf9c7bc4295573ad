//! The list of banks, with the purpose of each and the family of code that runs it.

use super::qmf::QmfKind;
use crate::window::{Prototype, Window};

/// The structure of a filter bank. A bank that is named after a codec is not bit-compatible with
/// it.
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
    /// The integer MDCT, computed by lifting. It reconstructs audio of up to 24 bits exactly.
    IntMdct,
    /// The 32-band polyphase bank of MPEG-1.
    Pqmf,
    /// MP3's hybrid bank: the 32-band polyphase bank, then an 18- or 6-line MDCT in each band.
    Mp3,
    /// The complex QMF bank of SBR.
    Qmf,
    /// The real QMF bank of low-power SBR.
    QmfReal,
    /// The complex low-delay bank of AAC-ELD's SBR.
    Cldfb,
    /// The real-valued form of the complex low-delay bank, [`BankKind::Cldfb`].
    CldfbReal,
    /// AAC-SSR's hybrid bank: four polyphase bands, then a 256- or 32-line MDCT in each.
    AacSsr,
    /// ATRAC's hybrid bank: a QMF tree of three bands, then switched MDCTs with 512 lines in all.
    Atrac,
}

/// The main reason to choose a bank, by which menus group the banks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// Effects leave little aliasing in this bank.
    Clean,
    /// The latency is low enough to play or talk through the bank.
    LowLatency,
    /// The bank gives the artefacts of a particular codec.
    CodecCharacter,
    /// Untouched audio comes back bit for bit.
    Lossless,
}

impl Purpose {
    /// The heading under which a menu lists the banks with this purpose.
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
    /// The number of bands in a long block.
    Bands,
    /// Switching to short blocks at attacks.
    Switching,
    /// The number of bands in a short block.
    ShortBands,
    /// The main window and the alternate window.
    Window,
    /// The ELT's overlap factor.
    OverlapFactor,
    /// The prototype filter of a QMF bank.
    Prototype,
    /// The rounding in the integer MDCT's lifting steps.
    Rounding,
    /// The ELT's biorthogonal pair of windows.
    Biorthogonal,
    /// Merging the high bands into wider bands with finer time resolution.
    Nonuniform,
    /// A wavelet tree in place of short blocks.
    Wavelet,
    /// Resampling each long block so that its pitch is steady.
    TimeWarp,
}

/// The group of banks that share one `Mechanism`, with the variant that a bank needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Lapped(LappedKind),
    /// AC-3 or E-AC-3, which gathers `blocks` blocks before it emits any frame.
    Ac3 {
        blocks: usize,
    },
    Hybrid(HybridKind),
    Modulated(ModulatedKind),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum LappedKind {
    #[default]
    Cosine,
    Sine,
    Even,
    Complex,
    Integer,
}

/// The polyphase first stage of a hybrid bank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum HybridKind {
    #[default]
    Mp3,
    Ssr,
    Atrac,
}

impl HybridKind {
    /// The number of bands in the first polyphase split.
    pub fn bands(self) -> usize {
        match self {
            Self::Mp3 => 32,
            Self::Ssr => 4,
            Self::Atrac => 2,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ModulatedKind {
    Elt,
    LowDelay,
    Qmf(QmfKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sizing {
    /// The caller chooses the number of bands, usually about a thousand.
    Free,
    /// The caller chooses the number of QMF bands, usually a few dozen.
    Qmf,
    Fixed {
        long: usize,
        short: usize,
    },
}

/// The constants that describe one kind of bank.
pub(super) struct KindInfo {
    id: &'static str,
    name: &'static str,
    summary: &'static str,
    purpose: Purpose,
    pub family: Family,
    pub sizing: Sizing,
    /// The default window. A bank ignores this and `prototype` if it has no use for them.
    pub window: Window,
    pub prototype: Prototype,
}

impl BankKind {
    /// All kinds of bank. The kinds that the `bank` parameter offers come first, in the parameter's
    /// order.
    pub fn all() -> &'static [Self] {
        use BankKind::*;
        &[
            Mdct, Mdst, MdctEven, Mclt, Elt, LdMdct, Ac3, Eac3, IntMdct, Pqmf, Mp3, Qmf, QmfReal,
            Cldfb, CldfbReal, AacSsr, Atrac,
        ]
    }

    /// The value of the `bank` parameter that selects this bank.
    pub fn id(self) -> &'static str {
        self.info().id
    }

    /// The bank's name in a menu.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// One line that says when to choose this bank.
    pub fn summary(self) -> &'static str {
        self.info().summary
    }

    /// The group under which menus list this bank.
    pub fn purpose(self) -> Purpose {
        self.info().purpose
    }

    /// Whether the bank's coefficients are complex. Real banks are critically sampled, and alias
    /// far more when their coefficients are changed.
    pub fn is_oversampled(self) -> bool {
        match self.family() {
            Family::Lapped(lapped_kind) => lapped_kind == LappedKind::Complex,
            Family::Modulated(ModulatedKind::Qmf(kind)) => kind.is_complex(),
            Family::Modulated(ModulatedKind::Elt | ModulatedKind::LowDelay)
            | Family::Ac3 { .. }
            | Family::Hybrid(_) => false,
        }
    }

    /// Whether the bank can switch to short blocks.
    pub fn can_switch(self) -> bool {
        self.takes(BankOption::Switching)
    }

    /// Whether the bank has this option. A [`BankConfig`](super::BankConfig) ignores the options
    /// that its kind lacks.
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
                family == Family::Modulated(ModulatedKind::Elt)
            }
            BankOption::Prototype => {
                self.takes_qmf_bands() && self.info().prototype != Prototype::LowDelay
            }
            BankOption::Nonuniform | BankOption::Wavelet | BankOption::TimeWarp => {
                matches!(family, Family::Lapped(LappedKind::Cosine | LappedKind::Complex))
            }
            BankOption::Rounding => family == Family::Lapped(LappedKind::Integer),
        }
    }

    pub(super) fn family(self) -> Family {
        self.info().family
    }

    /// The numbers of bands in a long and a short block, if the bank's codec fixes them.
    pub(crate) fn fixed_bands(self) -> Option<(usize, usize)> {
        match self.info().sizing {
            Sizing::Fixed { long, short } => Some((long, short)),
            Sizing::Free | Sizing::Qmf => None,
        }
    }

    /// Whether the bank's size is a number of QMF bands, as opposed to a transform size.
    pub(crate) fn takes_qmf_bands(self) -> bool {
        self.info().sizing == Sizing::Qmf
    }

    pub(super) fn info(self) -> &'static KindInfo {
        match self {
            Self::Mdct => &KindInfo {
                id: "mdct",
                name: "MDCT",
                summary: "The sound of AAC, Vorbis and Opus; light on the CPU.",
                purpose: Purpose::CodecCharacter,
                family: Family::Lapped(LappedKind::Cosine),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Mdst => &KindInfo {
                id: "mdst",
                name: "MDST",
                summary: "The MDCT's twin, with aliasing of the opposite sign.",
                purpose: Purpose::CodecCharacter,
                family: Family::Lapped(LappedKind::Sine),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::MdctEven => &KindInfo {
                id: "mdct-even",
                name: "MDCT, evenly stacked",
                summary: "The first alias-cancelling bank, as in AC-2.",
                purpose: Purpose::CodecCharacter,
                family: Family::Lapped(LappedKind::Even),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Mclt => &KindInfo {
                id: "mclt",
                name: "MCLT",
                summary: "Fine resolution, clean attacks and little aliasing: start here.",
                purpose: Purpose::Clean,
                family: Family::Lapped(LappedKind::Complex),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Elt => &KindInfo {
                id: "elt",
                name: "ELT",
                summary: "The sharpest bands for steady sound; long latency, smeared attacks.",
                purpose: Purpose::CodecCharacter,
                family: Family::Modulated(ModulatedKind::Elt),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::LdMdct => &KindInfo {
                id: "ld-mdct",
                name: "LD-MDCT",
                summary: "Fine resolution for a quarter less latency, as in AAC-ELD.",
                purpose: Purpose::LowLatency,
                family: Family::Modulated(ModulatedKind::LowDelay),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Ac3 => &KindInfo {
                id: "ac3",
                name: "AC-3",
                summary: "Short frames that halve at attacks, with no lookahead.",
                purpose: Purpose::CodecCharacter,
                family: Family::Ac3 { blocks: 1 },
                sizing: Sizing::Fixed { long: 256, short: 128 },
                window: Window::Kbd { alpha: 5.0 },
                prototype: Prototype::Deep,
            },
            Self::Eac3 => &KindInfo {
                id: "eac3",
                name: "E-AC-3",
                summary: "AC-3, merging six blocks when the sound is steady.",
                purpose: Purpose::CodecCharacter,
                family: Family::Ac3 { blocks: 6 },
                sizing: Sizing::Fixed { long: 256, short: 128 },
                window: Window::Kbd { alpha: 5.0 },
                prototype: Prototype::Deep,
            },
            Self::IntMdct => &KindInfo {
                id: "int-mdct",
                name: "Integer MDCT",
                summary: "Returns untouched 16- and 24-bit audio bit for bit.",
                purpose: Purpose::Lossless,
                family: Family::Lapped(LappedKind::Integer),
                sizing: Sizing::Free,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Pqmf => &KindInfo {
                id: "pqmf",
                name: "Polyphase (MP2)",
                summary: "32 wide bands with sharp timing, as in MPEG Layers I and II.",
                purpose: Purpose::CodecCharacter,
                family: Family::Modulated(ModulatedKind::Qmf(QmfKind::Mpeg)),
                sizing: Sizing::Fixed { long: 32, short: 32 },
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Mp3 => &KindInfo {
                id: "mp3",
                name: "MP3 hybrid",
                summary: "The swirl and the band-edge aliasing of MP3.",
                purpose: Purpose::CodecCharacter,
                family: Family::Hybrid(HybridKind::Mp3),
                sizing: Sizing::Fixed { long: 576, short: 192 },
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Qmf => &KindInfo {
                id: "qmf",
                name: "QMF",
                summary: "Wide bands, fast response and the least aliasing.",
                purpose: Purpose::Clean,
                family: Family::Modulated(ModulatedKind::Qmf(QmfKind::Sbr)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::QmfReal => &KindInfo {
                id: "qmf-real",
                name: "QMF, real",
                summary: "Low-power SBR: wide bands that alias at their edges.",
                purpose: Purpose::CodecCharacter,
                family: Family::Modulated(ModulatedKind::Qmf(QmfKind::SbrReal)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::Deep,
            },
            Self::Cldfb => &KindInfo {
                id: "cldfb",
                name: "CLDFB",
                summary: "A few milliseconds of latency in the bank itself; wide, leaky bands.",
                purpose: Purpose::LowLatency,
                family: Family::Modulated(ModulatedKind::Qmf(QmfKind::LowDelay)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::LowDelay,
            },
            Self::CldfbReal => &KindInfo {
                id: "cldfb-real",
                name: "CLDFB, real",
                summary: "The CLDFB's latency, with a grainier sound.",
                purpose: Purpose::LowLatency,
                family: Family::Modulated(ModulatedKind::Qmf(QmfKind::LowDelayReal)),
                sizing: Sizing::Qmf,
                window: Window::Sine,
                prototype: Prototype::LowDelay,
            },
            Self::AacSsr => &KindInfo {
                id: "aac-ssr",
                name: "AAC-SSR",
                summary: "AAC's resolution, with aliasing at three band edges.",
                purpose: Purpose::CodecCharacter,
                family: Family::Hybrid(HybridKind::Ssr),
                sizing: Sizing::Fixed { long: 1024, short: 128 },
                window: Window::Kbd { alpha: 4.0 },
                prototype: Prototype::Splitter,
            },
            Self::Atrac => &KindInfo {
                id: "atrac",
                name: "ATRAC",
                summary: "MiniDisc's three-band tree, with mild block switching.",
                purpose: Purpose::CodecCharacter,
                family: Family::Hybrid(HybridKind::Atrac),
                sizing: Sizing::Fixed { long: 512, short: 256 },
                window: Window::Sine,
                prototype: Prototype::Splitter,
            },
        }
    }
}
