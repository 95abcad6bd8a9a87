//! Messages on stderr, and results on stdout.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::Error;

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// Only the first rank prints.
pub fn speak_as(rank: usize) {
    IS_MUTED.store(rank > 0, Ordering::Relaxed);
}

pub fn is_muted() -> bool {
    IS_MUTED.load(Ordering::Relaxed)
}

/// Writes a message to stderr. If nobody is listening, the run goes on.
pub fn say(message: impl std::fmt::Display) {
    if !is_muted() {
        let _ = writeln!(std::io::stderr(), "{message}");
    }
}

/// Writes a result to stdout. A reader that stops early, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
