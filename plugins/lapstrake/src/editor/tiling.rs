//! The scrolling picture of how the bank divides time and frequency.

use egui::emath::GuiRounding;
use egui::{
    Align2, Color32, Mesh, Painter, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, lerp, pos2,
    remap_clamp, vec2,
};
use lapstrake::bank::BankConfig;
use lapstrake::engine::BlockReport;

use super::edits::Edits;
use super::signal::{Tile, Tiles};
use super::widgets::{Button, Cut, focus_ring, id, ignore_second_click, line, prose, wheel};
use super::{ViewState, format, theme};

const HELP: &str = "Each column is one block of the bank: long blocks resolve pitch, short ones \
    keep attacks sharp. Above are their windows, and a mark at each detected attack. \
    Click to hold; the wheel zooms.";

const CAPTION_HEIGHT: f32 = 22.0;
/// The brightest shade never stands for a level below this, so that near-silence stays dark.
const MIN_BRIGHTEST_DB: f32 = -50.0;
/// A cell that is this far below the loudest cell gets the darkest shade.
const SHADING_RANGE_DB: f32 = 60.0;

pub struct Tiling {
    /// The span of time that the picture's width covers.
    seconds: f32,
    /// The level that gets the brightest shade. It jumps up to the loudest cell in view, and falls
    /// back by 0.1 dB in each frame that is drawn.
    brightest_db: f32,
}

impl Default for Tiling {
    fn default() -> Self {
        Self { seconds: 1.0, brightest_db: MIN_BRIGHTEST_DB }
    }
}

/// Converts between sample positions in the input and x coordinates in the picture.
struct Timeline {
    /// The sample position that is drawn at the x coordinate `right`.
    end: i64,
    right: f32,
    points_per_sample: f32,
}

impl Timeline {
    fn x(&self, position: i64) -> f32 {
        self.right + (position - self.end) as f32 * self.points_per_sample
    }

    fn position(&self, x: f32) -> i64 {
        self.end + ((x - self.right) / self.points_per_sample) as i64
    }
}

impl Tiling {
    /// Returns the tiling's height in points, given the `room` that it shares with the spectrum
    /// display.
    pub fn height(view: &ViewState, room: f32) -> f32 {
        if view.tiling_folded { CAPTION_HEIGHT } else { (0.27 * room).clamp(96.0, 220.0).round() }
    }

    pub fn show(&mut self, ui: &Ui, edits: &mut Edits<'_>, rect: Rect, tiles: &mut Tiles) {
        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, theme::WELL);
        painter.hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));
        let (mut lanes, is_folded) = (rect, edits.view.tiling_folded);
        let mut caption = lanes.cut_top(CAPTION_HEIGHT).shrink2(vec2(4.0, 2.0));
        let fold = Button::new(if is_folded { "Show tiling" } else { "Hide tiling" });
        if fold.font(theme::strong(10.5)).flat().show(ui, caption.cut_left(74.0)).clicked() {
            edits.view.tiling_folded ^= true;
            ignore_second_click(ui);
        }
        if is_folded {
            return;
        }

        let response = ui.interact(lanes, id("tiling"), Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(Role::Button, true, tiles.held, "Hold the tiling")
        });
        tiles.held ^= response.clicked();
        self.seconds = (self.seconds * 0.8f32.powf(wheel(&response))).clamp(0.03, Tiles::SECONDS);

        self.paint_caption(&painter, caption.shrink2(vec2(8.0, 0.0)), tiles.held);
        if tiles.tiles.is_empty() {
            let hint = "Play some audio to see the blocks";
            prose(ui, lanes, Align2::CENTER_CENTER, hint, theme::label(), theme::FAINT);
        } else {
            self.paint_blocks(&painter, edits, lanes, tiles);
        }
        focus_ring(ui, &response);
        response.on_hover_text_at_pointer(HELP);
    }

    fn paint_blocks(&mut self, painter: &Painter, edits: &Edits<'_>, rect: Rect, tiles: &Tiles) {
        let mut lanes = rect;
        let windows = lanes.cut_top((0.3 * lanes.height()).round());
        lanes.cut_top(2.0);
        let points_per_sample = rect.width() / (self.seconds * tiles.sample_rate);
        let time = Timeline { end: tiles.end(), right: rect.right(), points_per_sample };
        let in_view = |tile: &&Tile| {
            time.x(tile.block.start + 2 * tile.block.length as i64) > rect.left()
                && time.x(tile.block.start - tile.block.length as i64) < rect.right()
        };
        let visible: Vec<_> = tiles.tiles.iter().filter(in_view).collect();
        let levels = visible.iter().flat_map(|tile| &tile.cells).map(|cell| cell.db);
        let loudest = levels.fold(MIN_BRIGHTEST_DB, f32::max);
        self.brightest_db = loudest.max(self.brightest_db - 0.1);
        paint_cells(painter, lanes, &time, &visible, self.brightest_db);
        paint_envelope(painter, windows, &time, tiles);
        let bank = edits.settings().bank_config_at(tiles.sample_rate);
        for tile in visible {
            paint_window(painter, windows, &time, &tile.block, &bank);
        }
        for x in tiles.attacks.iter().map(|&attack| time.x(attack)) {
            let tip = pos2(x, windows.top() + 3.0);
            let corners = vec![tip, tip + vec2(-3.5, -6.0), tip + vec2(3.5, -6.0)];
            painter.add(Shape::convex_polygon(corners, theme::TEXT, Stroke::NONE));
        }
        for (hz, text) in [(200.0, "200"), (1000.0, "1k"), (10_000.0, "10k")] {
            let at = pos2(
                lanes.left() + 8.0,
                lerp(lanes.bottom()..=lanes.top(), Tiles::axis_fraction(hz)),
            );
            let galley = painter.layout_no_wrap(text.to_owned(), theme::small(), theme::TEXT);
            let label = Align2::LEFT_CENTER.anchor_size(at, galley.size());
            painter.rect_filled(label.expand2(vec2(3.0, 0.0)), 3.0, theme::SHADE);
            painter.galley(label.min, galley, theme::TEXT);
        }
    }

    fn paint_caption(&self, painter: &Painter, mut rect: Rect, held: bool) {
        let span = format::milliseconds(self.seconds * 1000.0);
        let (text, ink) =
            if held { (format!("Held  ·  {span}"), theme::ACCENT) } else { (span, theme::FAINT) };
        line(painter, rect, Align2::RIGHT_CENTER, &text, theme::small(), ink);
        for (name, colour, size) in [
            ("Long blocks", theme::OUTPUT, Some(vec2(12.0, 4.0))),
            ("Short blocks", theme::ACCENT, Some(vec2(4.0, 10.0))),
            ("Attack", theme::TEXT, None),
        ] {
            let at = rect.cut_left(12.0).center();
            let corners = [vec2(0.0, 3.0), vec2(-3.5, -3.0), vec2(3.5, -3.0)];
            painter.add(match size {
                Some(size) => Shape::rect_filled(Rect::from_center_size(at, size), 0.0, colour),
                None => {
                    Shape::convex_polygon(corners.map(|to| at + to).into(), colour, Stroke::NONE)
                }
            });
            rect.cut_left(5.0);
            let text = line(painter, rect, Align2::LEFT_CENTER, name, theme::small(), theme::MUTED);
            rect.cut_left(text.width() + 14.0);
        }
    }
}

fn colour(block: &BlockReport) -> Color32 {
    if block.short { theme::ACCENT } else { theme::OUTPUT }
}

fn paint_cells(painter: &Painter, rect: Rect, time: &Timeline, tiles: &[&Tile], brightest_db: f32) {
    let pixel = 1.0 / painter.pixels_per_point();
    let snap = |point: f32| point.round_to_pixels(painter.pixels_per_point());
    let mut mesh = Mesh::default();
    for Tile { block, cells } in tiles {
        let [left, right] =
            [block.start, block.start + block.length as i64].map(|at| snap(time.x(at)));
        let width = block.length as f32 * time.points_per_sample;
        let gap = if width >= 2.4 * pixel { pixel } else { 0.0 };
        for cell in cells.iter().filter(|_| right > left) {
            let [bottom, top] = cell.span.map(|edge| snap(lerp(rect.bottom()..=rect.top(), edge)));
            let top = if bottom - top > 3.5 { top + pixel } else { top };
            let strength =
                remap_clamp(cell.db - brightest_db, -SHADING_RANGE_DB..=0.0, 0.0..=1.0).powi(2);
            let shade = theme::WELL.lerp_to_gamma(colour(block), 0.13 + 0.87 * strength);
            mesh.add_colored_rect(Rect::from_x_y_ranges(left..=right - gap, top..=bottom), shade);
        }
    }
    painter.add(mesh);
}

/// Paints the input's peak envelope behind the windows.
fn paint_envelope(painter: &Painter, rect: Rect, time: &Timeline, tiles: &Tiles) {
    // Each column starts at a fixed multiple of `step` in the input. Columns that were fixed to the
    // screen would make the outline shimmer as it scrolls.
    let step = (1.5 / time.points_per_sample).ceil() as i64;
    let first = time.position(rect.left()).div_euclid(step);
    let mut mesh = Mesh::default();
    for start in (first * step..time.end).step_by(step as usize) {
        let height =
            tiles.recording.peak(start..start + step).min(1.0).sqrt() * (rect.height() - 5.0);
        let across = time.x(start)..=time.x(start + step);
        let column = Rect::from_x_y_ranges(across, rect.bottom() - height..=rect.bottom());
        mesh.add_colored_rect(column, theme::INPUT.gamma_multiply(0.4));
    }
    painter.add(mesh);
}

fn paint_window(
    painter: &Painter,
    rect: Rect,
    time: &Timeline,
    block: &BlockReport,
    bank: &BankConfig,
) {
    let width = block.length as f32 * time.points_per_sample;
    if width < 1.5 {
        return;
    }
    let outline = block.outline(bank, (width as usize).min(32));
    // The outline is scaled to its own range, because extended windows such as the ELT's dip below
    // zero, and some windows rise above one.
    let heights = outline.iter().map(|&[_, height]| height);
    let span = heights.clone().fold(0.0, f32::min)..=heights.fold(f32::MIN_POSITIVE, f32::max);
    // With `switching=split`, the low and high bands have separate blocks. The low band's windows
    // are drawn lower and fainter, so that they do not hide the high band's.
    let is_low_band = block.span_hz[0] == 0.0 && block.span_hz[1] < 4000.0;
    let (share, opacity) = if is_low_band { (0.45, 0.45) } else { (1.0, 0.8) };
    let lane = rect.bottom()..=rect.bottom() - (rect.height() - 5.0) * share;
    let point = |[offset, height]: [f32; 2]| {
        let x = time.x(block.start) + offset * time.points_per_sample;
        pos2(x, remap_clamp(height, span.clone(), lane.clone()))
    };
    let stroke = Stroke::new(1.0, colour(block).gamma_multiply(opacity));
    painter.line(outline.into_iter().map(point).collect(), stroke);
}
