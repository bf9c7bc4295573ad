//! From the delayed input to the wet signal, through filters, through up to four banks, or both.

use super::CHUNK;
use super::crossover::Crossover;
use super::filter::{Borrowed, Designer, FilterPath};
use super::input::Input;
use super::lane::{Lane, Source};
use super::limits::Limits;
use super::state::{EngineState, Reporting};
use super::structure::Structure;
use crate::bank::{BankKind, Workspace};
use crate::effect::CHAINS;
use crate::settings::choices::Stereo;
use crate::switching::Focus;
use crate::transform::buffer::Rows;

/// What the two pipelines share, to keep an instance small.
pub(super) struct Pool {
    workspace: Workspace<f32>,
    designer: Designer,
    /// The staggered partners of a pipeline's lanes. Only one pipeline at a time may be doubled.
    twins: [Lane; 2],
}

impl Pool {
    pub fn new(state: &mut EngineState, reserves: bool) -> Self {
        let (mut workspace, kinds) = if reserves {
            (Limits::at(state.sample_rate).planned(), &[BankKind::Mclt][..])
        } else {
            Default::default()
        };
        let twins =
            [CHAINS - 2, CHAINS - 1].map(|chain| Lane::new(chain, state, &mut workspace, kinds));
        Self { twins, workspace, designer: Designer::default() }
    }
}

pub(super) struct Pipeline {
    pub structure: Structure,
    filter: FilterPath,
    /// For everything or the highs, then for the lows. The filters borrow the first one's effects.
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
    let sides: &[Focus] = match (structure.synthesises, structure.split) {
        (false, _) => &[],
        (true, false) => &[Focus::All],
        (true, true) => &[Focus::Highs, Focus::Lows],
    };
    for ((lane, twin), &focus) in lanes.iter_mut().zip(twins).zip(sides) {
        work(lane, focus, false);
        if structure.doubled {
            work(twin, focus, true);
        }
    }
}

impl Pipeline {
    /// `index` is 0 or 1.
    pub fn new(
        index: usize,
        structure: Structure,
        state: &mut EngineState,
        pool: &mut Pool,
        reserves: bool,
    ) -> Self {
        let all = if reserves { crate::settings::params::banks() } else { &[] };
        let switching: Vec<_> = all.iter().copied().filter(|kind| kind.can_switch()).collect();
        let lanes = [(0, all), (1, &switching)]
            .map(|(lane, kinds)| Lane::new(2 * index + lane, state, &mut pool.workspace, kinds));
        let crossover = Crossover::new(state.sample_rate, state.channels);
        let mut filter = FilterPath::default();
        if reserves {
            filter.reserve(state, &mut pool.workspace, &mut pool.designer);
        }
        let mut pipeline = Self {
            structure,
            filter,
            lanes,
            crossover,
            wet: Rows::default(),
            lows: Rows::default(),
        };
        pipeline.wet.reshape(state.channels, CHUNK);
        pipeline.lows.reshape(state.channels, CHUNK);
        pipeline
    }

    pub fn start(&mut self, structure: Structure, state: &EngineState, pool: &mut Pool, now: i64) {
        self.structure = structure;
        self.crossover.reset();
        if let Some(plan) = &structure.filter {
            let layout = self.filter.start(
                (&structure, plan),
                (state, &mut pool.workspace, &mut pool.designer),
                now,
            );
            self.lanes[0].chain.restart(layout);
        }
        each_lane(&structure, &mut self.lanes, &mut pool.twins, |lane, focus, twin| {
            lane.start(&structure, (state, &mut pool.workspace), now, (focus, twin));
        });
    }

    /// Takes up new settings, at once if `jumps` and otherwise by gliding.
    pub fn follow(&mut self, state: &EngineState, pool: &mut Pool, jumps: bool) {
        each_lane(&self.structure, &mut self.lanes, &mut pool.twins, |lane, _, _| {
            lane.follow(&state.settings);
            if jumps {
                lane.chain.forget();
            }
        });
        if self.structure.filter.is_some() {
            self.filter.follow(&self.structure, state);
            if jumps {
                self.lanes[0].chain.forget();
                self.filter.jump();
            }
        }
    }

    /// Fills the start of [`Pipeline::wet`]. Only the pipeline that is `heard` reports, and is listened to.
    pub fn run(&mut self, state: &mut EngineState, pool: &mut Pool, input: Input<'_>, heard: bool) {
        let Self { structure, filter, lanes, wet, lows, .. } = self;
        let (structure, len) = (&*structure, input.len());
        let Pool { workspace, designer, twins } = pool;
        let reporting = if heard { Reporting::Everything } else { Reporting::Nothing };
        let mut rest = input;
        while rest.len() > 0 {
            let input = rest.take(structure.filter.as_ref().map_or(len, |plan| filter.room(plan)));
            let mut source = Source::Input;
            if let Some(plan) = &structure.filter {
                let chain = &mut lanes[0].chain;
                let mut borrowed =
                    Borrowed { structure, plan, reporting, state, chain, workspace, designer };
                if structure.synthesises {
                    source =
                        Source::Filtered(filter.take(input, &mut borrowed).then(|| filter.block()));
                } else {
                    filter.run(input, &mut borrowed, wet);
                }
            }
            each_lane(structure, lanes, twins, |lane, focus, twin| {
                let reporting = match focus {
                    _ if twin => Reporting::Nothing,
                    Focus::Lows if heard => Reporting::Blocks,
                    _ => reporting,
                };
                let output = if focus == Focus::Lows { &mut *lows } else { &mut *wet };
                lane.run(
                    (structure, reporting),
                    (state, workspace),
                    (input, source),
                    (output, twin),
                );
            });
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
