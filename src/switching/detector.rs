//! The transient detector.
//!
//! It measures the energy of each two-thirds of a millisecond three ways: as it is, and after one
//! and three differences, which lift the highs by 6 and 18 dB per octave so that a hit shows over
//! a loud pad. An attack is a chunk that stands well above the loudest of the last 35 ms in any of
//! the three. Holding the peak that long is what keeps low notes, whose every period is a pulse,
//! from counting.

use super::focus::{Focus, FocusFilter};
use crate::transform::Sample;
use crate::transform::buffer::Buffer;
use crate::transform::simd::{LANES, total, vectorised};

const VIEWS: usize = 3;
type Energies = [f32; VIEWS];

/// Chunks and differences are stretched to last as long as they do at this rate.
const REFERENCE_RATE: f32 = 48_000.0;
const CHUNK: f32 = 32.0;
/// The newest chunks stay out of the reference, so that a rise over 2 ms is still an attack.
const GRACE_CHUNKS: usize = 3;
const BUCKETS: usize = 8;
const BUCKET_SECONDS: f32 = 0.005;
/// The mean square below which nothing is an attack: −80 dB.
const FLOOR: f32 = 1e-8;
/// The rise needed at no sensitivity and at full. Rumble swings more than hiss does, so the plain
/// energy must rise further.
const RISE_DB: [f32; 2] = [16.0, 3.0];
const EXTRA_DB: Energies = [4.0, 0.0, 0.0];

#[derive(Clone, Debug, Default)]
pub(crate) struct Detector<T> {
    hop: usize,
    chunk: usize,
    spacing: usize,
    bucket_length: usize,
    ratios: Energies,
    filter: FocusFilter<T>,
    sums: Buffer<[T; VIEWS]>,
    memory: Memory,
}

#[derive(Clone, Debug, Default)]
struct Memory {
    grace: [Energies; GRACE_CHUNKS],
    /// The newest first.
    buckets: [Energies; BUCKETS],
    bucket_filled: usize,
    peak: Energies,
}

impl<T: Sample> Detector<T> {
    pub fn configure(&mut self, sample_rate: f32, channels: usize, hop: usize, focus: Focus) {
        let stretch = sample_rate / REFERENCE_RATE;
        let chunks = (hop as f32 / (CHUNK * stretch.max(0.5))).round().max(1.0);
        self.hop = hop;
        self.chunk = hop.div_ceil(chunks as usize);
        self.spacing = (stretch.round() as usize).clamp(1, 16);
        self.bucket_length = (BUCKET_SECONDS * sample_rate) as usize;
        self.sums.reshape(hop.div_ceil(self.chunk));
        self.filter.configure(focus, sample_rate, channels, self.lead(), hop);
        self.memory = Memory::default();
    }

    /// `sensitivity` runs from 0 to 1.
    pub fn set_sensitivity(&mut self, sensitivity: f32) {
        let rise = RISE_DB[0] * (RISE_DB[1] / RISE_DB[0]).powf(sensitivity);
        self.ratios = EXTRA_DB.map(|extra| 10f32.powf((rise + extra) / 10.0));
    }

    /// The samples needed from before a hop.
    pub fn lead(&self) -> usize {
        3 * self.spacing
    }

    /// Takes each channel's lead and hop, and gives the offset in the hop of its last attack.
    pub fn scan<'a>(&mut self, channels: impl ExactSizeIterator<Item = &'a [T]>) -> Option<usize> {
        let count = channels.len();
        self.sums.fill([T::default(); VIEWS]);
        for (channel, samples) in channels.enumerate() {
            add_energies(
                self.filter.apply(channel, samples),
                self.spacing,
                self.chunk,
                &mut self.sums,
            );
        }
        // In the lows, the differences would only bring back what the filter took out.
        let views = if self.filter.focus() == Focus::Lows { 1 } else { VIEWS };
        let mut attack = None;
        for (index, sums) in self.sums.iter().enumerate() {
            let length = self.chunk.min(self.hop - index * self.chunk);
            let scale = ((length * count) as f32).recip();
            let energies = sums.map(|sum| sum.into() as f32 * scale);
            if (0..views)
                .any(|view| energies[view] > FLOOR.max(self.ratios[view] * self.memory.peak[view]))
            {
                attack = Some(index * self.chunk);
            }
            self.memory.push(energies, length, self.bucket_length);
        }
        attack
    }
}

impl Memory {
    #[inline]
    fn push(&mut self, energies: Energies, length: usize, bucket_length: usize) {
        let louder = |a: Energies, b: Energies| {
            std::array::from_fn(|view| if a[view] > b[view] { a[view] } else { b[view] })
        };
        let [newer, middle, oldest] = self.grace;
        self.grace = [energies, newer, middle];
        self.buckets[0] = louder(self.buckets[0], oldest);
        self.peak = louder(self.peak, oldest);
        self.bucket_filled += length;
        if self.bucket_filled >= bucket_length {
            self.bucket_filled -= bucket_length;
            self.buckets.copy_within(..BUCKETS - 1, 1);
            self.buckets[0] = [0.0; VIEWS];
            self.peak = self.buckets.into_iter().fold([0.0; VIEWS], louder);
        }
    }
}

#[inline(always)]
fn views<T: Sample>([now, one, two, three]: [T; 4]) -> [T; VIEWS] {
    // Scaled to a gain of about one where hats and clicks lie, so that one floor serves all.
    [now, now - one, T::of(0.25) * (now - three) - T::of(0.75) * (one - two)]
}

vectorised!(
    fn add_energies<T: Sample>(
        samples: &[T],
        spacing: usize,
        chunk: usize,
        sums: &mut [[T; VIEWS]],
    ) {
        let hop = samples.len() - 3 * spacing;
        let [a, b, c, d] = [3, 2, 1, 0].map(|back| &samples[back * spacing..][..hop]);
        for (index, sums) in sums.iter_mut().enumerate() {
            let range = index * chunk..hop.min((index + 1) * chunk);
            let (a, b, c, d) = (&a[range.clone()], &b[range.clone()], &c[range.clone()], &d[range]);
            let mut parts = [[T::default(); LANES]; VIEWS];
            let runs = a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0);
            for ((a, b), (c, d)) in
                runs.zip(c.as_chunks::<LANES>().0.iter().zip(d.as_chunks::<LANES>().0))
            {
                for lane in 0..LANES {
                    let [plain, first, third] = views([a[lane], b[lane], c[lane], d[lane]]);
                    parts[0][lane] += plain * plain;
                    parts[1][lane] += first * first;
                    parts[2][lane] += third * third;
                }
            }
            for view in 0..VIEWS {
                sums[view] += total(parts[view]);
            }
            for n in a.len() / LANES * LANES..a.len() {
                for (sum, value) in sums.iter_mut().zip(views([a[n], b[n], c[n], d[n]])) {
                    *sum += value * value;
                }
            }
        }
    }
);
