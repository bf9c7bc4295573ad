//! Floats to integers, with dither only where rounding would distort.

/// A sample this near to a step is one that was on it before the bank's float arithmetic.
const TOLERANCE: f64 = 1.0 / 16.0;

/// One channel's conversion.
///
/// It rounds for as long as the samples lie on the integer grid, so audio that was not changed
/// comes back bit for bit. From the first that does not, it adds triangular dither to the end, so
/// the noise never comes and goes.
#[derive(Clone)]
pub struct Quantiser {
    full_scale: f64,
    noise: fastrand::Rng,
    dithers: bool,
    pub clipped: u64,
}

impl Quantiser {
    pub fn new(bits: u32, channel: usize) -> Self {
        let noise = fastrand::Rng::with_seed(channel as u64).fork();
        Self { full_scale: f64::from(1 << (bits - 1)), noise, dithers: false, clipped: 0 }
    }

    pub fn convert(&mut self, sample: f32) -> i32 {
        let mut steps = f64::from(sample) * self.full_scale;
        if steps.abs() > self.full_scale + 2.0 {
            self.clipped += 1;
        } else {
            self.dithers = self.dithers || (steps - steps.round()).abs() > TOLERANCE;
            if self.dithers {
                steps += self.noise.f64() - self.noise.f64();
            }
        }
        steps.round().clamp(-self.full_scale, self.full_scale - 1.0) as i32
    }
}
