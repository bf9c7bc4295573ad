//! One direction of any cosine- or exponentially modulated bank with a long window.
//!
//! With `K` bands and `ωₖ = π(k+½)/K`, analysis is `Z[k] = √(2/K) Σ w[n] x[n] exp(−iωₖ(n+n₀))` and
//! synthesis is its transpose. The ELT, the LD-MDCT, AC-3's short blocks and all QMF banks differ
//! only in `w` and `n₀`.
//!
//! The kernel changes sign every `2K` taps, so the windowed frame can be summed into `2K` values.
//! For a half-integer `n₀`, the even part of those values gives the real coefficients by a DCT-IV,
//! and the odd part gives the imaginary coefficients by a DST-IV (Britanak and Rao, equation 7.23).
//! Any other `n₀` adds one phase rotation per band.

use std::f64::consts::PI;

use super::Sample;
use super::basis::Basis;
use super::buffer::Buffer;
use super::plans::{Dct4Id, Plans};
use crate::simd::vectorised;

#[derive(Clone, Debug, Default)]
pub(crate) struct Modulation<T: Sample> {
    bands: usize,
    dct: Dct4Id,
    /// The window, with its sign flipped in every other period of the kernel.
    taps: Buffer<T>,
    /// The position of tap 0 within the kernel's period, where the period is centred on the
    /// kernel's point of symmetry.
    period_offset: usize,
    /// The cosines and then the sines of each band's phase rotation. It is empty if `n₀` is a
    /// half-integer.
    rotation: Buffer<T>,
    /// Two copies of the summed period end to end, so that a whole period can be read from any
    /// offset.
    period: Buffer<T>,
    even: Buffer<T>,
    odd: Buffer<T>,
    energy: f64,
    origin: f64,
}

impl<T: Sample> Modulation<T> {
    /// Sets up a bank with a window of `length` taps, a multiple of twice `bands`, and the phase
    /// offset `n0`. `write` fills in the window, which starts as zeros.
    pub fn configure(
        &mut self,
        plans: &mut Plans<T>,
        bands: usize,
        length: usize,
        n0: f64,
        write: impl FnOnce(&mut [T]),
    ) {
        self.bands = bands;
        self.dct = plans.plan_dct4(bands);
        self.period.reshape(4 * bands);
        self.even.reshape(bands);
        self.odd.reshape(bands);
        self.taps.refill(length, T::default());
        write(&mut self.taps);

        let (mut energy, mut moment) = (0.0, 0.0);
        for (n, &tap) in self.taps.iter().enumerate() {
            let square = (tap * tap).into();
            energy += square;
            moment += square * n as f64;
        }
        (self.energy, self.origin) = (energy, -n0 - moment / energy);

        let whole = (n0 - 0.5).floor();
        let start = (whole as i64 + bands as i64).rem_euclid(4 * bands as i64) as usize;
        self.period_offset = start % (2 * bands);
        let (head, tail) = self.taps.split_at_mut(2 * bands - self.period_offset);
        let pieces = std::iter::once(head).chain(tail.chunks_mut(2 * bands));
        for piece in pieces.skip(usize::from(start < 2 * bands)).step_by(2) {
            piece.iter_mut().for_each(|tap| *tap = -*tap);
        }

        let fraction = n0 - 0.5 - whole;
        self.rotation.reshape(if fraction == 0.0 { 0 } else { 2 * bands });
        for k in 0..self.rotation.len() / 2 {
            let (sin, cos) = (PI * (k as f64 + 0.5) / bands as f64 * fraction).sin_cos();
            (self.rotation[k], self.rotation[bands + k]) = (T::of(cos), T::of(sin));
        }
    }

    pub fn len(&self) -> usize {
        self.taps.len()
    }

    /// The window's energy, which is the sum of its squared taps.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The time at which the kernel's phase is zero, in samples after the centre of the window's
    /// energy.
    pub fn origin(&self) -> f64 {
        self.origin
    }

    pub fn analyse(&mut self, plans: &mut Plans<T>, x: &[T], re: &mut [T], im: Option<&mut [T]>) {
        let rotated = !self.rotation.is_empty();
        window_and_split(
            &self.taps,
            x,
            self.period_offset,
            &mut self.period,
            &mut self.even,
            &mut self.odd,
        );
        if !rotated && im.is_none() {
            return plans.dct4(self.dct, Basis::Cosine, &self.even, re);
        }
        let im = im.unwrap_or(&mut self.period[..self.bands]);
        plans.dct4_and_dst4(self.dct, [&self.even, &self.odd], [re, im]);
        if rotated {
            rotate_back(&self.rotation, re, im);
        }
    }

    /// Synthesises one frame and adds it to `y`.
    pub fn synthesise(&mut self, plans: &mut Plans<T>, re: &[T], im: Option<&[T]>, y: &mut [T]) {
        let outputs = [&mut self.even[..], &mut self.odd[..]];
        if !self.rotation.is_empty() {
            let (to_re, to_im) = self.period[..2 * self.bands].split_at_mut(self.bands);
            rotate_forward(&self.rotation, re, im, to_re, to_im);
            plans.dct4_and_dst4(self.dct, [to_re, to_im], outputs);
        } else if let Some(im) = im {
            plans.dct4_and_dst4(self.dct, [re, im], outputs);
        } else {
            plans.dct4(self.dct, Basis::Cosine, re, &mut self.even);
            self.odd.fill(T::default());
        }
        merge_and_window(
            &self.taps,
            &self.even,
            &self.odd,
            self.period_offset,
            &mut self.period,
            y,
        );
    }
}

/// The number of values that are summed over the periods at a time, which is few enough to stay in
/// registers.
const CHUNK: usize = 32;

vectorised!(
    fn window_and_split<T: Sample>(
        taps: &[T],
        x: &[T],
        period_offset: usize,
        period: &mut [T],
        even: &mut [T],
        odd: &mut [T],
    ) {
        let bands = even.len();
        let (sums, copy) = period.split_at_mut(2 * bands);
        if bands.is_multiple_of(CHUNK / 2) {
            let (taps, x) = (taps.as_chunks::<CHUNK>().0, x[..taps.len()].as_chunks::<CHUNK>().0);
            let (sums, copy) = (sums.as_chunks_mut::<CHUNK>().0, copy.as_chunks_mut::<CHUNK>().0);
            let runs = sums.len();
            for (first, (sum, copy)) in sums.iter_mut().zip(copy).enumerate() {
                let (mut parts, mut at) = ([T::default(); CHUNK], first);
                while at < taps.len() {
                    for lane in 0..CHUNK {
                        parts[lane] += taps[at][lane] * x[at][lane];
                    }
                    at += runs;
                }
                (*sum, *copy) = (parts, parts);
            }
        } else {
            sums.fill(T::default());
            for (taps, x) in taps.chunks(2 * bands).zip(x.chunks(2 * bands)) {
                sums.iter_mut().zip(taps.iter().zip(x)).for_each(|(sum, (&w, &x))| *sum += w * x);
            }
            copy.copy_from_slice(sums);
        }
        let (before, after) = period[2 * bands - period_offset..][..2 * bands].split_at(bands);
        let (after, odd) = (&after[..bands], &mut odd[..bands]);
        for n in 0..bands {
            even[n] = before[bands - 1 - n] + after[n];
            odd[n] = before[bands - 1 - n] - after[n];
        }
    }
);

vectorised!(
    fn merge_and_window<T: Sample>(
        taps: &[T],
        even: &[T],
        odd: &[T],
        period_offset: usize,
        period: &mut [T],
        y: &mut [T],
    ) {
        let bands = even.len();
        for copy in period.chunks_exact_mut(2 * bands) {
            let (before, after) = copy.split_at_mut(bands);
            let (after, odd) = (&mut after[..bands], &odd[..bands]);
            for n in 0..bands {
                before[bands - 1 - n] = even[n] + odd[n];
                after[n] = even[n] - odd[n];
            }
        }
        let values = &period[period_offset..][..2 * bands];
        if bands.is_multiple_of(CHUNK / 2) {
            let (taps, y) =
                (taps.as_chunks::<CHUNK>().0, y[..taps.len()].as_chunks_mut::<CHUNK>().0);
            let runs = 2 * bands / CHUNK;
            for (first, &values) in values.as_chunks::<CHUNK>().0.iter().enumerate() {
                let mut at = first;
                while at < taps.len() {
                    for lane in 0..CHUNK {
                        y[at][lane] += taps[at][lane] * values[lane];
                    }
                    at += runs;
                }
            }
        } else {
            for (taps, y) in taps.chunks(2 * bands).zip(y.chunks_mut(2 * bands)) {
                y.iter_mut().zip(taps.iter().zip(values)).for_each(|(y, (&w, &v))| *y += w * v);
            }
        }
    }
);

vectorised!(
    fn rotate_back<T: Sample>(rotation: &[T], re: &mut [T], im: &mut [T]) {
        let (cos, sin) = rotation.split_at(re.len());
        for ((re, im), (&cos, &sin)) in re.iter_mut().zip(im).zip(cos.iter().zip(sin)) {
            (*re, *im) = (*re * cos + *im * sin, *im * cos - *re * sin);
        }
    }
);

vectorised!(
    fn rotate_forward<T: Sample>(
        rotation: &[T],
        re: &[T],
        im: Option<&[T]>,
        to_re: &mut [T],
        to_im: &mut [T],
    ) {
        let (cos, sin) = rotation.split_at(re.len());
        let terms = to_re.iter_mut().zip(to_im).zip(cos.iter().zip(sin)).zip(re);
        match im {
            Some(im) => terms.zip(im).for_each(|((((to_re, to_im), (&cos, &sin)), &re), &im)| {
                (*to_re, *to_im) = (re * cos - im * sin, im * cos + re * sin);
            }),
            None => terms.for_each(|(((to_re, to_im), (&cos, &sin)), &re)| {
                (*to_re, *to_im) = (re * cos, re * sin);
            }),
        }
    }
);
