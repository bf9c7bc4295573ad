//! The scales of time, frequency and level, and their labels.

use super::canvas::{Align, Canvas, Colour, FAINT, Rect, TEXT};

const FLOOR_DB: f32 = -120.0;
/// The frequency scale is roughly linear below this frequency and logarithmic above it, so that
/// bass and treble both get room.
const KNEE_HZ: f32 = 500.0;

/// Maps between sample positions in the file and pixel columns of a panel.
#[derive(Clone, Copy)]
pub struct TimeAxis {
    pub first: f64,
    pub frames_per_column: f64,
    pub rate: f64,
}

/// Whether the ticks of a time axis show their times.
#[derive(Clone, Copy, PartialEq)]
pub enum Ticks {
    Plain,
    Labelled,
}

impl TimeAxis {
    pub fn position(self, column: f64) -> f64 {
        self.first + column * self.frames_per_column
    }

    pub fn column(self, position: f64) -> f64 {
        (position - self.first) / self.frames_per_column
    }

    /// Draws time ticks below `panel` at round numbers of seconds, about one every 140 pixels.
    pub fn draw(self, canvas: &mut Canvas, panel: Rect, ticks: Ticks) {
        let rough = 140.0 * self.frames_per_column / self.rate;
        let decade = 10f64.powf(rough.log10().floor());
        let step = decade
            * [1.0, 2.0, 5.0].into_iter().find(|n| n * decade * 1.4 >= rough).unwrap_or(10.0);
        let decimals = (-step.log10() - 1e-6).ceil().max(0.0) as usize;
        for index in (self.first / self.rate / step - 1e-6).ceil() as i64.. {
            let seconds = index as f64 * step;
            let x = panel.left + self.column(seconds * self.rate).round() as i32;
            if x > panel.right() {
                break;
            }
            canvas.fill(Rect { left: x, top: panel.bottom(), width: 1, height: 5 }, FAINT, 1.0);
            if ticks == Ticks::Labelled {
                let label = format!("{seconds:.decimals$} s");
                canvas.text(x, panel.bottom() + 17, Align::Centre, TEXT, FAINT, &label);
            }
        }
    }
}

/// The frequency in hertz at a given fraction of a panel's height, measured from the bottom.
pub fn frequency(fraction: f32, nyquist: f32) -> f32 {
    KNEE_HZ * (fraction * (nyquist / KNEE_HZ).ln_1p()).exp_m1()
}

pub fn hertz(hz: f32) -> String {
    if hz < 1000.0 { format!("{hz:.0} Hz") } else { format!("{} kHz", (hz / 100.0).round() / 10.0) }
}

pub fn draw_frequencies(canvas: &mut Canvas, panel: Rect, nyquist: f32) {
    let marks = [200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5];
    for hz in marks.into_iter().filter(|&hz| hz < nyquist) {
        let fraction = (hz / KNEE_HZ).ln_1p() / (nyquist / KNEE_HZ).ln_1p();
        let y = panel.bottom() - (fraction * panel.height as f32).round() as i32;
        label_left(canvas, panel, y, &hertz(hz));
    }
}

pub fn label_left(canvas: &mut Canvas, panel: Rect, y: i32, label: &str) {
    canvas.fill(Rect { left: panel.left - 5, top: y, width: 5, height: 1 }, FAINT, 1.0);
    canvas.text(panel.left - 10, y, Align::Right, TEXT, FAINT, label);
}

pub fn level_colour(db: f32) -> Colour {
    colorous::INFERNO.eval_continuous((1.0 - db / FLOOR_DB).clamp(0.0, 1.0).into()).as_array()
}

pub fn draw_levels(canvas: &mut Canvas, bar: Rect) {
    for row in 0..bar.height {
        let colour = level_colour(FLOOR_DB * row as f32 / bar.height as f32);
        canvas.fill(Rect { top: bar.top + row, height: 1, ..bar }, colour, 1.0);
    }
    for db in (FLOOR_DB as i32..=0).step_by(20) {
        let y = bar.top + (db as f32 / FLOOR_DB * (bar.height - 1) as f32) as i32;
        canvas.fill(Rect { left: bar.right(), top: y, width: 4, height: 1 }, FAINT, 1.0);
        canvas.text(bar.right() + 8, y, Align::Left, TEXT, FAINT, &db.to_string());
    }
    canvas.text(bar.left, bar.top - 20, Align::Left, TEXT, FAINT, "dBFS");
}
