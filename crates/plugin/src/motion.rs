use std::array::from_fn;
use std::fmt;
use std::ops::Add;
use std::sync::Arc;

use crate::invalid::{choose_from, short};
use crate::{Context, Invalid, Point, Spec};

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

/// Where a body's own frame lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    origin: Point,
    sin: f64,
    cos: f64,
}

impl Pose {
    /// The frame at `origin`, turned anticlockwise by `angle` radians.
    pub fn new(origin: Point, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self { origin, sin, cos }
    }

    /// The same frame, turned further by `angle` radians.
    #[must_use]
    pub fn turned(&self, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self {
            origin: self.origin,
            sin: self.sin * cos + self.cos * sin,
            cos: self.cos * cos - self.sin * sin,
        }
    }

    /// The frame's origin.
    pub fn origin(&self) -> Point {
        self.origin
    }

    /// A point of the scene, in this frame.
    #[inline(always)]
    pub fn to_body(&self, point: Point) -> Point {
        let [x, y] = [point[0] - self.origin[0], point[1] - self.origin[1]];
        [self.cos * x + self.sin * y, self.cos * y - self.sin * x]
    }

    /// A point of this frame, in the scene.
    #[inline(always)]
    pub fn to_scene(&self, [x, y]: Point) -> Point {
        [self.origin[0] + self.cos * x - self.sin * y, self.origin[1] + self.sin * x + self.cos * y]
    }
}

/// The path of a body, source or probe through the scene.
#[derive(Clone)]
pub struct Track {
    position: Point,
    angle: f64,
    motion: Option<Arc<dyn Motion>>,
    /// For a rider, its place in the frame of the body that carries it.
    seat: Point,
}

impl fmt::Debug for Track {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Track").field("position", &self.position(0.0)).finish_non_exhaustive()
    }
}

impl Track {
    /// The path from a position and an angle, in radians.
    pub fn new(position: Point, angle: f64, motion: Option<Box<dyn Motion>>) -> Self {
        Self { position, angle, motion: motion.map(Arc::from), seat: [0.0; 2] }
    }

    /// Whether it has a motion.
    pub fn moves(&self) -> bool {
        self.motion.is_some()
    }

    /// The motion at a time.
    pub fn kinematics(&self, time: f64) -> Kinematics {
        self.motion.as_ref().map(|motion| motion.at(time)).unwrap_or_default()
    }

    /// The moving frame at a time.
    pub fn pose(&self, time: f64) -> Pose {
        let moved = self.kinematics(time);
        Pose::new(from_fn(|axis| self.position[axis] + moved.offset[axis]), self.angle + moved.angle)
    }

    /// The position at a time.
    pub fn position(&self, time: f64) -> Point {
        self.pose(time).to_scene(self.seat)
    }

    /// The track of something that is at `place` at time 0, and moves and turns with this one.
    #[must_use]
    pub fn carrying(&self, place: Point) -> Self {
        Self { seat: self.pose(0.0).to_body(place), ..self.clone() }
    }

    /// This track, checked to stay in the physical region.
    pub fn kept_inside(self, context: &Context) -> Result<Self, Invalid> {
        let region = context.domain.grow(1e-9 * context.spacing);
        let is_inside = |point: Point| point.iter().all(|x| x.is_finite()) && region.clearance(point) >= 0.0;
        let mut times = context.path_times().take(if self.moves() { usize::MAX } else { 1 });
        let Some(time) = times.find(|&time| !is_inside(self.position(time))) else { return Ok(self) };
        let [x, y] = self.position(time).map(short);
        let ([left, bottom], [right, top]) = (context.domain.low.map(short), context.domain.high.map(short));
        let when = if time > 0.0 { format!(" at t = {}", short(time)) } else { String::new() };
        Err(Invalid::new(
            format!("({x}, {y}) is outside the domain{when}"),
            format!("keep it within x = [{left}, {right}] and y = [{bottom}, {top}], or enlarge `domain`"),
        ))
    }
}

/// The keys that place a source or a probe.
pub struct Placement<'a> {
    /// Its position at time 0.
    pub position: Point,
    /// Its own `motion`.
    pub motion: &'a mut Option<Spec<dyn Motion>>,
    /// The name or number of the obstacle that it `rides`.
    pub rides: &'a Option<String>,
}

impl Placement<'_> {
    /// Its track, checked to stay in the physical region.
    pub fn track(self, context: &Context) -> Result<Track, Invalid> {
        let track = match (self.motion, self.rides) {
            (Some(_), Some(_)) => {
                return Err(Invalid::new("it has both `motion` and `rides`", "keep one of them").at("rides"));
            }
            (None, Some(name)) => {
                carrier(name, context).map_err(|invalid| invalid.at("rides"))?.carrying(self.position)
            }
            (motion, None) => {
                let mut context = context.clone();
                context.start = self.position;
                Track::new(
                    self.position,
                    0.0,
                    motion.as_mut().map(|spec| context.build("motion", spec)).transpose()?,
                )
            }
        };
        track.kept_inside(context)
    }
}

fn carrier<'a>(name: &str, context: &'a Context) -> Result<&'a Track, Invalid> {
    let named = context.bodies.iter().find(|(own, _)| own == name);
    let found = named.or_else(|| context.bodies.get(name.parse::<usize>().ok()?));
    found.map(|(_, track)| track).ok_or_else(|| {
        let names: Vec<&str> = context.bodies.iter().map(|(name, _)| name.as_str()).collect();
        Invalid::new(format!("no obstacle has the name or number `{name}`"), choose_from(name, &names))
    })
}
