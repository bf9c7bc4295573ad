//! A [`Bank`] whose synthesis comes some time after its analysis, with a [`Backlog`] between them.

use super::backlog::Backlog;
use super::{Bank, BankKind};

impl Bank {
    /// The samples so far of the hop being gathered.
    pub(crate) fn filled(&self) -> usize {
        self.analyser.filled
    }

    /// As [`Bank::advance`], but the output is `wait` samples later, which is less than a hop.
    ///
    /// A hop's frames join the backlog, and are synthesised when `wait` samples of the next hop have
    /// come. `len` must not run past that point.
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
            self.synthesise_backlog(backlog, integer);
            for channel in 0..self.synthesis.channels {
                emit(channel, old, &self.synthesis.overlap.ahead_mut(channel)[..1]);
            }
        }
        self.analyser.advance_lending(len, &mut |frame, (_, integers, _)| {
            backlog.hold(frame);
            if integer {
                backlog.hold_lines(&integers.lines);
            }
        });
    }

    fn synthesise_backlog(&mut self, backlog: &mut Backlog, integer: bool) {
        let (config, Self { analyser, synthesis }) = (self.config(), self);
        let stage = &mut analyser.stage;
        synthesis.overlap.advance();
        for index in 0..backlog.len() {
            if integer {
                backlog.restore_lines(index, &mut stage.integers.lines);
            }
            backlog.visit(index, |frame| {
                let tools = (&mut stage.plans, &mut stage.integers, &mut stage.spare);
                synthesis.add(&config, (&frame.shape(), frame.spectra, stage.demands.phase), tools);
            });
        }
        backlog.clear();
    }
}
