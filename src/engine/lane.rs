//! A lane is one bank together with its chain of effects. A pipeline has up to four lanes.

use super::automation::Stage;
use super::chain::{Chain, ChainProgress, EffectGroup};
use super::delay_line::Input;
use super::rack::Rack;
use super::spreader::Spreader;
use super::state::EngineState;
use super::structure::Structure;
use crate::bank::{Bank, BankPlans, Demands, Frame, Wiring};
use crate::settings::params;
use crate::switching::Focus;
use crate::transform::buffer::Rows;

/// The signal that a lane's bank analyses.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Input,
    /// The output of a filter path. The variant holds a block only if this input has completed a
    /// block.
    Filtered(Option<&'a Rows<f32>>),
}

/// A lane's function within its pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct LaneRole {
    /// The side of the crossover that the lane supplies.
    pub focus: Focus,
    /// Whether the lane is a twin, which runs half a hop after its partner and adds its output to
    /// the partner's.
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

    /// Sizes and resets the lane. `now` is the position of the engine's next input sample.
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
        if structure.spread_delay > 0 {
            self.spreader.backlog.start(&structure.bank, &wiring);
        }
        let group =
            if structure.filter.is_some() { EffectGroup::Synthesis } else { EffectGroup::All };
        self.chain.configure(structure, group, self.bank.analyser.long_grid(), rack);
    }

    pub fn update_params(&mut self, state: &EngineState) {
        let percent = state.automation.at(Stage::Synthesis).get(params::SENSITIVITY);
        self.bank.set_sensitivity(Some(percent / 100.0));
    }

    pub fn skip(&mut self, samples: usize) {
        self.bank.analyser.skip(samples);
    }

    /// Processes the input in `rest`, and writes the same number of samples to `output`.
    pub fn run(
        &mut self,
        mut rest: Input<'_>,
        source: Source<'_>,
        output: &mut Rows<f32>,
        structure: &Structure,
        state: &mut EngineState,
    ) {
        let (Self { role, chain, bank, spreader }, spread_delay) = (self, structure.spread_delay);
        while rest.len() > 0 {
            let (age, room) = (bank.filled(), bank.analyser.room());
            let input = rest.take(if age < spread_delay { spread_delay - age } else { room });
            let demands = (input.len() == room).then(|| chain.prepare(state));
            if let Some(own) = demands {
                let listens = chain.is_listened_to(state);
                bank.analyser.set_demands(Demands {
                    power: own.power || listens || chain.shows_levels(state),
                    long_blocks: own.long_blocks || listens,
                    ..own
                });
            }
            // The filter path's block is completed by the last input sample, so earlier parts of
            // the input get no block.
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
            let mut apply = |frame: &mut Frame<'_>, progress: &mut ChainProgress| {
                if !progress.has_begun && chain.shows_blocks(state) {
                    state.feed.show_block(frame, role.focus);
                }
                chain.process(frame, progress, state)
            };
            if spread_delay == 0 {
                let mut handler =
                    |frame: &mut Frame<'_>| _ = apply(frame, &mut ChainProgress::default());
                bank.advance(input.len(), &mut handler, emit);
                continue;
            }
            while !spreader.is_finished() && spreader.takes_step(age + input.len(), spread_delay) {
                spreader.step(&mut apply);
            }
            bank.advance_deferred(input.len(), &mut spreader.backlog, spread_delay, emit);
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
