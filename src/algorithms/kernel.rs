//! What the block algorithms have in common.

/// A linear map and its transpose. Callers check the lengths.
pub trait Kernel<T>: Send + Sync {
    fn forward(&mut self, input: &[T], output: &mut [T]);

    /// A DCT-IV is its own transpose, and calls `forward`.
    fn backward(&mut self, input: &[T], output: &mut [T]);
}
