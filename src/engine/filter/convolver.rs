//! Convolution with a filter that may change, a block at a time and with no delay of its own.
//!
//! The taps are cut into partitions, each applied by overlap-save. The first few partitions are as
//! short as a block; the rest are longer and cheaper, and need only input that is already past.
//!
//! A new filter is crossfaded in at the output. Fading the inputs would let it act before its time.

use std::ops::Range;

use crate::bank::History;
use crate::effect::ease;
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::odd_fft::OddFft;
use crate::transform::sums::add;

/// Adding and subtracting this rounds what is below 1e-12 to zero, so that filters in a row make no
/// denormal numbers. Unlike a comparison, it is fast in vector form on every processor.
const FLUSH: f32 = 2e-5;

pub(super) const SHORTEST_BLOCK: usize = 4;
/// As many bins as can be summed in registers at once.
const LANES: usize = 32;

/// The real and the imaginary parts of some neighbouring bins.
type Bins = [[f32; LANES]; 2];

/// The two lengths of partition: powers of two, of which `block` is not the greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Partitions {
    pub block: usize,
    pub long_partition: usize,
}

/// The signals that a convolver takes and gives.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ports {
    pub channels: usize,
    /// The inputs of each channel, 1 or 2. Each has its own taps, and the output is their sum.
    pub sources: usize,
    /// Whether it takes its filters [part by part](Convolver::add_to_spare). Then all channels have
    /// the same taps, unless there are two.
    pub is_fixed: bool,
}

/// Which taps lead from which channel to which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Routing {
    /// The first channel's serve all.
    #[default]
    Shared,
    /// Each has its own.
    PerChannel,
    /// Each of two channels has a second source, which is the other one.
    Crossed,
}

/// Working space that carries nothing from one block to the next.
#[derive(Debug, Default)]
pub(super) struct ConvolverScratch {
    pub fft: OddFft,
    faded: Buffer<f32>,
    /// The output spectra, with two rows for each channel: one for each filter.
    sums: Rows<f32>,
}

/// Where a block of output goes.
pub(super) enum Output<'a> {
    /// To this span of each row.
    Rows(&'a mut Rows<f32>, Range<usize>),
    /// To the input of another convolver.
    Next(&'a mut Convolver),
}

impl Output<'_> {
    #[inline]
    fn channel(&mut self, channel: usize) -> &mut [f32] {
        match self {
            Self::Rows(rows, span) => &mut rows.row_mut(channel)[span.clone()],
            Self::Next(convolver) => convolver.input_mut([channel, 0]),
        }
    }
}

impl ConvolverScratch {
    /// For partitions of up to `partition` samples, and for other transforms of up to `bins`.
    pub fn reserve(&mut self, channels: usize, partition: usize, bins: usize) {
        self.fft.reserve(bins);
        self.faded.reshape(partition);
        self.sums.reshape(2 * channels, 2 * partition);
    }
}

#[derive(Debug, Default)]
struct Filter {
    /// Set if it is only this gain on the first source, at the convolver's delay. That needs no
    /// transform, and is exact.
    flat: Option<f32>,
    /// The partitions that it has in each run.
    used: [usize; 2],
    routing: Routing,
    spectra: Rows<Bins>,
}

/// A run of partitions of one size, and the ring of input spectra that they multiply.
///
/// The same bins of all its spectra lie together, so that their products sum in registers.
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    size: usize,
    count: usize,
    first_tap: usize,
    /// Where it starts in a row of spectra.
    offset: usize,
    newest: usize,
    /// How many of the newest spectra have been computed.
    known: usize,
}

impl Run {
    fn end(&self) -> usize {
        self.offset + self.count * self.size.div_ceil(LANES)
    }
}

#[derive(Debug, Default)]
pub(super) struct Convolver {
    ports: Ports,
    partitions: Partitions,
    delay: usize,
    history: History<f32>,
    runs: [Run; 2],
    inputs: Rows<Bins>,
    filters: [Filter; 2],
    /// The filter in use; the other is fading out, or spare.
    current: usize,
    /// What each filter's long partitions add to the blocks ahead.
    long_outputs: [Rows<f32>; 2],
    /// The samples since the long partitions last ran.
    phase: usize,
    fade_age: usize,
    fade_length: usize,
}

impl Convolver {
    /// Starts from silence, passing the input on after `delay`, which is less than `taps`.
    pub fn configure(&mut self, ports: Ports, partitions: Partitions, taps: usize, delay: usize) {
        let Partitions { block, long_partition } = partitions;
        let (taps, rows) = (taps.next_multiple_of(long_partition), ports.channels * ports.sources);
        (self.ports, self.partitions, self.delay) = (ports, partitions, delay);
        (self.phase, self.fade_age, self.fade_length) = (0, 0, 0);
        let split = if block == long_partition { taps } else { long_partition };
        let head = Run { size: block, count: split / block, ..Run::default() };
        let count = (taps - split) / long_partition;
        self.runs = [
            head,
            Run { size: long_partition, count, first_tap: split, offset: head.end(), ..head },
        ];
        self.history.configure(rows, taps + 2 * long_partition, block);
        self.inputs.reshape(rows, self.runs[1].end());
        for (filter, long_outputs) in self.filters.iter_mut().zip(&mut self.long_outputs) {
            (filter.flat, filter.used) = (Some(1.0), [0; 2]);
            let rows = match (ports.is_fixed, ports.channels) {
                (false, _) => rows,
                (true, 2) => 4,
                (true, _) => 1,
            };
            filter.spectra.reshape(rows, self.runs[1].end());
            long_outputs.reshape(ports.channels, long_partition);
        }
    }

    /// A number of taps, rounded up to whole long partitions.
    pub fn padded(&self, taps: usize) -> usize {
        taps.next_multiple_of(self.partitions.long_partition)
    }

    /// Makes it ready for a new filter now. Every block before this one must have been silent.
    pub fn restart_partitions(&mut self) {
        (self.phase, self.fade_age) = (0, self.fade_length);
        self.runs.iter_mut().for_each(|run| run.known = 0);
    }

    pub fn is_fading(&self) -> bool {
        self.fade_age < self.fade_length
    }

    /// Its gain, if it does nothing else and is not fading.
    pub fn plain_gain(&self) -> Option<f32> {
        self.filters[self.current].flat.filter(|_| !self.is_fading())
    }

    /// Whether a new filter can start with the next block.
    pub fn is_ready(&self) -> bool {
        self.phase == 0 && !self.is_fading()
    }

    /// The share of the newest filter in the output, `ahead` samples into the next block.
    pub fn faded_in(&self, ahead: usize) -> f32 {
        let age = self.fade_age + ahead;
        if age < self.fade_length { ease(age as f32 / self.fade_length as f32) } else { 1.0 }
    }

    fn begin_fade(&mut self, flat: Option<f32>, length: usize) -> &mut Filter {
        (self.current, self.fade_age, self.fade_length) = (1 - self.current, 0, length);
        let filter = &mut self.filters[self.current];
        (filter.flat, filter.used) = (flat, [0; 2]);
        filter
    }

    /// Fades to a plain gain over `fade` samples, which are whole blocks.
    pub fn load_gain(&mut self, gain: f32, fade: usize) {
        if self.filters[self.current].flat != Some(gain) {
            self.begin_fade(Some(gain), fade);
        }
    }

    /// Starts a fade to a filter whose taps [`Convolver::load_taps`] gives next.
    pub fn begin_filter(&mut self, shared: bool, fade: usize) {
        self.begin_fade(None, fade).routing =
            if shared { Routing::Shared } else { Routing::PerChannel };
    }

    /// `taps` fills whole short partitions, or whole long ones if it reaches them. Every channel and
    /// source has as many.
    pub fn load_taps(&mut self, [channel, source]: [usize; 2], taps: &mut [f32], fft: &mut OddFft) {
        flush(taps);
        let filter = &mut self.filters[self.current];
        let spectra = filter.spectra.row_mut(channel * self.ports.sources + source);
        for (run, used) in self.runs.iter().zip(&mut filter.used) {
            let parts =
                taps[run.first_tap.min(taps.len())..].chunks_exact(run.size).take(run.count);
            *used = parts.len();
            for (index, part) in parts.enumerate() {
                store(fft.analyse(part, run.size), run.count, &mut spectra[run.offset + index..]);
            }
        }
    }

    /// Starts on the filter that is not in use. No fade may run until [`Convolver::fade_to_spare`].
    pub fn clear_spare(&mut self, routing: Routing) {
        let spare = &mut self.filters[1 - self.current];
        (spare.flat, spare.used, spare.routing) = (None, [0; 2], routing);
        let rows = match routing {
            Routing::Shared => 1,
            Routing::PerChannel => 2,
            Routing::Crossed => 4,
        };
        spare.spectra.iter_mut().take(rows).for_each(|row| row.fill(Bins::default()));
    }

    /// Adds `taps` to the way from channel `source` to each of the first two, times its weight. They
    /// fill partitions as in [`Convolver::load_taps`].
    pub fn add_to_spare(
        &mut self,
        source: usize,
        weights: [f32; 2],
        taps: &[f32],
        fft: &mut OddFft,
    ) {
        let spare = &mut self.filters[1 - self.current];
        for (run, used) in self.runs.iter().zip(&mut spare.used) {
            let parts =
                taps[run.first_tap.min(taps.len())..].chunks_exact(run.size).take(run.count);
            *used = parts.len().max(*used);
            for (index, part) in parts.enumerate() {
                let spectrum = fft.analyse(part, run.size);
                for (channel, weight) in weights.into_iter().enumerate().filter(|way| way.1 != 0.0)
                {
                    let row = if spare.routing == Routing::Crossed {
                        2 * channel + (channel ^ source)
                    } else {
                        channel
                    };
                    store_sum(
                        spectrum,
                        weight,
                        run.count,
                        &mut spare.spectra.row_mut(row)[run.offset + index..],
                    );
                }
            }
        }
    }

    /// Starts the fade to it.
    pub fn fade_to_spare(&mut self, fade: usize) {
        (self.current, self.fade_age, self.fade_length) = (1 - self.current, 0, fade);
    }

    /// Where the next block of a channel's source goes.
    #[inline]
    pub fn input_mut(&mut self, [channel, source]: [usize; 2]) -> &mut [f32] {
        self.history.newest_mut(channel * self.ports.sources + source)
    }

    /// The block just written, as it would come out with no filter.
    #[inline]
    pub fn delayed(&self, channel: usize) -> &[f32] {
        let block = self.partitions.block;
        &self.history.latest(channel * self.ports.sources, block + self.delay)[..block]
    }

    /// Brings the input spectra up to date.
    fn transform(&mut self, scratch: &mut ConvolverScratch) {
        let (fading, due) = (self.is_fading(), if self.phase == 0 { 2 } else { 1 });
        let [new, old] = [self.current, 1 - self.current].map(|which| self.filters[which].used);
        for (which, run) in self.runs.iter_mut().enumerate().take(due) {
            let needed = if fading { new[which].max(old[which]) } else { new[which] };
            if needed == 0 {
                run.known = 0;
                continue;
            }
            run.newest = run.newest.checked_sub(1).unwrap_or(run.count - 1);
            // The long partitions start a partition late, so they leave out the present block.
            let skipped = which * self.partitions.block;
            for age in (0..1).chain(run.known + 1..needed) {
                let index =
                    run.newest + age - if run.newest + age < run.count { 0 } else { run.count };
                for row in 0..self.ports.channels * self.ports.sources {
                    let past = self.history.latest(row, skipped + (age + 2) * run.size);
                    let spectra = &mut self.inputs.row_mut(row)[run.offset + index..];
                    store(scratch.fft.analyse(&past[..2 * run.size], run.size), run.count, spectra);
                }
            }
            run.known = needed.max(run.count.min(run.known + 1));
        }
    }

    /// Filters the block whose input has just been written. `output` gives each channel's place.
    pub fn run(&mut self, output: &mut Output<'_>, scratch: &mut ConvolverScratch) {
        self.transform(scratch);
        let ConvolverScratch { fft, faded, sums } = scratch;
        let in_use = [self.current, 1 - self.current];
        let in_use = &in_use[..1 + usize::from(self.is_fading())];
        let (channels, block) = (self.ports.channels, self.partitions.block);
        if self.phase == 0 && in_use.iter().any(|&which| self.filters[which].used[1] > 0) {
            self.multiply(1, in_use, sums);
            for (&which, channel) in pairs(in_use, channels) {
                if self.filters[which].used[1] > 0 {
                    fft.inverse(
                        sums.row(2 * channel + which),
                        self.long_outputs[which].row_mut(channel),
                    );
                }
            }
        }
        self.multiply(0, in_use, sums);
        for channel in 0..channels {
            let mut write = |which: usize, output: &mut [f32]| {
                let filter = &self.filters[which];
                if let Some(gain) = filter.flat {
                    return scale(self.delayed(channel), gain, output);
                }
                fft.inverse(sums.row(2 * channel + which), output);
                if filter.used[1] > 0 {
                    add(&self.long_outputs[which].row(channel)[self.phase..], output);
                }
            };
            let output = output.channel(channel);
            write(self.current, output);
            if self.is_fading() {
                write(1 - self.current, &mut faded[..block]);
                crossfade(&faded[..block], self.fade_age, self.fade_length, output);
            } else if self.filters[self.current].flat != Some(1.0) {
                flush(output);
            }
        }
    }

    /// Writes the output spectrum of one run, for each channel and each of the filters `in_use`.
    fn multiply(&self, run: usize, in_use: &[usize], sums: &mut Rows<f32>) {
        sums.reshape(2 * self.ports.channels, 2 * self.runs[run].size);
        sum_products(self, run, in_use, sums);
    }

    /// The rows of input spectra and of a filter's spectra that a channel's sources multiply.
    #[inline(always)]
    fn terms(&self, routing: Routing, channel: usize) -> impl Iterator<Item = [usize; 2]> {
        let sources = if routing == Routing::Crossed { 2 } else { self.ports.sources };
        (0..sources).map(move |source| match routing {
            Routing::Shared => [channel * sources + source, source],
            Routing::PerChannel => [channel * sources + source; 2],
            Routing::Crossed => [channel ^ source, 2 * channel + source],
        })
    }

    /// Passes over blocks of silence, once the output has died away.
    pub fn skip(&mut self, blocks: usize) {
        // Older sound is still there if the filter is short, and a longer filter would find it.
        self.history.clear();
        self.phase =
            (self.phase + blocks * self.partitions.block) & (self.partitions.long_partition - 1);
    }

    /// Ends the block.
    pub fn advance(&mut self) {
        self.history.advance();
        self.phase = (self.phase + self.partitions.block) & (self.partitions.long_partition - 1);
        self.fade_age = self.fade_length.min(self.fade_age + self.partitions.block);
    }
}

vectorised!(
    /// Puts a spectrum at every `stride`th place.
    fn store(spectrum: &[f32], stride: usize, places: &mut [Bins]) {
        let (re, im) = spectrum.split_at(spectrum.len() / 2);
        let groups = re.as_chunks::<LANES>().0.iter().zip(im.as_chunks::<LANES>().0);
        for (index, (&re, &im)) in groups.enumerate() {
            places[index * stride] = [re, im];
        }
        if re.len() < LANES {
            places[0] = Bins::default();
            places[0][0][..re.len()].copy_from_slice(re);
            places[0][1][..im.len()].copy_from_slice(im);
        }
    }
);

vectorised!(
    /// As [`store`], but it adds the spectrum times `weight`.
    fn store_sum(spectrum: &[f32], weight: f32, stride: usize, places: &mut [Bins]) {
        for (part, values) in spectrum.chunks(spectrum.len() / 2).enumerate() {
            for (group, place) in values.chunks(LANES).zip(places.iter_mut().step_by(stride)) {
                place[part].iter_mut().zip(group).for_each(|(sum, value)| *sum += weight * value);
            }
        }
    }
);

fn pairs(filters: &[usize], channels: usize) -> impl Iterator<Item = (&usize, usize)> {
    filters.iter().flat_map(move |which| (0..channels).map(move |channel| (which, channel)))
}

vectorised!(
    /// Multiplies the partitions of a run by the input of their age, and sums. One group of bins is
    /// done for all channels and filters at a time, because they share spectra while those are cached.
    fn sum_products(convolver: &Convolver, run: usize, in_use: &[usize], sums: &mut Rows<f32>) {
        #[inline(always)]
        fn add_products([re, im]: &mut Bins, inputs: &[Bins], taps: &[Bins]) {
            for ([a, b], [c, d]) in inputs.iter().zip(taps) {
                for lane in 0..LANES {
                    re[lane] += a[lane] * c[lane] - b[lane] * d[lane];
                    im[lane] += a[lane] * d[lane] + b[lane] * c[lane];
                }
            }
        }
        let Run { size, count, offset, newest, .. } = convolver.runs[run];
        for group in 0..size.div_ceil(LANES) {
            let start = offset + group * count;
            for &which in in_use {
                let filter = &convolver.filters[which];
                let used = filter.used[run];
                for channel in (0..convolver.ports.channels).filter(|_| used > 0) {
                    let mut sum = Bins::default();
                    for [input_row, taps_row] in convolver.terms(filter.routing, channel) {
                        let inputs = &convolver.inputs.row(input_row)[start..][..count];
                        let taps = &filter.spectra.row(taps_row)[start..][..used];
                        add_products(&mut sum, &inputs[newest..], taps);
                        add_products(&mut sum, inputs, &taps[used.min(count - newest)..]);
                    }
                    let (re, im) = sums.row_mut(2 * channel + which).split_at_mut(size);
                    for (part, sum) in [(re, sum[0]), (im, sum[1])] {
                        // A whole group is copied from registers, with no call.
                        match part[group * LANES..].first_chunk_mut() {
                            Some(whole) => *whole = sum,
                            None => part.copy_from_slice(&sum[..size]),
                        }
                    }
                }
            }
        }
    }
);

vectorised!(
    fn crossfade(old: &[f32], age: usize, length: usize, new: &mut [f32]) {
        let step = (length as f32).recip();
        for (n, (new, &old)) in new.iter_mut().zip(old).enumerate() {
            let share = ease((age as i32 + n as i32 + 1) as f32 * step);
            *new = (old + share * (*new - old) + FLUSH) - FLUSH;
        }
    }
);

vectorised!(
    fn scale(input: &[f32], gain: f32, output: &mut [f32]) {
        output.iter_mut().zip(input).for_each(|(output, input)| *output = gain * input);
    }
);

vectorised!(
    pub(super) fn flush(values: &mut [f32]) {
        values.iter_mut().for_each(|x| *x = (*x + FLUSH) - FLUSH);
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_direct_convolution_through_changes_of_filter() {
        const DELAY: usize = 5;
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |len| (0..len).map(|_| rng.f32() - 0.5).collect::<Vec<f32>>();
        let input = random(4096);
        let mut gain = vec![0.0; DELAY + 1];
        gain[DELAY] = 0.5;
        let filters = [random(64), gain.clone(), random(256), random(32), random(192), gain];
        let direct = |taps: &[f32], n: usize| -> f64 {
            taps.iter().zip(input[..=n].iter().rev()).map(|(&h, &x)| f64::from(h * x)).sum()
        };
        for (block, long_partition) in [(4, 32), (16, 32), (32, 32)] {
            let (mut convolver, mut scratch) = (Convolver::default(), ConvolverScratch::default());
            scratch.reserve(1, long_partition, long_partition);
            let ports = Ports { channels: 1, sources: 1, is_fixed: false };
            convolver.configure(ports, Partitions { block, long_partition }, 256, DELAY);
            for start in (0..512 * filters.len()).step_by(block) {
                let (index, age) = (start / 512, start % 512);
                let fade = if index == 0 { 0 } else { 64 };
                if age == 0 && filters[index].len() == DELAY + 1 {
                    convolver.load_gain(0.5, fade);
                } else if age == 0 {
                    assert!(convolver.is_ready());
                    convolver.begin_filter(true, fade);
                    convolver.load_taps([0, 0], &mut filters[index].clone(), &mut scratch.fft);
                }
                let mut output = Rows::default();
                output.reshape(1, block);
                convolver.input_mut([0, 0]).copy_from_slice(&input[start..start + block]);
                convolver.run(&mut Output::Rows(&mut output, 0..block), &mut scratch);
                convolver.advance();
                for (n, &output) in output.row(0).iter().enumerate() {
                    let share = f64::from(ease(((age + n + 1) as f32 / fade as f32).min(1.0)));
                    let old = direct(&filters[index.saturating_sub(1)], start + n);
                    let wanted = old + share * (direct(&filters[index], start + n) - old);
                    assert!((f64::from(output) - wanted).abs() < 1e-5, "{block}: {}", start + n);
                }
            }
        }
    }
}
