//! Redraws bank-responses.svg and pre-echo.svg in docs/images from the running code.

use std::error::Error;
use std::path::Path;

use lapstrake::bank::{Bank, BankKind};
use lapstrake::settings::Settings;
use plotters::coord::Shift;
use plotters::prelude::*;

const RATE: f32 = 48_000.0;
const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(213, 94, 0);
const GREY: RGBColor = RGBColor(150, 150, 150);

type Drawn = Result<(), Box<dyn Error>>;
type Trace = (RGBColor, Vec<(f32, f32)>);

fn main() -> Drawn {
    let images = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/images");
    draw_responses(&images.join("bank-responses.svg"))?;
    draw_pre_echo(&images.join("pre-echo.svg"))
}

fn settings(words: &str) -> Result<Settings, Box<dyn Error>> {
    let mut settings = Settings::default();
    for (id, value) in words.split_whitespace().filter_map(|word| word.split_once('=')) {
        settings.set_text(id, value)?;
    }
    Ok(settings)
}

/// Draws one chart of levels from −120 to 0 dB. `unit` labels the horizontal axis.
fn panel(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    title: &str,
    unit: &str,
    traces: Vec<Trace>,
) -> Drawn {
    let (first, last) = (traces[0].1[0].0.round(), traces[0].1[traces[0].1.len() - 1].0.round());
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("sans-serif", 17))
        .margin(8)
        .margin_right(24)
        .x_label_area_size(20)
        .y_label_area_size(52)
        .build_cartesian_2d(first..last, -120f32..0.0)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(5)
        .y_labels(4)
        .label_style(("sans-serif", 13))
        .x_label_formatter(&|x| format!("{x} {unit}"))
        .y_label_formatter(&|db| format!("{db} dB"))
        .draw()?;
    for (colour, points) in traces {
        chart.draw_series(LineSeries::new(
            points.into_iter().map(|(x, db)| (x, db.max(-120.0))),
            colour,
        ))?;
    }
    Ok(())
}

/// Returns the frequency response of the band nearest 5 kHz, as points in kHz and dB. It is the
/// spectrum of what the bank synthesises from a single coefficient in that band.
fn response(kind: BankKind) -> Result<Vec<(f32, f32)>, Box<dyn Error>> {
    const LENGTH: usize = 65_536;
    let config = settings(&format!("bank={} switching=off", kind.id()))?.bank_config();
    let (mut output, mut frames) = (vec![0.0f64; LENGTH], 0);
    Bank::new(config, RATE, 1)?.process(&mut [&mut output], |frame| {
        frames += 1;
        frame.coefficients(0).0[(5000.0 / config.resolution_hz(RATE)) as usize] =
            f64::from(frames == 9);
    })?;
    let fft = realfft::RealFftPlanner::new().plan_fft_forward(LENGTH);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut output, &mut spectrum)?;
    // Keep the peak of every 64 bins (47 Hz), so that the plot shows the envelope of the side lobes
    // and not the nulls between them.
    let peaks: Vec<f64> = spectrum[..LENGTH / 4]
        .chunks(64)
        .map(|bins| bins.iter().map(|z| z.norm()).fold(0.0, f64::max))
        .collect();
    let top = peaks.iter().copied().fold(0.0, f64::max);
    let khz = |index: usize| (index as f32 + 0.5) * 64.0 / LENGTH as f32 * RATE / 1000.0;
    Ok(peaks
        .iter()
        .enumerate()
        .map(|(index, peak)| (khz(index), 20.0 * (peak / top).log10() as f32))
        .collect())
}

fn draw_responses(path: &Path) -> Drawn {
    let page = SVGBackend::new(path, (960, 1020)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, &kind) in page.split_evenly((6, 3)).iter().zip(BankKind::all()) {
        panel(area, kind.id(), "kHz", vec![(BLUE, response(kind)?)])?;
    }
    Ok(page.present()?)
}

fn draw_pre_echo(path: &Path) -> Drawn {
    const ONSET: usize = 24_700;
    let mut rng = fastrand::Rng::with_seed(1);
    let envelope =
        |n: usize| n.checked_sub(ONSET).map_or(0.0, |age| (-(age as f32) / 300.0).exp()) + 2e-5;
    let input: Vec<f32> = (0..48_000).map(|n| (rng.f32() - 0.5) * envelope(n)).collect();
    let levels = |samples: &[f32]| {
        let level = |part: &[f32]| {
            10.0 * (2.0 * part.iter().map(|x| x * x).sum::<f32>() / part.len() as f32).log10()
        };
        let parts = samples[ONSET - 2400..ONSET + 1440].chunks(12).enumerate();
        parts.map(|(index, part)| ((index as f32 + 0.5) / 4.0 - 50.0, level(part))).collect()
    };
    let page = SVGBackend::new(path, (960, 300)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, (switching, colour)) in
        page.split_evenly((1, 2)).iter().zip([("off", ORANGE), ("on", BLUE)])
    {
        let words = format!(
            "bank=mdct short_size=64 switching={switching} codec.enabled=true codec.bitrate=32"
        );
        let output =
            lapstrake::engine::render(&settings(&words)?, RATE, std::slice::from_ref(&input), &[])?;
        let title = format!("Switching {switching} (input in grey)");
        panel(area, &title, "ms", vec![(GREY, levels(&input)), (colour, levels(&output[0]))])?;
    }
    Ok(page.present()?)
}
