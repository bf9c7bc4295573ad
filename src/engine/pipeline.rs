//! A pipeline is the signal path for one [`Structure`], with all the memory that it needs.
//!
//! The audio passes through filters, through up to four banks, or through both. It may then be
//! pitch-shifted, and is finally mixed with the dry signal.

use super::CHUNK;
use super::automation::Stage;
use super::chain::Reporting;
use super::crossover::Crossover;
use super::delay_line::DelayLine;
use super::filter::FilterPath;
use super::lane::{Lane, LaneRole, Source};
use super::mixer::Mixer;
use super::rack::Rack;
use super::state::EngineState;
use super::structure::Structure;
use crate::bank::BankPlans;
use crate::effect::PitchStage;
use crate::settings::choices::Stereo;
use crate::switching::Focus;
use crate::transform::buffer::Rows;

#[derive(Default)]
pub(super) struct Pipeline {
    structure: Structure,
    /// The transform plans that each new bank starts with.
    plans: BankPlans,
    input: DelayLine,
    /// The filter path. Like the pitch stage and the lanes, it is created when a structure first
    /// needs it and is kept for later structures.
    filter: Option<Box<FilterPath>>,
    pitch: Option<Box<PitchStage>>,
    lanes: Vec<Lane>,
    lanes_in_use: usize,
    crossover: Crossover,
    wet: Rows<f32>,
    /// The output of the lanes that supply the frequencies below the crossover.
    lows: Rows<f32>,
    mixer: Mixer,
}

fn lane_roles(structure: &Structure) -> impl Iterator<Item = LaneRole> {
    let sides: &[Focus] = match (structure.synthesises, structure.split) {
        (false, _) => &[],
        (true, false) => &[Focus::All],
        (true, true) => &[Focus::Highs, Focus::Lows],
    };
    let twins: &[bool] = if structure.doubled { &[false, true] } else { &[false] };
    sides.iter().flat_map(|&focus| twins.iter().map(move |&is_twin| LaneRole { focus, is_twin }))
}

impl Pipeline {
    pub fn with_plans(plans: BankPlans) -> Self {
        Self { plans, ..Self::default() }
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// Configures the pipeline for `structure` and resets it to silence. `now` is the position of
    /// the next input sample.
    ///
    /// This is the only method that allocates, and it allocates only memory that no earlier
    /// structure needed.
    pub fn configure(&mut self, structure: &Structure, rack: &mut Rack, now: i64) {
        let (channels, sample_rate) = (structure.format.channels, structure.format.sample_rate);
        self.structure = *structure;
        // A mono engine also stores both sidechain channels, and mixes them down later.
        let sidechain_rows = if structure.sidechain_rows > 0 { 2 } else { 0 };
        self.input.configure(channels + sidechain_rows, structure.latency);
        if let Some(plan) = &structure.filter {
            let filter = self.filter.get_or_insert_with(|| Box::new(FilterPath::new(&self.plans)));
            filter.configure(structure, plan, rack, now);
        }
        self.lanes_in_use = lane_roles(structure).count();
        while self.lanes.len() < self.lanes_in_use {
            self.lanes.push(Lane::new(self.plans.clone()));
        }
        for (lane, role) in self.lanes.iter_mut().zip(lane_roles(structure)) {
            lane.configure(structure, role, rack, now);
        }
        if structure.pitch_latency > 0 {
            let pitch = self.pitch.get_or_insert_default();
            pitch.configure(sample_rate, channels, structure.format.lfe, structure.stereo);
        }
        self.wet.reshape(channels, CHUNK);
        if structure.split {
            self.crossover.configure(sample_rate, channels);
            self.lows.reshape(channels, CHUNK);
        }
    }

    /// The filter path and the lanes that the current structure uses.
    fn parts(&mut self) -> (Option<&mut FilterPath>, &mut [Lane]) {
        let filter = self.filter.as_deref_mut().filter(|_| self.structure.filter.is_some());
        (filter, &mut self.lanes[..self.lanes_in_use])
    }

    /// Makes this the pipeline that reports to the display and feeds the listening effects.
    pub fn set_active(&mut self) {
        let (filter, lanes) = self.parts();
        if let Some(filter) = filter {
            filter.chain().reporting = Reporting::Everything;
        }
        for lane in lanes {
            lane.chain.reporting = match lane.role {
                LaneRole { is_twin: true, .. } => Reporting::Nothing,
                LaneRole { focus: Focus::Lows, .. } => Reporting::Blocks,
                _ => Reporting::Everything,
            };
        }
    }

    /// Applies the settings without smoothing. Call it after [`Pipeline::configure`], or before the
    /// first sound.
    pub fn start(&mut self, state: &EngineState) {
        let mixing = self.structure.mixing;
        self.mixer = Mixer::new(state.automation.at(Stage::Output), state.format, mixing);
        self.update_params(state);
        let (filter, lanes) = self.parts();
        lanes.iter_mut().for_each(|lane| lane.chain.reset());
        if let Some(filter) = filter {
            filter.start(state);
        }
    }

    /// Starts smoothing towards the settings that have reached each stage.
    pub fn update_params(&mut self, state: &EngineState) {
        self.mixer.update_params(state.automation.at(Stage::Output));
        if let Some(pitch) = &mut self.pitch {
            pitch.update_params(state.automation.at(Stage::Output));
        }
        let (filter, lanes) = self.parts();
        lanes.iter_mut().for_each(|lane| lane.update_params(state));
        if let Some(filter) = filter {
            filter.update_params(state);
        }
    }

    /// The maximum length of the next chunk.
    pub fn room(&self) -> usize {
        self.input.room()
    }

    /// Stores the next chunk of input, and returns the number of invalid samples in it. `row(i)`
    /// returns the samples of each channel, followed by the two sidechain channels.
    pub fn write_input<'a>(&mut self, len: usize, row: impl Fn(usize) -> &'a [f32]) -> u64 {
        let (channels, sidechain_rows) =
            (self.structure.format.channels, self.structure.sidechain_rows);
        let rows = 0..channels + if sidechain_rows > 0 { 2 } else { 0 };
        let faults = rows.map(|index| u64::from(self.input.write(index, row(index), len))).sum();
        if sidechain_rows == 1 {
            self.input.mix_down(channels, len);
        }
        faults
    }

    /// Computes the wet signal for the chunk that was just written.
    pub fn run(&mut self, len: usize, state: &mut EngineState) {
        let Self { structure, wet, lows, .. } = self;
        let mut filter = self.filter.as_deref_mut().filter(|_| structure.filter.is_some());
        let mut rest = self.input.chunk(structure.stereo, len);
        while rest.len() > 0 {
            let input = rest.take(filter.as_ref().map_or(len, |filter| filter.room()));
            let source = match &mut filter {
                Some(filter) if structure.synthesises => {
                    Source::Filtered(filter.take(input, state))
                }
                Some(filter) => {
                    filter.run(input, wet, state);
                    continue;
                }
                None => Source::Input,
            };
            for lane in &mut self.lanes[..self.lanes_in_use] {
                let output = if lane.role.focus == Focus::Lows { &mut *lows } else { &mut *wet };
                lane.run(input, source, output, structure, state);
            }
        }
        for (channel, wet) in wet.iter_mut().enumerate() {
            if structure.split {
                self.crossover.join(channel, lows.row(channel), &mut wet[..len]);
            }
            if structure.doubled {
                wet[..len].iter_mut().for_each(|sample| *sample *= 0.5);
            }
        }
        if let Some(pitch) = self.pitch.as_mut().filter(|_| structure.pitch_latency > 0) {
            pitch.process(wet, len);
        }
        if structure.stereo != Stereo::LeftRight {
            let sign = if structure.stereo == Stereo::Side { -0.5 } else { 0.5 };
            let (first, second) = wet.pair_mut(0);
            for (a, b) in first[..len].iter_mut().zip(second) {
                (*a, *b) = (0.5 * (*a + *b), sign * (*a - *b));
            }
        }
    }

    pub fn wet(&self, channel: usize, len: usize) -> &[f32] {
        &self.wet.row(channel)[..len]
    }

    /// The input, delayed to line up with the wet signal.
    pub fn dry(&self, channel: usize, len: usize) -> &[f32] {
        self.input.read(channel, self.structure.latency, len)
    }

    pub fn write_output(&self, channel: usize, output: &mut [f32]) {
        self.mixer.mix(self.wet(channel, output.len()), self.dry(channel, output.len()), output);
    }

    /// Moves on by a chunk of `len` samples.
    pub fn advance(&mut self, len: usize) {
        self.input.advance(len);
        self.mixer.advance(len);
    }

    /// Advances the pipeline over silence that passed while the engine slept. The pipeline's output
    /// must already have died away.
    ///
    /// Whole cycles of the bank are skipped. At least the last two hops are processed normally,
    /// because a filter fades from one frame's gains to the next frame's gains.
    pub fn catch_up(&mut self, samples: usize, state: &mut EngineState) {
        let bank = self.structure.bank;
        let settling = 2 * bank.bands().max(CHUNK) + self.structure.spread_delay;
        let skipped = samples.saturating_sub(settling) / bank.cycle() * bank.cycle();
        if skipped > 0 {
            let (filter, lanes) = self.parts();
            lanes.iter_mut().for_each(|lane| lane.skip(skipped));
            if let Some(filter) = filter {
                filter.skip(skipped);
            }
        }
        let mut left = samples - skipped;
        while left > 0 {
            let len = left.min(self.room());
            self.write_input(len, |_| &[]);
            self.run(len, state);
            self.advance(len);
            left -= len;
        }
    }
}
