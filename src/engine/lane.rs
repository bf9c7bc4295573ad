//! One bank with its effects.

use super::automation::Stage;
use super::chain::{Chain, Part, Pass};
use super::delay_line::Input;
use super::rack::Rack;
use super::spreader::Spreader;
use super::state::EngineState;
use super::structure::Structure;
use crate::bank::{Bank, BankPlans, Demands, Frame, Wiring};
use crate::settings::params;
use crate::switching::Focus;
use crate::transform::buffer::Rows;

/// What a bank analyses.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Input,
    /// The output of a filter path: the block that this input has completed, if it has.
    Filtered(Option<&'a Rows<f32>>),
}

/// A lane's place in its pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct LaneRole {
    /// Its side of the crossover.
    pub focus: Focus,
    /// A twin runs half a hop after its partner, and adds its output to the partner's.
    pub is_twin: bool,
}

pub(super) struct Lane {
    pub role: LaneRole,
    pub chain: Chain,
    bank: Bank,
    spreader: Spreader,
}

impl Lane {
    pub fn new(plans: BankPlans) -> Self {
        let (role, chain, spreader) = Default::default();
        Self { role, chain, bank: Bank::unconfigured(plans), spreader }
    }

    /// `now` is the position of the engine's next input sample.
    pub fn configure(&mut self, structure: &Structure, role: LaneRole, rack: &mut Rack, now: i64) {
        let mut wiring = Wiring {
            focus: role.focus,
            head_start: if role.is_twin { structure.bank.bands() / 2 } else { 0 },
            ..structure.wiring(now - structure.bank_delay() as i64)
        };
        if let Some(plan) = structure.filter {
            (wiring.sidechain_rows, wiring.lead) =
                (0, Some(plan.delay()).filter(|&delay| delay > 0));
        }
        self.role = role;
        self.bank.configure(structure.bank, wiring);
        if structure.wait > 0 {
            self.spreader.backlog.start(&structure.bank, &wiring);
        }
        let part = if structure.filter.is_some() { Part::Synthesis } else { Part::All };
        self.chain.configure(structure, part, self.bank.analyser.long_grid(), rack);
    }

    pub fn update_params(&mut self, state: &EngineState) {
        let percent = state.automation.at(Stage::Synthesis).get(params::SENSITIVITY);
        self.bank.set_sensitivity(Some(percent / 100.0));
    }

    pub fn skip(&mut self, samples: usize) {
        self.bank.analyser.skip(samples);
    }

    /// Takes some input, and writes as much output.
    pub fn run(
        &mut self,
        mut rest: Input<'_>,
        source: Source<'_>,
        output: &mut Rows<f32>,
        structure: &Structure,
        state: &mut EngineState,
    ) {
        let (Self { role, chain, bank, spreader }, wait) = (self, structure.wait);
        while rest.len() > 0 {
            let (age, room) = (bank.filled(), bank.analyser.room());
            let input = rest.take(if age < wait { wait - age } else { room });
            let demands = (input.len() == room).then(|| chain.prepare(state));
            if let Some(own) = demands {
                let listens = chain.is_listened_to(state);
                bank.analyser.set_demands(Demands {
                    power: own.power || listens || chain.shows_levels(state),
                    long_blocks: own.long_blocks || listens,
                    ..own
                });
            }
            // A block of the filters is complete only with the last of the input.
            let is_early = matches!(source, Source::Filtered(_)) && rest.len() > 0;
            feed(bank, input, if is_early { Source::Filtered(None) } else { source }, structure);
            let emit = |channel: usize, offset: usize, samples: &[f32]| {
                let output = &mut output.row_mut(channel)[input.offset() + offset..];
                if role.is_twin {
                    output.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
                } else {
                    output[..samples.len()].copy_from_slice(samples);
                }
            };
            let mut apply = |frame: &mut Frame<'_>, pass: &mut Pass| {
                if !pass.has_begun && chain.shows_blocks(state) {
                    state.feed.show_block(frame, role.focus);
                }
                chain.process(frame, pass, state)
            };
            if wait == 0 {
                let mut handler = |frame: &mut Frame<'_>| _ = apply(frame, &mut Pass::default());
                bank.advance(input.len(), &mut handler, emit);
                continue;
            }
            while !spreader.is_finished() && spreader.takes_step(age + input.len(), wait) {
                spreader.step(&mut apply);
            }
            bank.advance_deferred(input.len(), &mut spreader.backlog, wait, emit);
            if let Some(provided) = demands {
                let frames = spreader.backlog.len();
                spreader.begin(provided, if frames == 1 { chain.steps() } else { frames });
            }
        }
    }
}

#[inline]
fn feed(bank: &mut Bank, input: Input<'_>, source: Source<'_>, structure: &Structure) {
    let (channels, padding, len) = (structure.format.channels, structure.padding, input.len());
    let Source::Filtered(block) = source else {
        return (0..channels + structure.sidechain_rows)
            .for_each(|row| input.copy_to(row, padding, bank.analyser.input_mut(row, len)));
    };
    for channel in 0..channels {
        if let Some(early) = bank.analyser.early_input_mut(channel, len) {
            input.copy_to(channel, padding, early);
        }
        if let Some(block) = block.map(|block| block.row(channel)) {
            bank.analyser.block_mut(channel, len, block.len()).copy_from_slice(block);
        }
    }
}
