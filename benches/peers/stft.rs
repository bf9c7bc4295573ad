//! The baseline for the engine's speed: a plain STFT analysis and resynthesis with no effect, which
//! is the least work that a typical spectral plugin does.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

const WINDOW: usize = 2048;
pub const HOP: usize = 512;
pub const LATENCY: usize = WINDOW - HOP;

pub struct Stft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    window: Vec<f32>,
    input: Vec<f32>,
    output: Vec<f32>,
    frame: Vec<f32>,
    spectrum: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
}

impl Stft {
    pub fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(WINDOW), planner.plan_fft_inverse(WINDOW));
        // The window is applied before and after the FFTs. The square of this scale cancels the
        // gain of the unnormalised FFT pair and of the fourfold overlap.
        let scale = (2.0 * HOP as f32).sqrt() / WINDOW as f32;
        Self {
            window: (0..WINDOW).map(|n| scale * (PI * n as f32 / WINDOW as f32).sin()).collect(),
            input: vec![0.0; WINDOW],
            output: vec![0.0; WINDOW],
            frame: vec![0.0; WINDOW],
            spectrum: forward.make_output_vec(),
            scratch: forward.make_scratch_vec(),
            forward,
            inverse,
        }
    }

    /// Processes exactly one hop in place. The baseline therefore skips the input buffering that a
    /// real plugin needs.
    pub fn process(&mut self, hop: &mut [f32]) {
        self.input.copy_within(HOP.., 0);
        self.input[WINDOW - HOP..].copy_from_slice(hop);
        self.frame
            .iter_mut()
            .zip(self.input.iter().zip(&self.window))
            .for_each(|(z, (x, w))| *z = x * w);
        self.forward
            .process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch)
            .unwrap();
        self.inverse
            .process_with_scratch(&mut self.spectrum, &mut self.frame, &mut self.scratch)
            .unwrap();
        self.output.copy_within(HOP.., 0);
        self.output[WINDOW - HOP..].fill(0.0);
        self.output
            .iter_mut()
            .zip(self.frame.iter().zip(&self.window))
            .for_each(|(y, (z, w))| *y += z * w);
        hop.copy_from_slice(&self.output[..HOP]);
    }
}
