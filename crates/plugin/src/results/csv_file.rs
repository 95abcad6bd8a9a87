use std::io::{self, Write};
use std::time::{Duration, Instant};

use crate::results::folder::Folder;

/// Rows wait at most this long, so that a running simulation can be watched.
const PATIENCE: Duration = Duration::from_millis(250);

/// A text for a cell, with an apostrophe before it if a spreadsheet would run it as a formula.
pub fn inert(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// A CSV file of numbers that only ever grows by whole rows.
#[derive(Debug)]
pub struct RowFile {
    name: String,
    pending: Vec<u8>,
    written: Option<Instant>,
}

impl RowFile {
    /// A file with these column titles. A title that a spreadsheet would run as a formula gets a
    /// leading apostrophe.
    pub fn new<'a>(name: &str, titles: impl IntoIterator<Item = &'a str>) -> Self {
        let mut pending = Vec::new();
        let header = csv::Writer::from_writer(&mut pending).write_record(titles.into_iter().map(inert));
        header.expect("writing to memory cannot fail");
        Self { name: name.into(), pending, written: None }
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Adds a row. Every value is written so that it reads back exactly.
    pub fn push(
        &mut self,
        time: f64,
        values: impl IntoIterator<Item = f64>,
        folder: &Folder,
    ) -> io::Result<()> {
        write!(self.pending, "{time:?}")?;
        for value in values {
            write!(self.pending, ",{:?}", value + 0.0)?;
        }
        self.pending.push(b'\n');
        if self.written.is_none_or(|when| when.elapsed() > PATIENCE) { self.flush(folder) } else { Ok(()) }
    }

    /// Writes the rows that are waiting, and returns the file's length, for [`Self::restore`].
    pub fn save(&mut self, folder: &Folder) -> io::Result<u64> {
        self.flush(folder)?;
        if folder.ranks().is_first() {
            Ok(std::fs::metadata(folder.path().join(&self.name))?.len())
        } else {
            Ok(0)
        }
    }

    /// Drops the rows that came after a save.
    pub fn restore(&mut self, length: u64, folder: &Folder) -> io::Result<()> {
        self.pending.clear();
        self.written = Some(Instant::now());
        folder.truncate(&self.name, length)
    }

    /// Writes the rows that are waiting.
    pub fn flush(&mut self, folder: &Folder) -> io::Result<()> {
        match self.written {
            None => folder.write(&self.name, &self.pending)?,
            Some(_) => folder.append(&self.name, &self.pending)?,
        }
        self.pending.clear();
        self.written = Some(Instant::now());
        Ok(())
    }
}
