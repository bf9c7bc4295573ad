//! One partial of a frame: the run of bins between two valleys of the power spectrum.

use std::ops::Range;

use rustfft::num_complex::Complex;

/// The spectral variance of a steady tone under a Hann window, in bins squared. A partial within
/// `TONE_TOLERANCE` of this value counts as a steady tone.
const TONE_VARIANCE: f32 = 1.0 / 3.0;
const TONE_TOLERANCE: f32 = 0.15;
/// A partial with a higher spectral variance than this absorbs weaker partials that lie within
/// `LOBE_BINS` of it.
const UNSTEADY_VARIANCE: f32 = 0.75;
const LOBE_BINS: f32 = 5.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Partial {
    pub bins: Range<usize>,
    pub power: f32,
    /// The centroid of the partial's power, in bins from 0 Hz.
    pub centroid: f32,
    /// The variance of the partial's power about the centroid, in bins squared.
    variance: f32,
    /// The next partial's first bin is the valley between the two partials. This partial's share of
    /// that bin is the sum of the bin and its two neighbours, with these weights.
    pub valley_weights: [f32; 3],
    /// The partial's value at the frame's centre times the conjugate of its value one hop earlier,
    /// summed over the channels. The angle is the phase advance over that hop.
    pub last_advance: Complex<f64>,
    /// Like `last_advance`, but for the hop that follows the frame's centre.
    pub next_advance: Complex<f64>,
    pub gain: f32,
    pub rotation: Complex<f32>,
    /// The number of bins by which the partial is shifted up.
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

    /// Merges the next higher partial into this partial, if the two are lobes of one sound that
    /// glides or fades. Returns whether they were merged.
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

    /// Calls `each` with the index and value of each of the partial's bins, including its share of
    /// the valley at each end.
    ///
    /// On entry, `given` is the share of the first bin that the partial below has taken. On return,
    /// it is the share that this partial has taken from the partial above.
    #[inline(always)]
    pub fn visit(
        &self,
        re: &[f32],
        im: &[f32],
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

/// The weights that divide the valley bin between two partials, which may be only three bins apart.
///
/// Under a Hann window, a tone that is `d` bins from one bin gives the next bin `(1 − d) / (2 + d)`
/// times as much. Each neighbour of the valley therefore shows its own partial's contribution to
/// the valley, and the remainder is split equally. Giving the whole bin to one partial leaves about
/// 7 dB more error in a close chord.
pub(super) fn valley_weights(pair: &[Partial]) -> [f32; 3] {
    if !pair.iter().all(Partial::is_steady_tone) {
        return [0.0, 0.5, 0.0];
    }
    let valley = pair[0].bins.end as f32 + 0.5;
    let spill = |distance: f32| ((1.0 - distance) / (2.0 + distance.max(0.0))).clamp(0.0, 0.5);
    let (below, above) = (valley - 1.0 - pair[0].centroid, pair[1].centroid - valley - 1.0);
    [0.5 * spill(below), 0.5, -0.5 * spill(above)]
}
