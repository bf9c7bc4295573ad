//! From the delayed input to the wet signal, through one lane or as many as four.

use super::CHUNK;
use super::crossover::Crossover;
use super::delay_line::DelayLine;
use super::lane::{Common, Lane, Voice};
use super::structure::{Stereo, Structure};
use crate::bank::BankKind;
use crate::switching::Focus;
use crate::transform::buffer::Rows;

pub(super) struct Pipeline {
    pub structure: Structure,
    /// For everything or the highs, then for the lows; each followed by its staggered twin.
    lanes: [Lane; 4],
    crossover: Crossover,
    pub wet: Rows<f32>,
    lows: Rows<f32>,
}

impl Pipeline {
    pub fn new(structure: Structure, common: &Common, reserves: bool) -> Self {
        let lane = |index: usize| {
            let serves = |kind: &BankKind| match index {
                0 => true,
                2 => kind.can_switch(),
                _ => *kind == BankKind::Mclt,
            };
            if reserves {
                Lane::reserved(common, BankKind::all().iter().copied().filter(serves))
            } else {
                Lane::unreserved()
            }
        };
        let crossover = Crossover::new(common.sample_rate, common.channels);
        let mut pipeline = Self {
            structure,
            lanes: std::array::from_fn(lane),
            crossover,
            wet: Rows::default(),
            lows: Rows::default(),
        };
        pipeline.wet.reshape(common.channels, CHUNK);
        pipeline.lows.reshape(common.channels, CHUNK);
        pipeline
    }

    /// The lanes in use, each with its side of the crossover and whether it is a twin.
    fn active(
        lanes: &mut [Lane; 4],
        structure: Structure,
    ) -> impl Iterator<Item = (&mut Lane, Focus, bool)> {
        let sides: &[Focus] =
            if structure.split { &[Focus::Highs, Focus::Lows] } else { &[Focus::All] };
        lanes.chunks_mut(2).zip(sides).flat_map(move |(pair, &focus)| {
            pair.iter_mut()
                .zip([false, true])
                .take(1 + usize::from(structure.doubled))
                .map(move |(lane, twin)| (lane, focus, twin))
        })
    }

    pub fn start(&mut self, structure: Structure, common: &Common, now: i64) {
        self.structure = structure;
        self.crossover.reset();
        for (lane, focus, twin) in Self::active(&mut self.lanes, structure) {
            lane.start(&structure, common, now, focus, twin);
        }
    }

    /// Takes up new settings, at once if `jumps` and otherwise by gliding.
    pub fn follow(&mut self, common: &Common, jumps: bool) {
        for (lane, ..) in Self::active(&mut self.lanes, self.structure) {
            lane.follow(&common.settings);
            if jumps {
                lane.forget(common.channels);
            }
        }
    }

    /// Fills the start of [`Pipeline::wet`]. Only the pipeline that is `heard` reports and learns.
    pub fn run(&mut self, common: &mut Common, input: &DelayLine, len: usize, heard: bool) {
        let structure = &self.structure;
        for (lane, focus, twin) in Self::active(&mut self.lanes, *structure) {
            let voice = match focus {
                _ if twin || !heard => Voice::Mute,
                Focus::Lows => Voice::Blocks,
                _ => Voice::Lead,
            };
            let output = if focus == Focus::Lows { &mut self.lows } else { &mut self.wet };
            lane.run((structure, voice), common, (input, len), (output, twin));
        }
        for (channel, wet) in self.wet.iter_mut().enumerate() {
            if structure.split {
                self.crossover.join(channel, self.lows.row(channel), &mut wet[..len]);
            }
            if structure.doubled {
                wet[..len].iter_mut().for_each(|sample| *sample *= 0.5);
            }
        }
        if structure.stereo != Stereo::LeftRight {
            let ((first, second), sign) =
                (self.wet.pair_mut(0), if structure.stereo == Stereo::Side { -0.5 } else { 0.5 });
            for (a, b) in first[..len].iter_mut().zip(second) {
                (*a, *b) = (0.5 * (*a + *b), sign * (*a - *b));
            }
        }
    }
}
