//! The banks there are, and what each is for.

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

/// The mechanism that runs a bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Lapped,
    Integer,
    Ac3,
    Hybrid,
    Modulated,
}

impl BankKind {
    /// Every bank, in the order of the `bank` parameter's choices.
    pub fn all() -> &'static [Self] {
        use BankKind::*;
        &[
            Mdct, Mdst, MdctEven, Mclt, Elt, LdMdct, Ac3, Eac3, IntMdct, Pqmf, Mp3, Qmf, QmfReal,
            Cldfb, CldfbReal, AacSsr, Atrac,
        ]
    }

    /// Its value of the `bank` parameter.
    pub fn id(self) -> &'static str {
        self.texts()[0]
    }

    /// Its name in a menu.
    pub fn name(self) -> &'static str {
        self.texts()[1]
    }

    /// One line on when to choose it.
    pub fn summary(self) -> &'static str {
        self.texts()[2]
    }

    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Mdct => ["mdct", "MDCT", "The sound of AAC, Vorbis and Opus; light on the CPU."],
            Self::Mdst => ["mdst", "MDST", "The MDCT's twin, with aliasing of the opposite sign."],
            Self::MdctEven => [
                "mdct-even",
                "MDCT, evenly stacked",
                "The first alias-cancelling bank, as in AC-2.",
            ],
            Self::Mclt => {
                ["mclt", "MCLT", "Fine resolution, clean attacks and little aliasing: start here."]
            }
            Self::Elt => [
                "elt",
                "ELT",
                "The sharpest bands for steady sound; long latency, smeared attacks.",
            ],
            Self::LdMdct => {
                ["ld-mdct", "LD-MDCT", "Fine resolution for a quarter less latency, as in AAC-ELD."]
            }
            Self::Ac3 => ["ac3", "AC-3", "Short frames that halve at attacks, with no lookahead."],
            Self::Eac3 => ["eac3", "E-AC-3", "AC-3, merging six blocks when the sound is steady."],
            Self::IntMdct => {
                ["int-mdct", "Integer MDCT", "Returns untouched 16- and 24-bit audio bit for bit."]
            }
            Self::Pqmf => [
                "pqmf",
                "Polyphase (MP2)",
                "32 wide bands with sharp timing, as in MPEG Layers I and II.",
            ],
            Self::Mp3 => ["mp3", "MP3 hybrid", "The swirl and the band-edge aliasing of MP3."],
            Self::Qmf => ["qmf", "QMF", "Wide bands, fast response and the least aliasing."],
            Self::QmfReal => {
                ["qmf-real", "QMF, real", "Low-power SBR: wide bands that alias at their edges."]
            }
            Self::Cldfb => [
                "cldfb",
                "CLDFB",
                "A few milliseconds of latency, for live use; wide, leaky bands.",
            ],
            Self::CldfbReal => {
                ["cldfb-real", "CLDFB, real", "The CLDFB's latency, with a grainier sound."]
            }
            Self::AacSsr => {
                ["aac-ssr", "AAC-SSR", "AAC's resolution, with aliasing at three band edges."]
            }
            Self::Atrac => {
                ["atrac", "ATRAC", "MiniDisc's three-band tree, with mild block switching."]
            }
        }
    }

    /// The group that it is listed in.
    pub fn purpose(self) -> Purpose {
        match self {
            Self::Mclt | Self::Qmf => Purpose::Clean,
            Self::LdMdct | Self::Cldfb | Self::CldfbReal => Purpose::LowLatency,
            Self::IntMdct => Purpose::Lossless,
            _ => Purpose::CodecCharacter,
        }
    }

    /// Whether its coefficients are complex. The others are critically sampled, and alias far more
    /// once their coefficients change.
    pub fn is_oversampled(self) -> bool {
        matches!(self, Self::Mclt | Self::Qmf | Self::Cldfb)
    }

    /// Whether it can use short blocks.
    pub fn can_switch(self) -> bool {
        self.family() != Family::Modulated
    }

    pub(crate) fn family(self) -> Family {
        match self {
            Self::Mdct | Self::Mdst | Self::MdctEven | Self::Mclt => Family::Lapped,
            Self::IntMdct => Family::Integer,
            Self::Ac3 | Self::Eac3 => Family::Ac3,
            Self::Mp3 | Self::AacSsr | Self::Atrac => Family::Hybrid,
            _ => Family::Modulated,
        }
    }

    /// The long and short sizes of a bank whose codec fixes them.
    pub(crate) fn fixed_bands(self) -> Option<(usize, usize)> {
        match self {
            Self::Ac3 | Self::Eac3 => Some((256, 128)),
            Self::Pqmf => Some((32, 32)),
            Self::Mp3 => Some((576, 192)),
            Self::AacSsr => Some((1024, 128)),
            Self::Atrac => Some((512, 256)),
            _ => None,
        }
    }

    /// Whether it is sized in QMF bands.
    pub(crate) fn takes_qmf_bands(self) -> bool {
        matches!(self, Self::Qmf | Self::QmfReal | Self::Cldfb | Self::CldfbReal)
    }

    /// Whether its window and its short size can be chosen.
    pub(crate) fn takes_window(self) -> bool {
        matches!(self.family(), Family::Lapped | Family::Integer)
    }

    pub(crate) fn takes_prototype(self) -> bool {
        matches!(self, Self::Qmf | Self::QmfReal)
    }
}
