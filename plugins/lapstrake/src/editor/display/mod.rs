//! The main display: spectra, gain reduction and the curves of the selected effect.

mod axes;
mod bank_response;
mod contour;
mod nodes;
mod traces;

use axes::{Axes, Scale};
use bank_response::BankResponse;
use contour::Contour;
use egui::{
    Align2, CursorIcon, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, Ui, UiBuilder,
    WidgetInfo, pos2, vec2,
};
use lapstrake::settings::{Param, Path, Settings, params};
pub use nodes::reset as reset_node;
use traces::Look;

use super::edits::Edits;
use super::page::{Page, Selection};
use super::signal::Signal;
use super::widgets::{self, announce, double_clicked, fineness, id, plate};
use super::{format, theme};

/// How near, in points, the pointer must be to a line to take hold of it.
const REACH: f32 = 8.0;

#[derive(Default)]
pub struct Display {
    /// The gain scale, which must not change under a drag.
    scale: Option<Scale>,
    /// The value of the threshold that is being dragged, before rounding.
    grip: Option<f32>,
    bank_response: BankResponse,
}

impl Display {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        rect: Rect,
        signal: &Signal,
        selection: &mut Selection,
    ) {
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect));
        ui.set_clip_rect(rect);
        let page = Page::from_id(&edits.view.page);
        let contour = Contour::of(page, edits.settings());
        let frozen = self.scale.filter(|_| ui.ctx().dragged_id().is_some());
        let scale = frozen.unwrap_or_else(|| gain_scale(page, contour.as_ref(), edits.settings()));
        self.scale = Some(scale);
        let axes = Axes::new(rect, scale);

        let response = ui.interact(rect, id("display"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Spectrum"));
        widgets::vertical_gradient(ui.painter(), rect, theme::WELL_TOP, theme::WELL);
        axes.paint_grid(ui.painter());
        let mut legend = traces::paint(ui.painter(), &axes, page, edits.settings(), signal);
        let edits_gain = contour.as_ref().is_some_and(|contour| contour.is_gain);
        let gain_colour = match edits_gain {
            true => theme::ACCENT,
            false if traces::has_reduction(edits.settings()) => theme::REDUCTION,
            false => egui::Color32::TRANSPARENT,
        };

        let (mut pointed, mut selected) = (None, selection.get(page));
        if let Some(contour) = &contour {
            let on_line = self.operate(ui, edits, &response, &axes, contour, &mut selected);
            let width = if on_line { 3.0 } else { 2.0 };
            contour.paint(ui.painter(), &axes, edits.settings(), selected, width);
            legend.add(contour.name, contour.colour(edits.settings()), Look::Line);
        }
        if page == Page::Curve
            && page.is_on(edits.settings())
            && edits.settings().path() == Path::Bank
        {
            let rate = edits.host.sample_rate();
            self.bank_response.show(ui, &axes, (edits.settings(), rate), &mut legend);
        }
        axes.paint_labels(ui.painter(), gain_colour);
        if let Some(contour) = &contour {
            pointed = nodes::handles(ui, edits, &axes, contour, &mut selected);
            if let Some(index) = selected.filter(|_| page != Page::Curve) {
                nodes::bar(ui, edits, &axes, &page.nodes()[index], index + 1);
            }
            selection.set(page, selected);
        }
        if page == Page::Codec {
            codec_marks(ui, edits, &axes, signal);
        }
        legend.paint(ui.painter(), rect.left_top() + vec2(48.0, 16.0));

        if let Some((node, at)) = pointed {
            readout(ui, rect, at, &nodes::summary(edits, &node));
        } else if let Some(pointer) = response.hover_pos() {
            let hz = axes.hz(pointer.x);
            let scale = contour.map_or(Scale::LEVEL, |contour| contour.scale(&axes));
            let db = format::decibels(axes.db(scale, pointer.y));
            let text = format!("{}  ·  {}  ·  {db}", format::hertz(hz), format::note(hz));
            let hair = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.12));
            ui.painter().vline(pointer.x, rect.y_range(), hair);
            readout(ui, rect, pointer, &text);
        }
    }

    /// Handles the pointer away from the nodes. Returns whether it is on a line that can be dragged.
    fn operate(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        response: &Response,
        axes: &Axes,
        contour: &Contour,
        selected: &mut Option<usize>,
    ) -> bool {
        let all = contour.page.nodes();
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| double_clicked(response))
        {
            *selected = nodes::add(edits, axes, contour, pointer);
        } else if response.clicked() && contour.page != Page::Curve {
            *selected = None;
        }
        if let Some(index) = *selected {
            nodes::turn_wheel(ui, edits, response, &all[index]);
        }

        let Some(height) = contour.height else { return false };
        let is_near =
            |at: Pos2| (contour.y(axes, edits.settings(), all, at.x) - at.y).abs() < REACH;
        let hovered = response.hover_pos().is_some_and(is_near);
        let mut delta = response.drag_delta();
        if response.drag_started_by(PointerButton::Primary) {
            let pressed = ui.input(|input| input.pointer.press_origin());
            self.grip = pressed.is_some_and(is_near).then(|| edits.get(height));
            delta = response.total_drag_delta().unwrap_or_default();
        }
        self.grip = self.grip.filter(|_| response.dragged());
        if let Some(grip) = &mut self.grip {
            *grip -= delta.y * fineness(ui) * axes.db_per_point(contour.scale(axes));
            edits.drag(height, *grip);
            nodes::switch_on(edits, contour.page);
        }
        let on_line = hovered || self.grip.is_some();
        if on_line {
            ui.set_cursor_icon(CursorIcon::ResizeVertical);
        }
        on_line
    }
}

fn gain_scale(page: Page, contour: Option<&Contour>, settings: &Settings) -> Scale {
    let upward = f32::from(settings.get(params::DYNAMICS_UPWARD_RATIO) > 1.0);
    let lift = upward * settings.get(params::DYNAMICS_UPWARD_RANGE)
        + settings.get(params::DYNAMICS_MAKEUP);
    match (page, contour.filter(|contour| contour.is_gain)) {
        (_, Some(contour)) => {
            let gains = page.nodes().iter().map(|node| contour.node_db(settings, node));
            // A margin stays above the spectrum for as long as it fits there.
            let zero_row = match page {
                Page::Curve => 3.0,
                _ if gains.clone().all(|db| db <= 6.0) => 1.0,
                _ => 2.0,
            };
            Scale::fitting(zero_row, gains)
        }
        (Page::Dynamics, _) if lift > 0.0 => {
            Scale::fitting((lift / 6.0).ceil().min(2.0), [lift].into_iter())
        }
        (Page::Gate, _) => Scale { zero_row: 0.0, db_per_row: 20.0 },
        (Page::Dynamics, _) => Scale { zero_row: 0.0, db_per_row: 6.0 },
        _ => Scale { zero_row: 0.0, db_per_row: 10.0 },
    }
}

fn codec_marks(ui: &Ui, edits: &mut Edits<'_>, axes: &Axes, signal: &Signal) {
    edge(ui, edits, axes, params::CODEC_BANDWIDTH, "Bandwidth", 0.0);
    if edits.is_on(params::CODEC_REPLICATION) {
        edge(ui, edits, axes, params::CODEC_CROSSOVER, "Replicate above", 20.0);
    }
    let [_, coded] = edits.settings().codec_edges();
    let crosses =
        edits.is_on(params::CODEC_REPLICATION) && coded == edits.get(params::CODEC_CROSSOVER);
    if coded < edits.get(params::CODEC_BANDWIDTH) && !crosses {
        let (x, top) = (axes.x(coded), axes.grid.top());
        ui.painter().vline(x, top..=axes.rect.bottom(), Stroke::new(1.2, theme::FAINT));
        let (at, text) = (pos2(x - 7.0, top + 50.0), "Auto bandwidth");
        ui.painter().text(at, Align2::RIGHT_CENTER, text, theme::small(), theme::FAINT);
    }
    if let Some(rate) = signal.curves.as_ref().and_then(|curves| curves.bitrate) {
        let (at, text) =
            (axes.rect.right_top() + vec2(-48.0, 16.0), format!("{rate:.0} kbit/s now"));
        ui.painter().text(at, Align2::RIGHT_CENTER, text, theme::strong(11.5), theme::TEXT);
    }
}

/// A frequency as an upright line that can be dragged.
fn edge(ui: &Ui, edits: &mut Edits<'_>, axes: &Axes, param: Param, label: &str, drop: f32) {
    let x = axes.x(edits.get(param)).min(axes.rect.right() - 2.0);
    let rect = Rect::from_x_y_ranges(x - REACH..=x + REACH, axes.rect.y_range());
    let response = ui.interact(rect, id(("edge", param)), Sense::DRAG);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        edits.drag(param, axes.hz(pointer.x));
        nodes::switch_on(edits, Page::Codec);
    }
    let colour = if Page::Codec.is_on(edits.settings()) { theme::ACCENT } else { theme::FAINT };
    let width = if response.hovered() || response.dragged() { 2.5 } else { 1.2 };
    ui.painter().vline(x, axes.grid.top()..=axes.rect.bottom(), Stroke::new(width, colour));
    let at = pos2((x - 7.0).min(axes.rect.right() - 40.0), axes.grid.top() + 10.0 + drop);
    ui.painter().text(at, Align2::RIGHT_CENTER, label, theme::small(), colour);
    response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
}

fn readout(ui: &Ui, bounds: Rect, at: Pos2, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.to_owned(), theme::label(), theme::TEXT);
    let size = galley.size() + vec2(18.0, 10.0);
    let lift = if at.y - bounds.top() < 50.0 { 32.0 } else { -28.0 };
    let centre = bounds.shrink2(size / 2.0 + vec2(4.0, 0.0)).clamp(at + vec2(0.0, lift));
    let rect = Rect::from_center_size(centre, size);
    plate(ui.painter(), rect);
    ui.painter().galley(centre - galley.size() / 2.0, galley, theme::TEXT);
    announce(ui, rect, text);
}
