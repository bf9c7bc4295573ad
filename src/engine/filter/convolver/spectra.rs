//! The memory layout of the spectra of a partitioned convolution.

use crate::simd::vectorised;

/// The number of bins that are summed in registers at once.
pub(super) const LANES: usize = 32;

/// The real parts and the imaginary parts of [`LANES`] consecutive bins.
pub(super) type Bins = [[f32; LANES]; 2];

/// A run of partitions of one size, with the position of the ring of input spectra that they are
/// multiplied by.
///
/// The spectra are interleaved so that the same bins of all partitions are adjacent, which lets
/// their products be summed in registers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    pub size: usize,
    pub count: usize,
    pub first_tap: usize,
    /// The index at which this run starts in a row of spectra.
    pub offset: usize,
    pub newest: usize,
    /// The number of recent input spectra that have been computed.
    pub known: usize,
}

impl Run {
    /// The slices of `taps` that fall into this run's partitions.
    #[inline]
    pub fn partitions<'a>(
        &self,
        taps: &'a [f32],
    ) -> impl ExactSizeIterator<Item = &'a [f32]> + use<'a> {
        taps[self.first_tap.min(taps.len())..].chunks_exact(self.size).take(self.count)
    }

    /// The index just after this run in a row of spectra.
    #[inline]
    pub fn end(&self) -> usize {
        self.offset + self.count * self.size.div_ceil(LANES)
    }
}

vectorised!(
    /// Stores a spectrum as groups of [`LANES`] bins, at every `stride`th element of `places`.
    pub(super) fn store(spectrum: &[f32], stride: usize, places: &mut [Bins]) {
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
    /// Like [`store`], but adds the spectrum times `weight` to what is already there.
    pub(super) fn store_sum(spectrum: &[f32], weight: f32, stride: usize, places: &mut [Bins]) {
        for (part, values) in spectrum.chunks(spectrum.len() / 2).enumerate() {
            for (group, place) in values.chunks(LANES).zip(places.iter_mut().step_by(stride)) {
                place[part].iter_mut().zip(group).for_each(|(sum, value)| *sum += weight * value);
            }
        }
    }
);
