//! `lapstrake banks`: lists the filter banks with their latency, resolution and measured quality.

use anyhow::Result;
use lapstrake::bank::BankKind;
use lapstrake::engine::{self, measure};
use lapstrake::settings::Settings;
use rayon::prelude::*;
use serde::Serialize;

use crate::console;
use crate::options::SettingsArgs;

/// The figure in dB that is reported for a bank that reconstructs exactly, as JSON has no infinity.
const EXACT_DB: f32 = 200.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
    /// The sample rate, in hertz
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    rate: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Row {
    id: &'static str,
    name: &'static str,
    purpose: &'static str,
    summary: &'static str,
    oversampled: bool,
    sample_rate: u32,
    bands: usize,
    short_bands: Option<usize>,
    block_ms: f32,
    path: &'static str,
    latency_samples: usize,
    latency_ms: f32,
    resolution_hz: f32,
    reconstruction_db: f32,
    aliasing_db: f32,
}

pub fn run(args: &Args) -> Result<()> {
    let mut settings = args.settings.preset()?;
    args.settings.apply(&mut settings)?;
    let rows = lapstrake::settings::params::banks()
        .par_iter()
        .map(|&kind| row(kind, settings.clone(), args.rate));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    if args.json { console::print_json(&rows) } else { console::print(&table(&rows, args.rate)) }
}

fn row(kind: BankKind, mut settings: Box<Settings>, sample_rate: u32) -> Result<Row> {
    let rate = sample_rate as f32;
    settings.set_text("bank", kind.id())?;
    let config = settings.bank_config_at(rate);
    let latency = engine::latency(&settings, rate);
    let round = |value: f32, steps: f32| (value * steps).round() / steps;
    Ok(Row {
        id: kind.id(),
        name: kind.name(),
        purpose: kind.purpose().name(),
        summary: kind.summary(),
        oversampled: kind.is_oversampled(),
        sample_rate,
        bands: config.bands(),
        short_bands: config.short_bands().or(config.merged_bands()),
        block_ms: round(1000.0 * config.bands() as f32 / rate, 100.0),
        path: settings.path().id(),
        latency_samples: latency,
        latency_ms: round(1000.0 * latency as f32 / rate, 100.0),
        resolution_hz: round(config.resolution_hz(rate), 100.0),
        reconstruction_db: round(
            measure::reconstruction_db_at(&settings, rate).min(EXACT_DB),
            10.0,
        ),
        aliasing_db: round(measure::aliasing_db_at(&settings, rate).max(-EXACT_DB), 10.0),
    })
}

fn table(rows: &[Row], rate: u32) -> String {
    let line = |[id, bands, hz, block, path, samples, ms, null, aliasing, purpose]: [&str; 10]| {
        format!(
            "{id:<11}{bands:>10}{hz:>11}{block:>9}  {path:<5}{samples:>8}{ms:>9}{null:>16}{aliasing:>10}  {purpose}\n"
        )
    };
    let mut text = line([
        "bank",
        "bands",
        "resolution",
        "block",
        "path",
        "latency",
        "",
        "reconstruction",
        "aliasing",
        "purpose",
    ]);
    for row in rows {
        let short = row.short_bands.map(|bands| format!("/{bands}")).unwrap_or_default();
        let null = match row.reconstruction_db {
            EXACT_DB => "exact".to_owned(),
            db => format!("{db:.0} dB"),
        };
        text += &line([
            row.id,
            &format!("{}{short}", row.bands),
            &format!("{:.1} Hz", row.resolution_hz),
            &format!("{:.1} ms", row.block_ms),
            row.path,
            &row.latency_samples.to_string(),
            &format!("{:.1} ms", row.latency_ms),
            &null,
            &format!("{:.0} dB", row.aliasing_db),
            row.purpose,
        ]);
    }
    text += &format!("\nMeasured just now, at {rate} Hz. Bands are per long/short block.\n");
    text += "Latency is the path's, in samples and in time; the two figures after it are the bank's own.\n";
    text += "Reconstruction is signal over error with no effect on: higher is better.\n";
    text +=
        "Aliasing is what an equaliser adds beside a tone: lower is cleaner.\n\nWhen to choose\n";
    text.extend(rows.iter().map(|row| console::hanging(&format!("  {}", row.id), 13, row.summary)));
    text
}
