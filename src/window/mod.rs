//! Windows and prototype filters, all in time order and in `f64`.
//!
//! The ELT and low-delay windows and the prototypes are this project's own designs. They give a
//! bank a codec's structure, but do not match its bit stream. To use a standard's own table, pass
//! it to [`crate::bank::Bank::with_window`].

pub(crate) mod conditions;
pub(crate) mod designed;
pub(crate) mod prototype;
mod slope;

pub use designed::{biorthogonal_elt, elt, low_delay};
pub use prototype::Prototype;
pub use slope::Window;
