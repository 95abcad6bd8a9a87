//! Built-in outputs.

mod energy;
mod probes;
mod vtk;

use soundwake_plugin::Invalid;

/// The most rows of a CSV file.
const MOST_ROWS: u64 = 100_000_000;

/// Fills in the key `name`, which starts file names and so may hold nothing that a path or XML gives meaning to.
fn file_stem(name: &mut Option<String>, default: &str) -> Result<String, Invalid> {
    let name = name.get_or_insert_with(|| default.into());
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if is_plain && (1..=100).contains(&name.len()) {
        return Ok(name.clone());
    }
    Err(Invalid::new(
        format!("`{name}` cannot start a file name"),
        "use 1 to 100 plain letters, digits, `_` and `-`",
    )
    .at("name"))
}
