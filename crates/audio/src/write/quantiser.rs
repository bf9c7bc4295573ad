//! Converts float samples to integers, and dithers only when plain rounding would distort.

/// The largest distance from an integer step, in steps, at which a sample still counts as on that
/// step. It absorbs the rounding error of a bank's float arithmetic.
const TOLERANCE: f64 = 1.0 / 16.0;

/// The float-to-integer conversion of one channel.
///
/// It rounds plainly as long as the samples lie on the integer grid, so that unchanged audio comes
/// back bit for bit. From the first sample that does not, it adds triangular dither until the end
/// of the file, so that the noise never comes and goes.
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
