//! Finds attacks, and plans the blocks around them.

mod detector;
mod focus;
mod planner;

pub(crate) use detector::Detector;
pub(crate) use focus::{CROSSOVER_HZ, Focus};
pub(crate) use planner::{Edge, Piece, Planner, Strategy};
