//! Ranks, threads, vector instructions, and sums that depend on none of them.

pub mod barrier;
pub mod ranks;
pub mod simd;
pub mod sums;
pub mod threads;
