//! Draws the block plan: the window of each block, in one lane, or in two lanes with
//! `switching=split`.

use lapstrake::bank::BankConfig;
use lapstrake::engine::BlockReport;

use super::axes::{self, TimeAxis};
use super::canvas::{
    Align, BLUE, Canvas, Colour, FAINT, INK, LEGEND_GAP, ORANGE, PANEL, Rect, TEXT,
};

/// A block narrower than this many pixels is drawn as a solid bar, as its outline would be a
/// smudge.
const NARROWEST_OUTLINE: f64 = 3.0;
const MARKER_HEIGHT: i32 = 9;

pub fn draw(
    canvas: &mut Canvas,
    panel: Rect,
    time: TimeAxis,
    blocks: &[BlockReport],
    bank: &BankConfig,
) {
    let is_shown =
        |position: i64| (0.0..f64::from(panel.width)).contains(&time.column(position as f64));
    let mut spans: Vec<[f32; 2]> = Vec::new();
    for block in blocks {
        if !spans.contains(&block.span_hz) {
            spans.push(block.span_hz);
        }
    }
    spans.sort_by(|a, b| b[0].total_cmp(&a[0]));

    canvas.fill(panel, PANEL, 1.0);
    let mut attacks = 0;
    for (index, span) in (0..).zip(&spans) {
        let height = panel.height / spans.len() as i32;
        let lane = Rect { top: panel.top + index * height, height, ..panel };
        let blocks = blocks.iter().filter(|block| block.span_hz == *span);
        let windows =
            Rect { top: lane.top + MARKER_HEIGHT + 2, height: height - MARKER_HEIGHT - 2, ..lane };
        for short in [false, true] {
            for block in blocks.clone().filter(|block| block.short == short) {
                draw_window(canvas, windows, time, block, bank);
            }
        }
        let mut marked: Vec<_> = blocks.filter_map(|block| block.attack).collect();
        // An attack near a boundary is reported by the blocks on both sides.
        marked.dedup_by(|later, earlier| (later.abs_diff(*earlier) as f64) < 0.002 * time.rate);
        for attack in marked.into_iter().filter(|&at| is_shown(at)) {
            draw_marker(canvas, lane.left + time.column(attack as f64) as i32, lane.top + 1);
            attacks += 1;
        }
        if spans.len() > 1 {
            let label = if index == 0 {
                format!(">{}", axes::hertz(span[0]))
            } else {
                format!("<{}", axes::hertz(span[1]))
            };
            canvas.text(lane.left - 10, lane.top + height / 2, Align::Right, TEXT, FAINT, &label);
        }
    }

    let count =
        |short| blocks.iter().filter(|block| block.short == short && is_shown(block.start)).count();
    let mut x = panel.right();
    let legend: [(String, Colour); 3] = [
        (format!("▼ {}", crate::console::count(attacks, "attack")), INK),
        (format!("■ {} short", count(true)), ORANGE),
        (format!("■ {} long", count(false)), BLUE),
    ];
    for (label, colour) in legend {
        canvas.text(x, panel.top - 13, Align::Right, TEXT, colour, &label);
        x -= canvas.text_width(TEXT, &label) as i32 + LEGEND_GAP;
    }
}

fn draw_window(
    canvas: &mut Canvas,
    lane: Rect,
    time: TimeAxis,
    block: &BlockReport,
    bank: &BankConfig,
) {
    let colour = if block.short { ORANGE } else { BLUE };
    let (start, end) = (block.start as f64, block.start as f64 + block.length as f64);
    let columns = |from: f64, to: f64| {
        time.column(from).floor().max(0.0) as i32..(time.column(to).ceil() as i32).min(lane.width)
    };
    let (top, bottom) = (lane.top as f32, lane.bottom() as f32);
    if (end - start) / time.frames_per_column < NARROWEST_OUTLINE {
        let colour = if block.short { colour } else { [52, 84, 120] };
        columns(start, end).for_each(|x| canvas.column(lane.left + x, top, bottom, colour, 1.0));
        return;
    }

    let outline = block.outline(bank, ((end - start) / time.frames_per_column) as usize);
    let (Some(first), Some(last)) = (outline.first(), outline.last()) else { return };
    // Scale to the window's own range, because long windows dip below zero and some rise above one.
    let weights = outline.iter().map(|&[_, weight]| weight);
    let (least, most) = (weights.clone().fold(0.0, f32::min), weights.fold(1e-9, f32::max));
    let level =
        |weight: f32| bottom - 1.0 - (weight - least) / (most - least) * (bottom - top - 2.0);
    let height =
        |column: i32| level(weight_at(&outline, (time.position(column.into()) - start) as f32));
    for x in columns(start + f64::from(first[0]), start + f64::from(last[0])) {
        let (left, right) = (height(x), height(x + 1));
        canvas.column(lane.left + x, (left + right) / 2.0, level(0.0), colour, 0.16);
        canvas.column(lane.left + x, left.min(right) - 0.6, left.max(right) + 0.6, colour, 0.9);
    }
}

/// The window's weight at `offset`, interpolated linearly between the outline's points and 0
/// outside them.
fn weight_at(outline: &[[f32; 2]], offset: f32) -> f32 {
    let (before, after) = outline.split_at(outline.partition_point(|point| point[0] <= offset));
    before.last().zip(after.first()).map_or(0.0, |(&[from, low], &[to, high])| {
        low + (high - low) * (offset - from) / (to - from)
    })
}

fn draw_marker(canvas: &mut Canvas, x: i32, top: i32) {
    for offset in -4..=4 {
        let depth = MARKER_HEIGHT - 2 * i32::abs(offset);
        canvas.column(x + offset, top as f32, (top + depth) as f32, INK, 1.0);
    }
}
