//! The [`Effect`] trait, and the information that the engine passes to an effect.

use super::eq_band::EqBand;
use super::report::CurveReport;
use crate::bank::{Demands, Frame, Grid};
use crate::settings::choices::Stereo;
use crate::settings::{Settings, params};

/// How an effect changes the sound. Effects run in the order of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// The effect reads each bin's power and applies a gain with [`Frame::scale`] or
    /// [`Frame::apply_gain`]. Such an effect works in every path.
    Gains,
    /// The effect supplies [equaliser bands](Effect::bands) and receives no frames. Such an effect
    /// works in every path.
    Equaliser,
    /// The effect moves or replaces coefficients, so the bank must synthesise the output. The live
    /// path skips such an effect.
    Synthesis,
    /// Reserved for the built-in `pitch`, which runs as a separate stage after the bank and
    /// receives no frames. The live path skips this stage.
    Pitch,
}

/// A spectral effect that the engine can run. See the [module](super) for an example.
///
/// The engine may run several banks at once, for example during a crossfade. Anything that an
/// effect remembers from frame to frame therefore belongs in its [`State`](Effect::State), and the
/// engine keeps one state for each bank. The effect itself holds only its controls and its scratch
/// memory.
///
/// Every method runs on the audio thread, and must not allocate, lock or panic. The one exception
/// is that [`Effect::reset`] may allocate, as described there.
#[allow(unused_variables)]
pub trait Effect: Send + Sync + 'static {
    /// How the effect changes the sound, which decides where it runs and in which paths.
    const ROLE: Role;
    /// What the effect remembers between the frames of one bank.
    type State: Default + Send + Sync;

    /// Processes one frame in place. Short frames have fewer bins than long frames, and in some
    /// paths they arrive as a [separate stream](Frame::is_aside).
    fn process(
        &mut self,
        state: &mut Self::State,
        frame: &mut Frame<'_>,
        context: &mut Context<'_>,
    ) {
    }

    /// Clears a state's history and sizes it for frames of this layout.
    ///
    /// This method may allocate when the layout is larger than any that the state has had before. A
    /// real-time engine resets each state with the largest layout during construction, so later
    /// calls need no allocation.
    fn reset(&mut self, state: &mut Self::State, layout: Layout) {}

    /// Whether the effect should run with these settings. The engine fades the effect in and out
    /// when the answer changes.
    fn is_on(&self, settings: &Settings) -> bool {
        true
    }

    /// What the bank must compute for the coming frames, such as their phase. An effect of
    /// [`Role::Gains`] always receives the power.
    fn demands(&self, state: &Self::State, settings: &Settings) -> Demands {
        Demands::default()
    }

    /// The choices that are fixed for the life of a signal path. When they change, the engine
    /// starts a new path and crossfades to it.
    fn setup(&self, settings: &Settings) -> Setup {
        Setup::default()
    }

    /// Whether the effect gives all channels the same gains. A filter path then designs one filter
    /// for all channels.
    fn links_channels(&self, settings: &Settings) -> bool {
        false
    }

    /// The seconds for which the effect can keep sounding after its input ends, or `None` if it can
    /// sound indefinitely.
    fn tail(&self, settings: &Settings) -> Option<f32> {
        Some(0.0)
    }

    /// Calls `add` once for each band of a [`Role::Equaliser`]. The number and order of the bands
    /// must never change. An engine has room for 16 bands besides those of the built-in `curve`.
    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand)) {}

    /// Notifies the effect of a change to the settings or to its own controls, and of an engine
    /// reset. The call comes without delay, even while the effect is off.
    fn follow(&mut self, change: &Change<'_>) {}

    /// Whether the engine should call [`Effect::listen`], even while the effect is off. The bank
    /// uses only long blocks while any effect listens.
    fn listens(&self, settings: &Settings) -> bool {
        false
    }

    /// Receives each input frame once, with its power, before any effect has changed the frame.
    fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {}

    /// How the `clean` and `live` paths must treat the effect's gains around a hit.
    #[doc(hidden)]
    fn filter_needs(&self, settings: &Settings) -> FilterNeeds {
        FilterNeeds::default()
    }

    /// Allocates any memory that the effect needs outside its states. The engine calls this once,
    /// during construction.
    #[doc(hidden)]
    fn reserve(&mut self, largest: Layout) {}

    /// Notifies the effect of a change like [`Effect::follow`], but later: when the change takes
    /// effect in [`Context::settings`].
    #[doc(hidden)]
    fn update_params(&mut self, change: &Change<'_>) {}

    /// Writes anything that the effect has captured since the last call into `settings`. Returns
    /// whether anything was written.
    #[doc(hidden)]
    fn take_capture(&mut self, settings: &mut Settings) -> bool {
        false
    }
}

/// The size and the channels of the frames that an effect will receive.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// The grid of a long frame. No frame has more bins than a long frame.
    pub long: Grid,
    /// The number of channels in the engine. A frame has only one channel if `stereo` is mid or
    /// side.
    pub channels: usize,
    /// Whether a frame's channels are left and right, mid and side, or only one of mid and side.
    pub stereo: Stereo,
    /// The index of the low-frequency effects channel, if there is one. Its level should not affect
    /// the gains of other channels.
    pub lfe: Option<usize>,
}

impl Default for Layout {
    fn default() -> Self {
        Self { long: Grid::default(), channels: 0, stereo: Stereo::LeftRight, lfe: None }
    }
}

/// An effect's choices that cannot change between frames, and so need a new signal path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// Whether frames must carry the [sidechain's power](Frame::sidechain_power).
    pub sidechain: bool,
    /// A number whose meaning the effect chooses. The engine passes it back as [`Context::mode`].
    pub mode: u8,
}

impl Setup {
    /// Creates a setup with these values of [`Setup::sidechain`] and [`Setup::mode`].
    pub fn new(sidechain: bool, mode: u8) -> Self {
        Self { sidechain, mode }
    }
}

/// How the `clean` and `live` paths must treat an effect's gains around a hit.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FilterNeeds {
    /// The live path must treat a gentle rise as an onset too, because the effect's gains block
    /// everything except the sound that is already playing.
    pub(crate) gentle_onsets: bool,
    /// The effect boosts quiet sound, so a boost must not be held until a hit arrives.
    pub(crate) no_boost_before_hits: bool,
    /// The output must be linear in the gains, so that two sets of gains which add up to 1 give
    /// outputs which add up to the input. Held notes then keep less detail during a hit.
    pub(crate) linear_gains: bool,
}

impl FilterNeeds {
    /// The needs of two effects together.
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            gentle_onsets: self.gentle_onsets || other.gentle_onsets,
            no_boost_before_hits: self.no_boost_before_hits || other.no_boost_before_hits,
            linear_gains: self.linear_gains || other.linear_gains,
        }
    }
}

/// New settings, and the time at which they arrived.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The settings that apply from now on.
    pub settings: &'a Settings,
    /// The engine's sample rate, in hertz.
    pub sample_rate: f32,
    /// The number of input samples since the last reset.
    pub position: i64,
    /// Whether new values should apply at once, without smoothing. This is true while there has
    /// been no sound since the last reset.
    pub jumps: bool,
}

/// The information that an effect receives with each frame.
#[derive(Debug)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The engine's settings as they were when the frame's audio entered the engine.
    pub settings: &'a Settings,
    /// A counter that changes whenever the settings or an effect's own controls change.
    pub revision: u64,
    /// The [`Setup::mode`] that this bank was started with. During a crossfade the settings may
    /// already ask for another mode.
    pub mode: u8,
    /// The time at which the frame's hop was complete, counted like [`Change::position`].
    pub(crate) position: i64,
    /// Whether an effect should capture from this stream of frames. Only one stream is primary.
    pub(crate) is_primary: bool,
    /// The curves that the effect may fill in for a display. This is `Some` for occasional frames,
    /// and only while a display is open.
    pub report: Option<&'a mut CurveReport>,
}

impl Context<'_> {
    /// The frame's time in samples, counted like [`Change::position`]. Frames of different banks
    /// have the same time if they are centred on the same moment of the audio.
    pub fn time(&self, frame: &Frame<'_>) -> f64 {
        self.position as f64 + frame.block.lateness
    }

    /// A random seed that depends only on the `seed` parameter, the frame's position and `count`,
    /// so that the output is the same on every run. Use `count` to give different seeds to the
    /// frames of one hop.
    pub fn seed(&self, frame: &Frame<'_>, count: u64) -> u64 {
        self.settings.get(params::SEED) as u64 ^ count << 16 ^ (frame.now as u64) << 32
    }
}
