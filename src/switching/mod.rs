//! Block switching: finds attacks in the signal, and plans long and short blocks around them.

mod detector;
mod focus;
mod planner;

pub(crate) use detector::Detector;
pub(crate) use focus::{CROSSOVER_HZ, Focus};
pub(crate) use planner::{PlannedBlock, Planner, SlopeKind, Strategy};
