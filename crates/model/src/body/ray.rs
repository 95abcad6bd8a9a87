//! Finds where a straight line meets a wall, however thin that is.

use soundwake_grid::Point;

/// In cells: a point this near a wall counts as on it. So bodies that touch leave no gap for rounding to open.
pub const TOUCHING: f64 = 5e-4;

/// The share of a `path` from a point at which it first comes within `tolerance` of where `distance` is
/// positive. Each step is as long as the distance, so it cannot pass over anything.
pub fn first_hit(distance: impl Fn(Point) -> f64, from: Point, path: Point, tolerance: f64) -> Option<f64> {
    let (length, mut share) = (path[0].hypot(path[1]), 0.0);
    while share <= 1.0 {
        let clearance = -distance([from[0] + share * path[0], from[1] + share * path[1]]);
        if clearance <= tolerance {
            return Some(share);
        }
        share += clearance / length;
    }
    None
}

/// The gradient of a distance, from points `nudge` to each side.
pub fn gradient(distance: impl Fn(Point) -> f64, [x, y]: Point, nudge: f64) -> Point {
    [[nudge, 0.0], [0.0, nudge]]
        .map(|[dx, dy]| (distance([x + dx, y + dy]) - distance([x - dx, y - dy])) / (2.0 * nudge))
}
