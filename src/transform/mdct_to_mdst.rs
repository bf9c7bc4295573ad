//! A frame's MDST from the MDCTs of it and its neighbours (section 6.7).

use std::f64::consts::PI;

use super::fir::add_filtered;
use super::{Mdct, Sample};
use crate::error::{Cause, Error, check_length};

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

/// Each runs along the bands of one frame, centred on the band wanted.
#[derive(Clone, Debug)]
struct Filters<T> {
    previous: Vec<T>,
    current: Vec<T>,
    next: Vec<T>,
}

impl<T: Sample> MdctToMdst<T> {
    /// The exact conversion, by way of the time domain, for frames made with `window`.
    ///
    /// # Errors
    /// As [`Mdct::with_window`].
    pub fn exact(window: &[f64]) -> Result<Self, Error> {
        let mdct = Mdct::with_window(window)?;
        Ok(Self { scratch: vec![T::default(); 4 * mdct.bands()], mdct, filters: None })
    }

    /// The approximation that reads `reach` bands either side in the neighbouring frames, and
    /// `pairs` pairs of bands in the current one: `2·reach + 1 + pairs` taps. `pairs = reach / 2`
    /// balances the two. Past about 16 taps, [`MdctToMdst::exact`] is cheaper.
    ///
    /// # Errors
    /// As [`Mdct::with_window`], or `reach` is `M` or more, or `pairs` is more than `M / 2`.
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
        // (6.148) and (6.164).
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
    /// A slice is not `M` long.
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

        let mut add = |taps: &[T], stride: usize, spectrum: &[T], sums: &mut [T]| {
            // The spectrum is even about its low end and odd about its high end.
            let extended = spectrum
                .iter()
                .rev()
                .chain(spectrum)
                .copied()
                .chain(spectrum.iter().rev().map(|&x| -x));
            self.scratch.iter_mut().zip(extended).for_each(|(slot, x)| *slot = x);
            let reach = taps.len().saturating_sub(1) * stride / 2;
            add_filtered(taps, stride, &self.scratch[bands - reach..], sums);
        };
        mdst.fill(T::default());
        add(&filters.previous, 1, previous, mdst);
        add(&filters.next, 1, next, mdst);
        mdst.iter_mut().skip(1).step_by(2).for_each(|x| *x = -*x);
        add(&filters.current, 2, current, mdst);
        Ok(())
    }
}
