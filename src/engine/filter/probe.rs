//! An analyser on the engine's input, for its power alone.

use crate::bank::{Analyser, BankConfig, Demands, Frame, Grid, Wiring, Workspace};
use crate::engine::input::Input;
use crate::engine::structure::Structure;

#[derive(Debug)]
pub(super) struct Probe {
    bank: Analyser,
    /// How far behind the engine's input it runs, in samples.
    delay: usize,
    rows: usize,
}

impl Default for Probe {
    fn default() -> Self {
        Self { bank: Analyser::unconfigured(), delay: 0, rows: 0 }
    }
}

impl Probe {
    /// `wiring.start` is the position of the engine's next input sample.
    pub fn start(
        &mut self,
        config: BankConfig,
        wiring: Wiring,
        delay: usize,
        workspace: &mut Workspace<f32>,
    ) {
        (self.delay, self.rows) = (delay, wiring.channels + wiring.sidechain_rows);
        // Sidechain rows are analysed only when their power is wanted, so every row is one.
        let start = wiring.start - delay as i64;
        let wiring = Wiring { channels: 0, sidechain_rows: self.rows, start, ..wiring };
        self.bank.borrowing(workspace, |bank| bank.configure(config, wiring));
    }

    pub fn grid(&self) -> Grid {
        self.bank.long_grid()
    }

    /// The position in the input that its next sample has.
    pub fn position(&self) -> i64 {
        self.bank.position()
    }

    /// The samples that would complete a frame.
    #[inline]
    pub fn room(&self) -> usize {
        self.bank.room()
    }

    /// Frames have no power unless it is `wanted`, and then cost next to nothing.
    #[inline]
    pub fn run(
        &mut self,
        (input, structure): (Input<'_>, &Structure),
        wanted: bool,
        workspace: &mut Workspace<f32>,
        mut handler: impl FnMut(&mut Frame<'_>),
    ) {
        let (bank, mut rest) = (&mut self.bank, input);
        while rest.len() > 0 {
            let part = rest.take(bank.room());
            for row in 0..self.rows {
                part.write(structure.stereo, row, self.delay, bank.input_mut(row, part.len()));
            }
            if part.len() < bank.room() {
                bank.advance(part.len(), &mut |_| ());
            } else {
                bank.set_demands(Demands { power: wanted, ..Demands::default() });
                bank.borrowing(workspace, |bank| bank.advance(part.len(), &mut handler));
            }
        }
    }
}
