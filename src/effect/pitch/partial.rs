//! One partial of a frame: the run of bins between two valleys of the power.

use std::ops::Range;

use rustfft::num_complex::Complex;

/// A steady tone has this variance under a Hann window, and a partial within the tolerance counts as one.
const TONE_VARIANCE: f32 = 1.0 / 3.0;
const TONE_TOLERANCE: f32 = 0.15;
/// A partial with more variance than this takes in weaker ones that lie within so many bins.
const UNSTEADY_VARIANCE: f32 = 0.75;
const LOBE_BINS: f32 = 5.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Partial {
    pub bins: Range<usize>,
    pub power: f32,
    /// The centre of its power, in bins from 0 Hz.
    pub centroid: f32,
    /// The variance of its power about the centroid, in bins squared.
    variance: f32,
    /// The next partial's first bin is the valley between the two. This partial's part of that bin is
    /// the sum of the bin and its two neighbours, with these weights.
    pub valley_weights: [f32; 3],
    /// Its signal at the frame's centre times the conjugate of its signal a hop earlier, summed over
    /// the channels. The angle is the phase that it has advanced by.
    pub last_advance: Complex<f64>,
    /// The same from the centre to a hop later.
    pub next_advance: Complex<f64>,
    pub gain: f32,
    pub rotation: Complex<f32>,
    /// The bins that it is moved up by.
    pub shift: isize,
}

impl Partial {
    pub fn new(bins: Range<usize>, power: &[f32]) -> Self {
        let [mut total, mut first_moment, mut second_moment] = [0.0; 3];
        for (&power, offset) in power[bins.clone()].iter().zip(0i32..) {
            total += power;
            first_moment += power * offset as f32;
            second_moment += power * offset as f32 * offset as f32;
        }
        let mean = first_moment / total;
        Self {
            power: total,
            centroid: bins.start as f32 + 0.5 + mean,
            variance: second_moment / total - mean * mean,
            gain: 1.0,
            bins,
            ..Self::default()
        }
    }

    fn is_steady_tone(&self) -> bool {
        (self.variance - TONE_VARIANCE).abs() < TONE_TOLERANCE
    }

    /// Joins the next partial to this one, if the two are lobes of one sound that glides or fades.
    pub fn absorb(&mut self, above: &Self) -> bool {
        let variance = if self.power > above.power { self.variance } else { above.variance };
        let joins = above.centroid - self.centroid < LOBE_BINS && variance > UNSTEADY_VARIANCE;
        if joins {
            self.power += above.power;
            self.centroid += (above.centroid - self.centroid) * above.power / self.power;
            (self.variance, self.bins.end) = (variance, above.bins.end);
        }
        joins
    }

    /// Calls `each` with its bins and their values, the valleys at both ends included. `given` is the
    /// part of its first bin that went to the partial below, and becomes the part that it takes from
    /// the one above.
    #[inline(always)]
    pub fn visit(
        &self,
        [re, im]: [&[f32]; 2],
        given: &mut Complex<f32>,
        mut each: impl FnMut(usize, Complex<f32>),
    ) {
        let Range { start, end } = self.bins;
        let value = |bin: usize| Complex::new(re[bin], im[bin]);
        each(start, value(start) - *given);
        (start + 1..end).for_each(|bin| each(bin, value(bin)));
        if end < re.len() {
            let [below, own, above] = self.valley_weights;
            *given = value(end - 1) * below + value(end) * own + value(end + 1) * above;
            each(end, *given);
        }
    }
}

/// Shares the valley between two partials, which may be as little as three bins apart.
///
/// Under a Hann window, a tone that is `d` bins from one bin gives the next bin `(1 − d) / (2 + d)`
/// times as much. So each neighbour of the valley tells its own partial's part, and the rest is halved.
/// Giving the whole bin to one side leaves about 7 dB more error in a close chord.
pub(super) fn valley_weights(pair: &[Partial]) -> [f32; 3] {
    if !pair.iter().all(Partial::is_steady_tone) {
        return [0.0, 0.5, 0.0];
    }
    let valley = pair[0].bins.end as f32 + 0.5;
    let spill = |distance: f32| ((1.0 - distance) / (2.0 + distance.max(0.0))).clamp(0.0, 0.5);
    let (below, above) = (valley - 1.0 - pair[0].centroid, pair[1].centroid - valley - 1.0);
    [0.5 * spill(below), 0.5, -0.5 * spill(above)]
}
