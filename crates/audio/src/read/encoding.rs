//! The encodings of uncompressed samples.

/// The encoding of one uncompressed sample, whose bytes are in little-endian order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    U8,
    I8,
    I16,
    I24,
    /// A 24-bit sample in the low three of four bytes, as in ALSA's `S24_LE`.
    I24Low,
    I32,
    F32,
    F64,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub fn signed(bytes: usize) -> Option<Self> {
        [Self::I8, Self::I16, Self::I24, Self::I32].get(bytes.checked_sub(1)?).copied()
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 | Self::ALaw | Self::MuLaw => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I24Low | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Converts the samples in `bytes` to floats with full scale at 1, and appends them.
    pub fn decode(self, bytes: &[u8], samples: &mut Vec<f32>) {
        fn each<const N: usize>(bytes: &[u8], to: &mut Vec<f32>, sample: impl Fn([u8; N]) -> f32) {
            to.extend(bytes.as_chunks().0.iter().copied().map(sample));
        }
        let whole = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match self {
            Self::U8 => each(bytes, samples, |[a]| whole([0, 0, 0, a ^ 0x80])),
            Self::I8 => each(bytes, samples, |[a]| whole([0, 0, 0, a])),
            Self::I16 => each(bytes, samples, |[a, b]| whole([0, 0, a, b])),
            Self::I24 => each(bytes, samples, |[a, b, c]| whole([0, a, b, c])),
            Self::I24Low => each(bytes, samples, |[a, b, c, _]| whole([0, a, b, c])),
            Self::I32 => each(bytes, samples, whole),
            Self::F32 => each(bytes, samples, f32::from_le_bytes),
            Self::F64 => each(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
            Self::ALaw => each(bytes, samples, |[code]| a_law(code)),
            Self::MuLaw => each(bytes, samples, |[code]| mu_law(code)),
        }
    }
}

// G.711 codes are a sign, a three-bit exponent and a four-bit mantissa, with some bits inverted.
fn g711_fields(code: u8) -> (bool, u8, i32) {
    (code & 0x80 != 0, code >> 4 & 7, i32::from(code & 15))
}

fn a_law(code: u8) -> f32 {
    let (positive, exponent, mantissa) = g711_fields(code ^ 0x55);
    let size = if exponent == 0 { 2 * mantissa + 1 } else { (2 * mantissa + 33) << (exponent - 1) };
    (if positive { size } else { -size }) as f32 / 4096.0
}

fn mu_law(code: u8) -> f32 {
    let (negative, exponent, mantissa) = g711_fields(!code);
    let size = ((2 * mantissa + 33) << exponent) - 33;
    (if negative { -size } else { size }) as f32 / 8192.0
}
