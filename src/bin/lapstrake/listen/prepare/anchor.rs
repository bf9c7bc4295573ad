//! The low-pass anchors of ITU-R BS.1534, designed for the recording's own sample rate.

use std::f64::consts::PI;

use anyhow::Result;
use realfft::RealFftPlanner;

/// The stopband attenuation that the filters are designed for. BS.1534 asks only for 25 dB at 4 kHz
/// and 50 dB at 4.5 kHz, with 0.1 dB of passband ripple.
const STOPBAND_DB: f64 = 70.0;

/// A linear-phase low-pass filter, given by its band edges in hertz.
#[derive(Clone, Copy)]
pub struct Anchor {
    pass_hz: f64,
    stop_hz: f64,
}

impl Anchor {
    pub const LOW: Self = Self { pass_hz: 3500.0, stop_hz: 4000.0 };
    pub const MID: Self = Self { pass_hz: 7000.0, stop_hz: 8000.0 };

    /// Whether a recording at this rate has anything for the filter to remove.
    pub fn acts_at(self, rate: u32) -> bool {
        f64::from(rate) / 2.0 > self.pass_hz + 100.0
    }

    /// Filters one channel. The result has the same length, and the filter's delay is removed.
    pub fn apply(self, rate: u32, channel: &[f32]) -> Result<Vec<f32>> {
        if !self.acts_at(rate) {
            return Ok(channel.to_vec());
        }
        let taps = self.taps(f64::from(rate));
        let size = (channel.len() + taps.len()).next_power_of_two();
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let transform = |samples: &[f32]| {
            let (mut padded, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
            padded[..samples.len()].copy_from_slice(samples);
            forward.process(&mut padded, &mut spectrum).map(|()| spectrum)
        };
        let mut spectrum = transform(channel)?;
        for (bin, response) in spectrum.iter_mut().zip(transform(&taps)?) {
            *bin *= response / size as f32;
        }
        let mut output = vec![0.0; size];
        planner.plan_fft_inverse(size).process(&mut spectrum, &mut output)?;
        Ok(output[taps.len() / 2..][..channel.len()].to_vec())
    }

    /// Designs the FIR taps as a Kaiser-windowed sinc, with Kaiser's formulas for the length and
    /// beta.
    fn taps(self, rate: f64) -> Vec<f32> {
        let stop_hz = self.stop_hz.min(rate / 2.0);
        let cutoff = (self.pass_hz + stop_hz) / rate;
        let transition = 2.0 * PI * (stop_hz - self.pass_hz) / rate;
        let half = ((STOPBAND_DB - 8.0) / (2.285 * transition) / 2.0).ceil() as i32;
        let beta = 0.1102 * (STOPBAND_DB - 8.7);
        let tap = |n: f64| {
            let sinc = if n == 0.0 { cutoff } else { (PI * cutoff * n).sin() / (PI * n) };
            let across = (1.0 - (n / f64::from(half)).powi(2)).sqrt();
            sinc * bessel_i0(beta * across) / bessel_i0(beta)
        };
        (-half..=half).map(|n| tap(f64::from(n)) as f32).collect()
    }
}

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..40).scan(1.0, |term, k| {
        *term *= (x / f64::from(2 * k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The real and imaginary parts of the frequency response at `hz`, about the centre sample. Any
    /// delay shows in the imaginary part.
    fn response(impulse_response: &[f32], rate: u32, hz: f64) -> (f64, f64) {
        let centre = (impulse_response.len() / 2) as f64;
        impulse_response.iter().enumerate().fold((0.0, 0.0), |(cos, sin), (n, &sample)| {
            let phase = 2.0 * PI * hz * (n as f64 - centre) / f64::from(rate);
            (cos + f64::from(sample) * phase.cos(), sin + f64::from(sample) * phase.sin())
        })
    }

    #[test]
    fn anchors_meet_the_mask_at_every_rate() {
        let rates = [8000, 11025, 15000, 16000, 22050, 32000, 44100, 48000, 96000, 192000, 384000];
        let (mut ripple, mut leak) = (0f64, f64::NEG_INFINITY);
        for (rate, anchor) in rates.into_iter().flat_map(|r| [(r, Anchor::LOW), (r, Anchor::MID)]) {
            let mut impulse = vec![0.0; rate as usize / 50];
            impulse[rate as usize / 100] = 1.0;
            let output = anchor.apply(rate, &impulse).unwrap();
            for hz in (0..=(rate / 2).min(24_000)).step_by(25).map(f64::from) {
                let (cos, sin) = response(&output, rate, hz);
                let db = 20.0 * cos.hypot(sin).log10();
                assert!(sin.abs() < 1e-4, "delayed at {rate} Hz");
                if hz <= anchor.pass_hz {
                    ripple = ripple.max(db.abs());
                } else if hz >= anchor.stop_hz {
                    leak = leak.max(db);
                }
            }
        }
        println!("ripple {ripple:.4} dB, stopband {leak:.1} dB");
        assert!(ripple < 0.005 && leak < -67.0, "ripple {ripple} dB, stopband {leak} dB");
    }
}
