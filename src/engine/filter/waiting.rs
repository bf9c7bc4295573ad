//! With `spread_load`, a long frame on its way through the effects and into a filter.

use super::{Borrowed, FilterPlan, Stages};
use crate::bank::{Backlog, Demands, Frame};
use crate::engine::chain::{Part, Pass};
use crate::engine::pacer::Pacer;

#[derive(Debug, Default)]
pub(super) struct Waiting {
    pub backlog: Backlog,
    /// The samples over which the work is spread; 0 if it is not.
    pub wait: usize,
    pass: Pass,
    pacer: Pacer,
    /// Whether any effect wanted the frame.
    active: bool,
    /// The steps that are left of the filter's design, which follows the effects.
    design_steps: usize,
    /// Where the wait began, in the input.
    since: i64,
}

impl Waiting {
    /// `steps` are those of the chain, and those of the design.
    pub fn begin(&mut self, frame: &Frame<'_>, active: bool, steps: [usize; 2], since: i64) {
        self.backlog.clear();
        self.backlog.hold(frame);
        // These effects get gains to change whatever they demand, so only the power can be missing.
        // Power that only a display asked for does not count, or opening it would change the sound.
        let provided = Demands { power: active, ..Demands::PHASE };
        (self.pass, self.pacer) = (Pass::in_steps(provided), Pacer::new(steps[0] + steps[1] - 1));
        (self.active, self.design_steps, self.since) = (active, steps[1], since);
    }

    /// `rows` are the channels and those of the sidechain.
    pub fn start(&mut self, wait: usize, rows: [usize; 2], plan: &FilterPlan) {
        // Steps are taken a pulse apart, and must be over before the next frame.
        (self.wait, self.design_steps) = (if wait >= plan.pulse { wait } else { 0 }, 0);
        if self.wait > 0 {
            self.backlog.start(rows, &plan.bank);
        }
    }

    /// Takes the steps that are due at this position in the input, or all that are left.
    pub fn work(
        &mut self,
        position: Option<i64>,
        stages: &mut Stages,
        borrowed: &mut Borrowed<'_>,
    ) {
        let Borrowed { structure, plan, reporting, state, chain, workspace, designer } = borrowed;
        let age = position.map_or(self.wait, |position| (position - self.since).max(0) as usize);
        while self.design_steps > 0 && self.pacer.takes_step(age, self.wait) {
            if self.backlog.len() > 0 {
                let is_through = self.backlog.visit(0, &mut workspace.spectra, |frame| {
                    let way = (Part::Following, &mut self.pass);
                    let is_through = state.apply(chain, way, frame, (structure, *reporting));
                    if is_through {
                        stages.take_long_gains(frame, self.active && plan.short.is_some());
                    }
                    is_through
                });
                if !is_through {
                    continue;
                }
                self.backlog.clear();
            }
            stages.long.design_on(designer);
            self.design_steps -= 1;
        }
    }
}
