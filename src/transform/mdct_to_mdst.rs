//! Computes a frame's MDST from the MDCTs of that frame and its two neighbours (Britanak and Rao,
//! section 6.7).

use std::f64::consts::PI;

use super::fir::add_filtered;
use super::{Mdct, Sample};
use crate::error::{Cause, Error, check_length};
use crate::window::Window;

/// Finds the MDST of a frame when only MDCT coefficients are at hand, as in a decoder.
///
/// ```
/// use lapstrake::transform::{Mdct, MdctToMdst};
///
/// let window = lapstrake::window::Window::Kbd { alpha: 4.0 }.analysis(64)?;
/// let mut mdct = Mdct::<f64>::with_window(&window)?;
/// let signal: Vec<f64> = (0..256).map(|n| (0.7 * n as f64).sin()).collect();
/// let mut frames = [[0.0; 64]; 3];
/// for (t, frame) in frames.iter_mut().enumerate() {
///     mdct.forward(&signal[64 * t..][..128], frame)?;
/// }
/// let (mut estimate, mut truth) = ([0.0; 64], [0.0; 64]);
/// let [previous, current, next] = &frames;
/// MdctToMdst::with_taps(&window, 6, 3)?.convert(previous, current, next, &mut estimate)?;
/// mdct.forward_sine(&signal[64..192], &mut truth)?;
/// assert!(estimate.iter().zip(truth).all(|(a, b)| (a - b).abs() < 0.02));
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MdctToMdst<T: Sample> {
    mdct: Mdct<T>,
    filters: Option<Filters<T>>,
    scratch: Vec<T>,
}

/// The FIR filters of the approximate conversion. Each runs along the bands of one frame, centred
/// on the band being estimated.
#[derive(Clone, Debug)]
struct Filters<T> {
    previous: Vec<T>,
    current: Vec<T>,
    next: Vec<T>,
}

impl<T: Sample> MdctToMdst<T> {
    /// Plans the exact conversion, which goes through the time domain, for frames made with
    /// `window`.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Mdct::with_window`].
    pub fn exact(window: &[f64]) -> Result<Self, Error> {
        let mdct = Mdct::with_window(window)?;
        Ok(Self { scratch: vec![T::default(); 4 * mdct.bands()], mdct, filters: None })
    }

    /// Plans an approximate conversion with `2·reach + 1 + pairs` taps. It reads `reach` bands on
    /// each side in the neighbouring frames, and `pairs` pairs of bands in the current frame.
    /// Choosing `pairs = reach / 2` balances the two errors. Above about 16 taps,
    /// [`MdctToMdst::exact`] is cheaper.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Mdct::with_window`], or if `reach` is not below the number
    /// of bands, or if `pairs` is more than half the number of bands.
    pub fn with_taps(window: &[f64], reach: usize, pairs: usize) -> Result<Self, Error> {
        let exact = Self::exact(window)?;
        let bands = exact.mdct.bands();
        if reach >= bands {
            return Err(Error::Size {
                cause: Cause::FilterLength,
                what: "the reach",
                size: reach,
                allowed: "less than the number of bands",
            });
        }
        if pairs > bands / 2 {
            return Err(Error::Size {
                cause: Cause::FilterLength,
                what: "the number of pairs",
                size: pairs,
                allowed: "at most half the bands",
            });
        }
        let m = bands as f64;
        let sum = |term: &dyn Fn(f64, f64, f64) -> f64| {
            2.0 / m
                * (0..bands / 2)
                    .map(|n| term(n as f64, window[n], window[bands - 1 - n]))
                    .sum::<f64>()
        };
        let alternate = |index: usize| if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        // The taps `f` and `beta` are equations 6.148 and 6.164 of Britanak and Rao.
        let f = |p: usize| {
            sum(&|n, low, high| low * high * (PI / m * p as f64 * (n + (m + 1.0) / 2.0)).cos())
        };
        let beta = |q: usize| {
            let kernel = |n: f64| (2.0 * PI / m * (n + 0.5) * (q as f64 + 0.5)).cos();
            alternate(q) * sum(&|n, low, high| (low * low - high * high) * kernel(n))
        };

        let distances = (0..=2 * reach).map(|j| j.abs_diff(reach));
        let filters = Filters {
            previous: distances.clone().map(|p| T::of(-alternate(p) * f(p))).collect(),
            current: (0..pairs)
                .rev()
                .map(beta)
                .chain((0..pairs).map(|q| -beta(q)))
                .map(T::of)
                .collect(),
            next: distances.map(|p| T::of(f(p))).collect(),
        };
        Ok(Self { filters: Some(filters), ..exact })
    }

    /// Writes the MDST of the current frame, given three consecutive MDCTs.
    ///
    /// # Errors
    /// A slice's length is not the number of bands.
    pub fn convert(
        &mut self,
        previous: &[T],
        current: &[T],
        next: &[T],
        mdst: &mut [T],
    ) -> Result<(), Error> {
        let bands = self.mdct.bands();
        for spectrum in [previous, current, next, mdst] {
            check_length("a spectrum", spectrum, bands)?;
        }
        let Some(filters) = &self.filters else {
            self.scratch.fill(T::default());
            for (t, spectrum) in [previous, current, next].into_iter().enumerate() {
                self.mdct.inverse_add(spectrum, &mut self.scratch[t * bands..][..2 * bands])?;
            }
            return self.mdct.forward_sine(&self.scratch[bands..3 * bands], mdst);
        };

        let scratch = &mut self.scratch;
        mdst.fill(T::default());
        add_mirrored(&filters.previous, 1, previous.iter().copied(), scratch, mdst);
        add_mirrored(&filters.next, 1, next.iter().copied(), scratch, mdst);
        negate_odd(mdst);
        add_mirrored(&filters.current, 2, current.iter().copied(), scratch, mdst);
        Ok(())
    }
}

/// Filters a spectrum and adds the result to `sums`. The spectrum is extended with even symmetry at
/// its low end and odd symmetry at its high end.
fn add_mirrored<T: Sample>(
    taps: &[T],
    stride: usize,
    spectrum: impl Iterator<Item = T>,
    scratch: &mut [T],
    sums: &mut [T],
) {
    let start = taps.len().saturating_sub(1) * stride / 2;
    let end = start + sums.len();
    scratch[start..end].iter_mut().zip(spectrum).for_each(|(slot, x)| *slot = x);
    for i in 0..start {
        (scratch[start - 1 - i], scratch[end + i]) = (scratch[start + i], -scratch[end - 1 - i]);
    }
    add_filtered(taps, stride, scratch, sums);
}

fn negate_odd<T: Sample>(values: &mut [T]) {
    values.iter_mut().skip(1).step_by(2).for_each(|x| *x = -*x);
}

/// The rising or falling slope of a frame's window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slope {
    pub window: Window,
    /// The slope's length as a fraction of the frame's number of bands, from 0 to 1.
    pub share: f64,
}

/// The number of bands that [`CausalMdst`] reads on each side of the band that it estimates.
const REACH: usize = 7;

/// Estimates the MDST from the current and previous MDCT frames only, for a decoder that cannot
/// wait for the next frame. It never allocates, and takes any size and any two slopes. It misses
/// the next frame's contribution, which is a quarter of the power with the sine window and less
/// with a steeper one.
#[derive(Debug, Default)]
pub(crate) struct CausalMdst {
    slopes: Option<[Slope; 2]>,
    previous: [f32; 2 * REACH + 1],
    current: [f32; 2 * REACH + 1],
}

impl CausalMdst {
    /// The number of scratch values that [`CausalMdst::estimate`] needs beyond the spectrum's
    /// length.
    pub const MARGIN: usize = 2 * REACH;

    /// Computes the filter taps for a frame with these left and right slopes.
    ///
    /// The sums in [`MdctToMdst::with_taps`] hardly depend on the size, so here they are integrals
    /// over a slope `s(u)`, with `u` in frames from its boundary. At a distance of `p` bands, the
    /// previous frame's tap is `∫ s(u) s(−u) cos πpu`. The current frame's tap is `∫ w² sin πpu`
    /// over the whole window, which by parts is `∫ (s²)′ cos πpu` on each slope, divided by `πp`.
    pub fn design(&mut self, slopes: [Slope; 2]) {
        const POINTS: usize = 64;
        if self.slopes.replace(slopes) == Some(slopes) {
            return;
        }
        let [left, right] = slopes.map(|Slope { window, share }| {
            let mut s = [0.0; POINTS];
            window.write_synthesis_slope(&mut s);
            // The divisor is 1 for every window except the biorthogonal one.
            let power = |n: usize| s[n].powi(2) / (s[n].powi(2) + s[POINTS - 1 - n].powi(2));
            let powers: [f64; POINTS] = std::array::from_fn(power);
            std::array::from_fn::<_, { REACH + 1 }, _>(|p| {
                let cos = |at: f64| (PI * p as f64 * share * (at / POINTS as f64 - 0.5)).cos();
                let (mut shared, mut rise, mut below) = (0.0, 0.0, 0.0);
                for (n, &power) in powers.iter().enumerate() {
                    shared += (power * (1.0 - power)).sqrt() * cos(n as f64 + 0.5);
                    rise += (power - std::mem::replace(&mut below, power)) * cos(n as f64);
                }
                (shared * share / POINTS as f64, rise + (1.0 - below) * cos(0.0))
            })
        });
        for p in 0..=REACH {
            let sign = if p.is_multiple_of(2) { 1.0 } else { -1.0 };
            let tap = if p == 0 { 0.0 } else { (sign * left[p].1 - right[p].1) / (PI * p as f64) };
            (self.current[REACH - p], self.current[REACH + p]) = (tap as f32, -tap as f32);
            (self.previous[REACH - p], self.previous[REACH + p]) = [-left[p].0 as f32; 2].into();
        }
    }

    /// Writes the estimated MDST of `current` to `mdst`. The three spectra must be equally long,
    /// and `scratch` must be [`CausalMdst::MARGIN`] values longer.
    pub fn estimate(
        &self,
        previous: Option<impl Iterator<Item = f32>>,
        current: &[f32],
        scratch: &mut [f32],
        mdst: &mut [f32],
    ) {
        mdst.fill(0.0);
        if let Some(previous) = previous {
            add_mirrored(&self.previous, 1, previous, scratch, mdst);
            negate_odd(mdst);
        }
        add_mirrored(&self.current, 1, current.iter().copied(), scratch, mdst);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The reference is the MDST of the signal that the two frames synthesise, which is all that a
    /// decoder can know.
    #[test]
    fn the_causal_conversion_misses_little_but_the_next_frame() {
        const M: usize = 256;
        let long = |window| Slope { window, share: 1.0 };
        let short = Slope { window: Window::LowOverlap { overlap: M / 2 }, share: 0.5 };
        let (sine, kbd) = (long(Window::Sine), long(Window::Kbd { alpha: 4.0 }));
        let mut rng = fastrand::Rng::with_seed(1);
        for slopes in [[sine, sine], [kbd, kbd], [sine, short], [short, kbd]] {
            let [left, right] = slopes.map(|slope| slope.window.analysis(M).unwrap());
            let mut last = Mdct::<f32>::with_window(&left).unwrap();
            let mut this = Mdct::<f32>::with_halves(&left[..M], &right[M..]).unwrap();
            let [previous, current] = [(); 2].map(|()| [(); M].map(|()| rng.f32() - 0.5));
            let (mut signal, mut wanted, mut got) = ([0.0; 3 * M], [0.0; M], [0.0; M]);
            last.inverse_add(&previous, &mut signal[..2 * M]).unwrap();
            this.inverse_add(&current, &mut signal[M..]).unwrap();
            this.forward_sine(&signal[M..], &mut wanted).unwrap();

            let (mut mdst, mut scratch) = (CausalMdst::default(), [0.0; M + CausalMdst::MARGIN]);
            mdst.design(slopes);
            mdst.estimate(Some(previous.into_iter()), &current, &mut scratch, &mut got);
            let error: f32 = wanted.iter().zip(got).map(|(a, b)| (a - b).powi(2)).sum();
            let share = error / wanted.iter().map(|x| x * x).sum::<f32>();
            assert!(share < 2e-3, "{slopes:?}: {share}");
        }
    }
}
