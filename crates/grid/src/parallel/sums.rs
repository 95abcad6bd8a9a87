//! Sums over all blocks.

/// Adds one value per block, in block order. Every global sum goes through here, which makes
/// results independent of the number of threads.
pub fn total<T: std::iter::Sum>(per_block: impl IntoIterator<Item = T>) -> T {
    per_block.into_iter().sum()
}
