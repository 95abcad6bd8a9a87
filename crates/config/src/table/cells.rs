//! Splits lines into cells, and reads a cell.

/// What stands between cells. `None` is any run of blanks.
pub type Separator = Option<u8>;

/// The separator that finds the most numbers in some lines, and then the fewest other cells.
pub fn separator(lines: &[&str]) -> Separator {
    let score = |separator: &Separator| {
        let cells: Vec<String> = lines.iter().flat_map(|line| split(line, *separator)).collect();
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        (numbers, std::cmp::Reverse(cells.len() - numbers), separator.is_some())
    };
    let is_present = |separator: &Separator| {
        separator.is_none_or(|byte| lines.iter().any(|line| line.contains(char::from(byte))))
    };
    // Blanks would close up the empty cells between tabs.
    let blanks = if lines.iter().all(|line| line.trim().contains('\t') && !line.trim().contains(' ')) {
        Some(b'\t')
    } else {
        None
    };
    [blanks, Some(b','), Some(b'\t'), Some(b';')].into_iter().filter(is_present).max_by_key(score).flatten()
}

/// The cells of a line, without any empty ones at its end.
pub fn split(line: &str, separator: Separator) -> Vec<String> {
    let Some(separator) = separator else {
        let mut cells: Vec<String> = Vec::new();
        for word in line.split_whitespace() {
            match cells.last_mut() {
                Some(title) if word.starts_with(['(', '[']) && number(title).is_none() => {
                    title.push_str(word)
                }
                _ => cells.push(word.trim_matches('"').into()),
            }
        }
        return cells;
    };
    let quoted = || {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).delimiter(separator).buffer_capacity(line.len() + 1);
        builder.from_reader(line.as_bytes()).into_records().next()?.ok()
    };
    let mut cells: Vec<String> = match line.contains('"').then(quoted).flatten() {
        Some(record) => record.iter().map(|cell| cell.trim().into()).collect(),
        None => line.split(char::from(separator)).map(|cell| cell.trim().into()).collect(),
    };
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// A comma that is left between digits is a decimal comma.
pub fn number(cell: &str) -> Option<f64> {
    let has_stray_comma = cell.ends_with(',') || cell.starts_with(',');
    cell.replace(',', ".").replace('−', "-").parse().ok().filter(|_| !has_stray_comma)
}

/// Whether a cell is a number, a damaged one, or a sign that one is missing.
pub fn is_like_number(cell: &str) -> bool {
    let is_missing =
        ["na", "n/a", "nan", "null", "none", "inf", "?"].iter().any(|sign| cell.eq_ignore_ascii_case(sign));
    is_missing
        || is_spreadsheet_error(cell)
        || cell.trim_start_matches(['+', '-', '−', '–', '—', '.']).starts_with(char::is_numeric)
}

/// Whether some text starts with an error such as `#N/A`, which is a damaged row and not a comment.
pub fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// Whether `mark` could be setting off the thousands of a number.
pub fn may_group_thousands(cell: &str, mark: char) -> bool {
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(thousands, units)| {
        (1..=3).contains(&thousands.len())
            && !thousands.starts_with('0')
            && units.len() == 3
            && are_digits(thousands)
            && are_digits(units)
    })
}
