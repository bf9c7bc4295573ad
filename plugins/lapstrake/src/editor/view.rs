//! The state of the editor's window that is saved with the host's project.

use egui::{Vec2, vec2};
use serde::{Deserialize, Serialize};

/// The window's size and display options. A field that a stored view lacks takes its default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewState {
    /// The window's width and height in points, before zoom.
    pub size: [f32; 2],
    /// The window's magnification, which is multiplied by the system's display scale.
    pub zoom: f32,
    /// The open page: `start`, `bank`, or the id of an effect.
    pub page: String,
    /// The name of the preset last loaded or saved.
    pub preset: String,
    /// Whether the controls are editing side B of the A/B comparison rather than side A.
    pub editing_b: bool,
    /// The scales and the speed of the spectrum analyser.
    pub analyser: AnalyserView,
    /// The lowest and the highest frequency on the display, in hertz.
    pub span_hz: [f32; 2],
    /// Whether the picture of the bank's time-frequency tiling is hidden.
    pub tiling_folded: bool,
}

/// The scales and the speed of the spectrum analyser. A field that a stored view lacks takes its
/// default.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AnalyserView {
    /// The tilt of the drawn spectrum, in dB per octave. The tilt pivots at 1 kHz.
    pub tilt: f32,
    /// The height of the level axis, in dB.
    pub range: f32,
    /// How far the gain axis reaches below 0 dB, in dB. The axis reaches half as far above 0 dB.
    pub gain_range: f32,
    /// A factor on the speed at which the spectra rise and fall. The default is 1.
    pub speed: f32,
    /// Whether the display also draws the highest level that each frequency has reached.
    pub peak_hold: bool,
}

impl AnalyserView {
    /// Limits each value to what can be drawn, because a stored project may hold any value.
    pub(super) fn within_bounds(self) -> Self {
        Self {
            tilt: self.tilt.clamp(0.0, 6.0),
            range: self.range.clamp(60.0, 120.0),
            gain_range: self.gain_range.clamp(12.0, 60.0),
            speed: self.speed.clamp(0.1, 10.0),
            ..self
        }
    }
}

impl Default for AnalyserView {
    fn default() -> Self {
        Self { tilt: 4.5, range: 90.0, gain_range: 24.0, speed: 1.0, peak_hold: false }
    }
}

impl ViewState {
    /// The smallest window size, in points, at which every control fits.
    pub const SMALLEST: Vec2 = vec2(980.0, 600.0);
    /// The size of a new window, in points.
    pub const USUAL: Vec2 = vec2(1120.0, 720.0);
    /// The frequencies on the display when it is not zoomed, in hertz.
    pub const WHOLE_SPAN_HZ: [f32; 2] = [10.0, 24_000.0];

    /// Returns the stored size, limited to a size that a window can have, because a project may
    /// hold any value.
    pub fn window_size(&self) -> Vec2 {
        let size = Vec2::from(self.size);
        if size.is_finite() { size.clamp(Self::SMALLEST, Vec2::splat(4096.0)) } else { Self::USUAL }
    }

    /// The stored zoom, limited to the range that the editor offers.
    pub fn window_zoom(&self) -> f32 {
        if self.zoom.is_finite() { self.zoom.clamp(1.0, 2.0) } else { 1.0 }
    }
}

impl Default for ViewState {
    fn default() -> Self {
        Self {
            size: Self::USUAL.into(),
            zoom: 1.0,
            page: "start".to_owned(),
            preset: String::new(),
            editing_b: false,
            analyser: AnalyserView::default(),
            span_hz: Self::WHOLE_SPAN_HZ,
            tiling_folded: false,
        }
    }
}
