//! Direct convolution with a short filter.

use super::Sample;
use crate::simd::vectorised;

/// The number of outputs that are summed at a time, which is few enough to stay in registers.
const CHUNK: usize = 32;

vectorised!(
    /// Adds `Σⱼ taps[j] · input[t + j·stride]` to each `output[t]`.
    pub(crate) fn add_filtered<T: Sample>(
        taps: &[T],
        stride: usize,
        input: &[T],
        output: &mut [T],
    ) {
        let (runs, rest) = output.as_chunks_mut::<CHUNK>();
        let done = runs.len() * CHUNK;
        for (index, run) in runs.iter_mut().enumerate() {
            let mut sums = *run;
            for (j, &tap) in taps.iter().enumerate() {
                let input = &input[index * CHUNK + j * stride..][..CHUNK];
                for lane in 0..CHUNK {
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
