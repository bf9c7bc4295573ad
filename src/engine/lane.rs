//! One bank with its effects.

use super::delay_line::DelayLine;
use super::limits::Limits;
use super::structure::{Stereo, Structure};
use super::tap::Tap;
use crate::bank::{Bank, BankConfig, BankKind, Demands, Frame, Wiring, Workspace};
use crate::effect::{Chain, Context, Layout, Learner, Oscillator, Scratch};
use crate::settings::{Settings, params};
use crate::switching::Focus;
use crate::transform::buffer::Rows;
use crate::window::Window;

/// What all lanes of an engine use in turn.
#[derive(Debug)]
pub(super) struct Common {
    pub sample_rate: f32,
    pub channels: usize,
    pub settings: Settings,
    pub revision: u64,
    pub profile_version: u64,
    pub oscillator: Oscillator,
    pub scratch: Scratch,
    pub learner: Learner,
    pub tap: Tap,
}

impl Common {
    /// The sidechain's rows in the delay line, which follow the channels.
    pub fn keys(&self) -> usize {
        self.channels.min(2)
    }
}

/// Whether anything outside the lane hears of its frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Voice {
    Mute,
    /// It shows its blocks.
    Blocks,
    /// It also shows its curves, and teaches the noise profile.
    Lead,
}

pub(super) struct Lane {
    bank: Bank,
    chain: Chain,
    focus: Focus,
}

impl Lane {
    /// Takes each of these banks through its largest shape, after which none allocates.
    pub fn new(common: &Common, workspace: &mut Workspace<f32>, kinds: &[BankKind]) -> Self {
        let mut lane =
            Self { bank: Bank::unconfigured(), chain: Chain::default(), focus: Focus::All };
        let Common { sample_rate, channels, .. } = *common;
        let wiring = Wiring {
            sample_rate,
            channels,
            keys: common.keys(),
            focus: Focus::Highs,
            ..Wiring::default()
        };
        let limits = Limits::at(sample_rate);
        for &kind in kinds {
            let bands = if kind.takes_qmf_bands() { limits.qmf_bands } else { limits.size };
            let config =
                BankConfig::new(kind).with_bands(bands).with_overlap_factor(4).with_switching(true);
            let short = BankConfig::short_bands_within(bands, limits.short_size);
            let config = config.with_short_bands(short).with_alternate_window(Window::Sine);
            lane.bank.borrowing(workspace, |bank| bank.configure(config, wiring));
        }
        if !kinds.is_empty() {
            lane.chain.reserve(limits.layout(channels));
        }
        lane
    }

    /// `now` is the position of the engine's next input sample.
    pub fn start(
        &mut self,
        structure: &Structure,
        (common, workspace): (&Common, &mut Workspace<f32>),
        now: i64,
        (focus, staggered): (Focus, bool),
    ) {
        let wiring = Wiring {
            sample_rate: common.sample_rate,
            channels: common.channels,
            keys: if structure.keyed { common.keys() } else { 0 },
            focus,
            staggered,
            start: now - structure.padding as i64,
            // Mid and side go through as the plain sum and difference, which keeps whole numbers whole.
            power_gain: if structure.stereo == Stereo::LeftRight { 1.0 } else { 0.25 },
        };
        self.bank.borrowing(workspace, |bank| bank.configure(structure.bank, wiring));
        self.focus = focus;
        self.forget(common.channels);
        self.follow(&common.settings);
    }

    /// Restarts the effects alone.
    pub fn forget(&mut self, channels: usize) {
        self.chain.restart(Layout { long: self.bank.long_grid(), channels });
    }

    pub fn follow(&mut self, settings: &Settings) {
        self.bank.set_sensitivity(Some(settings.get(params::SENSITIVITY) / 100.0));
    }

    /// Runs the current chunk. It is added to `output` if `adds`, and otherwise replaces it.
    pub fn run(
        &mut self,
        (structure, voice): (&Structure, Voice),
        (common, workspace): (&mut Common, &mut Workspace<f32>),
        (input, len): (&DelayLine, usize),
        (output, adds): (&mut Rows<f32>, bool),
    ) {
        let rows = common.channels + if structure.keyed { common.keys() } else { 0 };
        let learns = voice == Voice::Lead && common.settings.is_on(params::DENOISE_LEARN);
        let shows = voice != Voice::Mute && common.tap.is_active();
        let Self { bank, chain, focus } = self;
        let mut done = 0;
        bank.borrowing(workspace, |bank| {
            while done < len {
                let step = bank.room().min(len - done);
                if step == bank.room() {
                    let own = chain.prepare(&common.settings);
                    let power = own.power || learns || shows && voice == Voice::Lead;
                    bank.set_demands(Demands {
                        power,
                        long_blocks: own.long_blocks || learns,
                        ..own
                    });
                }
                for row in 0..rows {
                    let source = |row| &input.read(row, structure.padding, len)[done..done + step];
                    feed(structure.stereo, row, source, bank.input_mut(row, step));
                }
                let mut handler = |frame: &mut Frame<'_>| {
                    if matches!(structure.stereo, Stereo::Mid | Stereo::Side) {
                        frame.channels = 1;
                        frame.keys.end = frame.keys.end.min(frame.keys.start + 1);
                    }
                    if learns {
                        common.learner.observe(frame);
                    }
                    if shows {
                        common.tap.show_block(frame, *focus);
                    }
                    let report = (shows && voice == Voice::Lead)
                        .then(|| common.tap.curves_if_due(frame))
                        .flatten();
                    let reported = report.is_some();
                    let mut context = Context {
                        settings: &common.settings,
                        revision: common.revision,
                        profile_version: common.profile_version,
                        adaptive: structure.adaptive,
                        oscillator: &common.oscillator,
                        padding: structure.padding,
                        scratch: &mut common.scratch,
                        report,
                    };
                    chain.process(frame, &mut context);
                    if reported {
                        common.tap.send_curves();
                    }
                };
                bank.advance(step, &mut handler, |channel, offset, samples| {
                    let output = &mut output.row_mut(channel)[done + offset..][..samples.len()];
                    if adds {
                        output.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
                    } else {
                        output.copy_from_slice(samples);
                    }
                });
                done += step;
            }
        });
    }
}

/// The part that the effects are to get comes first in each pair of rows.
#[inline]
fn feed<'a>(stereo: Stereo, row: usize, source: impl Fn(usize) -> &'a [f32], input: &mut [f32]) {
    if stereo == Stereo::LeftRight {
        return input.copy_from_slice(source(row));
    }
    let sign = if row.is_multiple_of(2) == (stereo == Stereo::Side) { -1.0 } else { 1.0 };
    let (left, right) = (source(row & !1), source(row | 1));
    input
        .iter_mut()
        .zip(left.iter().zip(right))
        .for_each(|(input, (left, right))| *input = left + sign * right);
}
