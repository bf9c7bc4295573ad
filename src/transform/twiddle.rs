//! The twiddle passes before and after the FFT in a DCT-IV or DST-IV (Britanak and Rao, equations
//! C.18, C.19).
//!
//! With `G = ω · FFT(ω[n] (u[2n] + i u[M−1−2n]))`, the DCT-IV is `X[2k] = Re G[k]` and
//! `X[M−1−2k] = −Im G[k]`. The DST-IV negates the odd inputs and reverses the output, which here
//! costs nothing: it conjugates the input and swaps the two outputs.

use rustfft::num_complex::Complex;

use super::basis::Basis;
use super::float::Float;
use crate::simd::vectorised;

/// Selects the fastest twiddle passes for a floating-point type.
#[doc(hidden)]
pub trait Twiddle: Float {
    fn twiddle_in(basis: Basis, u: &[Self], twiddles: &[Complex<Self>], z: &mut [Complex<Self>]);
    fn twiddle_out(basis: Basis, z: &[Complex<Self>], twiddles: &[Complex<Self>], x: &mut [Self]);
}

impl Twiddle for f64 {
    #[inline]
    fn twiddle_in(basis: Basis, u: &[f64], twiddles: &[Complex<f64>], z: &mut [Complex<f64>]) {
        into_fft(basis, u, twiddles, z);
    }

    #[inline]
    fn twiddle_out(basis: Basis, z: &[Complex<f64>], twiddles: &[Complex<f64>], x: &mut [f64]) {
        from_fft(basis, z, twiddles, x);
    }
}

vectorised!(
    fn into_fft<T: Float>(basis: Basis, u: &[T], twiddles: &[Complex<T>], z: &mut [Complex<T>]) {
        let pairs = u.as_chunks::<2>().0;
        let sign = T::of(if basis == Basis::Sine { -1.0 } else { 1.0 });
        for ((z, w), (front, back)) in
            z.iter_mut().zip(twiddles).zip(pairs.iter().zip(pairs.iter().rev()))
        {
            *z = Complex::new(front[0], sign * back[1]) * w;
        }
    }
);

vectorised!(
    fn from_fft<T: Float>(basis: Basis, z: &[Complex<T>], twiddles: &[Complex<T>], x: &mut [T]) {
        let factors = z.iter().zip(twiddles);
        let pairs = x.as_chunks_mut::<2>().0.iter_mut().zip(factors.clone().zip(factors.rev()));
        if basis == Basis::Sine {
            pairs.for_each(|(x, ((a, v), (b, w)))| *x = [-(a * v).im, (b * w).re]);
        } else {
            pairs.for_each(|(x, ((a, v), (b, w)))| *x = [(a * v).re, -(b * w).im]);
        }
    }
);

impl Twiddle for f32 {
    #[inline]
    fn twiddle_in(basis: Basis, u: &[f32], twiddles: &[Complex<f32>], z: &mut [Complex<f32>]) {
        #[cfg(target_arch = "x86_64")]
        if avx2::suits(u, twiddles, z) {
            let pass =
                if basis == Basis::Sine { avx2::into_fft::<true> } else { avx2::into_fft::<false> };
            // SAFETY: `suits` has checked the slice lengths and the AVX2 support that the pass needs.
            return unsafe { pass(u, twiddles, z) };
        }
        into_fft(basis, u, twiddles, z);
    }

    #[inline]
    fn twiddle_out(basis: Basis, z: &[Complex<f32>], twiddles: &[Complex<f32>], x: &mut [f32]) {
        #[cfg(target_arch = "x86_64")]
        if avx2::suits(x, twiddles, z) {
            let pass =
                if basis == Basis::Sine { avx2::from_fft::<true> } else { avx2::from_fft::<false> };
            // SAFETY: `suits` has checked the slice lengths and the AVX2 support that the pass needs.
            return unsafe { pass(z, twiddles, x) };
        }
        from_fft(basis, z, twiddles, x);
    }
}

/// The twiddle passes in AVX2. Both work inwards from the two ends, eight floats at a time. The
/// last steps may overlap in the middle, which is harmless because neither pass reads what it
/// writes.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::Complex;

    #[inline(always)]
    pub fn suits(reals: &[f32], twiddles: &[Complex<f32>], z: &[Complex<f32>]) -> bool {
        let fits = z.len() >= 4 && twiddles.len() == z.len() && reals.len() == 2 * z.len();
        fits && crate::simd::has_avx2()
    }

    /// Yields the offset of each vector from the front, with the offset of its mirror image at the
    /// back.
    #[inline(always)]
    fn mirrored(floats: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..floats.div_ceil(16)).map(move |step| (8 * step, floats - 8 - 8 * step))
    }

    /// Multiplies `re + i·im`, or its conjugate, by `w`. `re` and `im` each hold their part twice,
    /// in both floats of each complex number.
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    fn times<const CONJUGATE: bool>(re: __m256, im: __m256, w: __m256) -> __m256 {
        let crossed = _mm256_mul_ps(im, _mm256_permute_ps::<0b1011_0001>(w));
        if CONJUGATE {
            _mm256_fmsubadd_ps(re, w, crossed)
        } else {
            _mm256_fmaddsub_ps(re, w, crossed)
        }
    }

    /// # Safety
    /// [`suits`] must return true for these slices.
    #[target_feature(enable = "avx2,fma")]
    pub unsafe fn into_fft<const SINE: bool>(
        u: &[f32],
        twiddles: &[Complex<f32>],
        z: &mut [Complex<f32>],
    ) {
        let odd_reversed = _mm256_setr_epi32(7, 7, 5, 5, 3, 3, 1, 1);
        let (w, z) = (twiddles.as_ptr().cast::<f32>(), z.as_mut_ptr().cast::<f32>());
        for (front, back) in mirrored(u.len()) {
            // SAFETY: `Complex` is two floats, so all three slices hold `u.len()` floats, at least
            // eight; `mirrored` gives offsets from 0 to eight less than that.
            unsafe {
                let (a, b) =
                    (_mm256_loadu_ps(u.as_ptr().add(front)), _mm256_loadu_ps(u.as_ptr().add(back)));
                for (at, even, odd) in [(front, a, b), (back, b, a)] {
                    let (re, im) =
                        (_mm256_moveldup_ps(even), _mm256_permutevar8x32_ps(odd, odd_reversed));
                    _mm256_storeu_ps(z.add(at), times::<SINE>(re, im, _mm256_loadu_ps(w.add(at))));
                }
            }
        }
    }

    /// # Safety
    /// [`suits`] must return true for these slices.
    #[target_feature(enable = "avx2,fma")]
    pub unsafe fn from_fft<const SINE: bool>(
        z: &[Complex<f32>],
        twiddles: &[Complex<f32>],
        x: &mut [f32],
    ) {
        let pairs_reversed = _mm256_setr_epi32(6, 7, 4, 5, 2, 3, 0, 1);
        let (even, odd) = if SINE { (-0.0, 0.0) } else { (0.0, -0.0) };
        let signs = _mm256_setr_ps(even, odd, even, odd, even, odd, even, odd);
        let (w, z) = (twiddles.as_ptr().cast::<f32>(), z.as_ptr().cast::<f32>());
        let product = |at: usize| {
            // SAFETY: `at` comes from `mirrored`, so eight floats from there lie within `z` and
            // `twiddles`.
            let (z, w) = unsafe { (_mm256_loadu_ps(z.add(at)), _mm256_loadu_ps(w.add(at))) };
            let g = times::<false>(_mm256_moveldup_ps(z), _mm256_movehdup_ps(z), w);
            _mm256_xor_ps(if SINE { _mm256_permute_ps::<0b1011_0001>(g) } else { g }, signs)
        };
        for (front, back) in mirrored(x.len()) {
            let (a, b) = (product(front), product(back));
            for (at, own, mirror) in [(front, a, b), (back, b, a)] {
                let mixed = _mm256_blend_ps::<0b1010_1010>(
                    own,
                    _mm256_permutevar8x32_ps(mirror, pairs_reversed),
                );
                // SAFETY: `at` comes from `mirrored`, so eight floats from there lie within `x`.
                unsafe { _mm256_storeu_ps(x.as_mut_ptr().add(at), mixed) };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_baseline;

    type Passes = (Vec<Complex<f32>>, Vec<f32>);

    #[test]
    fn the_hand_written_passes_match_the_portable_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (half, basis) in
            (1..70).chain([240, 512]).flat_map(|half| [(half, Basis::Cosine), (half, Basis::Sine)])
        {
            let u: Vec<f32> = (0..2 * half).map(|_| rng.f32() - 0.5).collect();
            let w: Vec<_> = (0..half).map(|_| Complex::cis(7.0 * rng.f32())).collect();
            let blank =
                || -> Passes { (vec![Complex::from(f32::NAN); half], vec![f32::NAN; 2 * half]) };
            let ((mut z, mut x), (mut fast_z, mut fast_x)) = (blank(), blank());
            on_baseline(|| {
                into_fft(basis, &u, &w, &mut z);
                from_fft(basis, &z, &w, &mut x);
            });
            f32::twiddle_in(basis, &u, &w, &mut fast_z);
            f32::twiddle_out(basis, &z, &w, &mut fast_x);
            assert!(z.iter().zip(fast_z).all(|(a, b)| (a - b).norm() < 2e-7), "{half}, {basis:?}");
            assert!(x.iter().zip(fast_x).all(|(a, b)| (a - b).abs() < 2e-7), "{half}, {basis:?}");
        }
    }
}
