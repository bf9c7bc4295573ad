//! Draws a spectrogram by a plain STFT. It does not depend on the bank, so any two pictures can be
//! compared.

use std::f32::consts::TAU;

use anyhow::Result;
use rayon::prelude::*;
use realfft::RealFftPlanner;

use super::axes::{self, TimeAxis};
use super::canvas::{Canvas, Rect};

/// The STFT window's length in samples. A closer view gets a shorter window, for finer time
/// resolution.
pub fn window_length(time: TimeAxis) -> usize {
    let at_rate = |length: f64| (length * time.rate / 48_000.0) as usize;
    ((8.0 * time.frames_per_column) as usize)
        .clamp(at_rate(256.0), at_rate(2048.0))
        .next_power_of_two()
}

pub fn draw(
    canvas: &mut Canvas,
    panel: Rect,
    time: TimeAxis,
    signal: impl Fn(i64) -> f32 + Sync,
) -> Result<()> {
    let window = window(window_length(time));
    // Zero-padding interpolates the spectrum, which smooths the stretched bottom of the frequency
    // scale.
    let size = if time.frames_per_column < window.len() as f64 { 4 } else { 2 } * window.len();
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let spectra = (4.0 * time.frames_per_column / window.len() as f64).ceil().max(1.0);

    let column = |x: i32| -> Result<Vec<f32>> {
        let (mut samples, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
        let mut power = vec![0.0; bins.len()];
        for index in 0..spectra as usize {
            let centre = time.position(f64::from(x) + (index as f64 + 0.5) / spectra);
            let first = centre.round() as i64 - window.len() as i64 / 2;
            samples.fill(0.0);
            for ((sample, weight), position) in samples.iter_mut().zip(&window).zip(first..) {
                *sample = weight * signal(position);
            }
            fft.process(&mut samples, &mut bins)?;
            power
                .iter_mut()
                .zip(&bins)
                .for_each(|(sum, bin)| *sum += bin.norm_sqr() / spectra as f32);
        }
        Ok(rows(&power, panel.height, time.rate as f32 / 2.0))
    };
    let columns = (0..panel.width).into_par_iter().map(column).collect::<Result<Vec<_>>>()?;

    for (x, levels) in (panel.left..).zip(columns) {
        for (y, db) in (panel.top..panel.bottom()).rev().zip(levels) {
            canvas.blend(x, y, axes::level_colour(db), 1.0);
        }
    }
    axes::draw_frequencies(canvas, panel, time.rate as f32 / 2.0);
    Ok(())
}

/// A Blackman-Harris window, scaled so that a full-scale sine reads 0 dB.
fn window(length: usize) -> Vec<f32> {
    const TERMS: [f32; 4] = [0.35875, -0.48829, 0.14128, -0.01168];
    let shape = |n: usize| -> f32 {
        let phase = TAU * (n as f32 + 0.5) / length as f32;
        TERMS.iter().zip(0u8..).map(|(term, k)| term * (f32::from(k) * phase).cos()).sum()
    };
    (0..length).map(|n| 2.0 * shape(n) / (TERMS[0] * length as f32)).collect()
}

/// Converts a power spectrum to a level in dB for each pixel row, from the bottom up. A row takes
/// the maximum of its bins, so that no tone is lost between rows.
fn rows(power: &[f32], height: i32, nyquist: f32) -> Vec<f32> {
    let last = power.len() - 1;
    let bin = |row: f32| axes::frequency(row / height as f32, nyquist) / nyquist * last as f32;
    let level = |row: i32| {
        let [low, centre, high] = [0.0, 0.5, 1.0].map(|part| bin(row as f32 + part));
        let below = (centre as usize).min(last - 1);
        let between = power[below] + (power[below + 1] - power[below]) * (centre - below as f32);
        let within = power.iter().take(high as usize + 1).skip(low.ceil() as usize);
        10.0 * (within.fold(between, |most, &power| most.max(power)) + 1e-20).log10()
    };
    (0..height).map(level).collect()
}
