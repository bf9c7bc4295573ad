//! The transient detector.
//!
//! It measures the energy of each two-thirds of a millisecond three ways: as it is, and after one
//! and three differences, which lift the highs by 6 and 18 dB per octave so that a hit shows over
//! a loud pad. An attack is a chunk that stands well above the loudest of the last 35 ms in any of
//! the three. Holding the peak that long is what keeps low notes, whose every period is a pulse,
//! from counting.

use super::focus::{Focus, FocusFilter};
use crate::simd::vectorised;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::sums::{LANES, sum_lanes};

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
    /// A row for each view, holding each chunk's energy in parts.
    sums: Rows<[T; LANES]>,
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
        self.sums.reshape(VIEWS, hop.div_ceil(self.chunk));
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

    /// Passes over whole hops of silence, once the remembered peaks are silent too.
    pub fn skip(&mut self, samples: usize) {
        self.memory.bucket_filled = (self.memory.bucket_filled + samples) % self.bucket_length;
    }

    /// Takes each channel's lead and hop, and gives the offset in the hop of its last attack.
    pub fn scan<'a>(&mut self, channels: impl ExactSizeIterator<Item = &'a [T]>) -> Option<usize> {
        let count = channels.len();
        // In the lows, the differences would only bring back what the filter took out.
        let views = if self.filter.focus() == Focus::Lows { 1 } else { VIEWS };
        self.sums.iter_mut().for_each(|sums| sums.fill(Default::default()));
        for (channel, samples) in channels.enumerate() {
            let samples = self.filter.apply(channel, samples);
            for view in 0..views {
                add_energies(view, samples, self.spacing, self.chunk, self.sums.row_mut(view));
            }
        }
        let mut attack = None;
        let [plain, first, third] = [0, 1, 2].map(|view| self.sums.row(view));
        for (index, ((plain, first), third)) in plain.iter().zip(first).zip(third).enumerate() {
            let length = self.chunk.min(self.hop - index * self.chunk);
            let scale = ((length * count) as i32 as f32).recip();
            let energies =
                [plain, first, third].map(|parts| sum_lanes(parts).into() as f32 * scale);
            if (0..VIEWS)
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

vectorised!(
    /// Adds one view's energy in each chunk to `sums`.
    fn add_energies<T: Sample>(
        view: usize,
        samples: &[T],
        spacing: usize,
        chunk: usize,
        sums: &mut [[T; LANES]],
    ) {
        #[inline(always)]
        fn add<T: Sample>(
            [a, b, c, d]: [&[T]; 4],
            chunk: usize,
            sums: &mut [[T; LANES]],
            filter: impl Fn([T; 4]) -> T,
        ) {
            let (b, c, d, mut n) = (&b[..a.len()], &c[..a.len()], &d[..a.len()], 0);
            for sum in sums {
                let (end, mut parts) = (a.len().min(n + chunk), *sum);
                while n + LANES <= end {
                    let run = |past: &[T]| {
                        <[T; LANES]>::try_from(&past[n..n + LANES]).unwrap_or_default()
                    };
                    let (a, b, c, d) = (run(a), run(b), run(c), run(d));
                    for lane in 0..LANES {
                        let value = filter([a[lane], b[lane], c[lane], d[lane]]);
                        parts[lane] += value * value;
                    }
                    n += LANES;
                }
                *sum = parts;
                while n < end {
                    let value = filter([a[n], b[n], c[n], d[n]]);
                    sum[0] += value * value;
                    n += 1;
                }
            }
        }

        let pasts =
            [&samples[3 * spacing..], &samples[2 * spacing..], &samples[spacing..], samples];
        match view {
            0 => add(pasts, chunk, sums, |[now, ..]| now),
            1 => add(pasts, chunk, sums, |[now, one, ..]| now - one),
            // Scaled to a gain of about one where hats and clicks lie, so that one floor serves all.
            _ => add(pasts, chunk, sums, |[now, one, two, three]| {
                T::of(0.25) * (now - three) - T::of(0.75) * (one - two)
            }),
        }
    }
);
