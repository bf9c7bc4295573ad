//! Integrated loudness (ITU-R BS.1770) on the audio thread, and the gains that match two sides.

use ebur128::{EbuR128, Mode};

use super::{Side, speakers};

/// The number of gating blocks that start each second. Each block is four hops, or 400 ms, long.
pub(super) const HOPS_PER_SECOND: usize = 10;
pub(super) const HOPS_PER_BLOCK: usize = 4;

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
/// The relative gate as a power ratio: blocks more than 10 LU below the mean are left out.
const RELATIVE_GATE: f64 = 0.1;
const BINS_PER_LU: f64 = 20.0;
const BINS: usize = 2000;
const READY_SECONDS: f32 = 3.0;

/// The loudness of A and B since they last changed, and the gains that make them equal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoudnessMatch {
    pub(super) lufs: [Option<f32>; 2],
    pub(super) gain_db: [f32; 2],
    pub(super) seconds: f32,
    pub(super) held: bool,
}

impl LoudnessMatch {
    /// A side's integrated loudness in LUFS before its gain, or `None` until the side has made a
    /// sound.
    pub fn lufs(&self, side: Side) -> Option<f32> {
        self.lufs[side.index()]
    }

    /// The matching gain of a side, in dB. Only the louder side is turned down, so matching never
    /// clips.
    pub fn gain_db(&self, side: Side) -> f32 {
        self.gain_db[side.index()]
    }

    /// The seconds of sound that have been measured on both sides. Silence does not count.
    pub fn seconds(&self) -> f32 {
        self.seconds
    }

    /// Whether enough sound has been measured to start trials, which takes three seconds.
    pub fn is_ready(&self) -> bool {
        self.seconds >= READY_SECONDS
    }

    /// Whether the gains are fixed for the trials of a test.
    pub fn is_held(&self) -> bool {
        self.held
    }

    /// A's loudness minus B's in LU, before their gains.
    pub(super) fn difference_lu(&self) -> Option<f32> {
        Some(self.lufs[0]? - self.lufs[1]?)
    }

    pub(super) fn matching_gain_db(&self) -> Option<[f32; 2]> {
        // Adding 0.0 turns a negative zero into a positive one, so that a gain never prints as
        // "-0".
        self.difference_lu().map(|lu| [(-lu).min(0.0) + 0.0, lu.min(0.0) + 0.0])
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct HistogramBin {
    count: f64,
    power: f64,
}

impl HistogramBin {
    fn total<'a>(bins: impl Iterator<Item = &'a Self>) -> Self {
        bins.fold(Self::default(), |sum, bin| Self {
            count: sum.count + bin.count,
            power: sum.power + bin.power,
        })
    }
}

/// A meter for gated, integrated loudness that never allocates after it is made.
///
/// The `ebur128` crate measures each block. Its own gating either allocates or rounds every block
/// to 0.1 LU. So the histogram here keeps exact powers, and only the gate's position is rounded.
pub(super) struct Meter {
    blocks: EbuR128,
    bins: Vec<HistogramBin>,
}

impl Meter {
    pub fn new(sample_rate: f32, channels: usize) -> Result<Self, ebur128::Error> {
        let blocks = speakers::meter(channels, 0, sample_rate.round() as u32, Mode::M)?;
        Ok(Self { blocks, bins: vec![HistogramBin::default(); BINS] })
    }

    pub fn feed(&mut self, audio: &[&[f32]]) {
        let fed = self.blocks.add_frames_planar_f32(audio);
        debug_assert!(fed.is_ok(), "the channels are those that the meter was made for");
    }

    /// Adds the 400 ms block that ends at the newest sample to the histogram, if it passes the
    /// absolute gate.
    pub fn count_block(&mut self) {
        let lufs = self.blocks.loudness_momentary().unwrap_or(f64::NEG_INFINITY);
        if lufs > ABSOLUTE_GATE_LUFS && lufs.is_finite() {
            let position = ((lufs - ABSOLUTE_GATE_LUFS) * BINS_PER_LU) as usize;
            let bin = &mut self.bins[position.min(BINS - 1)];
            bin.count += 1.0;
            bin.power += 10f64.powf(lufs / 10.0);
        }
    }

    pub fn clear(&mut self) {
        self.bins.fill(HistogramBin::default());
    }

    /// Returns the integrated loudness in LUFS, and the seconds of sound that it was measured over.
    pub fn read(&self) -> (Option<f32>, f32) {
        let all = HistogramBin::total(self.bins.iter());
        if all.count == 0.0 {
            return (None, 0.0);
        }
        let gate = RELATIVE_GATE * all.power / all.count;
        let loud = HistogramBin::total(self.bins.iter().filter(|bin| bin.power > gate * bin.count));
        let lufs = 10.0 * (loud.power / loud.count).log10();
        (Some(lufs as f32), all.count as f32 / HOPS_PER_SECOND as f32)
    }
}
