//! Helpers for the tests of plugins.

use soundwake_config::{Invalid, read};
use soundwake_grid::{Bounds, Geometry, Point};

use crate::context::Context;
use crate::kinds::motion::{Kinematics, Motion};
use crate::kinds::shape::Shape;
use crate::registry::{Kind, Spec};

/// A context with c = 1, the domain ±10, spacing 0.02 and end 1.
pub fn context() -> Context {
    Context::new(1.0, Geometry::new(Bounds::around([0.0; 2], [10.0; 2]), [0.02; 2], 0.0), 1.0)
}

/// Makes a registered plugin from its `type` and parameters, written as JSON.
pub fn build<K: Kind + ?Sized>(json: &str) -> Result<Box<K>, Invalid> {
    let value =
        serde_json::from_str(json).map_err(|error| Invalid::new(error.to_string(), "correct the JSON"))?;
    context().build(K::NAME, &mut read::<Spec<K>>(&value)?)
}

/// Checks that a shape's distance is a true one: its gradient has length 1, going that far along
/// it reaches the wall, and it is negative outside the shape's bounds.
pub fn check_distance(shape: &dyn Shape) -> Result<(), String> {
    const SAMPLES: u32 = 2000;
    let (bounds, size) = (shape.bounds(), shape.bounds().half_diagonal());
    let (area, nudge) = (bounds.grow(0.3 * size), 1e-7 * size);
    let (mut inside, mut kinks) = (0, Vec::new());
    for sample in 1..=SAMPLES {
        // Multiples of two irrational numbers cover a rectangle evenly.
        let share =
            [0.754_877_666_246_693, 0.569_840_290_998_053].map(|step| (step * f64::from(sample)).fract());
        let point: Point = [0, 1].map(|axis| area.low[axis] + share[axis] * area.size()[axis]);
        let ([x, y], distance) = (point, shape.distance(point));
        let gradient = [[nudge, 0.0], [0.0, nudge]].map(|[dx, dy]| {
            (shape.distance([x + dx, y + dy]) - shape.distance([x - dx, y - dy])) / (2.0 * nudge)
        });
        let slope = gradient[0].hypot(gradient[1]);
        let miss = shape.distance([x - distance * gradient[0], y - distance * gradient[1]]);
        inside += u32::from(distance > 0.0);
        if distance > 0.0 && bounds.clearance(point) < -nudge {
            return Err(format!(
                "the distance is positive at {point:?}, outside the bounds; it must be positive inside only"
            ));
        }
        if !((slope - 1.0).abs() < 1e-3 && miss.abs() < 1e-3 * size) {
            kinks.push(format!(
                "at {point:?} the gradient has length {slope}, and following it misses the wall by {miss}"
            ));
        }
    }
    // A sample may straddle the ridge where two walls are equally near.
    match kinks.get(2) {
        Some(kink) => Err(format!("{kink} ({} of {SAMPLES} samples fail)", kinks.len())),
        None if inside == 0 => Err("the distance is nowhere positive".into()),
        None => Ok(()),
    }
}

/// Checks that a motion's velocities and accelerations are the derivatives of its path, from time 0 to `end`.
pub fn check_motion(motion: &dyn Motion, end: f64) -> Result<(), String> {
    type Part = fn(&Kinematics) -> f64;
    let pairs: [(&str, Part, Part); 6] = [
        ("x velocity", |k| k.offset[0], |k| k.velocity[0]),
        ("y velocity", |k| k.offset[1], |k| k.velocity[1]),
        ("angular velocity", |k| k.angle, |k| k.angular_velocity),
        ("x acceleration", |k| k.velocity[0], |k| k.acceleration[0]),
        ("y acceleration", |k| k.velocity[1], |k| k.acceleration[1]),
        ("angular acceleration", |k| k.angular_velocity, |k| k.angular_acceleration),
    ];
    let times = || (0..199).map(|sample| end * (f64::from(sample) + 0.37) / 199.0);
    let nudge = 1e-6 * end;
    for (name, value, rate) in pairs {
        let scale = times()
            .map(|time| rate(&motion.at(time)).abs() + value(&motion.at(time)).abs() / end)
            .fold(0.0, f64::max);
        for time in times() {
            let measured =
                (value(&motion.at(time + nudge)) - value(&motion.at(time - nudge))) / (2.0 * nudge);
            let claimed = rate(&motion.at(time));
            if !(0.0..=1e-4 * scale).contains(&(measured - claimed).abs()) {
                return Err(format!(
                    "at t = {time} the {name} is given as {claimed}, but the path has {measured}"
                ));
            }
        }
    }
    Ok(())
}
