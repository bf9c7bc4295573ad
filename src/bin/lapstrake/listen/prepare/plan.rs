//! Resolves the conditions and recordings on the command line, and gives each a unique, safe name.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::{Param, Preset, Settings, params};
use serde::Serialize;

use super::names::{self, Taken};
use crate::listen::method::{STANDARD_STIMULI, is_training};
use crate::{console, options};

#[derive(Serialize)]
pub struct Condition {
    /// The condition's name as it was given, which the test page's results use.
    #[serde(skip)]
    pub name: String,
    /// The condition's name in webMUSHRA's results.
    pub id: String,
    #[serde(skip)]
    pub slug: String,
    pub settings: Settings,
    /// The parameters that `--set` changed.
    #[serde(skip)]
    given: Vec<Param>,
}

pub struct Recording {
    /// The recording's name on the test page and in that page's results.
    pub name: String,
    /// The recording's name in webMUSHRA's results.
    pub id: String,
    pub slug: String,
    pub path: PathBuf,
}

/// Builds the conditions from the values of `--condition`, and applies the values of `--set`.
pub fn conditions(definitions: &[String], changes: &[String]) -> Result<Vec<Condition>> {
    let (mut ids, mut slugs) = (Taken::default(), Taken::of(&STANDARD_STIMULI));
    let mut conditions = Vec::new();
    for text in definitions {
        let (name, source) = text.split_once('=').map_or((None, &**text), |(n, p)| (Some(n), p));
        let preset = Preset::find(source.trim()).with_context(|| format!("--condition {text}"))?;
        let name = name.unwrap_or(&preset.name).trim();
        let id = names::id(name);
        ensure!(!id.is_empty(), "--condition {text}: the name before `=` is empty");
        if STANDARD_STIMULI.iter().any(|standard| standard.eq_ignore_ascii_case(&id)) {
            bail!("--condition {text}: `{id}` is added to every test; choose another name");
        }
        ensure!(ids.take(&id), "--condition {text}: another condition is also called `{id}`");
        if id != name {
            console::warn(format!(
                "webMUSHRA would garble the name `{name}`, so there it is `{id}`"
            ));
        }
        let slug = slugs.take_numbered(&names::slug(&id, "condition"));
        let name = name.to_owned();
        conditions.push(Condition { name, id, slug, settings: preset.settings, given: Vec::new() });
    }
    for change in changes {
        apply(change, &mut conditions).with_context(|| format!("--set {change}"))?;
    }
    for (index, Condition { id, settings, given, .. }) in conditions.iter().enumerate() {
        options::note_ignored(settings, given);
        if let Some(twin) = conditions[..index].iter().find(|other| other.settings == *settings) {
            console::warn(format!("`{id}` has the same settings as `{}`", twin.id));
        }
        let ducks = settings.is(params::DYNAMICS_MODE, DynamicsMode::Sidechain);
        if ducks && settings.is_on(params::DYNAMICS_ENABLED) {
            console::warn(format!("`{id}` follows a sidechain, which is silent here"));
        }
    }
    Ok(conditions)
}

/// Applies `NAME:ID=VALUE` to one condition, or `ID=VALUE` to all.
fn apply(change: &str, conditions: &mut [Condition]) -> Result<()> {
    let (target, value) = change.split_once('=').context("write it as NAME:ID=VALUE")?;
    let (name, param) = target.rsplit_once(':').map_or((None, target), |(n, p)| (Some(n), p));
    let wanted = name.map(|name| names::id(name).to_lowercase());
    let mut chosen = conditions
        .iter_mut()
        .filter(|condition| wanted.as_ref().is_none_or(|id| *id == condition.id.to_lowercase()))
        .peekable();
    ensure!(chosen.peek().is_some(), "no condition is called `{}`", name.unwrap_or_default());
    for condition in chosen {
        condition.settings.set_text(param, value)?;
        condition.given.push(Param::find(param)?);
    }
    Ok(())
}

pub fn recordings(paths: &[PathBuf]) -> Vec<Recording> {
    let [mut given_names, mut ids, mut slugs] = std::array::from_fn(|_| Taken::default());
    let recording = |path: &PathBuf| {
        let mut name = path.file_stem().unwrap_or_default().to_string_lossy().trim().to_owned();
        // Prefix a name that the analysis would otherwise mistake for a training page.
        if name.is_empty() || is_training(&name) {
            name.insert_str(0, "item_");
        }
        let id = names::id(&name);
        Recording {
            name: given_names.take_numbered(&name),
            id: ids.take_numbered(&id),
            slug: slugs.take_numbered(&names::slug(&id, "item")),
            path: path.clone(),
        }
    };
    paths.iter().map(recording).collect()
}
