//! Converts a block size at 48 kHz to the size that lasts about as long at another sample rate.

/// The largest number of bands that a size is scaled up to. Memory is reserved for the largest
/// size, so this limit bounds the memory.
const MAX_SIZE: usize = 16_384;

/// The ratio of the sample rate to 48 kHz, rounded to 1, 1.25 or 1.5 times a power of two. The
/// rounding keeps the transforms fast, and gives 44.1 and 48 kHz the same sizes, as it does 88.2
/// and 96 kHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RateScale(f32);

impl RateScale {
    pub const NONE: Self = Self(1.0);

    pub fn of(sample_rate: f32) -> Self {
        let ratio = (sample_rate / 48_000.0).clamp(0.125, 8.0);
        let distance = |factor: f32| (factor / ratio).max(ratio / factor);
        let octaves = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0].into_iter();
        let factors = octaves.flat_map(|octave| [1.0, 1.25, 1.5].map(|step| octave * step));
        Self(factors.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(1.0))
    }

    pub fn size(self, size: usize) -> usize {
        self.fast_size(size, 8).clamp(32, MAX_SIZE)
    }

    pub fn qmf_bands(self, bands: usize) -> usize {
        self.fast_size(bands, 4).max(16)
    }

    /// Scales the size of a short block. The caller must still round the result down to a divisor
    /// of the long size.
    pub fn short_size(self, size: usize) -> usize {
        ((size as f32 * self.0) as usize).max(size.min(8))
    }

    /// Scales `size`, and rounds it to the nearest multiple of `step` that has no prime factor
    /// above 5.
    fn fast_size(self, size: usize, step: usize) -> usize {
        let wanted = ((size as f32 * self.0 / step as f32).round() as usize).max(1);
        let is_fast = |&count: &usize| {
            let without = |mut rest: usize, prime: usize| {
                while rest.is_multiple_of(prime) {
                    rest /= prime;
                }
                rest
            };
            [2, 3, 5].into_iter().fold(count, without) == 1
        };
        let mut outwards = (0..wanted).flat_map(|distance| [wanted + distance, wanted - distance]);
        step * outwards.find(is_fast).unwrap_or(wanted)
    }
}
