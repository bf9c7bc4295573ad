//! Runs an effect of your own in the plugin's engine. The effect shortens the decay in each band
//! and leaves the attacks alone.
//!
//! It runs in all three signal paths, under an allocator that aborts if the audio code allocates.

use assert_no_alloc::{AllocDisabler, assert_no_alloc};
use lapstrake::bank::Frame;
use lapstrake::effect::{Context, Effect, Layout, Role};
use lapstrake::engine::Engine;
use lapstrake::settings::Settings;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE: usize = 48_000;

struct Tighten {
    /// The strength of the effect. At 0 it does nothing, and at 1 a fast decay falls about twice as
    /// many decibels below its peak.
    amount: f32,
}

/// The recent peak power of each bin in each channel. Long frames use the first vector and short
/// frames the second, because their bins differ.
#[derive(Default)]
struct Peaks([Vec<f32>; 2]);

impl Effect for Tighten {
    const ROLE: Role = Role::Gains;
    type State = Peaks;

    fn reset(&mut self, peaks: &mut Peaks, layout: Layout) {
        for peaks in &mut peaks.0 {
            // Clearing a vector keeps its capacity, so this allocates only when the layout grows.
            peaks.clear();
            peaks.resize(layout.channels * layout.long.bins(), 0.0);
        }
    }

    fn process(&mut self, peaks: &mut Peaks, frame: &mut Frame<'_>, _: &mut Context<'_>) {
        // The peaks decay with a time constant of 0.2 seconds.
        let decay = (-frame.elapsed() / 0.2).exp();
        let rows = peaks.0[usize::from(frame.is_short())].chunks_mut(frame.bins());
        for (channel, peaks) in rows.take(frame.channels()).enumerate() {
            frame.apply_gain(channel, |bin, _hz, power| {
                peaks[bin] = (decay * peaks[bin]).max(power + 1e-12);
                (power / peaks[bin]).powf(self.amount / 2.0)
            });
        }
    }
}

/// Plays a decaying note through one path, and returns the gain in dB at its attack and in its
/// tail.
fn run(path: &str) -> Result<[f32; 2], Box<dyn std::error::Error>> {
    let mut settings = Settings::default();
    settings.set_text("path", path)?;
    let mut engine =
        Engine::builder(RATE as f32, 1).effect(Tighten { amount: 0.0 }).build(&settings)?;

    let note = |n: usize| 0.5 * (0.2 * n as f32).sin() * (-(n as f32) / 4000.0).exp();
    let input: Vec<f32> = (0..RATE).map(|n| n.checked_sub(RATE / 4).map_or(0.0, note)).collect();
    let mut audio = input.clone();
    assert_no_alloc(|| {
        engine.edit_effect(|effect: &mut Tighten| effect.amount = 1.0);
        audio.chunks_mut(64).for_each(|block| engine.process(&mut [block], &[]));
    });

    let energy = |samples: &[f32]| samples[..960].iter().map(|x| x * x).sum::<f32>();
    let gain =
        |at: usize| 10.0 * (energy(&audio[at + engine.latency()..]) / energy(&input[at..])).log10();
    Ok([RATE / 4, RATE / 2].map(gain))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in ["bank", "clean", "live"] {
        let [start, end] = run(path)?;
        println!("{path:>5}: the attack gets {start:.1} dB, and the ringing {end:.1} dB");
        assert!(start > -3.0 && end < -12.0);
    }
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
