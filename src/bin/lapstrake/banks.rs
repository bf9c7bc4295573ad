//! `lapstrake banks`.

use anyhow::Result;
use lapstrake::bank::BankKind;
use lapstrake::engine::{self, measure};
use lapstrake::settings::Settings;
use rayon::prelude::*;
use serde::Serialize;

use crate::console;
use crate::options::SettingsArgs;

const RATE: f32 = 48_000.0;
/// Stands for a bank that returns its input exactly: JSON has no infinity.
const EXACT_DB: f32 = 200.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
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
    latency_samples: usize,
    latency_ms: f32,
    resolution_hz: f32,
    reconstruction_db: f32,
    aliasing_db: f32,
}

pub fn run(args: &Args) -> Result<()> {
    let mut settings = args.settings.preset()?;
    args.settings.apply(&mut settings)?;
    let rows = BankKind::all().par_iter().map(|&kind| row(kind, settings.clone()));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    if args.json { console::print_json(&rows) } else { console::print(&table(&rows)) }
}

fn row(kind: BankKind, mut settings: Settings) -> Result<Row> {
    settings.set_text("bank", kind.id())?;
    let config = settings.bank_config();
    let latency = engine::latency(&settings, RATE);
    let round = |value: f32, steps: f32| (value * steps).round() / steps;
    Ok(Row {
        id: kind.id(),
        name: kind.name(),
        purpose: kind.purpose().name(),
        summary: kind.summary(),
        oversampled: kind.is_oversampled(),
        sample_rate: RATE as u32,
        bands: config.bands(),
        short_bands: config.short_bands(),
        latency_samples: latency,
        latency_ms: round(1000.0 * latency as f32 / RATE, 100.0),
        resolution_hz: round(config.resolution_hz(RATE), 100.0),
        reconstruction_db: round(measure::reconstruction_db(&settings).min(EXACT_DB), 10.0),
        aliasing_db: round(measure::aliasing_db(&settings).max(-EXACT_DB), 10.0),
    })
}

fn table(rows: &[Row]) -> String {
    let line = |[id, bands, samples, ms, hz, null, aliasing, purpose]: [&str; 8]| {
        format!(
            "{id:<11}{bands:>9}{samples:>9}{ms:>9}{hz:>12}{null:>16}{aliasing:>10}  {purpose}\n"
        )
    };
    let mut text = line([
        "bank",
        "bands",
        "latency",
        "",
        "resolution",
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
            &row.latency_samples.to_string(),
            &format!("{:.1} ms", row.latency_ms),
            &format!("{:.1} Hz", row.resolution_hz),
            &null,
            &format!("{:.0} dB", row.aliasing_db),
            row.purpose,
        ]);
    }
    text += "\nMeasured just now, at 48 kHz. Bands are per long/short block, and latency is in samples.\n";
    text += "Reconstruction is signal over error with no effect on: higher is better.\n";
    text +=
        "Aliasing is what an equaliser adds beside a tone: lower is cleaner.\n\nWhen to choose\n";
    text.extend(rows.iter().map(|row| console::hanging(&format!("  {}", row.id), 13, row.summary)));
    text
}
