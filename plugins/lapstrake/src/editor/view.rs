//! What a project remembers of the window.

use egui::{Vec2, vec2};
use serde::{Deserialize, Serialize};

/// The window's size and what it shows. A missing field takes its default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewState {
    /// The width and height in points, before zoom.
    pub size: [f32; 2],
    /// The magnification, on top of the system's.
    pub zoom: f32,
    /// The open panel: `bank`, or the id of an effect.
    pub page: String,
    /// The name of the preset last loaded or saved.
    pub preset: String,
    /// Whether the controls hold snapshot B, and not A.
    pub editing_b: bool,
}

impl ViewState {
    /// The least size at which everything fits.
    pub const SMALLEST: Vec2 = vec2(980.0, 600.0);
    /// The size of a new window.
    pub const USUAL: Vec2 = vec2(1120.0, 720.0);

    /// The stored size, made fit to open whatever was stored.
    pub fn window_size(&self) -> Vec2 {
        let size = Vec2::from(self.size);
        if size.is_finite() { size.clamp(Self::SMALLEST, Vec2::splat(4096.0)) } else { Self::USUAL }
    }

    /// The stored zoom, likewise.
    pub fn window_zoom(&self) -> f32 {
        if self.zoom.is_finite() { self.zoom.clamp(1.0, 2.0) } else { 1.0 }
    }
}

impl Default for ViewState {
    fn default() -> Self {
        Self {
            size: Self::USUAL.into(),
            zoom: 1.0,
            page: "dynamics".to_owned(),
            preset: String::new(),
            editing_b: false,
        }
    }
}
