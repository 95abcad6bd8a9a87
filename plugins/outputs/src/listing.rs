//! When to rewrite a file that lists all frames so far.

use std::time::{Duration, Instant};

/// Whether a list of so many frames is due. A long one waits longer, so the bytes written grow only as the run does.
pub fn is_due(frames: usize, last_written: Instant) -> bool {
    frames < 200 || last_written.elapsed() > Duration::from_millis(frames as u64)
}
