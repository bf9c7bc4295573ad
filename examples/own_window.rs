//! Runs an extended lapped transform (ELT) in `f64` with a window of your own, and then shows the
//! error for a window that cannot reconstruct its input.

use std::f64::consts::PI;

use lapstrake::bank::{Bank, BankConfig, BankKind};

fn main() -> Result<(), lapstrake::Error> {
    const BANDS: usize = 100;
    let config = BankConfig::new(BankKind::Elt).with_bands(BANDS);
    let tap =
        |n: usize| (PI * (n as f64 + 0.5) / (2 * BANDS) as f64).cos() / 2.0 - 8f64.sqrt().recip();
    let window: Vec<f64> = (0..4 * BANDS).map(tap).collect();

    let mut bank = Bank::<f64>::with_window(config, 48_000.0, 1, &window)?;
    let mut audio = vec![0.0; 1000];
    audio[0] = 1.0;
    bank.process(&mut [&mut audio], |_| ())?;
    println!("an impulse comes back as {} after {} samples", audio[bank.latency()], bank.latency());

    if let Err(error) = Bank::<f64>::with_window(config, 48_000.0, 1, &[0.5; 4 * BANDS]) {
        println!("with a flat one, {error}");
    }
    Ok(())
}
