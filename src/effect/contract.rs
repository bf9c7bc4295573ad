//! The [`Effect`] trait, and what the engine tells an effect.

use super::eq_band::EqBand;
use super::report::CurveReport;
use crate::bank::{Demands, Frame, Grid};
use crate::settings::choices::Stereo;
use crate::settings::{Settings, params};

/// How an effect changes the sound. Effects run in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// It reads the power, and states gains with [`Frame::scale`] or [`Frame::apply_gain`]. It works
    /// in every path.
    Gains,
    /// It states [fixed bands](Effect::bands), and gets no frames. It works in every path.
    Equaliser,
    /// It moves or replaces coefficients, so it needs the bank's synthesis. The live path skips it.
    Synthesis,
    /// The role of the built-in `pitch` alone, which is a stage after the bank and gets no frames. The
    /// live path skips it.
    Pitch,
}

/// An effect in the engine. See the [module](super) for an example.
///
/// The engine may run several banks at once, as while it crossfades. So what an effect remembers from
/// frame to frame goes in its `State`, of which each bank has one. The effect itself holds its
/// controls and its working space.
///
/// Every method runs on the audio thread, and must not allocate, lock or panic; [`Effect::reset`] has
/// the one exception.
#[allow(unused_variables)]
pub trait Effect: Send + Sync + 'static {
    /// How it changes the sound.
    const ROLE: Role;
    /// What it remembers of one bank's frames.
    type State: Default + Send + Sync;

    /// Changes a frame. Short frames have fewer bins, and may come [beside](Frame::is_aside) the long ones.
    fn process(
        &mut self,
        state: &mut Self::State,
        frame: &mut Frame<'_>,
        context: &mut Context<'_>,
    ) {
    }

    /// Makes a state forget its past, before frames of this layout. It may allocate for a layout
    /// larger than any before: a real-time engine gives each state its largest while it is built.
    fn reset(&mut self, state: &mut Self::State, layout: Layout) {}

    /// Whether it runs. The engine fades it in and out.
    fn is_on(&self, settings: &Settings) -> bool {
        true
    }

    /// What it needs of the next frames. [`Role::Gains`] always gets the power.
    fn demands(&self, state: &Self::State, settings: &Settings) -> Demands {
        Demands::default()
    }

    /// What it needs of the whole signal path. A change crossfades to a second one.
    fn setup(&self, settings: &Settings) -> Setup {
        Setup::default()
    }

    /// Whether all channels get the same gains, which saves a filter path some work.
    fn links_channels(&self, settings: &Settings) -> bool {
        false
    }

    /// Whether the output must be linear in its gains, so that gains which add up to 1 give sounds that
    /// add up to the input. A filter path then keeps less of the long frames' detail during a hit.
    #[doc(hidden)]
    fn needs_linear_gains(&self) -> bool {
        false
    }

    /// The seconds for which it may sound on after its input ends; `None` for ever.
    fn tail(&self, settings: &Settings) -> Option<f32> {
        Some(0.0)
    }

    /// Gives `add` each band of a [`Role::Equaliser`], always as many and in one order. An engine
    /// takes 16 besides those of `curve`.
    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand)) {}

    /// Is told at once of each change to the settings or to itself, and of each reset, whether it is
    /// on or not.
    fn follow(&mut self, change: &Change<'_>) {}

    /// Whether it wants to [listen](Effect::listen), on or not. Blocks stay long meanwhile.
    fn listens(&self, settings: &Settings) -> bool {
        false
    }

    /// Takes each frame of the input once, with its power, before any effect has changed it.
    fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {}

    /// What it needs of the filter paths where a sound begins.
    #[doc(hidden)]
    fn onset_needs(&self, settings: &Settings) -> OnsetNeeds {
        OnsetNeeds::default()
    }

    /// Allocates the memory that the effect needs outside its states. It is called once.
    #[doc(hidden)]
    fn reserve(&mut self, largest: Layout) {}

    /// As [`Effect::follow`], but it is called when the change reaches [`Context::settings`].
    #[doc(hidden)]
    fn update_params(&mut self, change: &Change<'_>) {}

    /// Writes to `settings` what it has captured since the last call. Returns whether it did.
    #[doc(hidden)]
    fn take_capture(&mut self, settings: &mut Settings) -> bool {
        false
    }
}

/// The frames that an effect is going to get.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// The grid of a long frame. No frame has more bins.
    pub long: Grid,
    /// The engine's channels. A frame has one alone if `stereo` is mid or side.
    pub channels: usize,
    /// What a frame's channels are.
    pub stereo: Stereo,
    /// The low-frequency effects channel, if there is one. It should steer no other channel.
    pub lfe: Option<usize>,
}

impl Default for Layout {
    fn default() -> Self {
        Self { long: Grid::default(), channels: 0, stereo: Stereo::LeftRight, lfe: None }
    }
}

/// What an effect cannot change from one frame to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// Whether frames are to carry the [sidechain's power](Frame::sidechain_power).
    pub sidechain: bool,
    /// Any number. It comes back as [`Context::mode`].
    pub mode: u8,
}

impl Setup {
    /// From its fields.
    pub fn new(sidechain: bool, mode: u8) -> Self {
        Self { sidechain, mode }
    }
}

/// What an effect needs of the filter paths where a sound begins.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct OnsetNeeds {
    /// Its gains shut out all but the present sound, so they must open for a gentle rise as for a hit.
    pub(crate) opens_for_any_rise: bool,
    /// Its gains lift quiet sound, so no lift may be held into a hit.
    pub(crate) drops_lift: bool,
}

/// New settings, and when they came.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The settings from now on.
    pub settings: &'a Settings,
    /// In hertz.
    pub sample_rate: f32,
    /// The input samples since the last reset.
    pub position: i64,
    /// There has been no sound since the last reset, so nothing need glide.
    pub jumps: bool,
}

/// What an effect may use besides its frame.
#[derive(Debug)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The engine's settings as they stood when the frame's sound came in.
    pub settings: &'a Settings,
    /// Changes whenever the settings or an effect's own controls do.
    pub revision: u64,
    /// The [`Setup::mode`] that this bank was started with. The settings may be ahead of it.
    pub mode: u8,
    /// The [`Change::position`] at which the frame's hop was complete.
    pub(crate) position: i64,
    /// Whether this is the one stream of frames that an effect should capture from.
    pub(crate) is_primary: bool,
    /// Curves for a display, now and then while one is open.
    pub report: Option<&'a mut CurveReport>,
}

impl Context<'_> {
    /// The frame's time on the clock of [`Change::position`]. It is the same in all banks that hold
    /// the same moment of the sound.
    pub fn time(&self, frame: &Frame<'_>) -> f64 {
        self.position as f64 + frame.block.lateness
    }

    /// A seed that depends on the `seed` parameter and on the moment alone, so that the output is
    /// the same on every run. `count` tells apart the frames that one hop gives.
    pub fn seed(&self, frame: &Frame<'_>, count: u64) -> u64 {
        self.settings.get(params::SEED) as u64 ^ count << 16 ^ (frame.now as u64) << 32
    }
}
