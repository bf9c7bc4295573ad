//! Converts between an AC-3 long block and its two short blocks (Britanak and Rao, equations 6.102,
//! 6.103).

use super::basis::Basis::Cosine;
use super::{Dct4, Sample};
use crate::error::{Error, check_length, check_size};

/// Converts between the `M` coefficients of a long AC-3 block and the coefficients of its two short
/// blocks, stored one block after the other. The conversion is exact for any window, and needs no
/// neighbouring frame.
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
    /// Plans the conversion for long blocks of `bands` coefficients. AC-3 has 256.
    ///
    /// # Errors
    /// `bands` is no multiple of 4.
    pub fn new(bands: usize) -> Result<Self, Error> {
        check_size("the number of bands", bands, 4)?;
        Ok(Self { long: Dct4::new(bands)?, short: Dct4::new(bands / 2)? })
    }

    /// Replaces the coefficients of a long block by those of the two short blocks.
    ///
    /// # Errors
    /// The block has the wrong length.
    pub fn long_to_short(&mut self, block: &mut [T]) -> Result<(), Error> {
        self.long.process_in_place(block)?;
        self.transform_and_swap_halves(block);
        Ok(())
    }

    /// Replaces the coefficients of two short blocks by those of the long block.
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
