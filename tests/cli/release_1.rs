//! Tests that version 1 presets still sound as they did in the first release.
//! `tests/fixtures/release-1/make.sh` recorded that release's output.

use lapstrake::engine;
use lapstrake::settings::Preset;

use crate::support::*;

fn first_channel(reader: impl std::io::Read) -> (f32, Vec<f32>) {
    let mut reader = claxon::FlacReader::new(reader).unwrap();
    let info = reader.streaminfo();
    let scale = 0.5f32.powi(info.bits_per_sample as i32 - 1);
    let samples = reader.samples().step_by(info.channels as usize);
    (info.sample_rate as f32, samples.map(|sample| sample.unwrap() as f32 * scale).collect())
}

#[test]
fn version_1_presets_give_the_output_of_the_first_release() {
    let (_, input) = first_channel(&fixture("release-1/input.flac")[..]);
    // The limit of -135 dBFS allows for the stored output's 24 bits. The codec effect needs a
    // looser one, because its quantiser can turn a rounding difference between processors into a
    // whole step.
    for name in ["gains", "split", "no-version", "shift", "codec"] {
        let limit_db = if name == "codec" { -70.0 } else { -135.0 };
        let preset = Preset::from_bytes(&fixture(&format!("release-1/{name}.toml"))).unwrap();
        let (rate, stored) = first_channel(&fixture(&format!("release-1/{name}.flac"))[..]);
        let output =
            engine::render(&preset.settings, rate, std::slice::from_ref(&input), &[]).unwrap();
        assert!(snr_db(&stored, &input) < 25.0, "{name} does nothing");
        let error = level_db(&stored) - snr_db(&stored, &output[0]);
        assert!(error < limit_db, "{name}: {error:.0} dBFS");
    }
}
