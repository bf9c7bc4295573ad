//! An MPEG-style polyphase bank of two or four bands. Its hop is too short for an FFT, so it runs
//! many hops at once, vectorised along time.

use std::f64::consts::PI;

use crate::bank::evenly_stacked::negate_odd;
use crate::bank::qmf::QmfDesign;
use crate::transform::Sample;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::fir::add_filtered;

use crate::simd::vectorised;

#[derive(Clone, Debug, Default)]
pub(super) struct Splitter<T: Sample> {
    bands: usize,
    hops: usize,
    /// Taps per band.
    depth: usize,
    /// The subband signals, a row to a band.
    pub subbands: Rows<T>,
    /// For each of the `2K` places in the kernel's period, its signed taps.
    analysis_taps: Rows<T>,
    synthesis_taps: Rows<T>,
    /// A row to a band, and a row to a place.
    analysis_kernel: Rows<T>,
    synthesis_kernel: Rows<T>,
    phases: Rows<T>,
    places: Buffer<T>,
}

impl<T: Sample> Splitter<T> {
    /// `hops` is even.
    pub fn configure(&mut self, design: &QmfDesign<'_>, hops: usize) {
        let bands = design.bands();
        (self.bands, self.hops, self.depth) = (bands, hops, design.len() / bands);
        self.subbands.reshape(bands, hops);
        let (period, last, (a, b)) = (2 * bands, design.len() - 1, design.phases());
        let periods = self.depth / 2;
        let sign = |j: usize| if j.is_multiple_of(2) { 1.0 } else { -1.0 };
        let kernel = |k: usize, n: f64| {
            (2.0 / bands as f64).sqrt() * (PI * (k as f64 + 0.5) / bands as f64 * n).cos()
        };
        let fill =
            |rows: &mut Rows<T>, shape: (usize, usize), value: &dyn Fn(usize, usize) -> f64| {
                rows.reshape(shape.0, shape.1);
                for (i, row) in rows.iter_mut().enumerate() {
                    row.iter_mut().enumerate().for_each(|(j, slot)| *slot = T::of(value(i, j)));
                }
            };
        fill(&mut self.analysis_taps, (period, periods), &|r, j| {
            sign(j) * design.tap(last - r - period * j)
        });
        fill(&mut self.analysis_kernel, (bands, period), &|k, r| kernel(k, (last - r) as f64 - a));
        fill(&mut self.synthesis_taps, (period, periods), &|r, j| {
            sign(periods - 1 - j) * design.tap(r + period * (periods - 1 - j))
        });
        fill(&mut self.synthesis_kernel, (period, bands), &|r, k| {
            design.synthesis_gain() * kernel(k, r as f64 - b)
        });
        self.phases.reshape(bands, hops + self.depth);
        self.places.reshape((period * hops).max(hops + 2 * self.depth));
    }

    /// The samples that one run reads, and those that it adds into.
    pub fn span(&self) -> usize {
        (self.hops + self.depth - 1) * self.bands
    }

    /// Fills [`Splitter::subbands`].
    pub fn analyse(&mut self, span: &[T]) {
        for (phase, samples) in self.phases.iter_mut().enumerate() {
            gather(span, self.bands, phase, samples);
        }
        self.places.fill(T::default());
        for (r, place) in self.places.chunks_exact_mut(self.hops).take(2 * self.bands).enumerate() {
            add_filtered(
                self.analysis_taps.row(r),
                2,
                &self.phases.row(r % self.bands)[r / self.bands..],
                place,
            );
        }
        for (k, band) in self.subbands.iter_mut().enumerate() {
            band.fill(T::default());
            add_filtered(self.analysis_kernel.row(k), self.hops, &self.places, band);
        }
        self.subbands.iter_mut().skip(1).step_by(2).for_each(negate_odd);
    }

    /// Adds [`Splitter::subbands`] into `span`, destroying them.
    pub fn synthesise(&mut self, span: &mut [T]) {
        self.subbands.iter_mut().skip(1).step_by(2).for_each(negate_odd);
        // Each place's signal has zeros on both sides, so that filtering gives its whole tail.
        let (lead, outputs) = (self.depth - 1, self.hops + self.depth - 1);
        let (subbands, stride) = self.subbands.flat();
        for (phase, samples) in self.phases.iter_mut().enumerate() {
            samples.fill(T::default());
            for later in 0..2 {
                let (r, place) =
                    (phase + later * self.bands, &mut self.places[..self.hops + 2 * self.depth]);
                place.fill(T::default());
                add_filtered(
                    self.synthesis_kernel.row(r),
                    stride,
                    subbands,
                    &mut place[lead..lead + self.hops],
                );
                add_filtered(
                    self.synthesis_taps.row(r),
                    2,
                    &place[1 - later..],
                    &mut samples[..outputs],
                );
            }
        }
        scatter_add(&self.phases, self.bands, &mut span[..outputs * self.bands]);
    }
}

vectorised!(
    fn gather<T: Sample>(span: &[T], bands: usize, phase: usize, samples: &mut [T]) {
        #[inline(always)]
        fn every<T: Sample, const K: usize, const PHASE: usize>(span: &[T], samples: &mut [T]) {
            samples
                .iter_mut()
                .zip(span.as_chunks::<K>().0)
                .for_each(|(sample, hop)| *sample = hop[PHASE]);
        }
        match (bands, phase) {
            (2, 0) => every::<T, 2, 0>(span, samples),
            (2, _) => every::<T, 2, 1>(span, samples),
            (_, 0) => every::<T, 4, 0>(span, samples),
            (_, 1) => every::<T, 4, 1>(span, samples),
            (_, 2) => every::<T, 4, 2>(span, samples),
            _ => every::<T, 4, 3>(span, samples),
        }
    }
);

vectorised!(
    fn scatter_add<T: Sample>(phases: &Rows<T>, bands: usize, span: &mut [T]) {
        let pairs = |first: usize| phases.row(first).iter().zip(phases.row(first + 1));
        if bands == 2 {
            for (hop, (&a, &b)) in span.as_chunks_mut::<2>().0.iter_mut().zip(pairs(0)) {
                *hop = [hop[0] + a, hop[1] + b];
            }
        } else {
            for (hop, ((&a, &b), (&c, &d))) in
                span.as_chunks_mut::<4>().0.iter_mut().zip(pairs(0).zip(pairs(2)))
            {
                *hop = [hop[0] + a, hop[1] + b, hop[2] + c, hop[3] + d];
            }
        }
    }
);
