//! Reads and writes a noise profile, in TOML and through `serde`.
//!
//! A profile that is the same for every channel is stored as a list of points, as in version 1.
//! Any other profile is a table with the mean under `points`, and each channel's offsets from
//! the mean under `channels` or `mid_side`.

use std::fmt::{self, Debug};

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::de::DeValue;

use super::format::{NOISE_PROFILE, scalar};
use crate::settings::{ChannelKind, NoiseProfile, SettingError};

#[derive(Default, Deserialize)]
struct Stored {
    points: Vec<f32>,
    channels: Option<Vec<Vec<i8>>>,
    mid_side: Option<Vec<Vec<i8>>>,
}

impl Stored {
    fn into_profile(self) -> Result<NoiseProfile, SettingError> {
        let profile = NoiseProfile::from_points(&self.points)?;
        let (rows, kind) = match (self.channels, self.mid_side) {
            (None, None) => return Ok(profile),
            (Some(rows), None) => (rows, ChannelKind::Discrete),
            (None, Some(rows)) => (rows, ChannelKind::MidSide),
            _ => return Err(SettingError::NoiseChannels),
        };
        if rows.iter().any(|row| row.len() != NoiseProfile::POINTS) {
            return Err(SettingError::NoiseChannels);
        }
        profile.with_channels(rows.len(), kind, |channel, point| rows[channel][point])
    }
}

fn offsets_key(kind: ChannelKind) -> &'static str {
    match kind {
        ChannelKind::Discrete => "channels",
        ChannelKind::MidSide => "mid_side",
    }
}

fn list<T>(value: &DeValue<'_>, item: impl Fn(&DeValue<'_>) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(|value| item(value.get_ref())).collect()
}

fn numbers<T: std::str::FromStr>(value: &DeValue<'_>) -> Option<Vec<T>> {
    list(value, |number| scalar(number)?.parse().ok())
}

pub(super) fn read(value: &DeValue<'_>) -> Result<NoiseProfile, SettingError> {
    let mut stored = Stored { points: numbers(value).unwrap_or_default(), ..Stored::default() };
    for (key, value) in value.as_table().into_iter().flatten() {
        let rows = || list(value.get_ref(), numbers).ok_or(SettingError::NoiseChannels);
        match key.get_ref().as_ref() {
            "points" => stored.points = numbers(value.get_ref()).unwrap_or_default(),
            "channels" => stored.channels = Some(rows()?),
            "mid_side" => stored.mid_side = Some(rows()?),
            _ => return Err(SettingError::NoiseChannels),
        }
    }
    stored.into_profile()
}

pub(super) fn write(profile: &NoiseProfile) -> String {
    fn lines(numbers: &[impl Debug], per_line: usize, indent: &str) -> String {
        let line = |numbers: &[_]| {
            let numbers: Vec<_> = numbers.iter().map(|number| format!("{number:?},")).collect();
            format!("{indent}{}\n", numbers.join(" "))
        };
        numbers.chunks(per_line).map(line).collect()
    }

    let (points, (rows, kind)) = (lines(profile.points(), 8, "    "), profile.offsets());
    if rows.is_empty() {
        return format!("\n{NOISE_PROFILE} = [\n{points}]\n");
    }
    let rows: Vec<_> =
        rows.iter().map(|row| format!("    [\n{}    ],\n", lines(row, 16, "        "))).collect();
    // The points are written last, so that a file which is cut off after the offsets is refused.
    let (key, rows) = (offsets_key(kind), rows.concat());
    format!("\n{NOISE_PROFILE}.{key} = [\n{rows}]\n{NOISE_PROFILE}.points = [\n{points}]\n")
}

impl Serialize for NoiseProfile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (rows, kind) = self.offsets();
        if rows.is_empty() {
            return self.points().serialize(serializer);
        }
        let rows: Vec<&[i8]> = rows.iter().map(|row| &row[..]).collect();
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry("points", self.points())?;
        map.serialize_entry(offsets_key(kind), &rows)?;
        map.end()
    }
}

impl<'de> Deserialize<'de> for NoiseProfile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StoredVisitor)?.into_profile().map_err(D::Error::custom)
    }
}

struct StoredVisitor;

impl<'de> Visitor<'de> for StoredVisitor {
    type Value = Stored;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a noise profile: a list of points, or a map with `points`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Stored, A::Error> {
        Ok(Stored {
            points: Vec::deserialize(SeqAccessDeserializer::new(list))?,
            ..Stored::default()
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Stored, A::Error> {
        Stored::deserialize(MapAccessDeserializer::new(map))
    }
}
