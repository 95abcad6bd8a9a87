use std::path::PathBuf;

use soundwake_plugin::Table;
use soundwake_plugin::prelude::*;

/// A polygon of either winding. Give `vertices` or `file`.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Polygon {
    /// Its corners, each as [x, y].
    vertices: Option<Vec<Vec<f64>>>,
    /// A CSV file with the columns x and y, or an airfoil file in Selig's or Lednicer's form.
    file: Option<PathBuf>,
    /// Scene units per unit of the corners, such as an airfoil's chord. Default: 1.
    scale: Option<Positive>,
}

/// Lednicer's form counts the points of both surfaces, and then lists each from the leading edge. This puts them in
/// one loop.
fn join_surfaces(corners: &mut Vec<(usize, Point)>) {
    let Some(&(_, [upper, lower])) = corners.first() else { return };
    let are_counts = [upper, lower].iter().all(|count| count.fract() == 0.0 && *count >= 2.0);
    if are_counts && upper + lower + 1.0 == corners.len() as f64 {
        let (upper, lower) = corners[1..].split_at(upper as usize);
        let runs_aft = |surface: &[(usize, Point)]| surface.is_sorted_by(|a, b| a.1[0] <= b.1[0] + 1e-3);
        if runs_aft(upper) && runs_aft(lower) && (upper[0].1[0] - lower[0].1[0]).abs() < 1e-2 {
            *corners = upper.iter().rev().chain(lower).copied().collect();
        }
    }
}

impl Plugin for Polygon {
    type Kind = dyn Shape;
    const NAME: &'static str = "polygon";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Shape>, Invalid> {
        let table =
            Table::from_either(("vertices", &self.vertices), &mut self.file, (&["x", "y"], 2), context)?;
        let mut corners: Vec<(usize, Point)> =
            table.rows().iter().map(|row| [row[0], row[1]]).enumerate().collect();
        if self.file.is_some() {
            join_surfaces(&mut corners);
        }
        let scale = self.scale.map_or(1.0, |scale| scale.0);
        corners.iter_mut().for_each(|corner| corner.1 = corner.1.map(|coordinate| scale * coordinate));
        corners.dedup_by_key(|corner| corner.1);
        // A last corner that closes the loop may miss the first by rounding.
        let near = 1e-12 * Bounds::of(corners.iter().map(|corner| corner.1)).half_diagonal();
        if let [(_, first), .., (_, last)] = corners[..]
            && (first[0] - last[0]).hypot(first[1] - last[1]) <= near
        {
            corners.pop();
        }
        let (rows, points): (Vec<usize>, Vec<Point>) = corners.into_iter().unzip();
        if points.len() < 3 {
            return Err(table.fault(
                0,
                format!("the polygon has only {} different corners", points.len()),
                "give 3 or more",
            ));
        }
        let loops = vec![points];
        if let Some([(_, first), (_, second)]) = Outline::crossing(&loops) {
            let cause = format!(
                "the edge that starts here crosses or overlaps the one that starts at {}",
                table.name_row(rows[second])
            );
            return Err(table.fault(rows[first], cause, "list the corners in order around an area"));
        }
        Ok(Box::new(
            Outline::new(loops)
                .map_err(|invalid| table.fault(0, invalid.cause, "give corners that are not on one line"))?,
        ))
    }
}

register!(Polygon);
