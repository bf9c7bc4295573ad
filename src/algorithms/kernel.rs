//! The interface that every block algorithm implements.

/// A linear transform and its transpose. The caller must check the slices' lengths.
pub trait Kernel<T>: Send + Sync {
    fn forward(&mut self, input: &[T], output: &mut [T]);

    /// Applies the transposed transform. A DCT-IV is its own transpose, so there this calls
    /// `forward`.
    fn backward(&mut self, input: &[T], output: &mut [T]);
}
