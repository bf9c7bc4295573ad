//! MP3's DCT-IVs by the regular algorithm (Britanak and Rao, section 5.4.3.3): rotations and
//! butterflies around two 3- or 9-point DCT-II modules.

use std::array::from_fn;

use super::StraightLine;
use crate::algorithms::Scalar;
use crate::algorithms::dct::dct4_rotations::{combine, rotate};
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::{Rotation, quarter_step};
use crate::algorithms::short::{nine, three};

pub fn short_block<T: Scalar>() -> impl Kernel<T> {
    around::<T, 3, 6>(three::dct2)
}

pub fn long_block<T: Scalar>() -> impl Kernel<T> {
    around::<T, 9, 18>(nine::dct2)
}

fn around<T: Scalar, const HALF: usize, const M: usize>(
    dct2: impl Fn([T; HALF]) -> [T; HALF] + Send + Sync,
) -> impl Kernel<T> {
    let rotations: [Rotation<T>; HALF] = from_fn(|n| Rotation::by(quarter_step(n, M)));
    StraightLine::<_, M>(move |mut values: [T; M]| {
        let (mut cosines, mut sines) = ([T::default(); HALF], [T::default(); HALF]);
        rotate(&rotations, &values, &mut cosines, &mut sines);
        combine(&dct2(cosines), &dct2(sines), &mut values);
        values
    })
}
