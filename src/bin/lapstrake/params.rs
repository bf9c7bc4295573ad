//! `lapstrake params`: lists the parameters with their ranges, defaults and help.

use anyhow::{Result, bail};
use lapstrake::settings::{Param, Range, Settings};
use serde::Serialize;

use crate::console;

#[derive(clap::Args)]
pub struct Args {
    /// Only the ids that contain this text, such as `gate`
    filter: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Row {
    id: &'static str,
    name: &'static str,
    #[serde(rename = "type")]
    kind: &'static str,
    unit: &'static str,
    default: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    choices: Option<&'static [&'static str]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<f32>,
    help: &'static str,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Value {
    Toggle(bool),
    Choice(&'static str),
    Number(f32),
}

pub fn run(args: &Args) -> Result<()> {
    let filter = args.filter.as_deref().unwrap_or_default().trim().to_lowercase();
    let params: Vec<_> = Param::all().filter(|param| param.id().contains(&filter)).collect();
    if params.is_empty()
        && let Err(error) = Param::find(&filter)
    {
        bail!(error);
    }
    if args.json {
        return console::print_json(&params.into_iter().map(row).collect::<Vec<_>>());
    }
    let column = params.iter().map(|param| param.id().len()).max().unwrap_or(0) + 1;
    let entry = |param: Param| {
        let values =
            format!("{}; default {}", param.allowed(), param.format(param.default_value()));
        console::hanging(param.id(), column, param.help()) + &console::hanging("", column, &values)
    };
    console::print(&params.into_iter().map(entry).collect::<String>())
}

fn row(param: Param) -> Row {
    let defaults = Settings::default();
    let number = Value::Number(param.default_value());
    let (kind, default, choices) = match param.range() {
        Range::Toggle => ("toggle", Value::Toggle(defaults.is_on(param)), None),
        Range::Choice(names) => ("choice", Value::Choice(defaults.choice(param)), Some(names)),
        Range::Integer { .. } => ("integer", number, None),
        _ => ("number", number, None),
    };
    let (min, max) = matches!(default, Value::Number(_)).then(|| param.bounds()).unzip();
    let (id, name, unit, help) = (param.id(), param.name(), param.unit().symbol(), param.help());
    Row { id, name, kind, unit, default, choices, min, max, help }
}
