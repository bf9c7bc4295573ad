//! Plays a synthesised clip through a CLAP bundle, as a first proof that the plugin works.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use lapstrake_host::{ClapHost, Host, Setup};

const RATE: usize = 48_000;
const BEAT: usize = RATE / 2;
const BEATS: usize = 8;
/// The clip ends with four beats of hiss alone.
const LENGTH: usize = (BEATS + 4) * BEAT;

const SETTINGS: [(&str, &str); 2] = [("Gate", "on"), ("Gate Threshold", "-54 dB")];

pub fn play(clap: &Path, folder: &Path) -> Result<()> {
    let mut host = ClapHost::open(clap)?;
    for (name, text) in SETTINGS {
        host.type_in(name, text)?;
    }
    host.activate(Setup { sample_rate: RATE as f64, ..Setup::STEREO })?;
    let input = clip();
    let output = host.bounce(&input, &[], 512)?;

    let (before, after) = (folder.join("demo-input.wav"), folder.join("demo.wav"));
    write(&before, &input)?;
    write(&after, &output)?;
    let change_db = |range: std::ops::Range<usize>| {
        let energy = |audio: &[Vec<f32>]| -> f32 {
            audio.iter().flat_map(|channel| &channel[range.clone()]).map(|x| x * x).sum()
        };
        10.0 * (energy(&output) / energy(&input)).log10()
    };
    let (music, hiss) = (change_db(0..BEATS * BEAT), change_db(LENGTH - BEAT..LENGTH));
    println!("Played drums and plucks over hiss through the gate: {}", before.display());
    println!(
        "The music changed by {music:+.1} dB and the hiss by {hiss:+.1} dB: {}",
        after.display()
    );
    ensure!(music.abs() < 1.0 && hiss < -20.0, "the gate did not work as it should");
    Ok(())
}

fn clip() -> Vec<Vec<f32>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = move || 2.0 * random.f32() - 1.0;
    let mut channels = vec![Vec::new(), Vec::new()];
    for n in 0..LENGTH {
        let (beat, time) = (n / BEAT, (n % BEAT) as f32 / RATE as f32);
        let decay = |seconds: f32| (-time / seconds).exp();
        let drum = match beat {
            BEATS.. => 0.0,
            _ if beat % 2 == 0 => {
                (TAU * (48.0 * time + 3.0 * (1.0 - decay(0.03)))).sin() * decay(0.07)
            }
            _ => (0.6 * noise() + 0.4 * (TAU * 190.0 * time).sin()) * decay(0.04),
        };
        let semitones = [0.0, 3.0, 7.0, 10.0, 12.0, 7.0, 5.0, 3.0_f32].get(beat);
        let pluck = semitones.map_or(0.0, |semitones| {
            let hz = 220.0 * (semitones / 12.0).exp2();
            let partial = |k: f32| (TAU * k * hz * time).sin() * decay(0.09 / k.sqrt()) / k;
            (1..=8).map(|k| partial(k as f32)).sum()
        });
        for (side, channel) in channels.iter_mut().enumerate() {
            let pan = if side == beat % 2 { 0.2 } else { 0.1 };
            channel.push(0.45 * drum + pan * pluck + 0.008 * noise());
        }
    }
    channels
}

fn write(path: &Path, audio: &[Vec<f32>]) -> Result<()> {
    let spec = hound::WavSpec {
        channels: audio.len() as u16,
        sample_rate: RATE as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec)
        .with_context(|| format!("could not write {}", path.display()))?;
    for n in 0..LENGTH {
        audio.iter().try_for_each(|channel| writer.write_sample(channel[n]))?;
    }
    Ok(writer.finalize()?)
}
