//! The main display: spectra, gain reduction and the curves of the open page's effect.

mod axes;
mod bank_response;
mod codec_marks;
mod contour;
mod ground;
mod handles;
mod legend;
mod match_menu;
mod node_bar;
mod node_menu;
mod notes;
mod peaks;
mod shaper;
mod toolbar;
mod traces;
mod zoom;

use axes::{Axes, Scale};
use bank_response::BankResponse;
use contour::Contour;
use egui::{Rect, Response, Role, Sense, Stroke, Ui, UiBuilder, WidgetInfo, vec2};
use ground::Target;
use lapstrake::settings::choices::Placement;
use lapstrake::settings::{Path, Settings, params};
use legend::{Legend, Look};
use node_bar::NodeBar;
use shaper::{Drag, Shaper};

use super::edits::Edits;
use super::page::Page;
use super::selection::Selection;
use super::signal::Signal;
use super::widgets::{self, id};
use super::{format, theme};

/// How near, in points, the pointer must be to a line to take hold of it.
const REACH: f32 = 8.0;
/// The lowest threshold.
const WHOLE_RANGE_DB: f32 = 120.0;

#[derive(Default)]
pub struct Display {
    /// The gain scale, which must not change under a drag.
    scale: Option<Scale>,
    drag: Option<Drag>,
    peaks: Vec<peaks::Peak>,
    node_bar: NodeBar,
    bank_response: BankResponse,
}

impl Display {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        rect: Rect,
        signal: &mut Signal,
        selection: &mut Selection,
    ) {
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect));
        ui.set_clip_rect(rect);
        if ui.ctx().dragged_id().is_none() {
            (self.scale, self.drag) = (None, None);
        }
        let (page, contour) = (edits.page(), Contour::of(edits.page(), edits.settings()));
        // A tilted or cropped axis would misstate a threshold, or hide the noise.
        let is_true_level =
            page == Page::DENOISE || contour.as_ref().is_some_and(|contour| !contour.is_gain);
        let analyser = edits.view.analyser.within_bounds();
        let (tilt, range) =
            if is_true_level { (0.0, WHOLE_RANGE_DB) } else { (analyser.tilt, analyser.range) };
        let axes = Axes {
            rect,
            span_hz: zoom::within_bounds(edits.view.span_hz),
            gain: *self
                .scale
                .get_or_insert_with(|| gain_scale(page, contour.as_ref(), edits.settings())),
            level: Scale { zero_row: 0.0, db_per_row: range / axes::ROWS },
            tilt,
        };

        let response = ui.interact(rect, id("display"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Spectrum"));
        zoom::operate(ui, &response, &mut edits.view.span_hz);
        widgets::vertical_gradient(ui.painter(), rect, theme::WELL_TOP, theme::WELL);
        axes.paint_grid(ui.painter());
        let mut legend = traces::paint(ui.painter(), &axes, page, edits.settings(), signal);
        let offers_peaks = page == Page::EQ
            && response.contains_pointer()
            && self.drag.is_none()
            && !selection.is_solo();
        if analyser.peak_hold || offers_peaks {
            let colour = theme::TEXT.gamma_multiply(if analyser.peak_hold { 0.6 } else { 0.25 });
            ui.painter().line(axes.levels(&signal.highest), Stroke::new(1.0, colour));
            if analyser.peak_hold {
                legend.add("Peaks", colour, Look::Line);
            }
        }
        if let Some(solo) = selection.solo(edits.settings()) {
            let [low, high] = solo.edges().map(|hz| axes.x(hz));
            for outside in [rect.with_max_x(low), rect.with_min_x(high)] {
                ui.painter().rect_filled(outside, 0.0, theme::WELL.gamma_multiply(0.7));
            }
        }
        if page == Page::EQ && page.is_on(edits.settings()) && edits.settings().path() == Path::Bank
        {
            let rate = edits.host.sample_rate();
            self.bank_response.show(ui, &axes, (edits.settings(), rate), &mut legend);
        }

        let mut readout = response.hover_pos().filter(|_| self.drag.is_none()).map(|at| {
            let hair = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.12));
            ui.painter().vline(at.x, rect.y_range(), hair);
            let db = match &contour {
                Some(contour) => axes.db(contour.scale(&axes), at.y),
                None => axes.level_under(at),
            };
            (at, format!("{}  ·  {}", pitch(axes.hz(at.x)), format::decibels(db)))
        });
        if let Some(contour) = &contour {
            if offers_peaks {
                // A quick drag has left the peak by the time that it counts as one.
                let pointer =
                    ui.input(|input| input.pointer.press_origin()).or(response.hover_pos());
                peaks::update(&mut self.peaks, &signal.highest, &axes, pointer);
                let placed = contour.nodes_on(edits.settings(), Placement::Both);
                self.peaks
                    .retain(|peak| !placed.iter().any(|node| peak.is_at(edits.get(node.freq))));
            } else {
                self.peaks.clear();
            }
            let mut shaper =
                Shaper { ui, edits, axes: &axes, contour, selection, drag: &mut self.drag };
            readout = shape(&mut shaper, &response, &self.peaks, &mut legend).or(readout);
            let lead = shaper.position(shaper.selection.lead());
            if !contour.is_equaliser() && !selection.is_empty() {
                self.node_bar.show(ui, edits, &axes, selection, lead);
            }
        } else {
            let is_cutting = traces::reduction_name(page, edits.settings()).is_some();
            axes.paint_labels(ui.painter(), is_cutting.then_some(theme::REDUCTION));
        }
        if page == Page::CODEC {
            codec_marks::show(ui, edits, &axes, signal);
        }
        notes::guidance(ui, &axes, page, edits.settings(), signal);
        legend.show(ui, rect.left_top() + vec2(48.0, 16.0));
        toolbar::show(ui, &mut edits.view, rect, signal, is_true_level);
        if page == Page::EQ {
            match_menu::show(ui, edits, rect, &mut signal.matcher);
        }
        if let Some((at, text)) = readout {
            notes::readout(ui, rect, at, &text);
        }
    }
}

/// Operates and paints a contour. Returns what to say of the thing under the pointer, and where.
fn shape(
    shaper: &mut Shaper<'_, '_>,
    display: &Response,
    peaks: &[peaks::Peak],
    legend: &mut Legend,
) -> Option<(egui::Pos2, String)> {
    shaper.press_keys();
    let target = shaper.operate(display, peaks);
    let Shaper { ui, axes, contour, .. } = *shaper;
    let settings = shaper.edits.settings();
    let width = if matches!(target, Target::Line) { 3.0 } else { 2.0 };
    contour.paint(ui.painter(), axes, (settings, shaper.selection), width, legend);
    let is_cutting = traces::reduction_name(contour.page, settings).map(|_| theme::REDUCTION);
    axes.paint_labels(ui.painter(), contour.is_gain.then_some(theme::ACCENT).or(is_cutting));

    let pointed = if let Target::Peak(peak) = target { Some(peak) } else { None };
    peaks::show(ui, axes, peaks, pointed);
    let note = display.hover_pos().and_then(|at| match target {
        _ if shaper.drag.is_some() => None,
        _ if contour.height.is_none() && shaper.spare(axes.hz(at.x)).is_none() => {
            Some((at, format!("All {} nodes are in use", shaper.nodes().len())))
        }
        Target::Peak(peak) => {
            Some((peak.position(axes), format!("{}  ·  Drag down to cut", pitch(peak.hz))))
        }
        Target::Line => {
            shaper.paint_ghost(at.x);
            None
        }
        Target::Nothing => None,
    });
    shaper.handles().or(note)
}

fn pitch(hz: f32) -> String {
    format!("{}  ·  {}", format::hertz(hz), format::note(hz))
}

fn gain_scale(page: Page, contour: Option<&Contour>, settings: &Settings) -> Scale {
    let upward = f32::from(settings.get(params::DYNAMICS_UPWARD_RATIO) > 1.0);
    let lift = upward * settings.get(params::DYNAMICS_UPWARD_RANGE)
        + settings.get(params::DYNAMICS_MAKEUP);
    match (page, contour.filter(|contour| contour.is_gain)) {
        (_, Some(contour)) => {
            let gains = page.nodes().iter().map(|node| contour.node_db(settings, node));
            Scale::fitting(if page == Page::RESONANCE { 2.0 } else { 3.0 }, 4.0, gains)
        }
        (Page::DYNAMICS, _) if lift > 0.0 => {
            Scale::fitting((lift / 6.0).ceil().min(2.0), 6.0, [lift].into_iter())
        }
        (Page::GATE, _) => Scale { zero_row: 0.0, db_per_row: 20.0 },
        (Page::DEESS, _) => Scale { zero_row: 0.0, db_per_row: 4.0 },
        (Page::DYNAMICS, _) => Scale { zero_row: 0.0, db_per_row: 6.0 },
        _ => Scale { zero_row: 0.0, db_per_row: 10.0 },
    }
}
