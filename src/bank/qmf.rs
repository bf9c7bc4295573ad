//! The QMF banks of MPEG-1 and SBR (Britanak and Rao, chapters 5 and 7), with stand-alone analysis
//! and synthesis types.

use super::stream::{Direction, History, OverlapAdd};
use crate::error::{Error, check_length, check_size, conflict};
use crate::transform::Sample;
use crate::transform::modulation::Modulation;
use crate::transform::plans::Plans;
use crate::window::{Prototype, conditions};

/// The phase offsets `a` and `b` of a QMF bank's modulation.
///
/// With `K` bands, `ωₖ = π(k+½)/K` and `s[0]` the newest sample, analysis is
/// `X[k] = √(2/K) Σ p[n] s[n] exp(iωₖ(n−a))`, and synthesis has `b` in place of `a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QmfKind {
    /// The real bank of MPEG-1: `a = K/2`, `b = −K/2`.
    Mpeg,
    /// The complex bank of an SBR decoder: `a = ½`, `b = 2K − ½`.
    Sbr,
    /// The complex bank of an SBR encoder: `a = −½`, `b = 2K − ½`. Its prototype is centred between
    /// two taps.
    SbrEncoder,
    /// The downsampled complex SBR bank: `a = ¼`, `b = 2K − ¼`. It pairs with a [`QmfKind::Sbr`]
    /// that has twice the bands.
    SbrDownsampled,
    /// The real bank of low-power SBR: `a = 3K/2`, `b = K/2`.
    SbrReal,
    /// The complex low-delay bank: `a = (3K−1)/2`, `b = (K−1)/2`. It needs [`Prototype::LowDelay`].
    LowDelay,
    /// The real form of [`QmfKind::LowDelay`], with the same phase offsets.
    LowDelayReal,
}

impl QmfKind {
    /// Whether the bank's coefficients are complex.
    pub fn is_complex(self) -> bool {
        !matches!(self, Self::Mpeg | Self::SbrReal | Self::LowDelayReal)
    }

    /// The delay in samples of the analysis and synthesis filters together, for a prototype of
    /// `length` taps.
    pub(super) fn delay(self, bands: usize, length: usize) -> usize {
        match self {
            Self::LowDelay | Self::LowDelayReal => 2 * bands - 1,
            Self::SbrEncoder => length - 1,
            Self::Mpeg | Self::Sbr | Self::SbrDownsampled | Self::SbrReal => length,
        }
    }

    fn is_low_delay(self) -> bool {
        matches!(self, Self::LowDelay | Self::LowDelayReal)
    }
}

#[derive(Clone, Copy, Debug)]
enum Taps<'a> {
    Designed(Prototype),
    Custom(&'a [f64]),
}

/// A kind of QMF bank together with its number of bands and its prototype filter.
#[derive(Clone, Copy, Debug)]
pub(super) struct QmfDesign<'a> {
    kind: QmfKind,
    bands: usize,
    taps: Taps<'a>,
}

impl<'a> QmfDesign<'a> {
    pub fn new(
        kind: QmfKind,
        bands: usize,
        prototype: Prototype,
        custom_taps: Option<&'a [f64]>,
    ) -> Self {
        Self { kind, bands, taps: custom_taps.map_or(Taps::Designed(prototype), Taps::Custom) }
    }

    fn checked(kind: QmfKind, bands: usize, prototype: Prototype) -> Result<Self, Error> {
        check_size("the number of bands", bands, 2)?;
        if kind.is_low_delay() != (prototype == Prototype::LowDelay) {
            return Err(conflict::PROTOTYPE);
        }
        Ok(Self::new(kind, bands, prototype, None))
    }

    /// Scales the caller's prototype to unit gain, or fails if it does not reconstruct in this kind
    /// of bank.
    pub fn normalised(kind: QmfKind, bands: usize, prototype: &[f64]) -> Result<Vec<f64>, Error> {
        check_size("the number of bands", bands, 2)?;
        conditions::check_periods(prototype, bands)?;
        conditions::normalised_prototype(
            prototype,
            bands,
            QmfDesign { kind, bands, taps: Taps::Custom(prototype) }.delay(),
        )
    }

    pub fn bands(&self) -> usize {
        self.bands
    }

    pub fn len(&self) -> usize {
        match self.taps {
            Taps::Designed(prototype) => prototype.span() * self.bands,
            Taps::Custom(taps) => taps.len(),
        }
    }

    /// The delay of the analysis and synthesis filters together, in samples.
    pub fn delay(&self) -> usize {
        self.kind.delay(self.bands, self.len())
    }

    /// The phase offsets of analysis and synthesis, in samples: `a` and `b` in the formula of
    /// [`QmfKind`].
    pub fn phases(&self) -> (f64, f64) {
        let k = self.bands as f64;
        match self.kind {
            QmfKind::Mpeg => (k / 2.0, -k / 2.0),
            QmfKind::Sbr => (0.5, 2.0 * k - 0.5),
            QmfKind::SbrEncoder => (-0.5, 2.0 * k - 0.5),
            QmfKind::SbrDownsampled => (0.25, 2.0 * k - 0.25),
            QmfKind::SbrReal => (1.5 * k, k / 2.0),
            QmfKind::LowDelay | QmfKind::LowDelayReal => (1.5 * k - 0.5, k / 2.0 - 0.5),
        }
    }

    pub fn tap(&self, n: usize) -> f64 {
        let offset =
            if self.kind.is_low_delay() || self.kind == QmfKind::SbrEncoder { 0.5 } else { 0.0 };
        match self.taps {
            Taps::Designed(prototype) => prototype.at((n as f64 + offset) / self.bands as f64),
            Taps::Custom(taps) => taps[n],
        }
    }

    /// The gain that cancels the sign left by the two phase offsets, and a complex bank's factor of
    /// 2.
    pub fn synthesis_gain(&self) -> f64 {
        let (a, b) = self.phases();
        let periods = ((self.delay() as f64 - a - b) / (2 * self.bands) as f64).round() as i64;
        let sign = if periods % 2 == 0 { 1.0 } else { -1.0 };
        if self.kind.is_complex() { sign / 2.0 } else { sign }
    }

    pub fn configure<T: Sample>(
        &self,
        direction: Direction,
        plans: &mut Plans<T>,
        modulation: &mut Modulation<T>,
    ) {
        match direction {
            Direction::Analysis => self.configure_analysis(plans, modulation),
            Direction::Synthesis => self.configure_synthesis(plans, modulation),
        }
    }

    fn configure_analysis<T: Sample>(&self, plans: &mut Plans<T>, modulation: &mut Modulation<T>) {
        // The QMF formula counts taps back from the newest sample, while `Modulation` counts
        // forward from the oldest.
        let n0 = self.phases().0 - (self.len() - 1) as f64;
        modulation.configure(plans, self.bands, self.len(), n0, |taps| {
            taps.iter_mut().rev().enumerate().for_each(|(n, tap)| *tap = T::of(self.tap(n)));
        });
    }

    fn configure_synthesis<T: Sample>(&self, plans: &mut Plans<T>, modulation: &mut Modulation<T>) {
        let gain = self.synthesis_gain();
        modulation.configure(plans, self.bands, self.len(), -self.phases().1, |taps| {
            taps.iter_mut().enumerate().for_each(|(n, tap)| *tap = T::of(gain * self.tap(n)));
        });
    }
}

fn check_imaginary<T>(kind: QmfKind, im: Option<&[T]>) -> Result<(), Error> {
    (kind.is_complex() == im.is_some()).then_some(()).ok_or(conflict::IMAGINARY_PARTS)
}

/// QMF analysis of one channel, a hop at a time. See [`QmfSynthesis`] for an example.
#[derive(Clone, Debug)]
pub struct QmfAnalysis<T: Sample> {
    kind: QmfKind,
    bands: usize,
    plans: Plans<T>,
    modulation: Modulation<T>,
    history: History<T>,
}

impl<T: Sample> QmfAnalysis<T> {
    /// Creates an analyser with any even number of bands.
    ///
    /// # Errors
    /// `bands` is odd, or the prototype does not suit the kind.
    pub fn new(kind: QmfKind, bands: usize, prototype: Prototype) -> Result<Self, Error> {
        Ok(Self::build(&QmfDesign::checked(kind, bands, prototype)?))
    }

    /// Creates an analyser with the caller's prototype, which may have any scale but must not have
    /// alternating signs.
    ///
    /// # Errors
    /// The prototype's length is not a multiple of twice `bands`, or it reconstructs to less than
    /// 40 dB.
    pub fn with_prototype(kind: QmfKind, bands: usize, prototype: &[f64]) -> Result<Self, Error> {
        let taps = QmfDesign::normalised(kind, bands, prototype)?;
        Ok(Self::build(&QmfDesign { kind, bands, taps: Taps::Custom(&taps) }))
    }

    fn build(design: &QmfDesign<'_>) -> Self {
        let (mut plans, mut modulation) = Default::default();
        design.configure_analysis(&mut plans, &mut modulation);
        let mut analysis = Self {
            kind: design.kind,
            bands: design.bands,
            plans,
            modulation,
            history: History::default(),
        };
        analysis.reset();
        analysis
    }

    /// Clears the input history.
    pub fn reset(&mut self) {
        self.history.configure(1, self.modulation.len(), self.bands);
    }

    /// Analyses one hop, which has as many samples as the bank has bands, into one coefficient per
    /// band. This never allocates.
    ///
    /// # Errors
    /// A slice has the wrong length, or `im` does not suit the kind.
    pub fn process(&mut self, hop: &[T], re: &mut [T], im: Option<&mut [T]>) -> Result<(), Error> {
        check_imaginary(self.kind, im.as_deref())?;
        for slice in [Some(hop), Some(&*re), im.as_deref()].into_iter().flatten() {
            check_length("a hop or spectrum", slice, self.bands)?;
        }
        self.history.newest_mut(0).copy_from_slice(hop);
        self.modulation.analyse(
            &mut self.plans,
            self.history.latest(0, self.modulation.len()),
            re,
            im,
        );
        self.history.advance();
        Ok(())
    }
}

/// QMF synthesis of one channel, a hop at a time.
///
/// Fed from an analyser with half or twice as many bands, the synthesiser doubles or halves the
/// sample rate:
///
/// ```
/// use lapstrake::bank::{QmfAnalysis, QmfKind, QmfSynthesis};
/// use lapstrake::window::Prototype;
///
/// let mut analysis = QmfAnalysis::<f64>::new(QmfKind::SbrDownsampled, 32, Prototype::Sbr)?;
/// let mut synthesis = QmfSynthesis::<f64>::new(QmfKind::Sbr, 64, Prototype::Sbr)?;
/// let (mut re, mut im, mut doubled) = ([0.0; 32], [0.0; 32], [0.0; 64]);
/// for _ in 0..40 {
///     analysis.process(&[0.5; 32], &mut re, Some(&mut im))?;
///     synthesis.process(&re, Some(&im), &mut doubled)?;
/// }
/// assert!(doubled.iter().all(|sample| (sample - 0.5).abs() < 1e-3));
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct QmfSynthesis<T: Sample> {
    kind: QmfKind,
    plans: Plans<T>,
    modulation: Modulation<T>,
    overlap: OverlapAdd<T>,
    parts: [Vec<T>; 2],
}

impl<T: Sample> QmfSynthesis<T> {
    /// Creates a synthesiser with any even number of bands.
    ///
    /// # Errors
    /// Fails for the same reasons as [`QmfAnalysis::new`].
    pub fn new(kind: QmfKind, bands: usize, prototype: Prototype) -> Result<Self, Error> {
        Ok(Self::build(&QmfDesign::checked(kind, bands, prototype)?))
    }

    /// Creates a synthesiser with the caller's prototype.
    ///
    /// # Errors
    /// Fails for the same reasons as [`QmfAnalysis::with_prototype`].
    pub fn with_prototype(kind: QmfKind, bands: usize, prototype: &[f64]) -> Result<Self, Error> {
        let taps = QmfDesign::normalised(kind, bands, prototype)?;
        Ok(Self::build(&QmfDesign { kind, bands, taps: Taps::Custom(&taps) }))
    }

    fn build(design: &QmfDesign<'_>) -> Self {
        let (mut plans, mut modulation) = Default::default();
        design.configure_synthesis(&mut plans, &mut modulation);
        let parts = [(); 2].map(|()| vec![T::default(); design.bands]);
        let mut synthesis =
            Self { kind: design.kind, plans, modulation, overlap: OverlapAdd::default(), parts };
        synthesis.reset();
        synthesis
    }

    /// Clears the output that earlier spectra left pending.
    pub fn reset(&mut self) {
        self.overlap.configure(1, self.modulation.len(), self.parts[0].len());
    }

    /// Synthesises one hop from an analyser's whole spectrum. Bands that the spectrum lacks are
    /// silent, extra bands are dropped, and the level is preserved. This never allocates.
    ///
    /// # Errors
    /// A slice is empty or has the wrong length, or `im` does not suit the kind.
    pub fn process(&mut self, re: &[T], im: Option<&[T]>, hop: &mut [T]) -> Result<(), Error> {
        check_imaginary(self.kind, im)?;
        check_size("the spectrum's length", re.len(), 1)?;
        check_length("the imaginary part", im.unwrap_or(re), re.len())?;
        check_length("the hop", hop, self.parts[0].len())?;
        let gain = T::of((hop.len() as f64 / re.len() as f64).sqrt());
        for (part, given) in self.parts.iter_mut().zip([re, im.unwrap_or_default()]) {
            part.fill(T::default());
            part.iter_mut().zip(given).for_each(|(value, &given)| *value = gain * given);
        }
        let ahead = self.overlap.ahead_mut(0);
        self.modulation.synthesise(
            &mut self.plans,
            &self.parts[0],
            im.map(|_| &self.parts[1][..]),
            ahead,
        );
        hop.copy_from_slice(&ahead[..hop.len()]);
        self.overlap.advance();
        Ok(())
    }
}
