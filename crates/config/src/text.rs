use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Invalid;

/// Reads a text file of at most `limit_mb` megabytes, in UTF-8, UTF-16 or Windows-1252, with any line endings.
pub fn read_text(path: &Path, limit_mb: u64) -> Result<String, Invalid> {
    let mut bytes = Vec::new();
    let limit = limit_mb * 1_000_000;
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(|error| {
        Invalid::new(
            format!("cannot read {}: {error}", path.display()),
            "check the path; one inside a scene is relative to the scene's folder",
        )
    })?;
    if bytes.len() as u64 > limit {
        let cause = format!("{} is larger than the limit of {limit_mb} MB", path.display());
        return Err(Invalid::new(cause, "check that it is the right file, or thin it out"));
    }
    let unmarked: &Encoding = match bytes[..] {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ if str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte order mark overrides the guess. No-break spaces come with text that was copied from a page.
    let (text, _, _) = unmarked.decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " "))
}
