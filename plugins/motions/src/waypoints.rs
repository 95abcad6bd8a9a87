use std::path::PathBuf;

use soundwake_plugin::Table;
use soundwake_plugin::prelude::*;

use crate::monotone::Monotone;

/// A smooth path through a table that spans the run. It does not overshoot, and stays put between equal rows. Its x
/// and y are added to `position`, so leave that out to give places in the scene. Give `points` or `file`.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Waypoints {
    /// Rows of [time, x, y] or [time, x, y, angle_degrees].
    points: Option<Vec<Vec<f64>>>,
    /// A CSV file with the same columns.
    file: Option<PathBuf>,
}

struct Path([Monotone; 3]);

impl Motion for Path {
    fn at(&self, time: f64) -> Kinematics {
        let [x, y, angle] = self.0.each_ref().map(|curve| curve.at(time));
        let [angle, spin, spin_rate] = angle.map(f64::to_radians);
        Kinematics::moving([x[0], y[0]], [x[1], y[1]], [x[2], y[2]]).turning(angle, spin, spin_rate)
    }
}

impl Plugin for Waypoints {
    type Kind = dyn Motion;
    const NAME: &'static str = "waypoints";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Motion>, Invalid> {
        let columns = ["time", "x", "y", "angle_degrees"];
        let table = Table::from_either(("points", &self.points), &mut self.file, (&columns, 3), context)?;
        table.check_times()?;
        let rows = table.rows();
        let [times, x, y, angle] =
            [0, 1, 2, 3].map(|column| table.column(column).unwrap_or_else(|| vec![0.0; rows.len()]));
        let waits = |row: usize| rows[row][1..] == rows[row + 1][1..];
        let path = Path([x, y, angle].map(|values| Monotone::new(&times, &values, waits)));
        let (first, last) = (times[0], times[times.len() - 1]);
        if first > 0.0 || last < context.end * (1.0 - 1e-9) {
            let cause =
                format!("the table spans t = {first} to {last}, but the run spans 0 to {}", context.end);
            return Err(table.fault(
                if first > 0.0 { 0 } else { table.rows().len() - 1 },
                cause,
                "add rows, or end the run earlier",
            ));
        }
        Ok(Box::new(path))
    }
}

register!(Waypoints);
