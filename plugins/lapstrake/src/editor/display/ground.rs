//! Handles the clicks and drags on the display that are not on a node's handle: placing a node,
//! dragging a contour's line, and selecting nodes with a rectangle.

use egui::{CursorIcon, PointerButton, Pos2, Rect, Response, Stroke, StrokeKind, pos2};

use super::axes::REACH;
use super::peaks::Peak;
use super::shaper::{Drag, Freedom, Shaper};
use crate::editor::node::Shape;
use crate::editor::theme;
use crate::editor::widgets::{Icon, double_clicked, ignore_second_click, travel};

/// A click on a peak of the spectrum places a bell with this gain.
const PEAK_CUT_DB: f32 = -4.0;

/// The thing under the pointer: a peak of the spectrum, a contour's line, or the background.
#[derive(Clone, Copy)]
pub enum Target {
    Peak(Peak),
    Line,
    Nothing,
}

impl Shaper<'_, '_> {
    /// Handles this frame's clicks and drags on the display. Returns what the pointer is on.
    pub fn operate(&mut self, response: &Response, peaks: &[Peak]) -> Target {
        let pressed = self.ui.input(|input| input.pointer.press_origin());
        if let Some(at) = pressed.filter(|_| response.drag_started_by(PointerButton::Primary)) {
            self.start_drag(at, peaks);
        } else if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            self.click(response, at, peaks);
        }
        if response.dragged_by(PointerButton::Primary) {
            self.drag_by(travel(response));
        }
        if let (Some(Drag::Marquee(corner)), Some(at)) =
            (&self.drag, response.interact_pointer_pos())
        {
            self.select_within(Rect::from_two_pos(*corner, at));
        }
        self.turn_wheel(response, None);

        let target = match (&self.drag, response.hover_pos()) {
            (Some(Drag::Line(_)), _) => Target::Line,
            (None, Some(at)) => self.target(at, peaks),
            _ => Target::Nothing,
        };
        match target {
            Target::Line if self.contour.height.is_some() => {
                self.ui.set_cursor_icon(CursorIcon::ResizeVertical)
            }
            Target::Line | Target::Peak(_) => self.ui.set_cursor_icon(CursorIcon::Grab),
            Target::Nothing => {}
        }
        target
    }

    /// Paints a preview of the node that a drag from the contour's line would place at `x`.
    pub fn paint_ghost(&self, x: f32) {
        if self.contour.height.is_none() && self.spare(self.axes.hz(x)).is_some() {
            let (painter, settings) = (self.ui.painter(), self.edits.settings());
            let y = self.contour.y(self.axes, settings, &self.contour.shared_nodes(settings), x);
            let (centre, colour) = (pos2(x, y), theme::effect(self.contour.page));
            painter.circle(centre, 13.0, theme::WELL, Stroke::new(1.0, colour));
            Icon::Shape(self.shape_at(self.axes.hz(x))).paint(painter, centre, colour);
        }
    }

    fn target(&self, at: Pos2, peaks: &[Peak]) -> Target {
        let distance = |peak: &Peak| peak.position(self.axes).distance(at);
        match peaks.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(peak) if distance(peak) < 1.5 * REACH => Target::Peak(*peak),
            _ if self.contour.distance(self.axes, self.edits.settings(), at) < REACH => {
                Target::Line
            }
            _ => Target::Nothing,
        }
    }

    fn start_drag(&mut self, at: Pos2, peaks: &[Peak]) {
        let hz = self.axes.hz(at.x);
        match (self.target(at, peaks), self.contour.height) {
            (Target::Peak(peak), _) => {
                if self.place_on(peak, 0.0) {
                    self.start_dragging_nodes(Freedom::GainOnly);
                }
            }
            (Target::Line, Some(height)) => *self.drag = Some(Drag::Line(self.edits.get(height))),
            (Target::Line, None) => {
                if self.place(hz, self.shape_at(hz)).is_some() {
                    self.start_dragging_nodes(Freedom::FrequencyAndGain);
                }
            }
            (Target::Nothing, _) => *self.drag = Some(Drag::Marquee(at)),
        }
    }

    fn click(&mut self, display: &Response, at: Pos2, peaks: &[Peak]) {
        let (hz, shape) = (self.axes.hz(at.x), self.shape_at(self.axes.hz(at.x)));
        if let Target::Peak(peak) = self.target(at, peaks) {
            self.place_on(peak, PEAK_CUT_DB);
            ignore_second_click(self.ui);
        } else if !double_clicked(display) {
            self.selection.set([]);
        } else if let Some(node) = self.place(hz, shape).filter(|_| shape.has_gain()) {
            let db = self.axes.db(self.contour.axis, at.y);
            self.edits.set(node.gain, self.contour.gain_for(self.edits.settings(), &node, db));
        }
    }

    /// Places a bell with the frequency and the width of a peak. Returns false if every node is in
    /// use.
    fn place_on(&mut self, peak: Peak, gain: f32) -> bool {
        let Some(node) = self.place(peak.hz, Shape::Bell) else { return false };
        self.edits.set(node.q, peak.q);
        self.edits.set(node.gain, gain);
        true
    }

    fn select_within(&mut self, marquee: Rect) {
        let is_within = |node: &_| self.position(node).is_some_and(|at| marquee.contains(at));
        let within: Vec<_> = self.nodes().iter().copied().filter(is_within).collect();
        self.selection.set(within);
        let [fill, edge] = [0.05, 0.4].map(|opacity| theme::TEXT.gamma_multiply(opacity));
        self.ui.painter().rect(marquee, 2.0, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
    }
}
