//! Tables of numbers that a plugin takes, inline or from a file.

use std::path::PathBuf;

use soundwake_config::{Invalid, TableFile, Title, read_table};

use crate::context::Context;

/// Rows of equally many finite numbers, which remember where they were written.
#[derive(Clone, Debug)]
pub struct Table {
    rows: Vec<Vec<f64>>,
    titles: Vec<(usize, Title)>,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    Inline(&'static str),
    File(PathBuf, Vec<usize>),
}

impl Table {
    /// The table of a plugin that takes either rows under `key`, or a `file`. It has the `columns`,
    /// of which those after the first `required` may be left out.
    pub fn from_either<const D: usize>(
        (key, inline): (&'static str, &Option<Vec<Vec<f64>>>),
        file: &mut Option<PathBuf>,
        (columns, required): (&[&str], usize),
        context: &Context<D>,
    ) -> Result<Self, Invalid> {
        let table = Self::with_any_columns((key, inline), file, (columns, required), context)?;
        match table.titles.iter().enumerate().find(|(place, (column, _))| place != column) {
            None => Ok(table),
            Some((place, (_, title))) => {
                let cause = format!("there is a column `{}`, but none for `{}`", title.text, columns[place]);
                Err(table.fault(0, cause, "add that column"))
            }
        }
    }

    /// As [`Self::from_either`], but a file with titles may lack any of the optional columns. Read it by [`Self::column`].
    pub fn with_any_columns<const D: usize>(
        (key, inline): (&'static str, &Option<Vec<Vec<f64>>>),
        file: &mut Option<PathBuf>,
        (columns, required): (&[&str], usize),
        context: &Context<D>,
    ) -> Result<Self, Invalid> {
        let table = match (inline, file) {
            (Some(rows), None) => {
                Self { rows: rows.clone(), titles: Vec::new(), origin: Origin::Inline(key) }
            }
            (None, Some(file)) => {
                let path = context.locate(file);
                let TableFile { rows, lines, titles, remarks } =
                    read_table(path, columns, required).map_err(|invalid| invalid.at("file"))?;
                if !remarks.is_empty() {
                    let cure = format!(
                        "if that is wrong, title the columns {}, in the scene's units",
                        columns.join(", ")
                    );
                    context.warn(
                        Invalid::new(format!("in {}, {}", path.display(), remarks.join("; ")), cure)
                            .at("file"),
                    );
                }
                Self { rows, titles, origin: Origin::File(path.into(), lines) }
            }
            (None, None) => return Err(Invalid::new("it has no data", format!("add `{key}` or `file`"))),
            (Some(_), Some(_)) => {
                return Err(Invalid::new(format!("it has both `{key}` and `file`"), "keep one of them"));
            }
        };
        let width = table.rows.first().map_or(required, Vec::len).clamp(required, columns.len());
        match table.rows.iter().position(|row| row.len() != width) {
            None => Ok(table),
            Some(row) => Err(table.fault(
                row,
                format!(
                    "expected {width} values ({}), found {}",
                    columns[..width].join(", "),
                    table.rows[row].len()
                ),
                "give every row the same columns; with decimal commas, separate the columns by semicolons",
            )),
        }
    }

    /// The rows.
    pub fn rows(&self) -> &[Vec<f64>] {
        &self.rows
    }

    /// The values of the wanted column of this number, if the table has it.
    pub fn column(&self, column: usize) -> Option<Vec<f64>> {
        let place = if self.titles.is_empty() {
            column
        } else {
            self.titles.iter().position(|(own, _)| *own == column)?
        };
        self.rows.iter().map(|row| row.get(place).copied()).collect()
    }

    /// The title that it has in the file, in lower case and without its unit.
    pub fn title(&self, column: usize) -> Option<&str> {
        self.titles.iter().find(|(own, _)| *own == column).map(|(_, title)| title.name.as_str())
    }

    /// How to refer to a row in a message: by its line in the file, or its place in the list.
    pub fn name_row(&self, row: usize) -> String {
        match &self.origin {
            Origin::Inline(key) => format!("`{key}.{row}`"),
            Origin::File(_, lines) => format!("line {}", lines.get(row).or(lines.last()).unwrap_or(&1)),
        }
    }

    /// An error about one row.
    pub fn fault(&self, row: usize, cause: impl Into<String>, cure: impl Into<String>) -> Invalid {
        match &self.origin {
            Origin::Inline(key) if row < self.rows.len() => Invalid::new(cause, cure).at(row).at(key),
            Origin::Inline(key) => Invalid::new(cause, cure).at(key),
            Origin::File(path, _) => {
                Invalid::new(format!("{}, {}: {}", path.display(), self.name_row(row), cause.into()), cure)
                    .at("file")
            }
        }
    }

    /// Checks that there are two rows or more, and that the first column is a time that rises.
    pub fn check_times(&self) -> Result<(), Invalid> {
        if self.rows.len() < 2 {
            return Err(self.fault(0, "the table has fewer than two rows", "give at least two times"));
        }
        match (1..self.rows.len()).find(|&row| self.rows[row][0] <= self.rows[row - 1][0]) {
            None => Ok(()),
            Some(row) => Err(self.fault(
                row,
                format!("the time {} does not come after {}", self.rows[row][0], self.rows[row - 1][0]),
                "sort the rows by time, and give each time once",
            )),
        }
    }
}
