//! Shapes that many controls paint.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2};

use crate::editor::theme;

pub fn vertical_gradient(painter: &Painter, rect: Rect, top: Color32, bottom: Color32) {
    let mut mesh = Mesh::default();
    mesh.colored_vertex(rect.left_top(), top);
    mesh.colored_vertex(rect.right_top(), top);
    mesh.colored_vertex(rect.left_bottom(), bottom);
    mesh.colored_vertex(rect.right_bottom(), bottom);
    extend_strip(&mut mesh);
    painter.add(mesh);
}

/// Adds a quad between a mesh's last two vertices and the two vertices before them. Does nothing
/// until the mesh has four vertices.
pub fn extend_strip(mesh: &mut Mesh) {
    if let Some(first) = (mesh.vertices.len() as u32).checked_sub(4) {
        mesh.add_triangle(first, first + 1, first + 2);
        mesh.add_triangle(first + 1, first + 2, first + 3);
    }
}

/// Paints the background of text that floats over a display.
pub fn plate(painter: &Painter, rect: Rect) {
    let (fill, edge) = (theme::PANEL.gamma_multiply(0.95), Stroke::new(1.0, theme::LINE));
    painter.rect(rect, 7.0, fill, edge, StrokeKind::Inside);
}

/// Returns points along a circular arc. The angles are in radians, clockwise from the top.
pub fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = ((to - from).abs() * 8.0).ceil().max(1.0) as usize;
    let angle = |step| from + (to - from) * step as f32 / steps as f32;
    (0..=steps).map(|step| centre + radius * direction(angle(step))).collect()
}

/// The unit vector at an angle that is measured clockwise from the top.
pub fn direction(angle: f32) -> Vec2 {
    Vec2::new(angle.sin(), -angle.cos())
}

/// Outlines a control while it has the keyboard focus. Every control that Tab can reach calls this.
pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.has_focus() {
        let stroke = Stroke::new(1.0, theme::OUTPUT.gamma_multiply(0.7));
        ui.painter().rect_stroke(response.rect, theme::RADIUS, stroke, StrokeKind::Inside);
    }
}
