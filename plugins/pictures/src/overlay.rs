//! The page of a sweep: its table, and its runs' traces and far fields laid over each other.

use std::path::PathBuf;

use crate::web::chart::{Line, chart};
use crate::web::page::{self, escape};
use crate::web::polar::patterns;
use crate::web::traces::Tables;

/// More runs would hide each other, and more charts would make the page slow.
const MOST_RUNS: usize = 23;
const MOST_CHARTS: usize = 12;

/// A page with a `table`, whose first row has the titles, and the results of `runs`, each a label and a folder.
pub fn overlay_page(title: &str, table: &[Vec<String>], runs: &[(String, PathBuf)]) -> String {
    let read = |(label, folder): &(String, PathBuf)| {
        let mut tables = Tables::default();
        let mut files: Vec<PathBuf> =
            folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        files.sort();
        for file in files.iter().filter(|file| file.extension().is_some_and(|ending| ending == "csv")) {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            tables.add(&name, &std::fs::read(file).unwrap_or_default());
        }
        (label.clone(), tables)
    };
    let shown: Vec<(String, Tables)> =
        runs.iter().step_by(runs.len().div_ceil(MOST_RUNS).max(1)).map(read).collect();
    let row = |(number, cells): (usize, &Vec<String>)| {
        let cell = |text: &String| format!("<{}>{}", if number == 0 { "th" } else { "td" }, escape(text));
        format!("<tr>{}\n", cells.iter().map(cell).collect::<String>())
    };
    let mut body = format!(
        "<div class=\"wide\"><table>{}</table></div>\n",
        table.iter().enumerate().map(row).collect::<String>()
    );
    if shown.len() < runs.len() {
        body += &format!("<p>The charts show {} of the {} finished runs.</p>\n", shown.len(), runs.len());
    }
    let mut traces: Vec<((String, &str), Vec<Line>)> = Vec::new();
    let mut far_fields = Vec::new();
    for (label, tables) in &shown {
        for (file, quantity, group) in &tables.traces {
            for (title, ys) in group.titles.iter().zip(&group.columns) {
                add(
                    &mut traces,
                    (format!("{title}, in {file}"), *quantity),
                    Line { title: label.clone(), xs: &group.times, ys },
                );
            }
        }
        for (title, points) in &tables.patterns {
            add(&mut far_fields, title, (label.clone(), points.clone()));
        }
    }
    for ((heading, quantity), lines) in traces.iter().take(MOST_CHARTS) {
        body += &format!("<h2>{}</h2>\n{}", escape(heading), chart(lines, ["time", quantity]));
    }
    for (heading, lines) in far_fields.iter().take(MOST_CHARTS) {
        body += &format!("<h2>Far field at {}</h2>\n{}", escape(heading), patterns(lines));
    }
    if traces.len().max(far_fields.len()) > MOST_CHARTS {
        body += &format!("<p>Only the first {MOST_CHARTS} traces and far fields are shown.</p>\n");
    }
    page::html(title, &body)
}

/// Adds an item to the group of its key. Groups stay in the order in which they first came.
fn add<K: PartialEq, T>(groups: &mut Vec<(K, Vec<T>)>, key: K, item: T) {
    match groups.iter_mut().find(|(own, _)| *own == key) {
        Some((_, items)) => items.push(item),
        None => groups.push((key, vec![item])),
    }
}
