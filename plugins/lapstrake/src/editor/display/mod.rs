//! The main display. Every page shows the input and output spectra, each effect's gain curve and
//! the equaliser's curve. If the open page's effect has an editable curve of its own, such as a
//! threshold, the display shows that curve too.

mod axes;
mod bank_response;
mod codec_marks;
mod contour;
mod cuts;
mod ground;
mod handles;
mod learned_noise;
mod legend;
mod match_menu;
mod node_keys;
mod node_menu;
mod notes;
mod peaks;
mod shaper;
mod toolbar;
mod traces;
mod zoom;

use axes::{Axes, Axis, REACH};
use bank_response::BankResponse;
use contour::Contour;
use egui::{Pos2, Rect, Response, Role, Sense, Stroke, Ui, UiBuilder, WidgetInfo};
use ground::Target;
use lapstrake::settings::Path;
use learned_noise::LearnedNoise;
use legend::{Legend, Look};
use shaper::{Drag, Shaper};

use super::edits::Edits;
use super::page::Page;
use super::selection::{Selection, SoloOf};
use super::signal::Signal;
use super::widgets::{self, id};
use super::{format, theme};
use crate::Solo;

#[derive(Default)]
pub struct Display {
    drag: Option<Drag>,
    /// Identifies, by its page, the contour that the pointer acts on. The pointer keeps its contour
    /// for the whole of a drag.
    pointed: Page,
    peaks: Vec<peaks::Peak>,
    bank_response: BankResponse,
    learned_noise: LearnedNoise,
}

/// The text at the foot of the display, and the x position that the text describes.
struct Readout {
    x: f32,
    text: String,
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
            self.drag = None;
        }
        let (page, own) = (edits.page(), Contour::of_effect(edits.page(), edits.settings()));
        let span_hz = zoom::within_bounds(edits.view.span_hz);
        let mut axes = Axes::new(rect, span_hz, edits.view.analyser.within_bounds());
        if page == Page::DENOISE || own.is_some_and(|own| own.axis == Axis::Level) {
            axes.show_true_levels();
        }

        let response = ui.interact(rect, id("display"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Spectrum"));
        zoom::operate(ui, &response, &mut edits.view.span_hz);
        let mut legend = Legend::default();
        self.paint_sound(ui, edits, &axes, signal, &mut legend);
        self.offer_peaks(&response, edits, &axes, signal, selection);
        if let Some(edges) = selection.solo(edits.settings()).and_then(Solo::edges) {
            let [low, high] = edges.map(|hz| axes.x(hz));
            for outside in [rect.with_max_x(low), rect.with_min_x(high)] {
                ui.painter().rect_filled(outside, 0.0, theme::WELL.gamma_multiply(0.7));
            }
        }
        // The handles come after these marks, so that a node gets the pointer where the two overlap.
        if page == Page::CODEC {
            codec_marks::show(ui, edits, &axes, signal);
        }
        let readout = self.shape_contours(&response, ui, edits, &axes, selection, &mut legend);

        notes::guidance(ui, &axes, page, edits.settings(), signal);
        legend.show(ui, toolbar::show(ui, edits, &axes, signal, selection));
        if let Some(Readout { x, text }) = readout {
            notes::readout(ui, rect, x, &text);
        }
    }

    /// Paints the layers behind the editable curves: the grid, the spectra, the effects' gain
    /// curves, and the levels that the open page's effect works from.
    fn paint_sound(
        &mut self,
        ui: &Ui,
        edits: &Edits<'_>,
        axes: &Axes,
        signal: &Signal,
        legend: &mut Legend,
    ) {
        let (painter, page, settings) = (ui.painter(), edits.page(), edits.settings());
        widgets::vertical_gradient(painter, axes.rect, theme::WELL_TOP, theme::WELL);
        axes.paint_grid(painter);
        traces::paint_spectra(painter, axes, signal, legend);
        if edits.view.analyser.peak_hold {
            let colour = theme::TEXT.gamma_multiply(0.6);
            painter.line(axes.levels(&signal.highest), Stroke::new(1.0, colour));
            legend.add("Peaks", colour, Look::Line);
        }
        cuts::paint(painter, axes, edits, &signal.reductions, legend);
        if !page.is_on(settings) {
            return;
        }
        if page == Page::DENOISE {
            let reported = signal.curves.as_ref().and_then(|curves| curves.noise);
            let noise = reported.or_else(|| self.learned_noise.curve(edits));
            traces::paint_limit(painter, axes, "Noise", noise, legend);
        } else if page == Page::EQ && settings.path() == Path::Bank {
            self.bank_response.show(ui, axes, edits, legend);
        } else {
            traces::paint_detector(painter, axes, edits, signal, legend);
        }
    }

    /// On the equaliser's page, paints the peak spectrum and finds the peaks that the user can
    /// grab.
    fn offer_peaks(
        &mut self,
        display: &Response,
        edits: &Edits<'_>,
        axes: &Axes,
        signal: &Signal,
        selection: &Selection,
    ) {
        let is_free = self.drag.is_none() && !selection.is_soloing(SoloOf::Node);
        if edits.page() != Page::EQ || !display.contains_pointer() || !is_free {
            return self.peaks.clear();
        }
        let painter = display.ctx.layer_painter(display.layer_id).with_clip_rect(axes.rect);
        painter
            .line(axes.levels(&signal.highest), Stroke::new(1.0, theme::TEXT.gamma_multiply(0.25)));
        peaks::update(&mut self.peaks, &signal.highest, axes, pointer(display));
        let placed = Contour::EQUALISER.shared_nodes(edits.settings());
        self.peaks.retain(|peak| !placed.iter().any(|node| peak.is_at(edits.get(node.freq))));
    }

    /// Applies the pointer and the keys to the editable curves, and paints those curves with their
    /// handles. Returns the readout for whatever is under the pointer.
    fn shape_contours(
        &mut self,
        display: &Response,
        ui: &Ui,
        edits: &mut Edits<'_>,
        axes: &Axes,
        selection: &mut Selection,
        legend: &mut Legend,
    ) -> Option<Readout> {
        let own = Contour::of_effect(edits.page(), edits.settings());
        if self.drag.is_none() {
            // The pointer acts on the page's own contour, unless the pointer is within reach of the
            // equaliser's line and is nearer to that line.
            let takes_pointer = |own: &Contour| {
                pointer(display).is_none_or(|at| {
                    let distance = |contour: &Contour| contour.distance(axes, edits.settings(), at);
                    distance(&Contour::EQUALISER) >= distance(own).min(REACH)
                })
            };
            self.pointed = own.filter(takes_pointer).map_or(Page::EQ, |own| own.page);
        }
        let pointed = own.filter(|own| own.page == self.pointed).unwrap_or(Contour::EQUALISER);
        node_keys::press(ui, edits, selection);
        let mut shaper =
            Shaper { ui, edits, axes, contour: pointed, selection, drag: &mut self.drag };
        let target = shaper.operate(display, &self.peaks);

        let contours = [Contour::EQUALISER].into_iter().chain(own);
        for contour in contours.clone() {
            shaper.contour = contour;
            let is_pointed = contour.page == pointed.page && matches!(target, Target::Line);
            shaper.paint_contour(if is_pointed { 3.0 } else { 2.0 }, legend);
        }
        let offsets = own.filter(|own| own.axis == Axis::Offset);
        axes.paint_labels(ui.painter(), offsets.map(|own| theme::effect(own.page)));

        shaper.contour = pointed;
        let peak = if let Target::Peak(peak) = target { Some(peak) } else { None };
        peaks::show(ui, axes, &self.peaks, peak);
        let hovered = display.hover_pos().filter(|_| shaper.drag.is_none());
        let mut readout = hovered.map(|at| describe_point(&shaper, at, target));
        for contour in contours {
            shaper.contour = contour;
            readout = shaper.handles().map(|(x, text)| Readout { x, text }).or(readout);
        }
        readout
    }
}

/// Returns the pointer's position or, while a button is down, the position of the press. The press
/// is used because a quick drag has already moved away by the time that egui reports it.
fn pointer(display: &Response) -> Option<Pos2> {
    display.ctx.input(|input| input.pointer.press_origin()).or(display.hover_pos())
}

/// Draws a vertical line through the pointer, and returns the readout for the pointer's position.
fn describe_point(shaper: &Shaper<'_, '_>, at: Pos2, target: Target) -> Readout {
    let Shaper { ui, axes, contour, .. } = *shaper;
    ui.painter().vline(
        at.x,
        axes.rect.y_range(),
        Stroke::new(1.0, theme::TEXT.gamma_multiply(0.12)),
    );
    let pitch = |hz| format!("{}  ·  {}", format::hertz(hz), format::note(hz));
    let is_on_line = matches!(target, Target::Line);
    let is_editing = is_on_line || contour.page == shaper.edits.page();
    let text = match target {
        _ if is_editing && contour.height.is_none() && shaper.spare(axes.hz(at.x)).is_none() => {
            format!("All {} nodes are in use", shaper.nodes().len())
        }
        Target::Peak(peak) => format!("{}  ·  Drag down to cut", pitch(peak.hz)),
        _ => {
            let db = if is_editing { axes.db(contour.axis, at.y) } else { axes.level_under(at) };
            format!("{}  ·  {}", pitch(axes.hz(at.x)), format::decibels(db))
        }
    };
    if is_on_line {
        shaper.paint_ghost(at.x);
    }
    Readout { x: at.x, text }
}
