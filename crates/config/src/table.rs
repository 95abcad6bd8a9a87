//! Reads tables of numbers in the forms that spreadsheets save.

use std::path::Path;

use crate::error::Invalid;
use crate::text::read_text;
use crate::values::normalise;

const LIMIT_MB: u64 = 200;

/// The rows of a file with these `columns`, and the line that each was on.
pub fn read_table(path: &Path, columns: &[&str]) -> Result<(Vec<Vec<f64>>, Vec<usize>), Invalid> {
    let text = read_text(path, LIMIT_MB)?;
    // A spreadsheet's `#N/A` or `#DIV/0!` is a damaged row, not a comment.
    let is_comment = |line: &str| {
        line.starts_with('#')
            && !["#N/A", "#DIV/", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"]
                .iter()
                .any(|error| line.starts_with(error))
    };
    let is_content = |line: &str| {
        !line.trim_matches([' ', '\t', ',', ';', '"']).is_empty() && !is_comment(line.trim_start())
    };
    let content = || (1..).zip(text.lines()).filter(|(_, line)| is_content(line));
    // Titles may hold any punctuation, so the last line decides.
    let last = content().last().map_or("", |(_, line)| line.trim());
    let separator = [b';', b'\t', b','].into_iter().find(|&separator| last.contains(char::from(separator)));
    let (mut rows, mut lines, mut order) = (Vec::new(), Vec::new(), None::<Vec<usize>>);
    for (line, record) in content() {
        let cells = split(record, separator);
        if rows.is_empty() && is_title(&cells) {
            order = column_order(&cells, columns).or(order);
            continue;
        }
        let places = places(&cells, order.as_deref());
        let value = |&place: &usize| {
            let cell = cells.get(place).map_or("", String::as_str);
            number(cell).filter(|value| value.is_finite()).ok_or_else(|| {
                let cause = format!(
                    "{}, line {line}: column {} holds `{cell}`, which is not a finite number",
                    path.display(),
                    place + 1
                );
                Invalid::new(cause, "correct it, or remove the row")
            })
        };
        rows.push(places.iter().map(value).collect::<Result<_, _>>()?);
        lines.push(line);
    }
    Ok((rows, lines))
}

fn split(line: &str, separator: Option<u8>) -> Vec<String> {
    let Some(separator) = separator else { return line.split_whitespace().map(String::from).collect() };
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).delimiter(separator).buffer_capacity(line.len() + 1);
    let plain = || line.split(char::from(separator)).map(|cell| cell.trim().to_string()).collect();
    let quoted = line
        .contains('"')
        .then(|| builder.from_reader(line.as_bytes()).into_records().next()?.ok())
        .flatten();
    let mut cells: Vec<String> =
        quoted.map_or_else(plain, |record| record.iter().map(|cell| cell.trim().into()).collect());
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// A comma that is left inside a cell is a decimal comma.
fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('−', "-").parse().ok()
}

/// Whether a line above the first row is a title, a header or units. A damaged row must not pass for one.
fn is_title(cells: &[String]) -> bool {
    let starts_like_number =
        |cell: &String| cell.trim_start_matches(['+', '-', '.']).starts_with(char::is_numeric);
    let looks_like_data = cells.len() > 1
        && (cells[1..].iter().all(|cell| number(cell).is_some()) || cells.iter().all(starts_like_number));
    cells.first().is_some_and(|cell| number(cell).is_none()) && !looks_like_data
}

/// Where the expected columns are, as far as the titles name them; `t` will do for `time`.
fn column_order(titles: &[String], columns: &[&str]) -> Option<Vec<usize>> {
    let names: Vec<String> =
        titles.iter().map(|title| normalise(title.split(['(', '[']).next().unwrap_or(""))).collect();
    let find = |column: &&str| names.iter().position(|name| !name.is_empty() && column.starts_with(name));
    Some(columns.iter().map_while(find).collect::<Vec<_>>()).filter(|order| order.len() > 1)
}

/// The cells to read. Named columns are picked out only if that drops no number, just notes.
fn places(cells: &[String], order: Option<&[usize]>) -> Vec<usize> {
    let keeps_all = |order: &&[usize]| {
        (0..cells.len()).all(|place| order.contains(&place) || number(&cells[place]).is_none())
    };
    order.filter(keeps_all).map_or_else(|| (0..cells.len()).collect(), <[usize]>::to_vec)
}
