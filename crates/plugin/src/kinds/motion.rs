use std::array::from_fn;
use std::ops::Add;
use std::sync::{PoisonError, RwLock};

use serde::{Deserialize, Serialize};
use soundwake_grid::Point;

/// How a body, source or probe moves.
pub trait Motion: Send + Sync {
    /// Its displacement and turn at a time, with their derivatives.
    fn at(&self, time: f64) -> Kinematics;

    /// The part of it that is decided as the run goes, if there is one.
    fn steered(&self) -> Option<&SteeredMotion> {
        None
    }
}

/// A motion whose acceleration a user's system sets from step to step. All that rides on the body shares it.
#[derive(Debug)]
pub struct SteeredMotion {
    /// A speed that it never gives any point of the wall. The mesh is laid out for that.
    pub max_speed: f64,
    /// The times of the current step's start and end, and the motion at its start.
    step: RwLock<([f64; 2], Kinematics)>,
}

impl SteeredMotion {
    /// A motion that starts from rest.
    pub fn new(max_speed: f64) -> Self {
        Self { max_speed, step: RwLock::default() }
    }

    /// The times of the current step's start and end, and the motion at its start.
    pub fn step(&self) -> ([f64; 2], Kinematics) {
        *self.step.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins another step.
    #[doc(hidden)]
    pub fn set_step(&self, times: [f64; 2], start: Kinematics) {
        *self.step.write().unwrap_or_else(PoisonError::into_inner) = (times, start);
    }
}

impl Motion for SteeredMotion {
    /// The acceleration is constant within the current step. Nothing later is known, so the motion stops at its end.
    fn at(&self, time: f64) -> Kinematics {
        let ([from, to], start) = self.step();
        let since = time.min(to) - from;
        let place =
            |place: f64, rate: f64, acceleration: f64| place + since * (rate + since * acceleration / 2.0);
        Kinematics {
            offset: from_fn(|axis| place(start.offset[axis], start.velocity[axis], start.acceleration[axis])),
            velocity: from_fn(|axis| start.velocity[axis] + since * start.acceleration[axis]),
            angle: place(start.angle, start.angular_velocity, start.angular_acceleration),
            angular_velocity: start.angular_velocity + since * start.angular_acceleration,
            ..start
        }
    }

    fn steered(&self) -> Option<&SteeredMotion> {
        Some(self)
    }
}

/// A displacement and a turn, with their first two time derivatives. Angles are in radians, anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Kinematics {
    /// What is added to the position.
    pub offset: Point,
    /// The rate of change of `offset`.
    pub velocity: Point,
    /// The rate of change of `velocity`.
    pub acceleration: Point,
    /// What is added to the angle.
    pub angle: f64,
    /// The rate of change of `angle`.
    pub angular_velocity: f64,
    /// The rate of change of `angular_velocity`.
    pub angular_acceleration: f64,
}

impl Kinematics {
    /// A displacement without a turn.
    pub fn moving(offset: Point, velocity: Point, acceleration: Point) -> Self {
        Self { offset, velocity, acceleration, ..Self::default() }
    }

    /// The same displacement with a turn.
    #[must_use]
    pub fn turning(self, angle: f64, angular_velocity: f64, angular_acceleration: f64) -> Self {
        Self { angle, angular_velocity, angular_acceleration, ..self }
    }

    /// A speed that no point within `radius` of the body's origin exceeds.
    pub fn speed_within(&self, radius: f64) -> f64 {
        self.velocity[0].hypot(self.velocity[1]) + self.angular_velocity.abs() * radius
    }

    /// The velocity of the point at `arm` from the body's origin.
    pub fn velocity_at(&self, arm: Point) -> Point {
        [self.velocity[0] - self.angular_velocity * arm[1], self.velocity[1] + self.angular_velocity * arm[0]]
    }
}

impl Add for Kinematics {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: Point, b: Point| from_fn(|axis| a[axis] + b[axis]);
        Self::moving(
            sum(self.offset, other.offset),
            sum(self.velocity, other.velocity),
            sum(self.acceleration, other.acceleration),
        )
        .turning(
            self.angle + other.angle,
            self.angular_velocity + other.angular_velocity,
            self.angular_acceleration + other.angular_acceleration,
        )
    }
}
