//! A spectral gate that keeps only the loud bins. It is written once, and runs in every filter
//! bank.

use lapstrake::bank::{Bank, BankConfig, BankKind};

const RATE: f32 = 48_000.0;

fn main() -> Result<(), lapstrake::Error> {
    let tone: Vec<f32> = (0..48_000).map(|n| 0.5 * (0.7 * f64::from(n)).sin() as f32).collect();
    let noisy: Vec<f32> =
        tone.iter().map(|sample| sample + 0.05 * (fastrand::f32() - 0.5)).collect();
    println!("{:>10}: noise at {:.0} dB", "input", error_db(&tone, &noisy));

    for &kind in BankKind::all() {
        let mut bank = Bank::new(BankConfig::new(kind), RATE, 1)?;
        let mut audio = noisy.clone();
        for block in audio.chunks_mut(256) {
            bank.process(&mut [block], |frame| {
                let threshold = 0.003 / frame.bins() as f32;
                frame.apply_gain(0, |_bin, _hz, power| f32::from(power > threshold));
            })?;
        }
        println!("{:>10}: noise at {:.0} dB", kind.id(), error_db(&tone, &audio[bank.latency()..]));
    }
    Ok(())
}

fn error_db(wanted: &[f32], got: &[f32]) -> f32 {
    let error: f32 = wanted.iter().zip(got).map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (error / got.len() as f32).log10()
}
