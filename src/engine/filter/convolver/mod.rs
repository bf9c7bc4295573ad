//! Partitioned convolution with a filter that can change, one block at a time and with no added
//! delay.
//!
//! The taps are divided into partitions, and each partition is applied by overlap-save. The first
//! few partitions are as short as a block. The rest are longer and cheaper, and need only input
//! that has already arrived.
//!
//! A new filter is crossfaded in at the output. Crossfading the inputs would make the new filter
//! act too early.

mod filter;
mod spectra;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(super) use filter::Routing;

use crate::bank::History;
use crate::effect::ease;
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::odd_fft::OddFft;
use crate::transform::sums::add;
use filter::FilterSpectra;
use spectra::{Bins, LANES, Run, store};

/// Adding and then subtracting this constant rounds values below 1e-12 to zero, so that filters in
/// series produce no denormal numbers. Unlike a comparison, this vectorises well on every
/// processor.
const FLUSH: f32 = 2e-5;

pub(super) const SHORTEST_BLOCK: usize = 4;
/// The two partition lengths. Both are powers of two, and `block` is no greater than
/// `long_partition`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Partitions {
    pub block: usize,
    pub long_partition: usize,
}

/// The number of a convolver's inputs and outputs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ports {
    pub channels: usize,
    /// The number of inputs for each channel, 1 or 2. Each input has its own taps, and the
    /// channel's output is their sum.
    pub sources: usize,
    /// Whether filters are loaded [part by part](Convolver::add_to_spare), as the EQ filter's are.
    /// In that case only a stereo pair can have different taps for each channel.
    pub loads_in_parts: bool,
}

/// Scratch memory for convolvers. Nothing in it is kept from one block to the next.
#[derive(Debug, Default)]
pub(super) struct ConvolverScratch {
    pub fft: OddFft,
    faded: Buffer<f32>,
    /// The output spectra. Each channel has two rows, one for each of the two filters in a
    /// crossfade.
    sums: Rows<f32>,
}

/// The destination of a block of output.
pub(super) enum Output<'a> {
    /// The block is written to this range of each row.
    Rows(&'a mut Rows<f32>, Range<usize>),
    /// The block becomes the input of another convolver.
    Next(&'a mut Convolver),
}

impl Output<'_> {
    #[inline]
    fn channel(&mut self, channel: usize) -> &mut [f32] {
        match self {
            Self::Rows(rows, span) => &mut rows.row_mut(channel)[span.clone()],
            Self::Next(convolver) => convolver.input_mut(channel, 0),
        }
    }
}

impl ConvolverScratch {
    /// Reserves memory for partitions of up to `partition` samples, and for other FFTs of up to
    /// `bins` bins.
    pub fn reserve(&mut self, channels: usize, partition: usize, bins: usize) {
        self.fft.reserve(bins);
        self.faded.reshape(partition);
        self.sums.reshape(2 * channels, 2 * partition);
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
    filters: [FilterSpectra; 2],
    /// The index of the filter in use. The other filter is either fading out or spare.
    current: usize,
    /// For each filter, the output of its long partitions for the coming blocks.
    long_outputs: [Rows<f32>; 2],
    /// The number of samples since the long partitions last ran.
    phase: usize,
    fade_age: usize,
    fade_length: usize,
}

impl Convolver {
    /// Sizes the convolver and resets it to silence. Until a filter is loaded, the input is passed
    /// through with `delay`, which must be less than `taps`.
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
            let rows = match (ports.loads_in_parts, ports.channels) {
                (false, _) => rows,
                (true, 2) => 4,
                (true, _) => 1,
            };
            filter.spectra.reshape(rows, self.runs[1].end());
            long_outputs.reshape(ports.channels, long_partition);
        }
    }

    /// Rounds a number of taps up to a whole number of long partitions.
    pub fn padded(&self, taps: usize) -> usize {
        taps.next_multiple_of(self.partitions.long_partition)
    }

    /// Makes the convolver ready for a new filter immediately. All earlier blocks must have been
    /// silent.
    pub fn restart_partitions(&mut self) {
        (self.phase, self.fade_age) = (0, self.fade_length);
        self.runs.iter_mut().for_each(|run| run.known = 0);
    }

    pub fn is_fading(&self) -> bool {
        self.fade_age < self.fade_length
    }

    /// The convolver's gain, if its filter is only a gain and no fade is in progress.
    pub fn plain_gain(&self) -> Option<f32> {
        self.filters[self.current].flat.filter(|_| !self.is_fading())
    }

    /// Whether a new filter can start with the next block.
    pub fn is_ready(&self) -> bool {
        self.phase == 0 && !self.is_fading()
    }

    /// The weight of the newest filter in the output, from 0 to 1, at `ahead` samples into the next
    /// block.
    pub fn faded_in(&self, ahead: usize) -> f32 {
        let age = self.fade_age + ahead;
        if age < self.fade_length { ease(age as f32 / self.fade_length as f32) } else { 1.0 }
    }

    fn begin_fade(&mut self, flat: Option<f32>, length: usize) -> &mut FilterSpectra {
        (self.current, self.fade_age, self.fade_length) = (1 - self.current, 0, length);
        let filter = &mut self.filters[self.current];
        (filter.flat, filter.used) = (flat, [0; 2]);
        filter
    }

    /// Starts a fade to a plain gain. `fade` is its length in samples, which must be a whole number
    /// of blocks.
    pub fn load_gain(&mut self, gain: f32, fade: usize) {
        if self.filters[self.current].flat != Some(gain) {
            self.begin_fade(Some(gain), fade);
        }
    }

    /// Starts a fade to a new filter, whose taps must then be given to [`Convolver::load_taps`].
    pub fn begin_filter(&mut self, routing: Routing, fade: usize) {
        self.begin_fade(None, fade).routing = routing;
    }

    /// Loads the new filter's taps for one source of one channel. `taps` must fill whole short
    /// partitions, and whole long partitions if it reaches them. Every channel and source must have
    /// the same number of taps.
    pub fn load_taps(&mut self, channel: usize, source: usize, taps: &mut [f32], fft: &mut OddFft) {
        flush(taps);
        let row = channel * self.ports.sources + source;
        self.filters[self.current].set_taps(&self.runs, row, taps, fft);
    }

    /// Clears the filter that is not in use, so that a new filter can be built in it. No other fade
    /// may start until [`Convolver::fade_to_spare`].
    pub fn clear_spare(&mut self, routing: Routing) {
        self.filters[1 - self.current].clear(routing);
    }

    /// Adds `taps` to the spare filter, on the path from channel `source` to each of the first two
    /// channels, scaled by that channel's weight. The taps must fill partitions as for
    /// [`Convolver::load_taps`].
    pub fn add_to_spare(
        &mut self,
        source: usize,
        weights: [f32; 2],
        taps: &[f32],
        fft: &mut OddFft,
    ) {
        self.filters[1 - self.current].add_taps(&self.runs, source, weights, taps, fft);
    }

    /// Starts a fade of `fade` samples to the spare filter.
    pub fn fade_to_spare(&mut self, fade: usize) {
        (self.current, self.fade_age, self.fade_length) = (1 - self.current, 0, fade);
    }

    /// The buffer for the next block of input to one source of one channel.
    #[inline]
    pub fn input_mut(&mut self, channel: usize, source: usize) -> &mut [f32] {
        self.history.newest_mut(channel * self.ports.sources + source)
    }

    /// The block that was just written to a channel's first source, delayed as it would be with no
    /// filter.
    #[inline]
    pub fn delayed(&self, channel: usize) -> &[f32] {
        let block = self.partitions.block;
        &self.history.latest(channel * self.ports.sources, block + self.delay)[..block]
    }

    /// Computes the input spectra that the filters in use need for this block.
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
            // The long partitions begin one partition into the filter, so they do not need the
            // current block.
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

    /// Filters the block whose input has just been written, and writes the result to `output`.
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

    /// Writes the output spectrum of one run of partitions, for each channel and for each of the
    /// filters `in_use`.
    fn multiply(&self, run: usize, in_use: &[usize], sums: &mut Rows<f32>) {
        sums.reshape(2 * self.ports.channels, 2 * self.runs[run].size);
        sum_products(self, run, in_use, sums);
    }

    /// For each source of a channel, the row of input spectra and the row of filter spectra that
    /// are multiplied together.
    #[inline(always)]
    fn terms(&self, routing: Routing, channel: usize) -> impl Iterator<Item = [usize; 2]> {
        let sources = if routing == Routing::Crossed { 2 } else { self.ports.sources };
        (0..sources).map(move |source| match routing {
            Routing::Shared => [channel * sources + source, source],
            Routing::PerChannel => [channel * sources + source; 2],
            Routing::Crossed => [channel ^ source, 2 * channel + source],
        })
    }

    /// Skips this many blocks of silence. The output must already have died away.
    pub fn skip(&mut self, blocks: usize) {
        // If the filter is short, the history can still hold older sound, which a later, longer
        // filter would play.
        self.history.clear();
        self.phase =
            (self.phase + blocks * self.partitions.block) & (self.partitions.long_partition - 1);
    }

    /// Moves on to the next block.
    pub fn advance(&mut self) {
        self.history.advance();
        self.phase = (self.phase + self.partitions.block) & (self.partitions.long_partition - 1);
        self.fade_age = self.fade_length.min(self.fade_age + self.partitions.block);
    }
}

fn pairs(filters: &[usize], channels: usize) -> impl Iterator<Item = (&usize, usize)> {
    filters.iter().flat_map(move |which| (0..channels).map(move |channel| (which, channel)))
}

vectorised!(
    /// Multiplies each partition of a run by the input spectrum of the matching age, and sums the
    /// products. Each group of bins is done for all channels and filters at once, so that shared
    /// spectra are still in the cache.
    fn sum_products(convolver: &Convolver, run: usize, in_use: &[usize], sums: &mut Rows<f32>) {
        #[inline(always)]
        fn add_products(sum: &mut Bins, inputs: &[Bins], taps: &[Bins]) {
            let [re, im] = sum;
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
                        // A complete group has a fixed size, so it is copied straight from
                        // registers without a call to `memcpy`.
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
