//! The choice between the cosine and the sine form of a transform.

/// Selects the DCT-IV or the DST-IV.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Cosine,
    Sine,
}
