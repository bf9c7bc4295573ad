//! Turns frames back into audio, by inverse transform and overlap-add.

use super::BankConfig;
use super::context::{Demands, IntegerState, Resources};
use super::families::Families;
use super::frame::Spectra;
use super::kind::{Family, LappedKind};
use super::mechanism::{Setup, SynthesisContext, require};
use super::scratch::Scratch;
use super::shape::{FrameShape, Kernel};
use super::stream::{Direction, OverlapAdd};
use crate::error::{Cause, Error, check_channels};
use crate::transform::Sample;
use crate::transform::plans::Plans;

/// The synthesis half of any bank: it takes frames and gives samples. Only the constructors
/// allocate.
///
/// A synthesiser needs no analyser, only each frame's [shape](FrameShape) and coefficients. The
/// integer MDCT's coefficients can need more bits than `f32` has, so use `f64` to get its input
/// back bit for bit.
///
/// ```
/// use lapstrake::bank::{BankConfig, BankKind, FrameShape, Kernel, Synthesiser};
///
/// let config = BankConfig::new(BankKind::Mdct).with_bands(256);
/// let mut synthesiser = Synthesiser::<f32>::new(config, 1)?;
/// let (long, mut audio) = (FrameShape::new(256, [256; 2], Kernel::Cosine, [0, 1]), Vec::new());
/// for _ in 0..4 {
///     synthesiser.process(long, |_, re, _| re[10] = 1.0, |_, samples| audio.extend_from_slice(samples))?;
/// }
/// assert_eq!(audio.len(), 1024);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Synthesiser<T: Sample = f32> {
    config: BankConfig,
    custom_window: Option<Vec<f64>>,
    synthesis: Synthesis<T>,
    plans: Plans<T>,
    integers: IntegerState,
    scratch: Scratch<T>,
    spectra: Spectra<T>,
    /// The shape of the previous frame, which the next frame must fit.
    last: Option<FrameShape>,
    frames: usize,
}

impl<T: Sample> Synthesiser<T> {
    /// Creates a synthesiser for `channels` signals.
    ///
    /// # Errors
    /// A size or window is not supported.
    pub fn new(config: BankConfig, channels: usize) -> Result<Self, Error> {
        Self::build(config, channels, None)
    }

    /// Creates a synthesiser with the caller's window or prototype filter.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Bank::with_window`](super::Bank::with_window), which also
    /// describes the taps.
    pub fn with_window(config: BankConfig, channels: usize, taps: &[f64]) -> Result<Self, Error> {
        Self::build(config, channels, Some(taps))
    }

    fn build(
        config: BankConfig,
        channels: usize,
        custom_taps: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let (config, custom_window) = config.checked(custom_taps)?;
        check_channels(channels)?;
        let mut synthesiser = Self {
            config,
            custom_window,
            synthesis: Synthesis { channels, ..Synthesis::default() },
            plans: Plans::default(),
            integers: IntegerState::default(),
            scratch: Scratch::default(),
            spectra: Spectra::default(),
            last: None,
            frames: 0,
        };
        synthesiser.reset();
        Ok(synthesiser)
    }

    /// The configuration that the synthesiser runs.
    pub fn config(&self) -> BankConfig {
        self.config
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.synthesis.channels
    }

    /// The number of output samples that precede the first input sample, when the synthesiser is
    /// given all of an analyser's frames.
    pub fn delay(&self) -> usize {
        self.config.latency() + 1 - self.config.group_length()
    }

    /// Clears the pending output, as if no frames had been processed.
    pub fn reset(&mut self) {
        let (channels, bins) = (self.channels(), self.bins(self.config.bands()));
        let Self { plans, integers, scratch, spectra, .. } = self;
        self.synthesis.configure(
            &self.config,
            self.custom_window.as_deref(),
            channels,
            Resources { plans, integers, scratch },
        );
        spectra.reshape(channels, bins);
        (self.last, self.frames) = (None, 0);
    }

    pub(super) fn bins(&self, length: usize) -> usize {
        length.saturating_add(
            (self.config.kind().family() == Family::Lapped(LappedKind::Even)).into(),
        )
    }

    /// Synthesises one frame. `fill(channel, re, im)` writes the coefficients into zeroed slices,
    /// and `emit(channel, samples)` receives any output that the frame completes.
    ///
    /// # Errors
    /// The bank has no frame of this shape, or the frame does not fit the previous one. The frame
    /// is then ignored.
    pub fn process(
        &mut self,
        shape: FrameShape,
        mut fill: impl FnMut(usize, &mut [T], Option<&mut [T]>),
        mut emit: impl FnMut(usize, &[T]),
    ) -> Result<(), Error> {
        self.check(&shape)?;
        (self.last, self.frames) = (Some(shape), self.frames + 1);
        let (channels, bins, hop) = (self.channels(), self.bins(shape.length), self.config.bands());
        let Self { plans, integers, scratch, spectra, .. } = self;
        spectra.re.refill(channels, bins, T::default());
        spectra.im.refill(channels, bins, T::default());
        if self.config.kind().family() == Family::Lapped(LappedKind::Integer) {
            integers.lines.refill(channels, bins, 0.0);
        }
        for channel in 0..channels {
            let im = (shape.kernel == Kernel::Complex).then(|| spectra.im.row_mut(channel));
            fill(channel, spectra.re.row_mut(channel), im);
        }
        let input = SynthesisInput { shape: &shape, spectra, demands: Demands::default() };
        self.synthesis.add(&self.config, input, Resources { plans, integers, scratch });
        if self.synthesis.done == 0 {
            let overlap = &mut self.synthesis.overlap;
            for _ in 0..self.config.group_length() / hop {
                (0..channels).for_each(|channel| emit(channel, &overlap.ahead_mut(channel)[..hop]));
                overlap.advance();
            }
        }
        Ok(())
    }

    pub(super) fn check(&mut self, shape: &FrameShape) -> Result<(), Error> {
        let Synthesis { families, done, .. } = &mut self.synthesis;
        let place = match self.last.filter(|last| !last.is_last()) {
            Some(last) => [last.place[0] + 1, last.place[1]],
            None => [0, shape.place[1]],
        };
        // A nonuniform bank interleaves two streams with fixed overlaps, so neighbours need not
        // match.
        let fits_previous = |last: FrameShape| {
            self.config.merged_bands().is_some()
                || (last.overlaps[1], last.alternate[1]) == (shape.overlaps[0], shape.alternate[0])
        };
        let may_warp = |side: usize| {
            let is_long =
                self.config.is_time_warped() && shape.overlaps[side] == self.config.bands();
            let most =
                if is_long && !shape.overlaps.contains(&0) { FrameShape::MOST_WARP } else { 0 };
            (-most..=most).contains(&shape.warp[side])
        };
        let warps = may_warp(0)
            && may_warp(1)
            && self.last.is_none_or(|last| last.warp[1] == shape.warp[0]);
        let checked = families
            .of(self.config.kind())
            .check(shape, *done)
            .and(require(shape.place == place, Cause::Place))
            .and(require(self.last.is_none_or(fits_previous), Cause::Overlap))
            .and(require(warps, Cause::Warp));
        checked.map_err(|cause| self.frame_error(cause))
    }

    /// Builds the error that rejects the next frame for this cause.
    pub(super) fn frame_error(&self, cause: Cause) -> Error {
        let what = match cause {
            Cause::Bands => "a length that this bank does not have",
            Cause::Kernel => "a kernel that this bank does not have there",
            Cause::Overlap => {
                "an overlap that this bank does not have, or that its neighbour does not share"
            }
            Cause::Warp => {
                "a warp that this bank does not have there, or that its neighbour does not share"
            }
            Cause::SliceLength => {
                "too few or too many coefficients for its length and the channels"
            }
            _ => "the wrong place in its group, or is missing",
        };
        Error::Frame { cause, what, frame: self.frames }
    }
}

/// The core of synthesis, shared by `Bank` and [`Synthesiser`]. It borrows its transform plans, and
/// does not validate its frames.
#[derive(Clone, Debug, Default)]
pub(super) struct Synthesis<T: Sample> {
    pub channels: usize,
    pub overlap: OverlapAdd<T>,
    /// The number of samples that the frames so far in the current group stand for.
    done: usize,
    families: Families<T>,
}

impl<T: Sample> Synthesis<T> {
    pub fn configure(
        &mut self,
        config: &BankConfig,
        custom_taps: Option<&[f64]>,
        channels: usize,
        Resources { plans, integers, scratch }: Resources<'_, T>,
    ) {
        (self.channels, self.done) = (channels, 0);
        let (direction, rows) = (Direction::Synthesis, channels);
        let setup = Setup {
            config,
            custom_taps,
            direction,
            channels,
            rows,
            lead: 0,
            plans,
            integers,
            scratch,
        };
        let span = self.families.of(config.kind()).configure(setup);
        self.overlap.configure(channels, span, config.bands());
    }

    #[inline]
    pub fn add(
        &mut self,
        config: &BankConfig,
        SynthesisInput { shape, spectra, demands }: SynthesisInput<'_, T>,
        Resources { plans, integers, scratch }: Resources<'_, T>,
    ) {
        let Self { channels, done, .. } = *self;
        let context = SynthesisContext {
            spectra,
            channels,
            demands,
            done,
            overlap: &mut self.overlap,
            plans,
            integers,
            scratch,
        };
        self.families.of(config.kind()).synthesise(shape, context);
        // A nonuniform bank's frames cover their hop twice, so also wait for the group's last
        // frame.
        let group_continues = done + shape.length < config.group_length() || !shape.is_last();
        self.done = if group_continues { done + shape.length } else { 0 };
    }
}

/// One frame to synthesise.
pub(super) struct SynthesisInput<'a, T> {
    pub shape: &'a FrameShape,
    pub spectra: &'a Spectra<T>,
    /// The demands under which the frame was analysed.
    pub demands: Demands,
}
