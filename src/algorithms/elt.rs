//! The fast ELT for overlap factor 2 (Britanak and Rao, section 4.4.1): two stages of butterflies,
//! delays and a DCT-IV.
//!
//! The book gives the fold (equation 4.214) but not the butterflies, so they are derived here. Take
//! the taps `wᵢ = w[iM+j]` for one `j < M/2`. A window that reconstructs has `w₀w₂ + w₁w₃ = 0`, so
//! the matrix `[w₀ w₁; w₃ −w₂]` is a column times a row. The column is a rotation of samples `j`
//! and `M−1−j` of each hop. The row is a second rotation, applied after one output of the first has
//! been delayed by two hops. The column is scaled to contain a 1, so it needs only two
//! multiplications.

use std::{fmt, mem};

use super::Scalar;
use super::dct::Dct4Rotations;
use super::kernel::Kernel;
use super::rotation::Rotation;
use super::sizes::Sizes;
use crate::error::{Error, check_length};
use crate::window::conditions::check_orthogonal;

/// A scaled rotation `[c −s; s c]` in which the larger of `c` and `s` is 1, so that it needs only
/// two multiplications.
enum Butterfly<T: Scalar> {
    Tangent(T::Constant),
    Cotangent(T::Constant),
}

impl<T: Scalar> Butterfly<T> {
    fn apply(&self, [x, y]: [T; 2]) -> [T; 2] {
        match *self {
            Self::Tangent(s) => [x - y.times(s), x.times(s) + y],
            Self::Cotangent(c) => [x.times(c) - y, x + y.times(c)],
        }
    }

    fn transposed(&self, [x, y]: [T; 2]) -> [T; 2] {
        let [y, x] = self.apply([y, x]);
        [x, y]
    }
}

/// The two butterflies and the delays that process one mirrored pair of samples in each hop.
struct Lattice<T: Scalar> {
    outer: Butterfly<T>,
    inner: Rotation<T>,
    analysis: Delays<T>,
    synthesis: Delays<T>,
}

#[derive(Default)]
struct Delays<T> {
    one_hop: T,
    two_hops: [T; 2],
}

impl<T: Scalar> Delays<T> {
    fn by_one(&mut self, value: T) -> T {
        mem::replace(&mut self.one_hop, value)
    }

    fn by_two(&mut self, value: T) -> T {
        let [older, newer] = self.two_hops;
        self.two_hops = [newer, value];
        older
    }
}

impl<T: Scalar> Lattice<T> {
    fn new([w0, w1, w2, w3]: [f64; 4]) -> Self {
        let (top, bottom, cross) = (w0 * w0 + w1 * w1, w2 * w2 + w3 * w3, w0 * w3 - w1 * w2);
        let (outer, inner) = if top >= bottom {
            (Butterfly::Tangent(T::constant(cross / top)), Rotation::new(w0, w1))
        } else {
            (Butterfly::Cotangent(T::constant(cross / bottom)), Rotation::new(w3, -w2))
        };
        Self { outer, inner, analysis: Delays::default(), synthesis: Delays::default() }
    }
}

/// A streaming extended lapped transform with a window of `4M` taps. Running it does not allocate.
///
/// Analysis gives `X[k] = Σ w[n] x[n] cos((π/M)(k+½)(n+(M+1)/2))` over the latest four hops.
/// Synthesis of those coefficients returns the input `3M` samples later, times `M/2`.
///
/// ```
/// let mut elt = lapstrake::algorithms::Elt::<f64>::new(8, &lapstrake::window::elt(8, 2)?)?;
/// let (mut lines, mut output) = ([0.0; 8], [0.0; 8]);
/// for level in [1.0, 2.0, 3.0, 4.0] {
///     elt.analyse(&[level; 8], &mut lines)?;
///     elt.synthesise(&lines, &mut output)?;
/// }
/// assert!((output[0] / 4.0 - 1.0).abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
pub struct Elt<T: Scalar> {
    lattices: Vec<Lattice<T>>,
    dct4: Dct4Rotations<T>,
    folded: Vec<T>,
}

impl<T: Scalar> Elt<T> {
    /// Factors `window` into butterflies, and starts the stream from silence. If the window's taps
    /// were rounded, the butterflies implement a window that differs from it by about that
    /// rounding.
    ///
    /// # Errors
    /// `bands` is not 2, 6, 10, 18 or 30 times a power of two, up to 4096; or the window is not
    /// `4 · bands` long, or does not reconstruct.
    pub fn new(bands: usize, window: &[f64]) -> Result<Self, Error> {
        Sizes::EvenModular.check(bands)?;
        check_length("the window", window, 4 * bands)?;
        check_orthogonal(window, bands)?;
        let lattice = |j| Lattice::new([0, 1, 2, 3].map(|i| window[i * bands + j]));
        Ok(Self {
            lattices: (0..bands / 2).map(lattice).collect(),
            dct4: Dct4Rotations::new(bands),
            folded: vec![T::default(); bands],
        })
    }

    /// Analyses the next hop of `M` samples, and writes its `M` coefficients.
    ///
    /// # Errors
    /// A slice has the wrong length. The stream is then unchanged.
    pub fn analyse(&mut self, hop: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        self.check(hop, coefficients)?;
        let half = self.lattices.len();
        for (j, Lattice { outer, inner, analysis, .. }) in self.lattices.iter_mut().enumerate() {
            let [early, late] = outer.apply([hop[j], hop[2 * half - 1 - j]]);
            let [upper, lower] = inner.apply([analysis.by_two(early), late]);
            (self.folded[half + j], self.folded[half - 1 - j]) = (analysis.by_one(upper), lower);
        }
        self.dct4.forward(&self.folded, coefficients);
        Ok(())
    }

    /// Synthesises the next `M` coefficients, and writes the `M` samples that they complete to
    /// `hop`.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Elt::analyse`].
    pub fn synthesise(&mut self, coefficients: &[T], hop: &mut [T]) -> Result<(), Error> {
        self.check(hop, coefficients)?;
        self.dct4.backward(coefficients, &mut self.folded);
        let half = self.lattices.len();
        for (j, Lattice { outer, inner, synthesis, .. }) in self.lattices.iter_mut().enumerate() {
            let lower = synthesis.by_one(self.folded[half - 1 - j]);
            let [early, late] = inner.transposed([self.folded[half + j], lower]);
            [hop[j], hop[2 * half - 1 - j]] = outer.transposed([early, synthesis.by_two(late)]);
        }
        Ok(())
    }

    /// Clears the state of both analysis and synthesis.
    pub fn reset(&mut self) {
        for lattice in &mut self.lattices {
            (lattice.analysis, lattice.synthesis) = Default::default();
        }
    }

    fn check(&self, hop: &[T], coefficients: &[T]) -> Result<(), Error> {
        check_length("the hop", hop, self.folded.len())?;
        check_length("the block of coefficients", coefficients, self.folded.len())
    }
}

impl<T: Scalar> fmt::Debug for Elt<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Elt({})", self.folded.len())
    }
}
