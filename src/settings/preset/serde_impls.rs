//! Serialises `Settings` as a map from parameter id to value.
//!
//! The map holds only values that differ from their defaults. A toggle is a boolean, a choice is
//! its name, and any other value is a number in the parameter's unit. Captures are stored under
//! `noise_profile` and `frozen_sound`. The map has no version, so any format that contains it must
//! have its own.

use std::fmt;

use serde::de::{Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::format::{FROZEN_SOUND, NOISE_PROFILE};
use crate::settings::{FrozenSound, Range, Settings};

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for param in self.changed() {
            match param.range() {
                Range::Toggle => map.serialize_entry(param.id(), &self.is_on(param))?,
                Range::Choice(_) => map.serialize_entry(param.id(), self.choice(param))?,
                _ => map.serialize_entry(param.id(), &self.get(param))?,
            }
        }
        if let Some(profile) = self.noise_profile() {
            map.serialize_entry(NOISE_PROFILE, profile)?;
        }
        if let Some(sound) = self.frozen_sound() {
            map.serialize_entry(FROZEN_SOUND, sound)?;
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(SettingsVisitor).map(|settings| *settings)
    }
}

impl Serialize for FrozenSound {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for FrozenSound {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a parameter's value is text, a number, true or false")]
enum Value {
    Toggle(bool),
    Number(f64),
    Text(String),
}

struct SettingsVisitor;

impl<'de> Visitor<'de> for SettingsVisitor {
    /// The settings are boxed because they are large, and each layer of a deserialiser would
    /// otherwise keep a copy on the stack.
    type Value = Box<Settings>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from parameter ids to values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Box<Settings>, A::Error> {
        let mut settings = Box::<Settings>::default();
        while let Some(id) = map.next_key::<String>()? {
            if id == NOISE_PROFILE {
                settings.set_noise_profile(map.next_value::<Option<Box<_>>>()?.as_deref().copied());
                continue;
            }
            if id == FROZEN_SOUND {
                settings.captures_mut().frozen_sound =
                    map.next_value::<Option<Box<_>>>()?.as_deref().copied();
                continue;
            }
            let text = match map.next_value()? {
                Value::Toggle(on) => on.to_string(),
                Value::Number(number) => number.to_string(),
                Value::Text(text) => text,
            };
            settings.set_text(&id, &text).map_err(A::Error::custom)?;
        }
        Ok(settings)
    }
}
