use std::fmt;
use std::sync::Arc;

use soundwake_grid::Point;
use soundwake_grid::vector::sum;

use crate::rotation::compose;

use crate::kinds::motion::{Kinematics, Motion, SteeredMotion};
use crate::kinds::pose::Pose;

/// The path of a body, source or probe through the scene.
#[derive(Clone)]
pub struct Track<const D: usize> {
    position: Point<D>,
    rotation: [f64; 3],
    motion: Option<Arc<dyn Motion<D>>>,
    /// For a rider, its place in the frame of the body that carries it.
    seat: Point<D>,
}

impl<const D: usize> fmt::Debug for Track<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Track").field("position", &self.position(0.0)).finish_non_exhaustive()
    }
}

impl<const D: usize> Track<D> {
    /// The path from a position and an angle, in radians.
    pub fn new(position: Point<D>, angle: f64, motion: Option<Box<dyn Motion<D>>>) -> Self {
        Self::rotated(position, [0.0, 0.0, angle], motion)
    }

    /// The path from a position and a rotation vector, as for [`Pose::rotated`].
    pub fn rotated(position: Point<D>, rotation: [f64; 3], motion: Option<Box<dyn Motion<D>>>) -> Self {
        Self { position, rotation, motion: motion.map(Arc::from), seat: [0.0; D] }
    }

    /// Whether it has a motion.
    pub fn moves(&self) -> bool {
        self.motion.is_some()
    }

    /// The part of its motion that is decided as the run goes, if there is one.
    pub fn steered(&self) -> Option<&SteeredMotion<D>> {
        self.motion.as_ref()?.steered()
    }

    /// How far steering may yet take it by a time, from where [`Self::pose`] has it.
    pub fn uncertainty(&self, time: f64) -> f64 {
        self.steered().map_or(0.0, |steered| steered.max_speed * (time - steered.step().0[0]).max(0.0))
    }

    /// The motion at a time.
    pub fn kinematics(&self, time: f64) -> Kinematics<D> {
        self.motion.as_ref().map(|motion| motion.at(time)).unwrap_or_default()
    }

    /// The moving frame at a time.
    pub fn pose(&self, time: f64) -> Pose<D> {
        let moved = self.kinematics(time);
        Pose::rotated(sum(self.position, moved.offset), compose(self.rotation, moved.rotation()[0]))
    }

    /// The position at a time.
    pub fn position(&self, time: f64) -> Point<D> {
        self.pose(time).to_scene(self.seat)
    }

    /// The track of something that is at `place` at time 0, and moves and turns with this one.
    #[must_use]
    pub fn carrying(&self, place: Point<D>) -> Self {
        Self { seat: self.pose(0.0).to_body(place), ..self.clone() }
    }
}
