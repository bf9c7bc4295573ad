//! The transient detector, which finds the attacks that trigger short blocks.
//!
//! It measures the energy of each chunk of about 0.7 ms in three views: unfiltered, after a first
//! difference, and after a third difference. The differences boost high frequencies by 6 and 18 dB
//! per octave, so that a hit stands out over a loud pad. An attack is a chunk that, in any view, is
//! well above the loudest chunk of the last 35 ms. Holding the peak that long keeps the pulses of a
//! low note's waveform from counting as attacks.

use super::focus::{Focus, FocusFilter};
use crate::simd::vectorised;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::sums::{LANES, sum_lanes};

const VIEWS: usize = 3;
type Energies = [f32; VIEWS];

/// The sample rate at which `CHUNK` and the differences' spacing are given. At other rates both are
/// scaled to last the same time.
const REFERENCE_RATE: f32 = 48_000.0;
const CHUNK: f32 = 32.0;
/// The number of newest chunks that are left out of the held peak, so that a rise that takes 2 ms
/// still counts as an attack.
const DELAY_CHUNKS: usize = 3;
const BUCKETS: usize = 8;
const BUCKET_SECONDS: f32 = 0.005;
/// The mean square below which a chunk is never an attack (−80 dB).
const FLOOR: f32 = 1e-8;
/// The rise over the held peak that makes an attack, in dB, at sensitivities 0 and 1.
const RISE_DB: [f32; 2] = [16.0, 3.0];
/// The additional rise that each view needs, in dB. Rumble fluctuates more than hiss does, so the
/// unfiltered energy must rise further.
const EXTRA_DB: Energies = [4.0, 0.0, 0.0];

#[derive(Clone, Debug, Default)]
pub(crate) struct Detector<T> {
    hop: usize,
    chunk: usize,
    spacing: usize,
    bucket_length: usize,
    ratios: Energies,
    filter: FocusFilter<T>,
    /// A row for each view, which holds each chunk's energy as partial sums, one per vector lane.
    sums: Rows<[T; LANES]>,
    peak_hold: PeakHold,
}

#[derive(Clone, Debug, Default)]
struct PeakHold {
    delayed: [Energies; DELAY_CHUNKS],
    /// The peak energy in each of the last few periods of `BUCKET_SECONDS`, newest first.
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
        self.peak_hold = PeakHold::default();
    }

    /// Sets the attack thresholds for a `sensitivity` from 0 to 1.
    pub fn set_sensitivity(&mut self, sensitivity: f32) {
        let rise = RISE_DB[0] * (RISE_DB[1] / RISE_DB[0]).powf(sensitivity);
        self.ratios = EXTRA_DB.map(|extra| 10f32.powf((rise + extra) / 10.0));
    }

    /// The number of samples from before a hop that the differences need.
    pub fn lead(&self) -> usize {
        3 * self.spacing
    }

    /// Skips whole hops of silence. The held peaks must already have decayed to silence.
    pub fn skip(&mut self, samples: usize) {
        self.peak_hold.bucket_filled =
            (self.peak_hold.bucket_filled + samples) % self.bucket_length;
    }

    /// Scans one hop, and returns the offset in samples of its last attack. Each channel's slice
    /// holds [`Detector::lead`] earlier samples and then the hop.
    pub fn scan<'a>(&mut self, channels: impl ExactSizeIterator<Item = &'a [T]>) -> Option<usize> {
        let count = channels.len();
        // When listening to the lows, the differences would only restore the highs that were
        // filtered out.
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
            if (0..VIEWS).any(|view| {
                energies[view] > FLOOR.max(self.ratios[view] * self.peak_hold.peak[view])
            }) {
                attack = Some(index * self.chunk);
            }
            self.peak_hold.push(energies, length, self.bucket_length);
        }
        attack
    }
}

impl PeakHold {
    #[inline]
    fn push(&mut self, energies: Energies, length: usize, bucket_length: usize) {
        let louder = |a: Energies, b: Energies| {
            std::array::from_fn(|view| if a[view] > b[view] { a[view] } else { b[view] })
        };
        let [newer, middle, oldest] = self.delayed;
        self.delayed = [energies, newer, middle];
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
    /// Adds the energy of each chunk, filtered as `view` requires, to that chunk's entry in `sums`.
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
            // The third difference is scaled to a gain of about 1 at the frequencies of hi-hats and
            // clicks, so that one `FLOOR` suits all three views.
            _ => add(pasts, chunk, sums, |[now, one, two, three]| {
                T::of(0.25) * (now - three) - T::of(0.75) * (one - two)
            }),
        }
    }
);
