//! A value for every parameter.

use std::fmt;

use super::choices::{Choices, Stereo};
use super::{FrozenSound, NoiseProfile, Param, Range, SettingError, params};

/// The part of the settings that the engine delays to keep in step with the sound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Values {
    /// The parameters' values, in the order of the table.
    params: [f32; params::COUNT],
    /// The switch of the effect that is [auditioned](Settings::audition).
    auditioned: Option<Param>,
}

/// What effects have captured from the sound. It is stored with the parameters.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Captures {
    /// The profile that `denoise.mode=learned` uses.
    pub noise_profile: Option<NoiseProfile>,
    /// The sound that `freeze.hold` plays in place of capturing one. It is stored only while
    /// [it is being held](Settings::frozen_sound).
    pub frozen_sound: Option<FrozenSound>,
}

/// A value for every parameter, and what effects have captured: all that decides the sound.
///
/// It owns no heap memory, so the audio thread may clone and drop it.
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
    /// The value in the parameter's unit: 0 or 1 for a toggle, and the index for a choice.
    pub fn get(&self, param: Param) -> f32 {
        self.values.params[param.index()]
    }

    /// Whether a toggle is on.
    pub fn is_on(&self, param: Param) -> bool {
        self.get(param) != 0.0
    }

    /// The name of a choice's value, or "" if the parameter is no choice.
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

    /// Whether a choice has this value.
    pub fn is<C: Choices>(&self, param: Param, choice: C) -> bool {
        self.chosen::<C>(param) == choice
    }

    /// Sets a choice. Never allocates.
    pub fn choose<C: Choices>(&mut self, param: Param, choice: C) {
        let index = C::ALL.iter().position(|&other| other == choice);
        self.set_nearest(param, index.unwrap_or_default() as f32);
    }

    /// Sets a value, given as [`Settings::get`] returns it. Never allocates.
    ///
    /// # Errors
    /// The value is out of range; the old one stays.
    pub fn set(&mut self, param: Param, value: f32) -> Result<(), SettingError> {
        self.values.params[param.index()] = param.check(value)?;
        Ok(())
    }

    /// Sets the allowed value nearest to `value`. Never allocates.
    pub fn set_nearest(&mut self, param: Param, value: f32) {
        if self.get(param) != value {
            self.values.params[param.index()] = param.nearest(value);
        }
    }

    /// Sets a value from an id and text, as `--set ID=VALUE` does.
    ///
    /// # Errors
    /// As [`Param::find`] and [`Param::parse`]; the old value stays.
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<(), SettingError> {
        let param = Param::find(id)?;
        self.set(param, param.parse(text)?)
    }

    /// Makes settings that were stored in version 1 of a format sound as they did then, by setting
    /// the parameters that it did not have. This crate's own readers do so already.
    pub fn migrate_from_version_1(&mut self) {
        params::IN_VERSION_1.iter().for_each(|&(param, value)| self.set_nearest(param, value));
    }

    /// Whether the effects get nothing of audio with this many channels: `stereo=side` selects a
    /// signal that only a stereo pair has. The engine then leaves the sound as it is.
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
        // With no early exit, the comparison vectorises.
        let pairs = self.values.params.iter().zip(&other.values.params);
        pairs.fold(self.auditioned() == other.auditioned(), |same, (a, b)| same & (a == b))
    }

    pub(crate) fn values(&self) -> &Values {
        &self.values
    }

    pub(crate) fn set_values(&mut self, values: &Values) {
        self.values = *values;
    }

    /// What effects have captured from the sound.
    pub fn captures(&self) -> &Captures {
        &self.captures
    }

    /// The same, to change.
    pub fn captures_mut(&mut self) -> &mut Captures {
        &mut self.captures
    }

    /// Whether `freeze` is on and holding.
    pub(crate) fn holds_frozen_sound(&self) -> bool {
        self.is_on(params::FREEZE_ENABLED) && self.is_on(params::FREEZE_HOLD)
    }

    /// The sound that is being held. One that is left over from an earlier hold does not count.
    pub fn frozen_sound(&self) -> Option<&FrozenSound> {
        self.captures.frozen_sound.as_ref().filter(|_| self.holds_frozen_sound())
    }

    /// The profile that `denoise.mode=learned` uses.
    pub fn noise_profile(&self) -> Option<&NoiseProfile> {
        self.captures.noise_profile.as_ref()
    }

    /// Replaces or forgets the learned noise profile.
    pub fn set_noise_profile(&mut self, profile: Option<NoiseProfile>) {
        self.captures.noise_profile = profile;
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.changed().map(|param| (param, param.format(self.get(param))));
        f.debug_map().entries(entries).entry(&"captures", &self.captures).finish()
    }
}
