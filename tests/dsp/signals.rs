//! Test signals at any sample rate, and the spectral measures that judge the output.

use std::f64::consts::TAU;

use fastrand::Rng;
use lapstrake::engine;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

use crate::support::*;

/// The sample rate of Sonic Pi's recordings, in hertz.
const RECORDED_AT: f32 = 44_100.0;

const DRUMS: [&str; 12] = [
    "drum_snare_hard",
    "drum_snare_soft",
    "drum_heavy_kick",
    "drum_bass_hard",
    "drum_tom_hi_hard",
    "drum_tom_lo_hard",
    "drum_cymbal_closed",
    "drum_cowbell",
    "perc_snap",
    "perc_bell",
    "tabla_na",
    "tabla_te1",
];

pub fn samples(seconds: f32, rate: f32) -> usize {
    (seconds * rate).round() as usize
}

/// Renders one channel at any sample rate, and removes the latency.
pub fn render_at(rate: f32, words: &str, input: &[f32]) -> Vec<f32> {
    engine::render(&settings(words), rate, &[input.to_vec()], &[]).unwrap().remove(0)
}

pub fn scaled(signal: &[f32], gain: f32) -> Vec<f32> {
    signal.iter().map(|x| gain * x).collect()
}

pub fn tone_at(rate: f32, hz: f64, level_db: f64, len: usize) -> Vec<f32> {
    tone(hz * f64::from(RATE / rate), level_db, len)
}

pub fn tone_db_at(rate: f32, signal: &[f32], hz: f64) -> f64 {
    tone_db(signal, hz * f64::from(RATE / rate))
}

/// The DFT of a signal, padded with zeros to `size` samples.
pub fn spectrum(signal: &[f32], size: usize) -> Vec<Complex<f64>> {
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let (mut padded, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
    padded.iter_mut().zip(signal).for_each(|(padded, &x)| *padded = x.into());
    fft.process(&mut padded, &mut bins).unwrap();
    bins
}

/// The first `len` samples of an inverse DFT of `size` samples. Missing bins count as zeros.
pub fn from_spectrum(
    bins: impl Iterator<Item = Complex<f64>>,
    size: usize,
    len: usize,
) -> Vec<f32> {
    let fft = RealFftPlanner::new().plan_fft_inverse(size);
    let (mut padded, mut signal) = (fft.make_input_vec(), fft.make_output_vec());
    padded.iter_mut().zip(bins).for_each(|(padded, bin)| *padded = bin / size as f64);
    (padded[0].im, padded[size / 2].im) = (0.0, 0.0);
    fft.process(&mut padded, &mut signal).unwrap();
    signal[..len].iter().map(|&x| x as f32).collect()
}

/// Returns `signal` through a zero-phase filter whose linear gain at each frequency in hertz is `gain`.
pub fn filtered(rate: f32, signal: &[f32], gain: impl Fn(f64) -> f64) -> Vec<f32> {
    let size = (signal.len() + 4096).next_power_of_two();
    let bins = spectrum(signal, size).into_iter().enumerate();
    let hz = |bin: usize| bin as f64 * f64::from(rate) / size as f64;
    from_spectrum(bins.map(|(bin, value)| value * gain(hz(bin))), size, signal.len())
}

/// The gain of a low-pass filter, which is 1 up to `hz` and falls to 0 at 1.2 times `hz`.
pub fn low_pass(hz: f64) -> impl Fn(f64) -> f64 {
    move |at| 0.5 + 0.5 * (0.5 * TAU * (5.0 * (at / hz - 1.0)).clamp(0.0, 1.0)).cos()
}

/// Returns `signal` with a resonance of 12 dB at each of `frequencies`, from peaking filters with a
/// Q of 10.
pub fn ringing(rate: f32, signal: &[f32], frequencies: &[f64]) -> Vec<f32> {
    let mut signal = signal.to_vec();
    for hz in frequencies {
        let (sin, cos) = (TAU * hz / f64::from(rate)).sin_cos();
        let (boosted, damped) = (sin / 20.0 * 2.0, sin / 20.0 / 2.0);
        let mut past = [0.0; 2];
        for x in &mut signal {
            let inner =
                (f64::from(*x) + 2.0 * cos * past[0] - (1.0 - damped) * past[1]) / (1.0 + damped);
            *x = ((1.0 + boosted) * inner - 2.0 * cos * past[0] + (1.0 - boosted) * past[1]) as f32;
            past = [inner, past[0]];
        }
    }
    signal
}

/// Resamples a signal through its DFT. Both rates must be multiples of 100 Hz.
pub fn resampled(signal: &[f32], from: f32, to: f32) -> Vec<f32> {
    let steps = (signal.len() / (from as usize / 100) + 8).next_power_of_two();
    let [old, new] = [from, to].map(|rate| steps * (rate as usize / 100));
    let bins = spectrum(signal, old).into_iter().map(|bin| bin * f64::from(to / from));
    from_spectrum(bins, new, signal.len() * new / old)
}

/// Returns a recording's first channel at `rate`, looped or cut to `seconds`, with a peak of 0.5.
pub fn looped(name: &str, rate: f32, seconds: f32) -> Vec<f32> {
    let mut once = mono(name);
    once.truncate(samples(seconds, RECORDED_AT));
    // Both ends are faded, so that the joins of the loop are not detected as attacks.
    let (len, gain) = (once.len(), 0.5 / peak(&once));
    let fade = |n: usize| (n.min(len - 1 - n) as f32 / 2000.0).min(1.0).powi(2);
    once.iter_mut().enumerate().for_each(|(n, x)| *x *= gain * fade(n));
    resampled(&once, RECORDED_AT, rate).into_iter().cycle().take(samples(seconds, rate)).collect()
}

/// Returns twelve recorded drum hits. Each starts at its first sample above 2% of its peak, is
/// scaled to a peak of 0.5, and fades out by 0.3 s.
pub fn real_hits(rate: f32) -> Vec<Vec<f32>> {
    let len = samples(0.3, rate);
    let trim = |name: &&str| {
        let mut hit = mono(name);
        hit.truncate(samples(0.5, RECORDED_AT));
        // At 48 kHz the 44.1 kHz recordings are not resampled, so they play a little fast.
        let hit = if rate == RATE { hit } else { resampled(&hit, RECORDED_AT, rate) };
        let top = peak(&hit);
        let fade = |n: usize| (3.0 * (len - n) as f32 / len as f32).min(1.0);
        let from_onset = hit.iter().skip_while(|x| x.abs() < 0.02 * top).take(len);
        from_onset.enumerate().map(|(n, x)| 0.5 * x / top * fade(n)).collect()
    };
    DRUMS.iter().map(trim).collect()
}

/// Returns a signal with the hits about 0.4 s apart over faint noise, and the onsets in samples.
/// The onsets are jittered so that they do not line up with any block size.
pub fn scatter(rate: f32, hits: &[Vec<f32>]) -> (Vec<f32>, Vec<usize>) {
    let mut rng = Rng::with_seed(1);
    let onset = |index: usize| {
        samples(0.5, rate) + index * samples(0.4, rate) + rng.usize(..samples(0.043, rate))
    };
    let onsets: Vec<usize> = (0..hits.len()).map(onset).collect();
    let mut signal = noise(99, 5e-6, onsets[hits.len() - 1] + samples(1.0, rate));
    for (&onset, hit) in onsets.iter().zip(hits) {
        signal[onset..].iter_mut().zip(hit).for_each(|(x, hit)| *x += hit);
    }
    (signal, onsets)
}

/// The error from 40 ms to 2 ms before each onset, in dB relative to the first 50 ms of output after
/// the onset.
pub fn pre_echo_db(rate: f32, words: &str, hits: &[Vec<f32>]) -> f64 {
    pre_echo_up_to_db(rate, words, hits, 0.002)
}

/// The same measure as [`pre_echo_db`], but up to `gap` seconds before each onset.
pub fn pre_echo_up_to_db(rate: f32, words: &str, hits: &[Vec<f32>], gap: f32) -> f64 {
    let (input, onsets) = scatter(rate, hits);
    let output = render_at(rate, words, &input);
    assert!(snr(&input, &output) < 40.0, "{words} did nothing");
    let (error, [early, late, after]) =
        (difference(&output, &input), [0.04, gap, 0.05].map(|seconds| samples(seconds, rate)));
    db(onsets.iter().map(|&at| energy(&error[at - early..at - late])).sum())
        - db(onsets.iter().map(|&at| energy(&output[at..at + after])).sum())
}

/// Returns the magnitude spectra up to `top` hertz, in Hann windows of 40 ms that overlap by half.
pub fn magnitudes(rate: f32, signal: &[f32], top: f32) -> Vec<Vec<f64>> {
    let size = samples(0.04, rate);
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let hann = |n: usize| (1.0 - (TAU * n as f64 / size as f64).cos()) / size as f64;
    let window: Vec<f64> = (0..size).map(hann).collect();
    let frame = |part: &[f32]| {
        let mut windowed: Vec<_> =
            part.iter().zip(&window).map(|(&x, w)| f64::from(x) * w).collect();
        let mut bins = fft.make_output_vec();
        fft.process(&mut windowed, &mut bins).unwrap();
        bins[..(top * 0.04) as usize].iter().map(|bin| bin.norm()).collect()
    };
    signal.windows(size).step_by(size / 2).map(frame).collect()
}

/// Returns the squared Euclidean distance between each frame of `a` and the same frame of `b`.
pub fn distances(a: &[Vec<f64>], b: &[Vec<f64>]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()).collect()
}
