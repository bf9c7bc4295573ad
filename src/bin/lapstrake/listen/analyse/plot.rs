//! Plots means, confidence intervals and single grades as inline SVG, with one row for each
//! condition.

use super::statistics::{Estimate, quartiles};
use crate::listen::html::escape;

const WIDTH: f64 = 860.0;
const RIGHT: f64 = 24.0;
const TOP: f64 = 28.0;
const BOTTOM: f64 = 46.0;
const ROW: f64 = 38.0;
const LABEL_CHARACTERS: usize = 30;
const CHARACTER_WIDTH: f64 = 8.5;
/// The most grades that are drawn as dots in one row. More would only hide each other.
const MAX_DOTS: usize = 500;

pub struct Axis {
    pub title: &'static str,
    /// The values at which grid lines are drawn. The first and the last are the ends of the axis.
    pub ticks: &'static [f64],
    /// The verbal labels of the scale, such as "Good", with their positions. They are drawn above
    /// the plot.
    pub words: &'static [(f64, &'static str)],
    /// The value that means "no difference", which gets a stronger line.
    pub guide: Option<f64>,
    /// The factor that converts the data's unit to the axis's unit.
    pub scale: f64,
    /// The number of decimals with which values are printed.
    pub digits: usize,
}

pub struct Mark<'a> {
    pub label: &'a str,
    pub estimate: Estimate,
    /// The single grades to draw as dots and a box. If this is empty, only the estimate is drawn.
    pub grades: &'a [f64],
}

pub fn plot(axis: &Axis, marks: &[Mark]) -> String {
    let longest = marks.iter().map(|mark| mark.label.chars().count()).max().unwrap_or(0);
    let left = 24.0 + CHARACTER_WIDTH * longest.clamp(6, LABEL_CHARACTERS) as f64;
    let (low, high) = (axis.ticks[0], axis.ticks[axis.ticks.len() - 1]);
    let x =
        |value: f64| left + (WIDTH - RIGHT - left) * (value.clamp(low, high) - low) / (high - low);
    let floor = TOP + ROW * marks.len() as f64;
    let title = axis.title;

    let mut svg = format!(
        "<svg viewBox='0 0 {WIDTH} {}' role='img' aria-label='{title} by condition'>",
        floor + BOTTOM
    );
    for &tick in axis.ticks {
        svg += &line(
            if axis.guide == Some(tick) { "guide" } else { "grid" },
            [x(tick), TOP, x(tick), floor],
        );
        svg += &text("axis", x(tick), floor + 18.0, &tick.to_string());
    }
    for &(value, word) in axis.words {
        svg += &text("axis", x(value), TOP - 10.0, word);
    }
    svg += &text("axis", x((low + high) / 2.0), floor + 38.0, title);
    for (row, mark) in marks.iter().enumerate() {
        let y = TOP + ROW * (row as f64 + 0.5);
        let (mean, digits) = (axis.scale * mark.estimate.mean, axis.digits);
        svg += &format!("<g><title>{}: {mean:.digits$}</title>", escape(mark.label));
        svg += &text("label", left - 14.0, y + 5.0, &shortened(mark.label));
        svg += &draw_mark(mark, y, |value| x(axis.scale * value));
        svg += "</g>";
    }
    svg + "</svg>"
}

fn draw_mark(mark: &Mark, y: f64, x: impl Fn(f64) -> f64) -> String {
    let mut svg = String::new();
    if !mark.grades.is_empty() {
        let [lower, median, upper] = quartiles(mark.grades).map(&x);
        let (top, width) = (y - 13.0, upper - lower);
        svg +=
            &format!("<rect class='box' x='{lower:.1}' y='{top}' width='{width:.1}' height='26'/>");
        svg += &line("median", [median, top, median, y + 13.0]);
        let shown = mark.grades.iter().step_by(mark.grades.len().div_ceil(MAX_DOTS));
        for (index, &grade) in shown.enumerate() {
            // Golden-ratio steps spread the dots evenly in height, and give the same picture on
            // every run.
            let spread = (index as f64 * 0.618_034).fract() - 0.5;
            svg += &circle("grade", x(grade), y + 22.0 * spread, 2.0);
        }
    }
    if let Some([low, high]) = mark.estimate.ci95.map(|bounds| bounds.map(&x)) {
        for ends in
            [[low, y, high, y], [low, y - 6.0, low, y + 6.0], [high, y - 6.0, high, y + 6.0]]
        {
            svg += &line("interval", ends);
        }
    }
    svg + &circle("mean", x(mark.estimate.mean), y, 4.0)
}

fn shortened(label: &str) -> String {
    if label.chars().count() <= LABEL_CHARACTERS {
        return label.to_owned();
    }
    label.chars().take(LABEL_CHARACTERS - 1).chain(['…']).collect()
}

fn line(class: &str, [x1, y1, x2, y2]: [f64; 4]) -> String {
    format!("<line class='{class}' x1='{x1:.1}' y1='{y1:.1}' x2='{x2:.1}' y2='{y2:.1}'/>")
}

fn circle(class: &str, x: f64, y: f64, radius: f64) -> String {
    format!("<circle class='{class}' cx='{x:.1}' cy='{y:.1}' r='{radius}'/>")
}

fn text(class: &str, x: f64, y: f64, words: &str) -> String {
    format!("<text class='{class}' x='{x:.1}' y='{y:.1}'>{}</text>", escape(words))
}
