//! The report's HTML, made from the files that the run has written.

use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};
use html_escape::encode_safe as escape;
use serde_json::Value;
use soundwake_plugin::{Folder, short};

use super::{chart, polar, spectrogram};

/// More lines than this would hide each other.
const MOST_LINES: usize = 10;

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:880px;margin:2em auto;padding:0 1em;color:#222}\
img,svg{max-width:100%;height:auto}td{padding:0 2em 0 0}pre{background:#f4f4f4;padding:1em;overflow:auto;max-height:32em}\
.key{margin-right:1.5em;white-space:pre}.alert{color:#b00}";

/// The columns of a CSV file whose first column is `time`.
struct Traces {
    titles: Vec<String>,
    times: Vec<f64>,
    columns: Vec<Vec<f64>>,
}

impl Traces {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut reader = csv::Reader::from_reader(bytes);
        let mut titles: Vec<String> = reader.headers().ok()?.iter().map(String::from).collect();
        let mut columns = vec![Vec::new(); titles.len()];
        for row in reader.deserialize::<Vec<f64>>() {
            columns.iter_mut().zip(row.ok()?).for_each(|(column, value)| column.push(value));
        }
        (titles.len() > 1 && titles.remove(0) == "time" && columns[0].len() > 1).then(|| Self {
            titles,
            times: columns.remove(0),
            columns,
        })
    }

    /// The columns in groups of one unit, each with the label of its axis. A vector's columns come as a pair
    /// of titles that differ only in their suffixes.
    fn by_unit(self) -> Vec<(&'static str, Self)> {
        const PAIRS: [(&str, &str, &str); 3] =
            [("_vx", "_vy", "velocity"), ("_ix", "_iy", "intensity"), ("_fx", "_fy", "force")];
        let has = |title: String| self.titles.contains(&title);
        let label = |title: &String| {
            let is_pair = |x: &str, y: &str| {
                let name = title.strip_suffix(x).or(title.strip_suffix(y));
                name.is_some_and(|name| has(format!("{name}{x}")) && has(format!("{name}{y}")))
            };
            let is_torque = title.strip_suffix("_torque").is_some_and(|name| has(format!("{name}_fx")));
            PAIRS
                .iter()
                .find(|(x, y, _)| is_pair(x, y))
                .map_or(if is_torque { "torque" } else { "pressure" }, |pair| pair.2)
        };
        let labels: Vec<&str> = self.titles.iter().map(label).collect();
        let mut groups: Vec<(&str, Self)> = Vec::new();
        for ((label, title), column) in labels.into_iter().zip(self.titles).zip(self.columns) {
            match groups.iter_mut().find(|(own, _)| *own == label) {
                Some((_, group)) => {
                    group.titles.push(title);
                    group.columns.push(column);
                }
                None => groups.push((
                    label,
                    Self { titles: vec![title], times: self.times.clone(), columns: vec![column] },
                )),
            }
        }
        groups
    }

    fn column(&self, title: &str) -> Option<&Vec<f64>> {
        Some(&self.columns[self.titles.iter().position(|own| own == title)?])
    }
}

pub fn html(gif: &[u8], spectrogram: Option<&(String, Option<f64>)>, folder: &Folder) -> io::Result<String> {
    let summary: Value = serde_json::from_slice(&folder.read("summary.json")?)?;
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>Soundwake report</title><style>{STYLE}</style>\n<h1>Soundwake report</h1>\n"
    );
    if summary["completed"] != true {
        page += "<p class=\"alert\">The run stopped before its end.</p>\n";
    }
    for warning in summary["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str) {
        page += &format!("<p class=\"alert\">Warning: {}</p>\n", escape(warning));
    }
    if !gif.is_empty() {
        page += &format!(
            "<img alt=\"The pressure over time\" src=\"data:image/gif;base64,{}\">\n",
            BASE64_STANDARD.encode(gif)
        );
    }
    // Probes may take the name of an output that the scene lacks, so the titles tell what a file is.
    let (mut tables, mut far_field) = (Vec::new(), None);
    for name in folder.written().into_iter().filter(|name| name.ends_with(".csv")) {
        let bytes = folder.read(&name)?;
        if name == "far_field.csv" && bytes.starts_with(b"frequency,angle_degrees,") {
            far_field = Some(far_field_section(&bytes)?);
        }
        tables.extend(Traces::parse(&bytes).map(|traces| (name, traces)));
    }
    let (ledgers, probes): (Vec<_>, Vec<_>) = tables
        .into_iter()
        .partition(|(name, traces)| name == "energy.csv" && traces.column("regrid_change").is_some());
    let groups = |(name, traces): (String, Traces)| {
        traces.by_unit().into_iter().map(move |(label, traces)| (name.clone(), label, traces))
    };
    let probes: Vec<_> = probes.into_iter().flat_map(groups).collect();
    for (name, label, traces) in &probes {
        page += &trace_section(name, label, traces)?;
    }
    if let Some((probe, window)) = spectrogram {
        page += &probes
            .iter()
            .find_map(|(_, _, traces)| spectrogram_section(probe, *window, traces))
            .transpose()?
            .unwrap_or_default();
    }
    page += &far_field.unwrap_or_default();
    for (_, traces) in &ledgers {
        page += &ledger_section(traces)?;
    }
    if probes.is_empty() || ledgers.is_empty() {
        page += "<p>With the outputs <code>probes</code> and <code>energy</code>, this page shows traces, spectra and the ledger.</p>\n";
    }
    let scene = String::from_utf8_lossy(&folder.read("scene.yaml")?).into_owned();
    Ok(page + &timings(&summary) + &format!("<h2>Settings</h2>\n<pre>{}</pre>\n</html>\n", escape(&scene)))
}

fn legend(titles: &[impl AsRef<str>]) -> String {
    let key = |(line, title): (usize, &str)| {
        let [red, green, blue] = chart::colour(line);
        format!(
            "<span class=\"key\"><b style=\"color:rgb({red},{green},{blue})\">━</b> {}</span> ",
            escape(title)
        )
    };
    format!("<p>{}</p>\n", titles.iter().map(AsRef::as_ref).enumerate().map(key).collect::<String>())
}

fn trace_section(name: &str, label: &str, traces: &Traces) -> io::Result<String> {
    let shown = traces.columns.len().min(MOST_LINES);
    let (frequencies, levels) = chart::spectra(traces.times[1] - traces.times[0], &traces.columns[..shown]);
    Ok(format!(
        "<h2>{}</h2>\n<p>{shown} of {} in {}.</p>{}{}\n{}\n",
        if label == "pressure" { "Probes".into() } else { label[..1].to_uppercase() + &label[1..] },
        traces.columns.len(),
        escape(name),
        legend(&traces.titles[..shown]),
        chart::svg(&traces.times, &traces.columns[..shown], ["time", label])?,
        chart::svg(
            &frequencies,
            &levels,
            ["frequency, in cycles per unit time", "spectrum, in dB from its peak"]
        )?,
    ))
}

fn spectrogram_section(probe: &str, window: Option<f64>, traces: &Traces) -> Option<io::Result<String>> {
    // A name that looks like a formula has an apostrophe before it in the file.
    let (trace, interval) = (
        traces.column(probe).or_else(|| traces.column(&format!("'{probe}")))?,
        traces.times[1] - traces.times[0],
    );
    let png = spectrogram::png(
        interval,
        trace,
        window.map_or(trace.len() / 8, |window| (window / interval) as usize),
    );
    let image = |png| {
        format!(
            "<img alt=\"Frequency against time\" src=\"data:image/png;base64,{}\">",
            BASE64_STANDARD.encode(png)
        )
    };
    Some(png.map(|png| format!("<h2>Spectrogram of {}</h2>\n{}\n", escape(probe), image(png))))
}

fn far_field_section(table: &[u8]) -> io::Result<String> {
    let rows: Vec<Vec<f64>> = csv::Reader::from_reader(table).deserialize().collect::<Result<_, _>>()?;
    let has_elevation =
        table.split(|&byte| byte == b',').nth(4).is_some_and(|title| title.starts_with(b"elevation"));
    let elevation =
        |row: &[f64]| if has_elevation { format!(", elevation {}°", short(row[4])) } else { String::new() };
    let groups: Vec<&[Vec<f64>]> =
        rows.chunk_by(|a, b| a[0] == b[0] && a[1] < b[1]).take(MOST_LINES).collect();
    let titles: Vec<String> =
        groups.iter().map(|rows| format!("frequency {}{}", short(rows[0][0]), elevation(&rows[0]))).collect();
    let patterns: Vec<Vec<(f64, f64)>> =
        groups.iter().map(|rows| rows.iter().map(|row| (row[1], row[2])).collect()).collect();
    Ok(format!("<h2>Far field</h2>\n{}{}\n", legend(&titles), polar::svg(&patterns)))
}

fn ledger_section(traces: &Traces) -> io::Result<String> {
    let titles = [
        "energy",
        "physical_energy",
        "dissipated",
        "source_work",
        "motion_work",
        "pml_work",
        "regrid_change",
    ];
    let lines: Vec<Vec<f64>> = titles.iter().filter_map(|title| traces.column(title).cloned()).collect();
    let peak = |title: &str| {
        traces.column(title).into_iter().flatten().fold(0.0, |peak: f64, value| peak.max(value.abs()))
    };
    Ok(format!(
        "<h2>Energy ledger</h2>\n<p>The largest residual is {}, and the peak energy is {}.</p>{}{}\n",
        short(peak("residual")),
        short(peak("energy")),
        legend(&titles),
        chart::svg(&traces.times, &lines, ["time", "energy"])?,
    ))
}

fn timings(summary: &Value) -> String {
    let rows = |values: &Value, unit: &str| {
        let row = |(key, value): (&String, &Value)| {
            Some(format!("<tr><td>{}<td>{}{unit}\n", escape(&key.replace('_', " ")), short(value.as_f64()?)))
        };
        values.as_object().into_iter().flatten().filter_map(row).collect::<String>()
    };
    format!(
        "<h2>Run and timings</h2>\n<table>{}{}</table>\n",
        rows(summary, ""),
        rows(&summary["seconds"], " s")
    )
}
