//! An effect of your own in the plugin's engine: it cuts each band's ringing, and keeps its attacks.
//! It runs in all three paths, under an allocator that aborts if the audio thread allocates.

use assert_no_alloc::{AllocDisabler, assert_no_alloc};
use lapstrake::bank::Frame;
use lapstrake::effect::{Context, Effect, Layout, Role};
use lapstrake::engine::Engine;
use lapstrake::settings::Settings;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE: usize = 48_000;

struct Tighten {
    /// At 1, a band falls twice as fast, in decibels, as it did.
    amount: f32,
}

/// Each bin's recent peak power: of long frames and of short ones, for each channel.
#[derive(Default)]
struct Peaks([Vec<f32>; 2]);

impl Effect for Tighten {
    const ROLE: Role = Role::Gains;
    type State = Peaks;

    fn reset(&mut self, peaks: &mut Peaks, layout: Layout) {
        for peaks in &mut peaks.0 {
            // A vector keeps its memory when it is cleared.
            peaks.clear();
            peaks.resize(layout.channels * layout.long.bins(), 0.0);
        }
    }

    fn process(&mut self, peaks: &mut Peaks, frame: &mut Frame<'_>, _: &mut Context<'_>) {
        let kept = (-frame.elapsed() / 0.2).exp();
        let rows = peaks.0[usize::from(frame.is_short())].chunks_mut(frame.bins());
        for (channel, peaks) in rows.take(frame.channels()).enumerate() {
            frame.apply_gain(channel, |bin, _hz, power| {
                peaks[bin] = (kept * peaks[bin]).max(power + 1e-12);
                (power / peaks[bin]).powf(self.amount / 2.0)
            });
        }
    }
}

/// The gains in dB that a ringing note's start and its end get.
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
