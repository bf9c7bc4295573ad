//! Published fast algorithms, to run and to count. Needs the feature `algorithms`.
//!
//! Section and equation numbers are those of Britanak and Rao, *Cosine-/Sine-Modulated Filter
//! Banks* (2018). Each algorithm is written once, over any [`Scalar`]: `f32`, `f64`, your own
//! fixed-point or SIMD type, or [`Counted`], which measures the arithmetic as it happens.
//!
//! | For | Use |
//! |---|---|
//! | One block: DCT-II, DCT-IV, MDCT, MCLT | [`Plan`], with an [`Algorithm`] |
//! | A windowed stream | [`Elt`], [`LowDelayMdct`] |
//!
//! Nothing here is normalised, because the published counts leave the scale out. For speed on a
//! desktop processor, use [`crate::transform`].
//!
//! ```
//! use lapstrake::algorithms::{Algorithm, Counted, Plan, count};
//!
//! let mut mdct = Plan::<Counted>::new(Algorithm::Mp3FewestMultiplications, 18)?;
//! let (frame, mut lines) = ([Counted::from(1.0); 36], [Counted::default(); 18]);
//! let (result, counts) = count(|| mdct.forward(&frame, &mut lines));
//! result?;
//! assert_eq!((counts.multiplications, counts.additions, counts.shifts), (36, 148, 2));
//! # Ok::<(), lapstrake::Error>(())
//! ```

mod algorithm;
mod counted;
mod dct;
mod elt;
mod evenly_stacked;
mod fft;
mod kernel;
mod low_delay;
mod mclt;
mod mdct;
mod mp3;
mod plan;
mod rotation;
mod scalar;
mod short;
mod sizes;

pub use algorithm::Algorithm;
pub use counted::{Counted, Counts, count};
pub use elt::Elt;
pub use low_delay::LowDelayMdct;
pub use plan::Plan;
pub use scalar::Scalar;
