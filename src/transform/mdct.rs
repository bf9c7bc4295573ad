//! The windowed MDCT and MDST of one frame.

use super::buffer::Buffer;
use super::fold::{Lapped, unfold};
use super::slope::Slope;
use super::{Dct4, Sample};
use crate::error::{Error, check_length, check_size};
use crate::window::{Window, conditions};

/// The MDCT, `X[k] = √(2/M) Σ w[n] x[n] cos((π/M)(k+½)(n+(M+1)/2))` over `2M` samples, and the
/// MDST, which has sin in place of cos. Together they are the MCLT, `MDCT − i·MDST`.
///
/// The inverses add to their output. Frames `M` samples apart then sum to the input:
///
/// ```
/// use lapstrake::{transform::Mdct, window::Window};
///
/// let mut mdct = Mdct::<f32>::new(64, Window::Sine)?;
/// let input: Vec<f32> = (0..192).map(|n| (0.1 * n as f32).sin()).collect();
/// let (mut coefficients, mut output) = ([0.0; 64], [0.0; 192]);
/// for start in [0, 64] {
///     mdct.forward(&input[start..start + 128], &mut coefficients)?;
///     mdct.inverse_add(&coefficients, &mut output[start..start + 128])?;
/// }
/// assert!((64..128).all(|n| (output[n] - input[n]).abs() < 1e-5));
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mdct<T: Sample> {
    dct: Dct4<T>,
    analysis: Slopes<T>,
    synthesis: Slopes<T>,
    folded: Buffer<T>,
}

/// The two halves of a window, both as rising slopes.
#[derive(Clone, Debug)]
struct Slopes<T> {
    left: Slope<T>,
    /// The right slope, or `None` if the window is symmetric. A symmetric window transforms faster.
    right: Option<Slope<T>>,
}

impl<T: Sample> Slopes<T> {
    fn new(window: &[f64]) -> Self {
        let (left, falling) = window.split_at(window.len() / 2);
        let right: Vec<f64> = falling.iter().rev().copied().collect();
        let (left, right) = (Slope::new(left), Slope::new(&right));
        Self { right: (right.taps() != left.taps()).then_some(right), left }
    }

    #[inline]
    fn both(&self) -> [&Slope<T>; 2] {
        [&self.left, self.right.as_ref().unwrap_or(&self.left)]
    }
}

impl<T: Sample> Mdct<T> {
    /// Plans a transform with any even number of bands.
    ///
    /// # Errors
    /// The size or a parameter of the window is not supported.
    pub fn new(bands: usize, window: Window) -> Result<Self, Error> {
        Self::with_pair(&window.analysis(bands)?, &window.synthesis(bands)?)
    }

    /// Plans a transform with the caller's window, which has twice as many taps as there are bands.
    ///
    /// # Errors
    /// The window is not symmetric, or `w[n]² + w[n+M]²` is not 1. For a start or stop window, see
    /// [`Mdct::with_halves`].
    pub fn with_window(window: &[f64]) -> Result<Self, Error> {
        check_size("the window's length", window.len(), 4)?;
        conditions::check_orthogonal(window, window.len() / 2)?;
        Self::with_pair(window, window)
    }

    /// Plans a transform whose window has two different halves, each in time order and as long as
    /// there are bands. Aliasing cancels where one frame's `falling` half is the mirror image of
    /// the next one's `rising` half.
    ///
    /// ```
    /// use lapstrake::{transform::Mdct, window::Window};
    ///
    /// // A start block, which leads from 1024 bands to 128.
    /// let long = Window::Vorbis.analysis(1024)?;
    /// let short = Window::LowOverlap { overlap: 128 }.analysis(1024)?;
    /// let start = Mdct::<f32>::with_halves(&long[..1024], &short[1024..])?;
    /// # Ok::<(), lapstrake::Error>(())
    /// ```
    ///
    /// # Errors
    /// The lengths differ or are odd, or in either half `w[n]² + w[M−1−n]²` is not 1.
    pub fn with_halves(rising: &[f64], falling: &[f64]) -> Result<Self, Error> {
        check_size("the number of bands", rising.len(), 2)?;
        check_length("the falling half", falling, rising.len())?;
        let window = [rising, falling].concat();
        conditions::check_halves(&window)?;
        Self::with_pair(&window, &window)
    }

    fn with_pair(analysis: &[f64], synthesis: &[f64]) -> Result<Self, Error> {
        let bands = analysis.len() / 2;
        let (analysis, synthesis) = (Slopes::new(analysis), Slopes::new(synthesis));
        Ok(Self { dct: Dct4::new(bands)?, analysis, synthesis, folded: Buffer::zeroed(bands) })
    }

    /// The number of coefficients, `M`.
    pub fn bands(&self) -> usize {
        self.dct.size()
    }

    /// Writes the MDCT of `frame` to `coefficients`.
    ///
    /// # Errors
    /// `frame` is not `2M` long, or `coefficients` is not `M` long, for `M` bands.
    pub fn forward(&mut self, frame: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        self.analyse(Lapped::Cosine, frame, coefficients)
    }

    /// Writes the MDST of `frame` to `coefficients`.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Mdct::forward`].
    pub fn forward_sine(&mut self, frame: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        self.analyse(Lapped::Sine, frame, coefficients)
    }

    /// Adds the windowed inverse MDCT to `frame`.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Mdct::forward`].
    pub fn inverse_add(&mut self, coefficients: &[T], frame: &mut [T]) -> Result<(), Error> {
        self.synthesise(Lapped::Cosine, coefficients, frame)
    }

    /// Adds the windowed inverse MDST to `frame`.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Mdct::forward`].
    pub fn inverse_sine_add(&mut self, coefficients: &[T], frame: &mut [T]) -> Result<(), Error> {
        self.synthesise(Lapped::Sine, coefficients, frame)
    }

    #[inline]
    fn analyse(
        &mut self,
        lapped: Lapped,
        frame: &[T],
        coefficients: &mut [T],
    ) -> Result<(), Error> {
        self.check(frame, coefficients)?;
        self.dct.run_lapped(lapped, frame, self.analysis.both(), coefficients);
        Ok(())
    }

    #[inline]
    fn synthesise(
        &mut self,
        lapped: Lapped,
        coefficients: &[T],
        frame: &mut [T],
    ) -> Result<(), Error> {
        self.check(frame, coefficients)?;
        self.dct.run(lapped.basis(), coefficients, &mut self.folded);
        let [left, right] = self.synthesis.both().map(Slope::taps);
        unfold(lapped.fold(), &self.folded, left, right, frame);
        Ok(())
    }

    #[inline]
    fn check(&self, frame: &[T], coefficients: &[T]) -> Result<(), Error> {
        check_length("the frame", frame, 2 * self.bands())?;
        check_length("the spectrum", coefficients, self.bands())
    }
}
