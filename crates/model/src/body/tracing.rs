//! Finds the outline of a shape.

use soundwake_grid::Point;
use soundwake_plugin::engine::contour;
use soundwake_plugin::{Context, Invalid, Shape};

use crate::body::ray::gradient;

/// The length of closed loops.
pub fn perimeter(loops: &[Vec<Point>]) -> f64 {
    let sides = loops.iter().flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)));
    sides.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).sum()
}

/// Finds a shape's wall, and checks that the shape gives a true distance to it. A wall that `is_sharp` may be
/// of any thickness.
pub fn trace_wall(shape: &dyn Shape, is_sharp: bool, context: &Context) -> Result<Vec<Vec<Point>>, Invalid> {
    let (bounds, size) = (shape.bounds(), shape.bounds().half_diagonal());
    if !(size > 0.0 && size.is_finite()) {
        return Err(Invalid::new("the shape has no finite, positive size", "check its parameters"));
    }
    let (spacing, distance) =
        ((context.spacing / 2.0).clamp(size / 4000.0, size / 100.0), |point| shape.distance(point));
    let mut outline = contour(&distance, bounds, spacing, Some(1.05));
    let mut traced: Vec<Point> = outline.concat();
    if is_sharp {
        // A line that keeps its distance from the wall misses no part, however thin.
        let exact = shape.untraced().unwrap_or(shape);
        let around = contour(
            &|point| exact.distance(point) + spacing,
            exact.bounds().grow(spacing),
            spacing,
            Some(1.05),
        );
        let project = |&point: &Point| {
            let (inward, outside) =
                (gradient(|point| exact.distance(point), point, spacing / 10.0), -exact.distance(point));
            [0, 1].map(|axis| point[axis] + outside * inward[axis])
        };
        let projected: Vec<Vec<Point>> =
            around.iter().map(|points| points.iter().map(project).collect()).collect();
        if perimeter(&projected) > 1.02 * perimeter(&outline) || outline.len() > 2 * around.len() + 2 {
            outline = projected;
        }
        traced = around.concat();
    }
    let slope = |&point: &Point| {
        let [x, y] = gradient(distance, point, spacing / 10.0);
        x.hypot(y)
    };
    let slopes: Vec<f64> = traced.iter().step_by(traced.len() / 64 + 1).map(slope).collect();
    if slopes.is_empty() || outline.is_empty() {
        return Err(Invalid::new(
            "the shape has no inside, or is too thin to find",
            "make it thicker, or give it a sharp wall; a plugin's distance must be positive inside",
        ));
    }
    if 4 * slopes.iter().filter(|slope| (0.95..1.05).contains(*slope)).count() < 3 * slopes.len() {
        return Err(Invalid::new(
            "the shape does not give the true distance to its wall",
            "in its plugin, pass the function through `Outline::from_level_set`",
        ));
    }
    Ok(outline)
}
