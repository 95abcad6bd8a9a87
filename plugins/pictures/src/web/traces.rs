//! Reads a run's tables back.

use soundwake_plugin::short;

/// The columns of a CSV file whose first column is `time`.
pub struct Traces {
    pub titles: Vec<String>,
    pub times: Vec<f64>,
    pub columns: Vec<Vec<f64>>,
}

impl Traces {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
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

    /// The columns in groups of one unit, each with the label of its axis. The titles of a vector's columns
    /// differ only in their last letters.
    pub fn by_unit(self) -> Vec<(&'static str, Self)> {
        const VECTORS: [(&str, &str); 4] =
            [("_v", "velocity"), ("_i", "intensity"), ("_f", "force"), ("_torque_", "torque")];
        let has = |title: String| self.titles.contains(&title);
        let label = |title: &String| {
            let is_part = |infix: &str| {
                let stem = title.strip_suffix(['x', 'y', 'z']).filter(|stem| stem.ends_with(infix));
                stem.is_some_and(|stem| has(format!("{stem}x")) && has(format!("{stem}y")))
            };
            let is_torque = title.strip_suffix("_torque").is_some_and(|name| has(format!("{name}_fx")));
            let vector = VECTORS.iter().find(|(infix, _)| is_part(infix));
            vector.map_or(if is_torque { "torque" } else { "pressure" }, |(_, label)| label)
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

    pub fn column(&self, title: &str) -> Option<&Vec<f64>> {
        Some(&self.columns[self.titles.iter().position(|own| own == title)?])
    }
}

/// The tables that a run wrote. Probes may take the name of an output that the scene lacks, so titles tell what a file is.
#[derive(Default)]
pub struct Tables {
    /// The file, the quantity and the columns of probes and forces.
    pub traces: Vec<(String, &'static str, Traces)>,
    pub ledger: Option<Traces>,
    /// For each frequency and elevation, its title and its pairs of degrees and amplitude.
    pub patterns: Vec<(String, Vec<(f64, f64)>)>,
}

impl Tables {
    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        if name == "far_field.csv" && bytes.starts_with(b"frequency,angle_degrees,") {
            self.patterns = patterns(bytes);
        }
        match Traces::parse(bytes) {
            Some(traces) if name == "energy.csv" && traces.column("regrid_change").is_some() => {
                self.ledger = Some(traces)
            }
            Some(traces) => self
                .traces
                .extend(traces.by_unit().into_iter().map(|(label, traces)| (name.into(), label, traces))),
            None => {}
        }
    }
}

fn patterns(table: &[u8]) -> Vec<(String, Vec<(f64, f64)>)> {
    let rows: Vec<Vec<f64>> = csv::Reader::from_reader(table).deserialize().flatten().collect();
    let has_elevation =
        table.split(|&byte| byte == b',').nth(4).is_some_and(|title| title.starts_with(b"elevation"));
    let pattern = |rows: &[Vec<f64>]| {
        let elevation =
            if has_elevation { format!(", elevation {}°", short(rows[0][4])) } else { String::new() };
        (
            format!("frequency {}{elevation}", short(rows[0][0])),
            rows.iter().map(|row| (row[1], row[2])).collect(),
        )
    };
    rows.chunk_by(|a, b| a[0] == b[0] && a[1] < b[1]).map(pattern).collect()
}
