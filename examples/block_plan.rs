//! Prints the long and short blocks that the MDCT chooses around a click.

use lapstrake::bank::{Bank, BankConfig, BankKind};
use lapstrake::window::Window;

fn main() -> Result<(), lapstrake::Error> {
    let aac = BankConfig::new(BankKind::Mdct)
        .with_bands(1024)
        .with_window(Window::Kbd { alpha: 4.0 })
        .with_switching(true)
        .with_short_bands(128);
    let mut audio = vec![0.0f32; 8192];
    audio[3000] = 1.0;
    Bank::new(aac, 48_000.0, 1)?.process(&mut [&mut audio], |frame| {
        let power: f32 = frame.power(0).iter().sum();
        println!("from sample {:>5}: {:>4} bands, power {power:.5}", frame.start(), frame.bins());
    })
}
