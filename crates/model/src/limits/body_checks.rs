//! Makes a body, and checks it before a run.

use soundwake_grid::{Geometry, Point};
use soundwake_plugin::engine::{contour, radiates};
use soundwake_plugin::{Boundary, Context, Invalid, Motion, Shape, Track, short};

use crate::body::distance_table::DistanceTable;
use crate::body::obstacle::Body;
use crate::limits::memory::Memory;
use crate::setup::Setup;

/// The default onset, in crossings of the body by sound.
const CROSSINGS_IN_ONSET: f64 = 5.0;

/// A body starts from rest if its first speed is below this share of those that soon follow.
const AT_REST: f64 = 0.01;

impl Body {
    /// Checks the body along its whole path, and tabulates its distance if that is costly.
    pub fn new(
        name: String,
        shape: Box<dyn Shape>,
        track: Track,
        boundary: Box<dyn Boundary>,
        context: &Context,
    ) -> Result<Self, Invalid> {
        let width = context.interface_width;
        let outline = trace_wall(&*shape, context).map_err(|invalid| invalid.at("shape"))?;
        let radius = outline.iter().flatten().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max);
        let radiates = track.moves() && radiates(&*boundary);
        let mut body = Self { name, track, width, outline, radius, radiates, onset: 0.0, boundary, shape };
        check_path(&body, context)?;
        body.onset = body.boundary.onset().unwrap_or_else(|| body.usual_onset(context.speed));
        check_size(&body, context)?;
        let is_rounded = body.radiates && body.needs_potential();
        if is_rounded && (!body.shape.is_cheap() || has_creases(&body, context)) {
            body.shape = Box::new(DistanceTable::rounded(&*body.shape, context.spacing, body.reach(), width));
        } else if !body.shape.is_cheap() {
            body.shape = Box::new(DistanceTable::new(&*body.shape, context.spacing, body.reach()));
        }
        warn_of_thin_features(&body, context);
        Ok(body)
    }

    /// Gives a steered body its accelerations for the step between two `times`, and checks where that takes it.
    pub fn steer(
        &self,
        times: [f64; 2],
        (linear, angular): (Point, f64),
        setup: &Setup,
    ) -> Result<(), Invalid> {
        let Some(steered) = self.track.steered() else { return Ok(()) };
        let mut start = steered.at(times[0]);
        (start.acceleration, start.angular_acceleration) = (linear, angular);
        steered.set_step(times, start);
        let speed = steered.at(times[1]).speed_within(self.radius);
        if speed > steered.max_speed {
            let cause = format!("its wall has reached a speed of {}, above its `max_speed`", short(speed));
            return Err(Invalid::new(cause, "steer it more gently, or raise `max_speed`"));
        }
        check_pose(self, times[1], &setup.geometry, setup.method.speed)
    }

    /// A body that moves at time 0 would start with a bang. One that starts from rest is left as it is.
    fn usual_onset(&self, sound_speed: f64) -> f64 {
        let onset =
            CROSSINGS_IN_ONSET * 2.0 * self.shape.bounds().half_diagonal().min(self.radius) / sound_speed;
        let later =
            (1..=100).map(|sample| self.speed_bound(onset * f64::from(sample) / 100.0)).fold(0.0, f64::max);
        if self.speed_bound(0.0) > AT_REST * later { onset } else { 0.0 }
    }
}

/// The gradient of a shape's distance, from points `nudge` to each side.
fn gradient(shape: &dyn Shape, [x, y]: Point, nudge: f64) -> Point {
    [[nudge, 0.0], [0.0, nudge]]
        .map(|[dx, dy]| (shape.distance([x + dx, y + dy]) - shape.distance([x - dx, y - dy])) / (2.0 * nudge))
}

/// Whether a body's distance has a crease within two interface widths of its wall. Without one, it grows
/// evenly along each normal.
fn has_creases(body: &Body, context: &Context) -> bool {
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
fn trace_wall(shape: &dyn Shape, context: &Context) -> Result<Vec<Vec<Point>>, Invalid> {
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

/// Checks the body at all times of the run.
fn check_path(body: &Body, context: &Context) -> Result<(), Invalid> {
    let mut times = context.path_times().take(if body.track.moves() { usize::MAX } else { 1 });
    times.try_for_each(|time| check_pose(body, time, &context.geometry, context.speed))
}

/// Checks that at a time the wall is slower than sound, and its interface is in the physical region.
fn check_pose(body: &Body, time: f64, geometry: &Geometry, sound_speed: f64) -> Result<(), Invalid> {
    let (wall, domain) =
        (|| body.outline.iter().flatten().copied(), geometry.bounds(0, &geometry.physical(0)));
    // Tracing finds the wall only this well, and a body that just fits must not be refused.
    let least_clearance = body.reach() - 1e-3 * geometry.widest_spacing(geometry.finest());
    let (moving, pose) = (body.track.kinematics(time), body.track.pose(time));
    let when = || if body.track.moves() { format!(" at t = {}", short(time)) } else { String::new() };
    let parts =
        [moving.offset, moving.velocity, moving.acceleration, [moving.angle, moving.angular_velocity]];
    if !parts.iter().flatten().all(|value| value.is_finite()) {
        return Err(
            Invalid::new(format!("the motion is not finite{}", when()), "check its parameters").at("motion")
        );
    }
    let speed_of = |[x, y]: Point| x.hypot(y);
    if body.speed_bound(time) >= sound_speed * (1.0 - 1e-12) {
        let arm = |point: Point| [0, 1].map(|axis| pose.to_scene(point)[axis] - pose.origin()[axis]);
        let fastest = wall().map(|point| speed_of(moving.velocity_at(arm(point)))).fold(0.0, f64::max);
        if fastest >= sound_speed * (1.0 - 1e-12) {
            return Err(Invalid::new(
                format!(
                    "the wall moves at {}{}, which is not below the speed of sound, {}",
                    short(fastest),
                    when(),
                    short(sound_speed)
                ),
                "slow the body, or raise `medium.speed`",
            )
            .at("motion"));
        }
    }
    if domain.clearance(pose.origin()) - body.radius < least_clearance {
        let clearance =
            wall().map(|point| domain.clearance(pose.to_scene(point))).fold(f64::INFINITY, f64::min);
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
    Ok(())
}

/// Refuses a body whose interface alone would not fit in memory, before anything of that size is made.
fn check_size(body: &Body, context: &Context) -> Result<(), Invalid> {
    const BYTES_PER_CELL: f64 = 150.0;
    let cells = body.perimeter() * (2.0 * body.reach() / context.spacing + 16.0) / context.spacing;
    Memory::new(BYTES_PER_CELL).check(cells).map_err(|too_large| too_large.into_invalid())
}

/// Warns of a part or a gap that is thinner than the interface. A corner is neither, so a place
/// counts as thin only if nothing within three widths of it is thick.
fn warn_of_thin_features(body: &Body, context: &Context) {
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
