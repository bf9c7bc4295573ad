//! One channel's coefficients, in the form in which a [`Frame`](crate::bank::Frame) returns them.

/// A channel's real parts, and its imaginary parts if the bank is complex.
pub(super) type Parts<'a> = (&'a [f32], Option<&'a [f32]>);

/// A channel's real parts, and its imaginary parts if the bank is complex, for changing in place.
pub(super) type PartsMut<'a> = (&'a mut [f32], Option<&'a mut [f32]>);
