use std::array::from_fn;
use std::ops::Add;

use soundwake_grid::Point;

/// How a body, source or probe moves.
pub trait Motion: Send + Sync {
    /// Its displacement and turn at a time, with their derivatives.
    fn at(&self, time: f64) -> Kinematics;
}

/// A displacement and a turn, with their first two time derivatives. Angles are in radians, anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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
