//! Whole buffers through an engine.

use super::{Engine, EngineError};
use crate::settings::Settings;

/// Processes whole channels, and returns them at the same lengths with the latency removed.
///
/// ```
/// let input = vec![(0..1000).map(|n| (0.1 * n as f32).sin()).collect::<Vec<_>>()];
/// let output = lapstrake::engine::render(&Default::default(), 48_000.0, &input, &[])?;
/// assert!((output[0][500] - input[0][500]).abs() < 1e-5);
/// # Ok::<(), lapstrake::engine::EngineError>(())
/// ```
///
/// # Errors
/// As [`Engine::new`].
pub fn render(
    settings: &Settings,
    sample_rate: f32,
    audio: &[Vec<f32>],
    sidechain: &[Vec<f32>],
) -> Result<Vec<Vec<f32>>, EngineError> {
    let mut engine = Engine::offline(sample_rate, audio.len(), settings)?;
    let latency = engine.latency();
    let mut output: Vec<Vec<f32>> =
        audio.iter().map(|channel| [&channel[..], &vec![0.0; latency]].concat()).collect();
    let sidechain: Vec<&[f32]> = sidechain.iter().map(Vec::as_slice).collect();
    engine.process(&mut output.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), &sidechain);
    output.iter_mut().for_each(|channel| drop(channel.drain(..latency)));
    Ok(output)
}
