//! Figures of merit for a bank, found by running test signals through it at 48 kHz.
//!
//! Only the settings that shape the bank count; effects and mix are set aside.

use std::f64::consts::TAU;

use super::{latency, render};
use crate::settings::{Settings, params};

const RATE: f32 = 48_000.0;
/// What a perfect result reads as, in dB.
const PERFECT_DB: f64 = 200.0;

fn bank_alone(settings: &Settings) -> Settings {
    use params::*;
    let mut bank = Settings::default();
    for param in [
        BANK,
        SIZE,
        QMF_BANDS,
        SWITCHING,
        SHORT_SIZE,
        WINDOW,
        KBD_ALPHA,
        QUALITY,
        ELT_OVERLAP,
        QMF_PROTOTYPE,
        INT_SHAPING,
    ] {
        bank.set_nearest(param, settings.get(param));
    }
    bank
}

fn run(settings: &Settings, input: &[f32]) -> Vec<f32> {
    render(settings, RATE, &[input.to_vec()], &[])
        .map(|mut output| output.remove(0))
        .unwrap_or_default()
}

fn ratio_db(wanted: f64, unwanted: f64) -> f32 {
    (10.0 * (wanted / unwanted).log10()).min(PERFECT_DB) as f32
}

/// The signal-to-error ratio in dB, with no effect, on decaying bursts of 24-bit noise; 200 if
/// there is no error at all.
pub fn reconstruction_db(settings: &Settings) -> f32 {
    let mut rng = fastrand::Rng::with_seed(1);
    let burst = |n: usize| {
        ((rng.f32() - 0.5) * (-((n % 9000) as f32) / 2000.0).exp() * 8_388_608.0).round()
            / 8_388_608.0
    };
    let input: Vec<f32> = (0..36_000).map(burst).collect();
    let squares = |sum: [f64; 2], (&x, y): (&f32, f32)| {
        [sum[0] + f64::from(x).powi(2), sum[1] + f64::from(y - x).powi(2)]
    };
    let [signal, error] =
        input.iter().zip(run(&bank_alone(settings), &input)).fold([0.0; 2], squares);
    ratio_db(signal, error)
}

/// All that is not the tone, in dB relative to it, when a tone lies on the flank of a 12 dB bell
/// (Q 2, a quarter octave above). It is the mean over 12 tones from 500 Hz to 12 kHz.
pub fn aliasing_db(settings: &Settings) -> f32 {
    const TONES: i32 = 12;
    const MEASURED: usize = 8192;
    let (mut settings, node) = (bank_alone(settings), params::curve_nodes()[0]);
    let lead = 2 * latency(&settings, RATE) + 2048;
    for (param, value) in [(params::CURVE_ENABLED, 1.0), (node.gain, 12.0), (node.q, 2.0)] {
        settings.set_nearest(param, value);
    }
    let spurious = (0..TONES).map(|tone| {
        // A whole number of cycles makes the sine and cosine orthogonal over the stretch measured.
        let cycles = (500.0 * 24f64.powf(f64::from(tone) / f64::from(TONES - 1)) * MEASURED as f64
            / f64::from(RATE))
        .round();
        settings.set_nearest(node.freq, (cycles / MEASURED as f64 * 2f64.powf(0.25)) as f32 * RATE);
        let cycle: Vec<_> =
            (0..MEASURED).map(|n| (TAU * cycles * n as f64 / MEASURED as f64).sin_cos()).collect();
        let input: Vec<f32> = cycle
            .iter()
            .cycle()
            .take(2 * lead + MEASURED)
            .map(|&(sin, _)| 0.1 * sin as f32)
            .collect();
        let (mut total, mut along) = (0.0, [0.0; 2]);
        for (&y, (sin, cos)) in
            run(&settings, &input).iter().zip(cycle.iter().cycle()).skip(lead).take(MEASURED)
        {
            let y = f64::from(y);
            (total, along) = (total + y * y, [along[0] + y * sin, along[1] + y * cos]);
        }
        let tone = (along[0] * along[0] + along[1] * along[1]) * 2.0 / MEASURED as f64;
        (total - tone).max(0.0) / tone
    });
    -ratio_db(f64::from(TONES), spurious.sum())
}
