use std::path::PathBuf;

use soundwake_plugin::prelude::*;
use soundwake_plugin::{Material, Medium, Table};

use crate::{Filling, rectangle};

/// A fluid that changes with y: linear between the rows of a table, and constant beyond them. Depth is −y. Give `points` or `file`.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Profile {
    /// Rows of [y, speed], and then density and absorption if they vary too. y rises or falls throughout.
    points: Option<Vec<Vec<f64>>>,
    /// A CSV file with the same columns.
    file: Option<PathBuf>,
}

/// The rows, with y rising.
struct Rows(Vec<Vec<f64>>, Bounds);

impl Medium for Rows {
    fn apply(&self, [_, y]: Point, material: &mut Material) {
        let upper = self.0.partition_point(|row| row[0] < y).clamp(1, self.0.len() - 1);
        let (below, above) = (&self.0[upper - 1], &self.0[upper]);
        let share = ((y - below[0]) / (above[0] - below[0])).clamp(0.0, 1.0);
        Filling([1, 2, 3].map(|column| Some(below.get(column)? + share * (above[column] - below[column]))))
            .apply(material);
    }

    fn bounds(&self) -> Bounds {
        self.1
    }
}

impl Plugin for Profile {
    type Kind = dyn Medium;
    const NAME: &'static str = "profile";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Medium>, Invalid> {
        let table = Table::from_either(
            ("points", &self.points),
            &mut self.file,
            (&["y", "speed", "density", "absorption"], 2),
            context,
        )?;
        let mut rows = table.rows().to_vec();
        if rows.len() < 2 {
            return Err(table.fault(0, "the table has fewer than two rows", "give at least two depths"));
        }
        let direction = (rows[1][0] - rows[0][0]).signum();
        if let Some(row) = (1..rows.len()).find(|&row| (rows[row][0] - rows[row - 1][0]) * direction <= 0.0) {
            return Err(table.fault(
                row,
                "y turns back or repeats here",
                "sort the rows by y, and give each y once",
            ));
        }
        if let Some(row) = rows.iter().position(|row| {
            row.iter().skip(1).take(2).any(|&value| value <= 0.0)
                || row.get(3).is_some_and(|&value| value < 0.0)
        }) {
            return Err(table.fault(
                row,
                "this material is unfit for sound",
                "keep speed and density above 0, and absorption at 0 or more",
            ));
        }
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if rows[0][0] >= context.domain.high[1] || rows[rows.len() - 1][0] <= context.domain.low[1] {
            return Err(table.fault(0, "no row lies within the domain", "give y, which is minus the depth"));
        }
        Ok(Box::new(Rows(rows, rectangle(None, None)?)))
    }
}

register!(Profile);
