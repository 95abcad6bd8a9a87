//! Messages on stderr, and results on stdout.

use std::io::Write;

use crate::error::Error;

/// Writes a message to stderr. If nobody is listening, the run goes on.
pub fn say(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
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
