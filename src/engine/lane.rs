//! One bank with its effects.

use super::chain::{Chain, Part, Pass};
use super::input::Input;
use super::limits::Limits;
use super::pacer::Pacer;
use super::state::{EngineState, Reporting};
use super::structure::Structure;
use crate::bank::{Backlog, Bank, BankKind, Demands, Frame, Wiring, Workspace};
use crate::effect::Layout;
use crate::settings::{Settings, params};
use crate::switching::Focus;
use crate::transform::buffer::Rows;

/// What a bank analyses.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Input,
    /// The output of a filter path: the block that this input has completed, if it has.
    Filtered(Option<&'a Rows<f32>>),
}

pub(super) struct Lane {
    bank: Bank,
    pub chain: Chain,
    focus: Focus,
    waiting: Waiting,
}

/// With `spread_load`, the last hop's frames on their way through the effects.
#[derive(Default)]
struct Waiting {
    backlog: Backlog,
    /// What the effects had them analysed for.
    provided: Demands,
    /// How many of them are through, and how far the next has come.
    through: usize,
    pass: Pass,
    pacer: Pacer,
}

impl Waiting {
    /// A frame that is alone in its hop meets one effect in a step. Of several, each takes one step.
    fn begin(&mut self, chain_steps: usize) {
        let steps;
        (self.through, self.pass, steps) = (0, Pass::in_steps(self.provided), self.backlog.len());
        self.pacer = Pacer::new(if steps == 1 { chain_steps } else { steps });
    }

    /// Takes the steps that are due. `apply` returns whether a frame is through.
    fn work(
        &mut self,
        bank: &mut Bank,
        [age, wait]: [usize; 2],
        mut apply: impl FnMut(&mut Frame<'_>, &mut Pass) -> bool,
    ) {
        let frames = self.backlog.len();
        while self.through < frames && self.pacer.takes_step(age, wait) {
            let is_through = bank.revisit((&mut self.backlog, self.through), |frame| {
                loop {
                    let is_through = apply(frame, &mut self.pass);
                    if is_through || frames == 1 {
                        break is_through;
                    }
                }
            });
            if is_through {
                (self.through, self.pass) = (self.through + 1, Pass::in_steps(self.provided));
            }
        }
    }
}

impl Lane {
    /// Takes each of these banks through its largest shape, after which none allocates. `chain` is its
    /// number among the engine's lanes.
    pub fn new(
        chain: usize,
        state: &mut EngineState,
        workspace: &mut Workspace<f32>,
        kinds: &[BankKind],
    ) -> Self {
        let mut lane = Self {
            bank: Bank::unconfigured(),
            chain: Chain::new(chain),
            focus: Focus::All,
            waiting: Waiting::default(),
        };
        let wiring = Wiring { focus: Focus::Highs, lead: Some(0), ..state.widest_wiring() };
        let limits = Limits::at(state.sample_rate);
        for &kind in kinds {
            for config in limits.shapes(kind) {
                lane.bank.borrowing(workspace, |bank| bank.configure(config, wiring));
            }
            let busiest = limits.largest(kind).with_short_bands(limits.least_short_size());
            lane.waiting.backlog.start([wiring.channels, wiring.sidechain_rows], &busiest);
        }
        if !kinds.is_empty() {
            lane.chain.reserve(&mut state.rack, limits.layout(state.channels));
        }
        lane
    }

    /// `now` is the position of the engine's next input sample. A `twin` starts half a hop in.
    pub fn start(
        &mut self,
        structure: &Structure,
        (state, workspace): (&EngineState, &mut Workspace<f32>),
        now: i64,
        (focus, twin): (Focus, bool),
    ) {
        let mut wiring = Wiring {
            focus,
            head_start: if twin { structure.bank.bands() / 2 } else { 0 },
            ..state.wiring(structure, now - structure.bank_delay() as i64)
        };
        if let Some(plan) = structure.filter {
            (wiring.sidechain_rows, wiring.lead) =
                (0, Some(plan.delay()).filter(|&delay| delay > 0));
        }
        self.bank.borrowing(workspace, |bank| bank.configure(structure.bank, wiring));
        self.focus = focus;
        if structure.wait > 0 {
            self.waiting.backlog.start([wiring.channels, wiring.sidechain_rows], &structure.bank);
        }
        self.chain.restart(Layout {
            long: self.bank.analyser.long_grid(),
            channels: state.channels,
            stereo: structure.stereo,
        });
        self.follow(&state.settings);
    }

    pub fn follow(&mut self, settings: &Settings) {
        self.bank.set_sensitivity(Some(settings.get(params::SENSITIVITY) / 100.0));
    }

    /// Runs some input. The result is added to `output` if `adds`, and otherwise replaces it.
    pub fn run(
        &mut self,
        (structure, reporting): (&Structure, Reporting),
        (state, workspace): (&mut EngineState, &mut Workspace<f32>),
        (mut rest, source): (Input<'_>, Source<'_>),
        (output, adds): (&mut Rows<f32>, bool),
    ) {
        let part = if structure.filter.is_some() { Part::Synthesis } else { Part::All };
        let listens = part == Part::All && state.listens(reporting);
        let shows = state.shows(reporting);
        let shows_curves = shows && part == Part::All && reporting == Reporting::Everything;
        let (Self { bank, chain, focus, waiting }, wait) = (self, structure.wait);
        bank.borrowing(workspace, |bank| {
            while rest.len() > 0 {
                let (age, room) = (bank.filled(), bank.analyser.room());
                let input = rest.take(if age < wait { wait - age } else { room });
                if input.len() == room {
                    let own = state.prepare(chain, part);
                    waiting.provided = own;
                    bank.analyser.set_demands(Demands {
                        power: own.power || listens || shows_curves,
                        long_blocks: own.long_blocks || listens,
                        ..own
                    });
                }
                // A block of the filters is complete only with the last of the input.
                let is_early = matches!(source, Source::Filtered(_)) && rest.len() > 0;
                let source = if is_early { Source::Filtered(None) } else { source };
                feed(bank, (input, source), structure, state);
                let emit = |channel: usize, offset: usize, samples: &[f32]| {
                    let output = &mut output.row_mut(channel)[input.offset() + offset..];
                    if adds {
                        output.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
                    } else {
                        output[..samples.len()].copy_from_slice(samples);
                    }
                };
                let mut apply = |frame: &mut Frame<'_>, pass: &mut Pass| {
                    EngineState::narrow(frame, structure.stereo);
                    if shows && !pass.has_begun {
                        state.tap.show_block(frame, *focus);
                    }
                    state.apply(chain, (part, pass), frame, (structure, reporting))
                };
                if wait == 0 {
                    let mut handler =
                        |frame: &mut Frame<'_>| _ = apply(frame, &mut Pass::default());
                    bank.advance(input.len(), &mut handler, emit);
                    continue;
                }
                waiting.work(bank, [age + input.len(), wait], apply);
                bank.advance_deferred(input.len(), (&mut waiting.backlog, wait), emit);
                if input.len() == room {
                    waiting.begin(chain.steps(&state.rack, part));
                }
            }
        });
    }
}

#[inline]
fn feed(
    bank: &mut Bank,
    (input, source): (Input<'_>, Source<'_>),
    structure: &Structure,
    state: &EngineState,
) {
    let (stereo, padding, len) = (structure.stereo, structure.padding, input.len());
    let Source::Filtered(block) = source else {
        let rows =
            state.channels + if structure.has_sidechain { state.sidechain_rows() } else { 0 };
        return (0..rows)
            .for_each(|row| input.write(stereo, row, padding, bank.analyser.input_mut(row, len)));
    };
    for channel in 0..state.channels {
        if let Some(early) = bank.analyser.early_input_mut(channel, len) {
            input.write(stereo, channel, padding, early);
        }
        if let Some(block) = block.map(|block| block.row(channel)) {
            bank.analyser.block_mut(channel, len, block.len()).copy_from_slice(block);
        }
    }
}
