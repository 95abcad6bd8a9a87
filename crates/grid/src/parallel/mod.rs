//! Threads, vector instructions, and sums that depend on neither.

pub mod simd;
pub mod sums;
pub mod threads;
