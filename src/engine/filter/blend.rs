//! Combines the long filter with a short frame's gains, in the bands where there is a hit.
//!
//! The short filters have two sources: the long filter's output and the long filter's input. Both
//! blends compute a gain for each source in each band, so the band's response is
//!
//! ```text
//! filtered · G(f) + direct
//! ```
//!
//! where `G(f)` is the long filter's response. On entry, `past` holds the share of each band's
//! power that belongs to a past hit, and `coming` holds the share of a hit that the long filter
//! would ring before. On return, `past` holds `filtered` and `coming` holds `direct`. In both
//! blends, a coming hit crossfades the band to the short gain alone, which removes the long
//! filter's pre-ringing.

use crate::effect::math::{max, min};
use crate::simd::vectorised;

/// The rule that combines the short gains with the long filter.
///
/// There are two rules because their aims conflict. Keeping a held note steady under a hit needs
/// weights that depend on the gains, and an output that is linear in the gains forbids such
/// weights.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Blend {
    /// The long filter's fine detail is kept wherever the long and the short gains agree.
    #[default]
    KeepingDetail,
    /// The weights depend only on the signal, so the output is linear in the gains. `transient`
    /// needs this for its attack and its sustain to add up to the input.
    Linear,
}

vectorised!(
    /// Computes [`Blend::KeepingDetail`]. `gains` are the short gains. `old_means` and `new_means`
    /// are the mean gains of the last two long filters, of which the newer has `faded_in` so far.
    ///
    /// Take a band whose long gains `G(f)` have the mean `m`, whose short gain is `g`, and in which
    /// the share `s` of the power belongs to a past hit. The held sound should keep `G(f)`. The hit
    /// should get `g` on average, and may keep a part `d` of the long gains' detail:
    ///
    /// ```text
    /// (1 − s)·G(f) + s·(d·G(f) + g − d·m)  =  (1 + s·(d − 1))·G(f)  +  s·(g − d·m)
    /// ```
    ///
    /// The two factors on the right are `filtered` and `direct`. Their mean gain is `(1 − s)·m +
    /// s·g` for any `d`, so `d` only decides how much detail survives. The detail should survive
    /// where the two analyses agree, and `direct` must not be negative. With the likeness `l =
    /// min(g, m) / max(g, m)`, both hold for `d·m = l⁴·min(g, m)`. That makes `d` equal `l⁴` if `g`
    /// is above the mean, and `l⁵` if it is below.
    ///
    /// The power of 4 is a choice: it keeps 63% of the detail at a difference of 1 dB, and 6% at 6
    /// dB. A higher power would disturb held notes under a hit, and a lower power would colour the
    /// hit.
    pub(super) fn blend_keeping_detail(
        gains: &[f32],
        old_means: &[f32],
        new_means: &[f32],
        faded_in: f32,
        past: &mut [f32],
        coming: &mut [f32],
    ) {
        let means = old_means.iter().zip(new_means);
        for ((past, coming), (&gain, (&old, &new))) in
            past.iter_mut().zip(coming).zip(gains.iter().zip(means))
        {
            let (gain, mean) = (gain + 1e-9, old + faded_in * (new - old) + 1e-9);
            let likeness = max(min(gain, mean) / max(gain, mean), 0.01);
            let detail = fourth_power(likeness) * if gain < mean { likeness } else { 1.0 };
            // Raising a band's gain affects only sound that was being cut, so in that direction a
            // hit takes over sooner. The fourth power makes a share of 16% count as 50%.
            let rest = max(1.0 - *past, 1e-6);
            let share = 1.0 - if gain > mean { fourth_power(rest) } else { rest };
            let (filtered, direct) =
                (1.0 + share * (detail - 1.0), share * max(gain - detail * mean, 0.0));
            (*past, *coming) = (filtered * (1.0 - *coming), direct + *coming * (gain - direct));
        }
    }
);

vectorised!(
    /// Computes [`Blend::Linear`], which is a plain crossfade from the long filter to the short
    /// `gains`.
    ///
    /// This is the formula of [`blend_keeping_detail`] without its two dependencies on the gains.
    /// The hit keeps none of the long filter's detail (`d = 0`), and always takes over at the
    /// faster rate, with the share `1 − (1 − s)⁴`.
    pub(super) fn blend_linearly(gains: &[f32], past: &mut [f32], coming: &mut [f32]) {
        for ((past, coming), &gain) in past.iter_mut().zip(coming).zip(gains) {
            let rest = max(1.0 - *past, 1e-3);
            let filtered = fourth_power(rest) * (1.0 - *coming);
            (*past, *coming) = (filtered, (1.0 - filtered) * gain);
        }
    }
);

#[inline(always)]
fn fourth_power(x: f32) -> f32 {
    (x * x) * (x * x)
}
