//! Runs the integer DCT-IV on a stereo block. The coefficients need fewer bits than the samples,
//! and the inverse restores every sample exactly.

use lapstrake::transform::integer::{IntDct4, Rounding};

fn main() -> Result<(), lapstrake::Error> {
    let pcm =
        |speed: f64| (0..1024).map(|n| (20_000.0 * (speed * f64::from(n)).sin()) as i64).collect();
    let original: [Vec<i64>; 2] = [pcm(0.05), pcm(0.08)];
    let bits =
        |block: &[i64]| block.iter().map(|x| 65 - x.unsigned_abs().leading_zeros()).sum::<u32>();

    let (mut dct, [mut left, mut right]) = (IntDct4::new(1024)?, original.clone());
    dct.forward_pair([&mut left, &mut right], Rounding::Nearest)?;
    println!("{} bits of samples became {} of coefficients", bits(&original[0]), bits(&left));
    dct.inverse_pair([&mut left, &mut right], Rounding::Nearest)?;
    println!("restored exactly: {}", [left, right] == original);
    Ok(())
}
