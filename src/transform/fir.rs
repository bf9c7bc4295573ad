//! Direct convolution with a short filter.

use super::Sample;
use crate::simd::vectorised;

/// Outputs are summed this many at a time, so that they stay in registers.
const RUN: usize = 32;

vectorised!(
    /// Adds `Σⱼ taps[j] · input[t + j·stride]` to each `output[t]`.
    pub(crate) fn add_filtered<T: Sample>(
        taps: &[T],
        stride: usize,
        input: &[T],
        output: &mut [T],
    ) {
        let (runs, rest) = output.as_chunks_mut::<RUN>();
        let done = runs.len() * RUN;
        for (index, run) in runs.iter_mut().enumerate() {
            let mut sums = *run;
            for (j, &tap) in taps.iter().enumerate() {
                let input = &input[index * RUN + j * stride..][..RUN];
                for lane in 0..RUN {
                    sums[lane] += tap * input[lane];
                }
            }
            *run = sums;
        }
        if !rest.is_empty() {
            for (j, &tap) in taps.iter().enumerate() {
                rest.iter_mut()
                    .zip(&input[done + j * stride..])
                    .for_each(|(sum, &x)| *sum += tap * x);
            }
        }
    }
);
