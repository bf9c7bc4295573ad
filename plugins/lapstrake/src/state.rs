//! The state that a host saves with a project.
//!
//! The framework stores the parameters. The fields here hold the format's version, the captures, the
//! A/B snapshots and the editor's view.

use std::collections::BTreeMap;

use lapstrake::engine;
use lapstrake::listening::{Comparison, ComparisonError, Side, Snapshot};
use lapstrake::settings::{Captures, Param, Settings};
use nice_plug::prelude::{ParamPtr, Params, PluginState, nice_error};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::processor::engine_rate;
use crate::{Shared, params};

const VERSION: u32 = 2;

const FORMAT: &str = "lapstrake_state";
const NOISE_PROFILE: &str = "noise_profile";
const FROZEN_SOUND: &str = "frozen_sound";
const SNAPSHOTS: &str = "snapshots";
const VIEW: &str = "view";

/// These two fields are never saved. The patched framework uses them to ask for the latency of a
/// state that is being loaded, so that the host knows that latency before the next block.
const HOST_SAMPLE_RATE: &str = "host_sample_rate";
const HOST_LATENCY: &str = "host_latency";

const SIDES: [Side; 2] = [Side::A, Side::B];

type Fields = BTreeMap<String, String>;

// SAFETY: the parameters sit in a boxed slice that `Shared` owns and never replaces.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.map()
    }

    fn serialize_fields(&self) -> Fields {
        let settings = self.settings();
        let snapshots: Vec<_> = SIDES.iter().map(|&side| self.comparison.snapshot(side)).collect();
        [
            field(FORMAT, &VERSION),
            field(NOISE_PROFILE, &settings.noise_profile()),
            field(FROZEN_SOUND, &settings.frozen_sound()),
            field(SNAPSHOTS, &snapshots),
            field(VIEW, &self.view::<Value>()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn deserialize_fields(&self, fields: &Fields) {
        // A refused state arrives empty.
        let Ok(Some(version)) = read::<u32>(fields, FORMAT) else { return };
        self.set_captures(&read_captures(fields).unwrap_or_default());
        // Some hosts load a state while the plugin is active, and expect the new sound from the
        // next block on.
        if let Some(preloader) = &*self.preloader() {
            preloader.preload(&self.settings());
        }
        // A comparison would play its snapshots in place of the sound that was loaded.
        self.comparison.stop();
        // Neither the snapshots nor the view decide the sound, so a state is good without them.
        if let Err(cause) = self.restore_snapshots(fields, version) {
            nice_error!("Lapstrake loaded a state without its A and B: {cause}");
        }
        if let Ok(Some(view)) = read::<Value>(fields, VIEW) {
            self.set_view(&view);
        }
        self.repaint.request_repaint();
    }
}

/// A [`Snapshot`] with its settings on the heap, so that reading a snapshot needs little stack.
#[derive(Deserialize)]
struct StoredSnapshot {
    dry: bool,
    settings: Box<Settings>,
}

impl StoredSnapshot {
    fn restore(self, comparison: &Comparison, side: Side) -> Result<(), ComparisonError> {
        let mut snapshot = Snapshot::new(*self.settings);
        snapshot.dry = self.dry;
        comparison.set_snapshot(side, snapshot)
    }
}

impl Shared {
    fn restore_snapshots(&self, fields: &Fields, version: u32) -> Result<(), String> {
        let snapshots = read::<Vec<StoredSnapshot>>(fields, SNAPSHOTS)?.unwrap_or_default();
        for (side, mut stored) in SIDES.into_iter().zip(snapshots) {
            if version == 1 {
                stored.settings.migrate_from_version_1();
            }
            stored.restore(&self.comparison, side).map_err(|error| error.to_string())?;
        }
        Ok(())
    }
}

fn field(key: &str, value: &impl Serialize) -> Option<(String, String)> {
    Some((key.to_owned(), serde_json::to_string(value).ok()?))
}

fn read<T: DeserializeOwned>(fields: &Fields, key: &str) -> Result<Option<T>, String> {
    let Some(text) = fields.get(key) else { return Ok(None) };
    serde_json::from_str(text).map_err(|error| format!("its `{key}` is damaged: {error}"))
}

fn read_captures(fields: &Fields) -> Result<Box<Captures>, String> {
    let mut captures = Box::<Captures>::default();
    captures.noise_profile = read::<Box<_>>(fields, NOISE_PROFILE)?.as_deref().copied();
    captures.frozen_sound = read::<Box<_>>(fields, FROZEN_SOUND)?.as_deref().copied();
    Ok(captures)
}

/// Fills in the parameters that a valid state lacks, so that the state replaces every setting. An
/// invalid state is emptied, which makes the framework refuse it.
pub(crate) fn validate_and_complete(state: &mut PluginState) {
    let settings = match parse_settings(state) {
        Ok(settings) => settings,
        Err(cause) => {
            nice_error!("Lapstrake refused a saved state and kept its settings: {cause}");
            state.params.clear();
            state.fields.clear();
            return;
        }
    };
    for param in Param::all() {
        let missing = || params::to_saved_value(param, settings.get(param));
        state.params.entry(param.id().to_owned()).or_insert_with(missing);
    }
    state.fields.remove(HOST_LATENCY);
    if let Ok(Some(rate)) = read(&state.fields, HOST_SAMPLE_RATE) {
        state.fields.extend(field(HOST_LATENCY, &engine::latency(&settings, engine_rate(rate))));
    }
}

/// Returns the parameters of a valid state, or the reason why the state is invalid.
fn parse_settings(state: &PluginState) -> Result<Box<Settings>, String> {
    let mut settings = Box::<Settings>::default();
    match read::<u32>(&state.fields, FORMAT)? {
        Some(1) => settings.migrate_from_version_1(),
        Some(VERSION) => {}
        Some(version) => {
            return Err(format!("it has format {version}, and this release reads up to {VERSION}"));
        }
        None => return Err("it belongs to another plugin".to_owned()),
    }
    read_captures(&state.fields)?;
    for param in Param::all() {
        if let Some(stored) = state.params.get(param.id()) {
            let invalid = || format!("{stored:?} is no value for `{}`", param.id());
            settings
                .set_nearest(param, params::from_saved_value(param, stored).ok_or_else(invalid)?);
        }
    }
    Ok(settings)
}
