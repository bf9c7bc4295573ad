//! Windowing and folding at the two boundaries of a lapped block (Britanak and Rao, equations
//! 4.101, 4.104).
//!
//! A block of `M` samples has a window slope centred on each boundary, so its span is half the left
//! slope, the block, and half the right slope. Write the windowed frame as quarters `a b c d`, with
//! `ᴿ` for reversed. Every fold is then `(±cᴿ ± d, a ± bᴿ)`. Taps of 0 and 1 are never multiplied.

use super::basis::Basis;
use super::float::Float;
use crate::simd::vectorised;

/// One kind of fold: the signs of the reversed third quarter, the fourth quarter and the reversed
/// second quarter of the frame, and an overall gain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fold {
    signs: [f32; 3],
    gain: f32,
}

impl Fold {
    pub const MDCT: Self = Self { signs: [-1.0, -1.0, -1.0], gain: 1.0 };
    pub const MDST: Self = Self { signs: [1.0, -1.0, 1.0], gain: 1.0 };
    pub const EVEN_COSINE: Self = Self { signs: [1.0, 1.0, 1.0], gain: 1.0 };
    pub const EVEN_SINE: Self = Self { signs: [-1.0, 1.0, -1.0], gain: 1.0 };

    pub const fn times(self, gain: f32) -> Self {
        Self { gain: self.gain * gain, ..self }
    }

    /// The two samples of a frame of `2·size` that fold into output `index`, each as its position
    /// and its factor.
    #[inline(always)]
    pub fn terms<T: Float>(self, size: usize, index: usize) -> [(usize, T); 2] {
        let ([a, b, c, d], half) = (self.factors(), size / 2);
        match index.checked_sub(half) {
            None => [(3 * half - 1 - index, c), (3 * half + index, d)],
            Some(n) => [(n, a), (size - 1 - n, b)],
        }
    }

    /// The factor of each quarter of the frame, in time order, including the gain.
    #[inline(always)]
    fn factors<T: Float>(self) -> [T; 4] {
        let [c, d, b] = self.signs;
        [1.0, b, c, d].map(|sign| T::of(f64::from(sign * self.gain)))
    }
}

/// The oddly stacked lapped transforms, each a fold and then a DCT-IV or DST-IV.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Lapped {
    /// The MDCT, which is the MCLT's real part.
    Cosine,
    /// The MDST, the MDCT's sine counterpart.
    Sine,
    /// Minus the MDST, which is the MCLT's imaginary part.
    NegatedSine,
}

impl Lapped {
    #[inline]
    pub(crate) const fn fold(self) -> Fold {
        match self {
            Self::Cosine => Fold::MDCT,
            Self::Sine => Fold::MDST,
            Self::NegatedSine => Fold::MDST.times(-1.0),
        }
    }

    #[inline]
    pub(crate) const fn basis(self) -> Basis {
        match self {
            Self::Cosine => Basis::Cosine,
            Self::Sine | Self::NegatedSine => Basis::Sine,
        }
    }
}

vectorised!(
    /// Windows `span` and folds it into `u`. Both slopes are given as rising, and their lengths
    /// must be even and at most that of `u`.
    pub(crate) fn fold<T: Float>(kind: Fold, span: &[T], left: &[T], right: &[T], u: &mut [T]) {
        let [fa, fb, fc, fd] = kind.factors::<T>();
        let half = u.len() / 2;
        let (first, second) = u.split_at_mut(half);
        let (front, back) = span.split_at(left.len() / 2 + half);

        let n = right.len() / 2;
        let (flat, c, d) = (&back[..half - n], &back[half - n..][..n], &back[half..][..n]);
        let (sloped, plain) = first.split_at_mut(n);
        let (low, high) = (&right[..n], &right[n..][..n]);
        for j in 0..n {
            sloped[j] = fc * high[j] * c[n - 1 - j] + fd * low[n - 1 - j] * d[j];
        }
        plain.iter_mut().zip(flat.iter().rev()).for_each(|(u, &x)| *u = fc * x);

        let n = left.len() / 2;
        let (a, b, flat) = (&front[..n], &front[n..][..n], &front[2 * n..]);
        let (plain, sloped) = second.split_at_mut(half - n);
        let (sloped, low, high) = (&mut sloped[..n], &left[..n], &left[n..][..n]);
        for j in 0..n {
            sloped[j] = fa * low[j] * a[j] + fb * high[n - 1 - j] * b[n - 1 - j];
        }
        plain.iter_mut().zip(flat.iter().rev()).for_each(|(u, &x)| *u = fb * x);
    }
);

vectorised!(
    /// Adds the transpose of [`fold`] to `span`.
    pub(crate) fn unfold<T: Float>(kind: Fold, u: &[T], left: &[T], right: &[T], span: &mut [T]) {
        let [fa, fb, fc, fd] = kind.factors::<T>();
        let half = u.len() / 2;
        let (first, second) = u.split_at(half);

        let n = left.len() / 2;
        let (a, rest) = span.split_at_mut(n);
        let (b, rest) = rest.split_at_mut(n);
        let (flat, rest) = rest.split_at_mut(half - n);
        let (plain, sloped) = second.split_at(half - n);
        let (sloped, low, high) = (&sloped[..n], &left[..n], &left[n..][..n]);
        for j in 0..n {
            a[j] += fa * low[j] * sloped[j];
            b[j] += fb * high[j] * sloped[n - 1 - j];
        }
        flat.iter_mut().zip(plain.iter().rev()).for_each(|(y, &u)| *y += fb * u);

        let n = right.len() / 2;
        let (flat, rest) = rest.split_at_mut(half - n);
        let (c, d) = rest.split_at_mut(n);
        let (sloped, plain) = first.split_at(n);
        let (d, low, high) = (&mut d[..n], &right[..n], &right[n..][..n]);
        for j in 0..n {
            c[n - 1 - j] += fc * high[j] * sloped[j];
            d[j] += fd * low[n - 1 - j] * sloped[j];
        }
        flat.iter_mut().zip(plain.iter().rev()).for_each(|(y, &u)| *y += fc * u);
    }
);
