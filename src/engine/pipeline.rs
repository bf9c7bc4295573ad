//! From the delayed input to the wet signal, through one lane or as many as four.

use super::CHUNK;
use super::crossover::Crossover;
use super::delay_line::DelayLine;
use super::lane::{Common, Lane, Voice};
use super::limits::Limits;
use super::structure::{Stereo, Structure};
use crate::bank::{BankKind, Workspace};
use crate::switching::Focus;
use crate::transform::buffer::Rows;

/// What the two pipelines share, to keep an instance small.
pub(super) struct Pool {
    workspace: Workspace<f32>,
    /// The staggered partners of a pipeline's lanes. Only one pipeline at a time may be doubled.
    twins: [Lane; 2],
}

impl Pool {
    pub fn new(common: &Common, reserves: bool) -> Self {
        let (mut workspace, kinds) = if reserves {
            (Limits::at(common.sample_rate).planned(), &[BankKind::Mclt][..])
        } else {
            Default::default()
        };
        Self { twins: [(); 2].map(|()| Lane::new(common, &mut workspace, kinds)), workspace }
    }
}

pub(super) struct Pipeline {
    pub structure: Structure,
    /// For everything or the highs, then for the lows.
    lanes: [Lane; 2],
    crossover: Crossover,
    pub wet: Rows<f32>,
    lows: Rows<f32>,
}

/// Calls `work` for each lane in use, with its side of the crossover and whether it is a twin.
fn each_lane(
    structure: &Structure,
    lanes: &mut [Lane; 2],
    twins: &mut [Lane; 2],
    mut work: impl FnMut(&mut Lane, Focus, bool),
) {
    let sides: &[Focus] =
        if structure.split { &[Focus::Highs, Focus::Lows] } else { &[Focus::All] };
    for ((lane, twin), &focus) in lanes.iter_mut().zip(twins).zip(sides) {
        work(lane, focus, false);
        if structure.doubled {
            work(twin, focus, true);
        }
    }
}

impl Pipeline {
    pub fn new(structure: Structure, common: &Common, pool: &mut Pool, reserves: bool) -> Self {
        let all = if reserves { BankKind::all() } else { &[] };
        let switching: Vec<_> = all.iter().copied().filter(|kind| kind.can_switch()).collect();
        let lanes = [all, &switching].map(|kinds| Lane::new(common, &mut pool.workspace, kinds));
        let crossover = Crossover::new(common.sample_rate, common.channels);
        let mut pipeline =
            Self { structure, lanes, crossover, wet: Rows::default(), lows: Rows::default() };
        pipeline.wet.reshape(common.channels, CHUNK);
        pipeline.lows.reshape(common.channels, CHUNK);
        pipeline
    }

    pub fn start(&mut self, structure: Structure, common: &Common, pool: &mut Pool, now: i64) {
        self.structure = structure;
        self.crossover.reset();
        each_lane(&structure, &mut self.lanes, &mut pool.twins, |lane, focus, twin| {
            lane.start(&structure, (common, &mut pool.workspace), now, (focus, twin));
        });
    }

    /// Takes up new settings, at once if `jumps` and otherwise by gliding.
    pub fn follow(&mut self, common: &Common, pool: &mut Pool, jumps: bool) {
        each_lane(&self.structure, &mut self.lanes, &mut pool.twins, |lane, _, _| {
            lane.follow(&common.settings);
            if jumps {
                lane.forget(common.channels);
            }
        });
    }

    /// Fills the start of [`Pipeline::wet`]. Only the pipeline that is `heard` reports and learns.
    pub fn run(
        &mut self,
        common: &mut Common,
        pool: &mut Pool,
        input: &DelayLine,
        len: usize,
        heard: bool,
    ) {
        let structure = &self.structure;
        each_lane(structure, &mut self.lanes, &mut pool.twins, |lane, focus, twin| {
            let voice = match focus {
                _ if twin || !heard => Voice::Mute,
                Focus::Lows => Voice::Blocks,
                _ => Voice::Lead,
            };
            let output = if focus == Focus::Lows { &mut self.lows } else { &mut self.wet };
            lane.run(
                (structure, voice),
                (common, &mut pool.workspace),
                (input, len),
                (output, twin),
            );
        });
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
