//! The checks on a body before a run.

use soundwake_grid::Point;
use soundwake_plugin::engine::contour;
use soundwake_plugin::{Context, Invalid, Shape, short};

use crate::{Body, Memory};

/// The gradient of a shape's distance, from points `nudge` to each side.
fn gradient(shape: &dyn Shape, [x, y]: Point, nudge: f64) -> Point {
    [[nudge, 0.0], [0.0, nudge]]
        .map(|[dx, dy]| (shape.distance([x + dx, y + dy]) - shape.distance([x - dx, y - dy])) / (2.0 * nudge))
}

/// Whether a body's distance has a crease within two interface widths of its wall. Without one, it grows
/// evenly along each normal.
pub fn has_creases(body: &Body, context: &Context) -> bool {
    let is_near_crease = |&point: &Point| {
        let inward = gradient(&*body.shape, point, context.spacing / 100.0);
        [-2.0 * body.width, 2.0 * body.width].into_iter().any(|depth| {
            let reached = body.shape.distance([0, 1].map(|axis| point[axis] + depth * inward[axis]));
            (reached - depth).abs() > 0.05 * context.spacing
        })
    };
    body.outline.iter().flatten().any(is_near_crease)
}

/// Finds a shape's wall, and checks that the shape gives a true distance to it.
pub fn trace_wall(shape: &dyn Shape, context: &Context) -> Result<Vec<Vec<Point>>, Invalid> {
    let (bounds, size) = (shape.bounds(), shape.bounds().half_diagonal());
    if !(size > 0.0 && size.is_finite()) {
        return Err(Invalid::new("the shape has no finite, positive size", "check its parameters"));
    }
    let spacing = (context.spacing / 2.0).clamp(size / 4000.0, size / 100.0);
    let outline = contour(&|point| shape.distance(point), bounds, spacing, Some(1.05));
    let points: Vec<Point> = outline.iter().flatten().copied().collect();
    let slope = |&point: &Point| {
        let [x, y] = gradient(shape, point, spacing / 10.0);
        x.hypot(y)
    };
    let slopes: Vec<f64> = points.iter().step_by(points.len() / 64 + 1).map(slope).collect();
    if slopes.is_empty() {
        return Err(Invalid::new(
            "the shape has no inside, or is too thin to find",
            "make it thicker; a plugin's distance must be positive inside",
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

/// Checks at all times that the wall is slower than sound, and that its interface stays in the physical region.
pub fn check_path(body: &Body, context: &Context) -> Result<(), Invalid> {
    let wall = || body.outline.iter().flatten().copied();
    // Tracing finds the wall only this well, and a body that just fits must not be refused.
    let least_clearance = body.reach() - 1e-3 * context.spacing;
    for time in context.path_times().take(if body.track.moves() { usize::MAX } else { 1 }) {
        let (moving, pose) = (body.track.kinematics(time), body.track.pose(time));
        let when = || if body.track.moves() { format!(" at t = {}", short(time)) } else { String::new() };
        let parts =
            [moving.offset, moving.velocity, moving.acceleration, [moving.angle, moving.angular_velocity]];
        if !parts.iter().flatten().all(|value| value.is_finite()) {
            return Err(Invalid::new(format!("the motion is not finite{}", when()), "check its parameters")
                .at("motion"));
        }
        let speed_of = |[x, y]: Point| x.hypot(y);
        if body.speed_bound(time) >= context.speed * (1.0 - 1e-12) {
            let arm = |point: Point| [0, 1].map(|axis| pose.to_scene(point)[axis] - pose.origin()[axis]);
            let fastest = wall().map(|point| speed_of(moving.velocity_at(arm(point)))).fold(0.0, f64::max);
            if fastest >= context.speed * (1.0 - 1e-12) {
                return Err(Invalid::new(
                    format!(
                        "the wall moves at {}{}, which is not below the speed of sound, {}",
                        short(fastest),
                        when(),
                        short(context.speed)
                    ),
                    "slow the body, or raise `medium.speed`",
                )
                .at("motion"));
            }
        }
        if context.domain.clearance(pose.origin()) - body.radius < least_clearance {
            let clearance = wall()
                .map(|point| context.domain.clearance(pose.to_scene(point)))
                .fold(f64::INFINITY, f64::min);
            if clearance < least_clearance {
                let cure = if time > 0.0 {
                    "enlarge `domain`, change the motion, or end the run earlier"
                } else {
                    "move it, enlarge `domain`, or narrow `interface_width`"
                };
                let cause = format!(
                    "the body comes within 4 interface widths ({}) of the PML or a wall, at the edge of the domain{}",
                    short(body.reach()),
                    if time > 0.0 { format!(",{}", when()) } else { String::new() },
                );
                return Err(Invalid::new(cause, cure));
            }
        }
    }
    Ok(())
}

/// Refuses a body whose interface alone would not fit in memory, before anything of that size is made.
pub fn check_size(body: &Body, context: &Context) -> Result<(), Invalid> {
    const BYTES_PER_CELL: f64 = 150.0;
    let cells = body.perimeter() * (2.0 * body.reach() / context.spacing + 16.0) / context.spacing;
    Memory::new(BYTES_PER_CELL).check(cells).map_err(|too_large| too_large.into_invalid())
}

/// Warns of a part or a gap that is thinner than the interface. A corner is neither, so a place
/// counts as thin only if nothing within three widths of it is thick.
pub fn warn_of_thin_features(body: &Body, context: &Context) {
    let (width, shape) = (body.width, &body.shape);
    let spiral = || {
        // Points of the golden-angle spiral cover a disc evenly, nearest first.
        (1..1500).map(|turn| {
            (3.0 * width * (f64::from(turn) / 1500.0).sqrt(), (2.399_963 * f64::from(turn)).sin_cos())
        })
    };
    let count = body.outline.iter().map(Vec::len).sum::<usize>();
    let stride = (count as f64 * width / body.perimeter().max(width)).max(count as f64 / 4000.0).max(1.0);
    for (side, what) in [(1.0, "part"), (-1.0, "gap")] {
        let is_thin = |&&[x, y]: &&Point| {
            !spiral().any(|(radius, (sin, cos))| {
                side * shape.distance([x + radius * cos, y + radius * sin]) > 0.42 * width
            })
        };
        if let Some(&point) =
            body.outline.iter().flat_map(|points| points.iter().step_by(stride as usize)).find(is_thin)
        {
            let [x, y] = body.track.pose(0.0).to_scene(point).map(short);
            let cause = format!(
                "the {what} near ({x}, {y}) is thinner than the interface width, {}, so it will be blurred",
                short(width)
            );
            context
                .warn(Invalid::new(cause, "add refinement levels or narrow `interface_width`").at("shape"));
        }
    }
}
