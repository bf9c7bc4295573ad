//! Analyses the engine's input for a filter path. Its frames only collect the effects' gains, and
//! are never synthesised.

use crate::bank::{Analyser, BankConfig, BankPlans, Demands, Frame, Wiring};
use crate::engine::delay_line::Input;

#[derive(Debug)]
pub(super) struct GainAnalyser {
    pub analyser: Analyser,
    /// The delay from the engine's input to this analyser, in samples.
    pub delay: usize,
    rows: usize,
}

impl GainAnalyser {
    pub fn new(plans: &BankPlans) -> Self {
        Self { analyser: Analyser::unconfigured(plans.clone()), delay: 0, rows: 0 }
    }

    /// Sizes and resets the analyser. `wiring.start` is the position of the engine's next input
    /// sample.
    pub fn configure(&mut self, config: BankConfig, wiring: Wiring, delay: usize) {
        (self.delay, self.rows) = (delay, wiring.channels + wiring.sidechain_rows);
        let start = wiring.start - delay as i64;
        self.analyser.configure(config, Wiring { gains_only: true, start, ..wiring });
    }

    /// Analyses the input, and calls `handler` for each completed frame. With no `demands`, a frame
    /// costs almost nothing.
    #[inline]
    pub fn run(
        &mut self,
        mut rest: Input<'_>,
        demands: Demands,
        mut handler: impl FnMut(&mut Frame<'_>),
    ) {
        self.analyser.set_demands(demands);
        while rest.len() > 0 {
            let input = rest.take(self.analyser.room());
            for row in 0..self.rows {
                input.copy_to(row, self.delay, self.analyser.input_mut(row, input.len()));
            }
            self.analyser.advance(input.len(), &mut handler);
        }
    }
}
