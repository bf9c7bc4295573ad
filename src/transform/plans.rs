//! The planned transforms that a bank may need, and the scratch space to run them.

use std::sync::Arc;

use rustfft::num_complex::Complex;

use super::Sample;
use super::basis::Basis;
use super::buffer::Buffer;
use super::dct2::Dct2Plan;
use super::dct4::Dct4Plan;
use super::fold::Lapped;
use super::slope::Slope;

/// A cache of planned transforms. Clones share the plans' tables, and asking for a size that is
/// already planned does not allocate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plans<T: Sample> {
    dct4: Vec<Arc<Dct4Plan<T>>>,
    dct2: Vec<Arc<Dct2Plan<T>>>,
    scratch: Buffer<Complex<T>>,
}

/// A handle to a DCT-IV plan, valid only for the [`Plans`] that returned it and their clones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dct4Id(usize);

/// A handle to a DCT-II plan, valid only for the [`Plans`] that returned it and their clones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dct2Id(usize);

impl<T: Sample> Plans<T> {
    pub fn plan_dct4(&mut self, size: usize) -> Dct4Id {
        let index = find_or_add(&mut self.dct4, |plan| plan.size() == size, || Dct4Plan::new(size));
        self.scratch.reshape(self.scratch.len().max(self.dct4[index].scratch_len()));
        Dct4Id(index)
    }

    pub fn plan_dct2(&mut self, size: usize) -> Dct2Id {
        let index = find_or_add(&mut self.dct2, |plan| plan.size() == size, || Dct2Plan::new(size));
        self.scratch.reshape(self.scratch.len().max(self.dct2[index].scratch_len()));
        Dct2Id(index)
    }

    #[inline]
    pub fn dct4(&mut self, id: Dct4Id, basis: Basis, input: &[T], output: &mut [T]) {
        self.dct4[id.0].run(basis, input, output, &mut self.scratch);
    }

    #[inline]
    pub fn dct4_in_place(&mut self, id: Dct4Id, basis: Basis, values: &mut [T]) {
        self.dct4[id.0].run_in_place(basis, values, &mut self.scratch);
    }

    /// Windows, folds and transforms one block, by [`Dct4Plan::run_lapped`].
    #[inline]
    pub fn lapped(
        &mut self,
        id: Dct4Id,
        lapped: Lapped,
        span: &[T],
        slopes: [&Slope<T>; 2],
        output: &mut [T],
    ) {
        self.dct4[id.0].run_lapped(lapped, span, slopes, output, &mut self.scratch);
    }

    #[inline]
    pub fn dct4_and_dst4(&mut self, id: Dct4Id, inputs: [&[T]; 2], outputs: [&mut [T]; 2]) {
        self.dct4[id.0].run_both(inputs, outputs, &mut self.scratch);
    }

    pub fn dct2(&mut self, id: Dct2Id, input: &[T], output: &mut [T]) {
        self.dct2[id.0].forward(input, output, &mut self.scratch);
    }

    /// Computes the inverse DCT-II, and overwrites `input` in doing so.
    pub fn inverse_dct2(&mut self, id: Dct2Id, input: &mut [T], output: &mut [T]) {
        self.dct2[id.0].inverse(input, output, &mut self.scratch);
    }
}

fn find_or_add<P>(
    plans: &mut Vec<Arc<P>>,
    fits: impl Fn(&P) -> bool,
    plan: impl FnOnce() -> P,
) -> usize {
    plans.iter().position(|plan| fits(plan)).unwrap_or_else(|| {
        plans.push(Arc::new(plan()));
        plans.len() - 1
    })
}
