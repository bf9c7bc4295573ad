//! The passes before and after the FFT of a DCT-IV or DST-IV (C.18, C.19).
//!
//! With `G = ω · FFT(ω[n] (u[2n] + i u[M−1−2n]))`, the DCT-IV is `X[2k] = Re G[k]` and
//! `X[M−1−2k] = −Im G[k]`. The DST-IV negates the odd inputs and reverses the output, which here
//! costs nothing: it conjugates the input and swaps the two outputs.

use rustfft::num_complex::Complex;

use super::Sample;
use crate::simd::vectorised;

vectorised!(
    pub(super) fn into_fft<T: Sample>(
        sine: bool,
        u: &[T],
        twiddles: &[Complex<T>],
        z: &mut [Complex<T>],
    ) {
        let pairs = u.as_chunks::<2>().0;
        let sign = T::of(if sine { -1.0 } else { 1.0 });
        for ((z, w), (front, back)) in
            z.iter_mut().zip(twiddles).zip(pairs.iter().zip(pairs.iter().rev()))
        {
            *z = Complex::new(front[0], sign * back[1]) * w;
        }
    }
);

vectorised!(
    pub(super) fn from_fft<T: Sample>(
        sine: bool,
        z: &[Complex<T>],
        twiddles: &[Complex<T>],
        x: &mut [T],
    ) {
        let factors = z.iter().zip(twiddles);
        let pairs = x.as_chunks_mut::<2>().0.iter_mut().zip(factors.clone().zip(factors.rev()));
        if sine {
            pairs.for_each(|(x, ((a, v), (b, w)))| *x = [-(a * v).im, (b * w).re]);
        } else {
            pairs.for_each(|(x, ((a, v), (b, w)))| *x = [(a * v).re, -(b * w).im]);
        }
    }
);

#[inline]
pub(super) fn into_fft_f32(
    sine: bool,
    u: &[f32],
    twiddles: &[Complex<f32>],
    z: &mut [Complex<f32>],
) {
    #[cfg(target_arch = "x86_64")]
    if avx2::suits(u, twiddles, z) {
        let pass = if sine { avx2::into_fft::<true> } else { avx2::into_fft::<false> };
        // SAFETY: `suits` has checked all that the pass asks for.
        return unsafe { pass(u, twiddles, z) };
    }
    into_fft(sine, u, twiddles, z);
}

#[inline]
pub(super) fn from_fft_f32(
    sine: bool,
    z: &[Complex<f32>],
    twiddles: &[Complex<f32>],
    x: &mut [f32],
) {
    #[cfg(target_arch = "x86_64")]
    if avx2::suits(x, twiddles, z) {
        let pass = if sine { avx2::from_fft::<true> } else { avx2::from_fft::<false> };
        // SAFETY: `suits` has checked all that the pass asks for.
        return unsafe { pass(z, twiddles, x) };
    }
    from_fft(sine, z, twiddles, x);
}

/// Both passes work inwards from the two ends, eight floats at each. Where the ends meet they may
/// overlap, which is harmless as neither pass reads what it writes.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::Complex;

    #[inline(always)]
    pub fn suits(reals: &[f32], twiddles: &[Complex<f32>], z: &[Complex<f32>]) -> bool {
        let fits = z.len() >= 4 && twiddles.len() == z.len() && reals.len() == 2 * z.len();
        fits && crate::simd::has_avx2()
    }

    /// The offsets of a vector from the front and of its mirror image from the back.
    #[inline(always)]
    fn mirrored(floats: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..floats.div_ceil(16)).map(move |step| (8 * step, floats - 8 - 8 * step))
    }

    /// `(re + i im) w`, or `(re − i im) w`, given each part in both floats of its number.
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
    /// [`suits`] must hold.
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
    /// [`suits`] must hold.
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
            // SAFETY: as in `into_fft`; `at` comes from `mirrored`.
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
                // SAFETY: as in `into_fft`.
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
        for (half, sine) in (1..70).chain([240, 512]).flat_map(|half| [(half, false), (half, true)])
        {
            let u: Vec<f32> = (0..2 * half).map(|_| rng.f32() - 0.5).collect();
            let w: Vec<_> = (0..half).map(|_| Complex::cis(7.0 * rng.f32())).collect();
            let blank =
                || -> Passes { (vec![Complex::from(f32::NAN); half], vec![f32::NAN; 2 * half]) };
            let ((mut z, mut x), (mut fast_z, mut fast_x)) = (blank(), blank());
            on_baseline(|| {
                into_fft(sine, &u, &w, &mut z);
                from_fft(sine, &z, &w, &mut x);
            });
            into_fft_f32(sine, &u, &w, &mut fast_z);
            from_fft_f32(sine, &z, &w, &mut fast_x);
            assert!(z.iter().zip(fast_z).all(|(a, b)| (a - b).norm() < 2e-7), "{half}, {sine}");
            assert!(x.iter().zip(fast_x).all(|(a, b)| (a - b).abs() < 2e-7), "{half}, {sine}");
        }
    }
}
