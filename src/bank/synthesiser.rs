//! Frames to audio.

use super::BankConfig;
use super::families::Families;
use super::frame::Spectra;
use super::kind::{Family, Lapping};
use super::mechanism::{Setup, Sink, require};
use super::shape::{FrameShape, Kernel};
use super::spare::Spare;
use super::stage::{Integers, Tools};
use super::stream::{Direction, Overlap};
use crate::error::{Cause, Error, check_channels};
use crate::transform::Sample;
use crate::transform::plans::Plans;

/// The second half of any bank: frames in, samples out. Only the constructors allocate.
///
/// It needs no analyser, only each frame's [shape](FrameShape) and coefficients. The integer MDCT's
/// can need more bits than `f32` has, so take `f64` to get its input back bit for bit.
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
    own_window: Option<Vec<f64>>,
    synthesis: Synthesis<T>,
    workspace: Workspace<T>,
    /// The last frame, and how many there have been.
    last: Option<FrameShape>,
    frames: usize,
}

impl<T: Sample> Synthesiser<T> {
    /// A synthesiser for `channels` signals.
    ///
    /// # Errors
    /// A size or window is not supported.
    pub fn new(config: BankConfig, channels: usize) -> Result<Self, Error> {
        Self::build(config, channels, None)
    }

    /// A synthesiser with the caller's window or prototype.
    ///
    /// # Errors
    /// As [`Bank::with_window`](super::Bank::with_window), which also says what the taps are.
    pub fn with_window(config: BankConfig, channels: usize, taps: &[f64]) -> Result<Self, Error> {
        Self::build(config, channels, Some(taps))
    }

    fn build(config: BankConfig, channels: usize, own: Option<&[f64]>) -> Result<Self, Error> {
        let (config, own_window) = config.checked(own)?;
        check_channels(channels)?;
        let (synthesis, workspace) =
            (Synthesis { channels, ..Synthesis::default() }, Workspace::default());
        let mut synthesiser =
            Self { config, own_window, synthesis, workspace, last: None, frames: 0 };
        synthesiser.reset();
        Ok(synthesiser)
    }

    /// The configuration that it runs.
    pub fn config(&self) -> BankConfig {
        self.config
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.synthesis.channels
    }

    /// The samples that come out ahead of an analyser's first, given all of its frames.
    pub fn delay(&self) -> usize {
        self.config.latency() + 1 - self.config.group_length()
    }

    /// Forgets the frames so far.
    pub fn reset(&mut self) {
        let (channels, bins) = (self.channels(), self.bins(self.config.bands()));
        let Workspace { plans, integers, spare, spectra } = &mut self.workspace;
        self.synthesis.configure(
            &self.config,
            self.own_window.as_deref(),
            channels,
            (plans, integers, spare),
        );
        spectra.reshape(channels, bins);
        (self.last, self.frames) = (None, 0);
    }

    pub(super) fn bins(&self, length: usize) -> usize {
        length.saturating_add((self.config.kind().family() == Family::Lapped(Lapping::Even)).into())
    }

    /// Takes a frame. `fill(channel, re, im)` writes its coefficients over zeros, and
    /// `emit(channel, samples)` gets whatever output that completes.
    ///
    /// # Errors
    /// The bank has no such frame, or it does not fit the one before. It is then left out.
    pub fn process(
        &mut self,
        shape: FrameShape,
        mut fill: impl FnMut(usize, &mut [T], Option<&mut [T]>),
        mut emit: impl FnMut(usize, &[T]),
    ) -> Result<(), Error> {
        self.check(&shape)?;
        (self.last, self.frames) = (Some(shape), self.frames + 1);
        let (channels, bins, hop) = (self.channels(), self.bins(shape.length), self.config.bands());
        let Workspace { plans, integers, spare, spectra } = &mut self.workspace;
        spectra.re.refill(channels, bins, T::default());
        spectra.im.refill(channels, bins, T::default());
        if self.config.kind().family() == Family::Lapped(Lapping::Integer) {
            integers.lines.refill(channels, bins, 0.0);
        }
        for channel in 0..channels {
            let im = (shape.kernel == Kernel::Complex).then(|| spectra.im.row_mut(channel));
            fill(channel, spectra.re.row_mut(channel), im);
        }
        self.synthesis.add(&self.config, (&shape, spectra, false), (plans, integers, spare));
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
        // A nonuniform bank's frames are in two streams, and each has one overlap.
        let joins = |last: FrameShape| {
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
            .and(require(self.last.is_none_or(joins), Cause::Overlap))
            .and(require(warps, Cause::Warp));
        checked.map_err(|cause| self.refusal(cause))
    }

    /// The error for the next frame.
    pub(super) fn refusal(&self, cause: Cause) -> Error {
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

/// A synthesiser that borrows its plans, and trusts its frames.
#[derive(Clone, Debug, Default)]
pub(super) struct Synthesis<T: Sample> {
    pub channels: usize,
    pub overlap: Overlap<T>,
    /// As in [`Sink`].
    done: usize,
    families: Families<T>,
}

impl<T: Sample> Synthesis<T> {
    pub fn configure(
        &mut self,
        config: &BankConfig,
        own: Option<&[f64]>,
        channels: usize,
        (plans, integers, spare): Tools<'_, T>,
    ) {
        (self.channels, self.done) = (channels, 0);
        let (direction, rows) = (Direction::Synthesis, channels);
        let setup =
            Setup { config, own, direction, channels, rows, lead: 0, plans, integers, spare };
        let span = self.families.of(config.kind()).configure(setup);
        self.overlap.configure(channels, span, config.bands());
    }

    #[inline]
    pub fn add(
        &mut self,
        config: &BankConfig,
        (shape, spectra, phased): (&FrameShape, &Spectra<T>, bool),
        (plans, integers, spare): Tools<'_, T>,
    ) {
        let Self { channels, done, .. } = *self;
        let sink = Sink {
            spectra,
            channels,
            phased,
            done,
            overlap: &mut self.overlap,
            plans,
            integers,
            spare,
        };
        self.families.of(config.kind()).synthesise(shape, sink);
        // A nonuniform bank's frames cover their hop twice.
        let goes_on = done + shape.length < config.group_length() || !shape.is_last();
        self.done = if goes_on { done + shape.length } else { 0 };
    }
}

/// The plans and the frame, which carry nothing from one hop to the next.
#[derive(Clone, Debug, Default)]
struct Workspace<T: Sample> {
    plans: Plans<T>,
    integers: Integers,
    spare: Spare<T>,
    spectra: Spectra<T>,
}
