//! Windows and prototype filters, all in time order and in `f64`.
//!
//! The designed ones are this project's own. They give a bank a codec's structure, but not its
//! bit stream; [`crate::bank::Bank::with_window`] takes a standard's table if you have one.

pub(crate) mod conditions;
pub(crate) mod designed;
pub(crate) mod prototype;
mod slope;

pub use designed::{biorthogonal_elt, elt, low_delay};
pub use prototype::Prototype;
pub use slope::Window;
