//! Levels in decibels, as the displays hold them.

use lapstrake::engine::CurveReport;

/// A value in dB at each [`CurveReport::frequency`].
pub type Curve = [f32; CurveReport::POINTS];

/// The level that stands for silence. It lies below the bottom of every display.
pub const FLOOR_DB: f32 = -140.0;

/// A power in dB, and no less than [`FLOOR_DB`].
pub fn decibels(power: f32) -> f32 {
    (10.0 * power.log10()).max(FLOOR_DB)
}
