//! Loudness (ITU-R BS.1770) and true peak of whole clips.

use anyhow::Result;
use ebur128::{EbuR128, Mode};
use lapstrake::listening::speakers;

use crate::audio::Spec;

pub fn amplify(channels: &mut [Vec<f32>], db: f64) {
    let gain = 10f64.powf(db / 20.0) as f32;
    channels.iter_mut().flatten().for_each(|sample| *sample *= gain);
}

/// Scales a clip to the target loudness and returns the gain in dB, or `None` if the clip is
/// silent.
pub fn normalise(channels: &mut [Vec<f32>], spec: Spec, lufs: f64) -> Result<Option<f64>> {
    let mut gain_db = 0.0;
    // Iterate, because a gain moves blocks across the absolute gate and so changes the measurement.
    for _ in 0..4 {
        let step = lufs - loudness(channels, spec)?;
        if !step.is_finite() {
            return Ok(None);
        }
        if step.abs() < 0.001 {
            break;
        }
        amplify(channels, step);
        gain_db += step;
    }
    Ok(Some(gain_db))
}

/// Integrated loudness in LUFS; minus infinity for silence.
pub fn loudness(channels: &[Vec<f32>], spec: Spec) -> Result<f64> {
    // A clip shorter than one gating block is measured with silence after it.
    let block = (spec.rate as usize / 10 + 1) * 4;
    let padding = block.saturating_sub(channels[0].len());
    Ok(measure(channels, spec, Mode::I, padding)?.loudness_global()?)
}

/// The true peak in dBTP. Peaks between the samples matter, because a browser resamples what it
/// plays.
pub fn true_peak(channels: &[Vec<f32>], spec: Spec) -> Result<f64> {
    let meter = measure(channels, spec, Mode::TRUE_PEAK, 64)?;
    let mut peak = 0f64;
    for channel in 0..meter.channels() {
        peak = peak.max(meter.true_peak(channel)?);
    }
    Ok(20.0 * peak.log10())
}

fn measure(channels: &[Vec<f32>], spec: Spec, mode: Mode, padding: usize) -> Result<EbuR128> {
    let mut meter = speakers::meter(channels.len(), spec.speakers, spec.rate, mode)?;
    meter.add_frames_planar_f32(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    meter.add_frames_f32(&vec![0.0; padding * channels.len()])?;
    Ok(meter)
}
