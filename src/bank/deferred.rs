//! Runs a [`Bank`] with its synthesis some time after its analysis. The frames wait in a
//! [`Backlog`].

use super::backlog::Backlog;
use super::synthesiser::SynthesisInput;
use super::{Bank, BankKind};

impl Bank {
    /// The number of samples of the current hop that have arrived.
    pub(crate) fn filled(&self) -> usize {
        self.analyser.filled
    }

    /// Works like [`Bank::advance`], but delays the output by `wait` samples, which is less than a
    /// hop.
    ///
    /// A hop's frames go into the backlog, and are synthesised once `wait` samples of the next hop
    /// have arrived. `len` must not run past that point.
    pub(crate) fn advance_deferred(
        &mut self,
        len: usize,
        backlog: &mut Backlog,
        wait: usize,
        mut emit: impl FnMut(usize, usize, &[f32]),
    ) {
        let (config, filled) = (self.config(), self.filled());
        let (integer, is_due) = (config.kind() == BankKind::IntMdct, filled + len == wait);
        let (first, old) =
            ((filled + config.bands() - wait) % config.bands() + 1, len - usize::from(is_due));
        for channel in 0..self.synthesis.channels {
            emit(channel, 0, &self.synthesis.overlap.ahead_mut(channel)[first..first + old]);
        }
        if is_due {
            self.synthesise_backlog(backlog);
            for channel in 0..self.synthesis.channels {
                emit(channel, old, &self.synthesis.overlap.ahead_mut(channel)[..1]);
            }
        }
        self.analyser.advance_with_resources(len, &mut |frame, resources| {
            backlog.hold(frame);
            if integer {
                backlog.hold_lines(&resources.integers.lines);
            }
        });
    }

    fn synthesise_backlog(&mut self, backlog: &mut Backlog) {
        let (config, Self { analyser, synthesis }) = (self.config(), self);
        let context = &mut analyser.context;
        synthesis.overlap.advance();
        for index in 0..backlog.len() {
            if config.kind() == BankKind::IntMdct {
                backlog.restore_lines(index, &mut context.integers.lines);
            }
            backlog.visit(index, |frame| {
                let input = SynthesisInput {
                    shape: &frame.shape(),
                    spectra: frame.spectra,
                    demands: context.demands,
                };
                synthesis.add(&config, input, context.resources());
            });
        }
        backlog.clear();
    }
}
