//! Lays out the picture's panels, which all share one time axis.

use anyhow::Result;
use lapstrake::settings::params;

use super::axes::{self, Ticks, TimeAxis};
use super::canvas::{Align, BLUE, Canvas, Colour, FAINT, INK, LEGEND_GAP, PANEL, Rect, TEXT};
use super::excerpt::{Excerpt, Signal};
use super::{plan, spectrogram};

const WIDTH: i32 = 1600;
const HEIGHT: i32 = 1230;
const LEFT: i32 = 92;
const PANEL_WIDTH: i32 = 1420;
const HEADING: i32 = 34;
const GREY: Colour = [104, 110, 124];

pub fn draw(excerpt: &Excerpt) -> Result<Canvas> {
    let Excerpt { input, output, shown, .. } = excerpt;
    let mut canvas = Canvas::new(WIDTH, HEIGHT)?;
    let time = TimeAxis {
        first: shown.start as f64,
        frames_per_column: (shown.end - shown.start) as f64 / f64::from(PANEL_WIDTH),
        rate: excerpt.rate.into(),
    };
    draw_header(&mut canvas, excerpt);

    let mut bottom = 100;
    let mut panel = |canvas: &mut Canvas, heading: &str, height| {
        let panel = Rect { left: LEFT, top: bottom + HEADING, width: PANEL_WIDTH, height };
        canvas.text(LEFT, panel.top - 13, Align::Left, TEXT, INK, heading);
        bottom = panel.bottom();
        panel
    };
    let waves = panel(&mut canvas, "Waveform", 90);
    let before = panel(&mut canvas, "Input", 250);
    let blocks = panel(&mut canvas, "Block plan", 90);
    let after = panel(&mut canvas, "Output", 250);
    let change = panel(&mut canvas, "Output minus input", 240);

    draw_waveforms(&mut canvas, waves, time, input, output);
    spectrogram::draw(&mut canvas, before, time, |at| input.at(at))?;
    let bank = excerpt.settings.bank_config_at(excerpt.rate as f32);
    plan::draw(&mut canvas, blocks, time, &excerpt.blocks, &bank);
    spectrogram::draw(&mut canvas, after, time, |at| output.at(at))?;
    spectrogram::draw(&mut canvas, change, time, |at| output.at(at) - input.at(at))?;

    let window_ms = 1000.0 * spectrogram::window_length(time) as f64 / time.rate;
    let caption = format!("spectra through a {window_ms:.0} ms window");
    canvas.text(before.right(), before.top - 13, Align::Right, TEXT, FAINT, &caption);
    axes::draw_levels(&mut canvas, Rect { left: before.right() + 18, width: 14, ..before });
    for panel in [waves, before, blocks, after] {
        time.draw(&mut canvas, panel, Ticks::Plain);
    }
    time.draw(&mut canvas, change, Ticks::Labelled);
    Ok(canvas)
}

fn draw_header(canvas: &mut Canvas, excerpt: &Excerpt) {
    let Excerpt { title, settings, latency, rate, .. } = excerpt;
    let mut line = |y, size, colour, text: &str| {
        let mut fitted = text.to_owned();
        while canvas.text_width(size, &fitted) > PANEL_WIDTH as f32 {
            // Replace the last two characters, one of which may be an earlier ellipsis.
            fitted.pop();
            fitted.pop();
            fitted.push('…');
        }
        canvas.text(LEFT, y, Align::Left, size, colour, &fitted);
    };
    line(30, 22.0, INK, title);

    let config = settings.bank_config_at(*rate as f32);
    let short =
        config.short_bands().map(|bands| format!(", {bands} at attacks")).unwrap_or_default();
    let latency_ms = 1000.0 * *latency as f64 / f64::from(*rate);
    let bank = format!("{}: {} bands{short}", config.kind().name(), config.bands());
    line(
        60,
        TEXT,
        INK,
        &format!("{bank}  ·  latency {latency} samples ({latency_ms:.1} ms), removed"),
    );

    let changed = settings.changed().filter(|&param| param != params::BANK);
    let changed: Vec<_> = changed
        .map(|param| format!("{}={}", param.id(), param.format(settings.get(param))))
        .collect();
    let changed =
        if changed.is_empty() { "no effect is on".to_owned() } else { changed.join("  ") };
    line(82, 13.0, FAINT, &changed);
}

fn draw_waveforms(
    canvas: &mut Canvas,
    panel: Rect,
    time: TimeAxis,
    input: &Signal,
    output: &Signal,
) {
    let extremes = |signal: &Signal| -> Vec<(f32, f32)> {
        let edge = |column: i32| time.position(column.into()) as i64;
        let widen = |(low, high): (f32, f32), sample: f32| (low.min(sample), high.max(sample));
        let column =
            |x| (edge(x)..=edge(x + 1)).map(|at| signal.at(at)).fold((f32::MAX, f32::MIN), widen);
        (0..panel.width).map(column).collect()
    };
    let traces = [(extremes(input), GREY, 1.0), (extremes(output), BLUE, 0.75)];
    let all = traces.iter().flat_map(|(columns, ..)| columns);
    let peak = all.fold(1e-3, |peak: f32, (low, high)| peak.max(-low).max(*high));

    canvas.fill(panel, PANEL, 1.0);
    let (middle, reach) = (panel.top + panel.height / 2, panel.height / 2 - 6);
    let height = |sample: f32| middle as f32 - sample / peak * reach as f32;
    for (columns, colour, opacity) in traces {
        for (x, (low, high)) in (panel.left..).zip(columns) {
            canvas.column(x, height(high) - 0.5, height(low) + 0.5, colour, opacity);
        }
    }
    axes::label_left(canvas, panel, middle - reach, &format!("{peak:.3}"));
    axes::label_left(canvas, panel, middle, "0");
    axes::label_left(canvas, panel, middle + reach, &format!("-{peak:.3}"));
    let (right, y) = (panel.right(), panel.top - 13);
    canvas.text(right, y, Align::Right, TEXT, BLUE, "■ output");
    canvas.text(
        right - canvas.text_width(TEXT, "■ output") as i32 - LEGEND_GAP,
        y,
        Align::Right,
        TEXT,
        FAINT,
        "■ input",
    );
}
