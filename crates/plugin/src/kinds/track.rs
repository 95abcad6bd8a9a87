use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

use soundwake_grid::Point;

use crate::kinds::motion::{Kinematics, Motion, SteeredMotion};
use crate::kinds::pose::Pose;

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

    /// The part of its motion that is decided as the run goes, if there is one.
    pub fn steered(&self) -> Option<&SteeredMotion> {
        self.motion.as_ref()?.steered()
    }

    /// How far steering may yet take it by a time, from where [`Self::pose`] has it.
    pub fn uncertainty(&self, time: f64) -> f64 {
        self.steered().map_or(0.0, |steered| steered.max_speed * (time - steered.step().0[0]).max(0.0))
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
}
