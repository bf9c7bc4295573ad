//! AC-3's long block from its two short ones, and back (6.102, 6.103).

use super::dct4::Basis::Cosine;
use super::{Dct4, Sample};
use crate::error::{Error, check_length, check_size};

/// Converts between the `M` coefficients of a long AC-3 block and those of its two short blocks,
/// the first then the second. It is exact for any window, and needs no neighbouring frame.
///
/// ```
/// let mut conversion = lapstrake::transform::Ac3Conversion::<f64>::new(256)?;
/// let mut block = [0.0; 256];
/// block[9] = 1.0;
/// conversion.long_to_short(&mut block)?;
/// conversion.short_to_long(&mut block)?;
/// assert!((block[9] - 1.0).abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ac3Conversion<T: Sample> {
    long: Dct4<T>,
    short: Dct4<T>,
}

impl<T: Sample> Ac3Conversion<T> {
    /// Plans for long blocks of `bands` coefficients; AC-3 has 256.
    ///
    /// # Errors
    /// `bands` is no multiple of 4.
    pub fn new(bands: usize) -> Result<Self, Error> {
        check_size("the number of bands", bands, 4)?;
        Ok(Self { long: Dct4::new(bands)?, short: Dct4::new(bands / 2)? })
    }

    /// Replaces a long block by the two short ones.
    ///
    /// # Errors
    /// The block has the wrong length.
    pub fn long_to_short(&mut self, block: &mut [T]) -> Result<(), Error> {
        self.long.process_in_place(block)?;
        self.transform_and_swap_halves(block);
        Ok(())
    }

    /// Replaces two short blocks by the long one.
    ///
    /// # Errors
    /// The block has the wrong length.
    pub fn short_to_long(&mut self, block: &mut [T]) -> Result<(), Error> {
        check_length("the block", block, self.long.size())?;
        self.transform_and_swap_halves(block);
        self.long.process_in_place(block)
    }

    fn transform_and_swap_halves(&mut self, block: &mut [T]) {
        let (first, second) = block.split_at_mut(self.short.size());
        self.short.run_in_place(Cosine, first);
        self.short.run_in_place(Cosine, second);
        first.swap_with_slice(second);
    }
}
