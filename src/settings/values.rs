//! [`Settings`], which holds a value for every parameter.

use std::fmt;

use super::choices::{Choices, Stereo};
use super::{FrozenSound, NoiseProfile, Param, Range, SettingError, Signal, params};

/// The part of the settings that the engine delays to keep in step with the sound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Values {
    /// The parameters' values, in the order of the table.
    params: [f32; params::COUNT],
    /// The switch of the effect that is [auditioned](Settings::audition).
    auditioned: Option<Param>,
}

/// The data that effects have captured from the audio, which is stored together with the
/// parameters.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Captures {
    /// The noise profile that `denoise.mode=learned` uses.
    pub noise_profile: Option<NoiseProfile>,
    /// The sound that `freeze.hold` plays instead of capturing a new one. Presets and plugin states
    /// include the sound only while [it is being held](Settings::frozen_sound).
    pub frozen_sound: Option<FrozenSound>,
}

/// Everything that decides the sound: a value for every parameter, and the effects' captures.
///
/// Settings own no heap memory, so the audio thread may clone and drop them.
#[derive(Clone, PartialEq)]
pub struct Settings {
    values: Values,
    captures: Captures,
}

impl Default for Settings {
    fn default() -> Self {
        let params = std::array::from_fn(|index| Param(index as u16).default_value());
        Self { values: Values { params, auditioned: None }, captures: Captures::default() }
    }
}

impl Settings {
    /// A parameter's value in its own unit. A toggle is 0 or 1, and a choice is an index.
    pub fn get(&self, param: Param) -> f32 {
        self.values.params[param.index()]
    }

    /// Whether a toggle is on.
    pub fn is_on(&self, param: Param) -> bool {
        self.get(param) != 0.0
    }

    /// The name of a choice parameter's current value, or "" if the parameter is not a choice.
    pub fn choice(&self, param: Param) -> &'static str {
        match param.range() {
            Range::Choice(names) => names[self.get(param) as usize],
            _ => "",
        }
    }

    /// A choice's value as [its enum](super::choices).
    ///
    /// ```
    /// use lapstrake::settings::{Settings, choices::Switching, params};
    ///
    /// let mut settings = Settings::default();
    /// settings.choose(params::SWITCHING, Switching::Split);
    /// assert!(matches!(settings.chosen(params::SWITCHING), Switching::Split));
    /// ```
    pub fn chosen<C: Choices>(&self, param: Param) -> C {
        let index = (self.get(param) as usize).min(C::ALL.len() - 1);
        debug_assert!(self.choice(param) == C::IDS[index], "this enum is not of that parameter");
        C::ALL[index]
    }

    /// Whether a choice parameter has this value.
    pub fn is<C: Choices>(&self, param: Param, choice: C) -> bool {
        self.chosen::<C>(param) == choice
    }

    /// Sets a choice parameter. This never allocates.
    pub fn choose<C: Choices>(&mut self, param: Param, choice: C) {
        let index = C::ALL.iter().position(|&other| other == choice);
        self.set_nearest(param, index.unwrap_or_default() as f32);
    }

    /// Sets a parameter to a value in the form that [`Settings::get`] returns. This never
    /// allocates.
    ///
    /// # Errors
    /// The value is out of range. The parameter then keeps its old value.
    pub fn set(&mut self, param: Param, value: f32) -> Result<(), SettingError> {
        self.values.params[param.index()] = param.check(value)?;
        Ok(())
    }

    /// Sets a parameter to the allowed value nearest to `value`. This never allocates.
    pub fn set_nearest(&mut self, param: Param, value: f32) {
        if self.get(param) != value {
            self.values.params[param.index()] = param.nearest(value);
        }
    }

    /// Sets a parameter from its id and a typed value, as `--set ID=VALUE` does.
    ///
    /// # Errors
    /// Any error of [`Param::find`] or [`Param::parse`]. The parameter then keeps its old value.
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<(), SettingError> {
        let param = Param::find(id)?;
        self.set(param, param.parse(text)?)
    }

    /// Sets the parameters that version 1 of the stored formats lacked, so that settings from that
    /// version sound as they did then. This crate's own readers already call this.
    pub fn migrate_from_version_1(&mut self) {
        params::IN_VERSION_1.iter().for_each(|&(param, value)| self.set_nearest(param, value));
    }

    /// Whether the effects would receive no signal from audio with this many channels. That happens
    /// with `stereo=side`, because only a stereo pair has a side. The engine then leaves the audio
    /// unchanged.
    pub fn selects_nothing_of(&self, channels: usize) -> bool {
        channels != 2 && self.is(params::STEREO, Stereo::Side)
    }

    /// Makes an engine play only what one effect removes or adds. `switch` is the parameter that
    /// turns that effect on. Never allocates.
    ///
    /// This turns `delta` on and mutes the other effects. They keep running unheard, so they lose
    /// nothing that they have learned, and each gain is the one that the whole chain would give.
    /// Call it on a copy of the settings: no format stores an audition.
    pub fn audition(&mut self, switch: Param) {
        self.set_nearest(params::DELTA, 1.0);
        self.values.auditioned = Some(switch);
    }

    /// The switch of the effect that is [auditioned](Settings::audition), if one is.
    pub fn auditioned(&self) -> Option<Param> {
        self.values.auditioned
    }

    /// Whether an audition mutes the effect with this switch. A caller's effect has no switch.
    pub(crate) fn mutes(&self, switch: Option<Param>) -> bool {
        self.auditioned().is_some() && self.auditioned() != switch
    }

    /// The parameters that differ from their defaults.
    pub fn changed(&self) -> impl Iterator<Item = Param> + '_ {
        Param::all().filter(|&param| self.get(param) != param.default_value())
    }

    pub(crate) fn has_same_values(&self, other: &Self) -> bool {
        // A fold has no early exit, so the comparison vectorises.
        let pairs = self.values.params.iter().zip(&other.values.params);
        pairs.fold(self.auditioned() == other.auditioned(), |same, (a, b)| same & (a == b))
    }

    pub(crate) fn values(&self) -> &Values {
        &self.values
    }

    pub(crate) fn set_values(&mut self, values: &Values) {
        self.values = *values;
    }

    /// The data that effects have captured from the audio.
    pub fn captures(&self) -> &Captures {
        &self.captures
    }

    /// Mutable access to the data that effects have captured from the audio.
    pub fn captures_mut(&mut self) -> &mut Captures {
        &mut self.captures
    }

    /// Whether `freeze` is on and holding.
    pub(crate) fn holds_frozen_sound(&self) -> bool {
        self.is_on(params::FREEZE_ENABLED) && self.is_on(params::FREEZE_HOLD)
    }

    /// The sound that `freeze` is holding. Returns `None` if the hold is off, even if a sound is
    /// left from an earlier hold.
    pub fn frozen_sound(&self) -> Option<&FrozenSound> {
        self.captures.frozen_sound.as_ref().filter(|_| self.holds_frozen_sound())
    }

    /// The noise profile that `denoise.mode=learned` uses.
    pub fn noise_profile(&self) -> Option<&NoiseProfile> {
        self.captures.noise_profile.as_ref()
    }

    /// Replaces the learned noise profile, or clears it with `None`.
    pub fn set_noise_profile(&mut self, profile: Option<NoiseProfile>) {
        self.captures.noise_profile = profile;
    }
}

impl Signal {
    /// The signal that the effects receive as channel `index`, in audio with this many `channels`.
    pub fn of(settings: &Settings, index: usize, channels: usize) -> Self {
        match settings.chosen::<Stereo>(params::STEREO).of_channels(channels) {
            Stereo::MidSide | Stereo::Mid => Self::MidOrSide(index),
            Stereo::Side => Self::MidOrSide(1),
            Stereo::LeftRight => Self::Channel { index, of: channels },
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.changed().map(|param| (param, param.format(self.get(param))));
        f.debug_map().entries(entries).entry(&"captures", &self.captures).finish()
    }
}
