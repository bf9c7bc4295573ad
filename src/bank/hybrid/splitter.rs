//! An MPEG-style polyphase filter bank with two or four bands. Its hop is too short for an FFT, so
//! it runs many hops at once, vectorised along time.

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
    /// The number of prototype taps per band.
    taps_per_band: usize,
    /// The subband signals, with one row for each band.
    pub subbands: Rows<T>,
    /// The polyphase components of the prototype, with the kernel's sign changes. With `K` bands
    /// there is one row for each of the `2K` positions in the kernel's period.
    analysis_taps: Rows<T>,
    synthesis_taps: Rows<T>,
    /// The cosine modulation matrix, with a row for each band. The synthesis matrix has a row for
    /// each position in the kernel's period.
    analysis_kernel: Rows<T>,
    synthesis_kernel: Rows<T>,
    phases: Rows<T>,
    components: Buffer<T>,
}

impl<T: Sample> Splitter<T> {
    /// Sets the splitter up to produce `hops` samples per band in each call. `hops` must be even.
    pub fn configure(&mut self, design: &QmfDesign<'_>, hops: usize) {
        let bands = design.bands();
        (self.bands, self.hops, self.taps_per_band) = (bands, hops, design.len() / bands);
        self.subbands.reshape(bands, hops);
        let (period, last, (a, b)) = (2 * bands, design.len() - 1, design.phases());
        let periods = self.taps_per_band / 2;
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
        self.phases.reshape(bands, hops + self.taps_per_band);
        self.components.reshape((period * hops).max(hops + 2 * self.taps_per_band));
    }

    /// The number of samples that one analysis call reads, and that one synthesis call adds into.
    pub fn span(&self) -> usize {
        (self.hops + self.taps_per_band - 1) * self.bands
    }

    /// Splits `span` into [`Splitter::subbands`].
    pub fn analyse(&mut self, span: &[T]) {
        for (phase, samples) in self.phases.iter_mut().enumerate() {
            gather(span, self.bands, phase, samples);
        }
        self.components.fill(T::default());
        for (r, component) in
            self.components.chunks_exact_mut(self.hops).take(2 * self.bands).enumerate()
        {
            add_filtered(
                self.analysis_taps.row(r),
                2,
                &self.phases.row(r % self.bands)[r / self.bands..],
                component,
            );
        }
        for (k, band) in self.subbands.iter_mut().enumerate() {
            band.fill(T::default());
            add_filtered(self.analysis_kernel.row(k), self.hops, &self.components, band);
        }
        self.subbands.iter_mut().skip(1).step_by(2).for_each(negate_odd);
    }

    /// Merges [`Splitter::subbands`] and adds the result to `span`. The subbands are overwritten.
    pub fn synthesise(&mut self, span: &mut [T]) {
        self.subbands.iter_mut().skip(1).step_by(2).for_each(negate_odd);
        // Each polyphase component is padded with zeros on both sides, so that its filter rings
        // out.
        let (lead, outputs) = (self.taps_per_band - 1, self.hops + self.taps_per_band - 1);
        let (subbands, stride) = self.subbands.flat();
        for (phase, samples) in self.phases.iter_mut().enumerate() {
            samples.fill(T::default());
            for later in 0..2 {
                let (r, component) = (
                    phase + later * self.bands,
                    &mut self.components[..self.hops + 2 * self.taps_per_band],
                );
                component.fill(T::default());
                add_filtered(
                    self.synthesis_kernel.row(r),
                    stride,
                    subbands,
                    &mut component[lead..lead + self.hops],
                );
                add_filtered(
                    self.synthesis_taps.row(r),
                    2,
                    &component[1 - later..],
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
