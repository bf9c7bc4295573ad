//! Renders whole buffers through an engine in one call.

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
/// The same as for [`Engine::new`].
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::params;
    use crate::simd::on_baseline;

    #[test]
    fn avx2_and_the_baseline_give_the_same_bits_in_every_bank_and_effect() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut burst = |n: usize| (rng.f32() - 0.5) * (0.01 + 0.99f32.powi(n as i32 % 9001));
        let audio: Vec<Vec<f32>> = (0..3).map(|_| (0..20_000).map(&mut burst).collect()).collect();
        let options = [
            "curve.1.gain=6 curve.2.shape=low-cut curve.3.shape=tilt curve.3.gain=3 shift.freq=30",
            "freeze.blur=30 size=120 qmf_bands=24 dynamics.mode=adaptive int_shaping=true",
            "switching=split window=sine-kbd gate.link=50 freeze.enabled=false shift.enabled=false",
        ];
        for (kind, options) in
            params::banks().iter().flat_map(|kind| options.map(|options| (kind, options)))
        {
            let mut settings = Settings::default();
            params::EFFECTS.iter().for_each(|&switch| settings.set_nearest(switch, 1.0));
            for (id, value) in options
                .split(' ')
                .filter_map(|word| word.split_once('='))
                .chain([("bank", kind.id())])
            {
                settings.set_text(id, value).unwrap();
            }
            let run = || render(&settings, 48_000.0, &audio, &[]).unwrap();
            let output = run();
            assert!(output[0].iter().any(|sample| sample.abs() > 0.01));
            assert!(output == on_baseline(run), "{settings:?}");
        }
    }
}
