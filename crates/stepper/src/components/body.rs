use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};
use soundwake_plugin::generic::{BodyOutline, Point, Track};

/// An obstacle.
#[derive(Component)]
pub struct Body<const D: usize>(pub(crate) soundwake_model::Body<D>);

impl<const D: usize> Body<D> {
    /// Its name in the scene.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its path, which gives its position and velocity at a time.
    pub fn track(&self) -> &Track<D> {
        &self.0.track
    }

    /// Its wall at a time.
    pub fn outline(&self, time: f64) -> BodyOutline<D> {
        self.0.outline_at(time)
    }

    /// The width ε of its diffuse wall.
    pub fn interface_width(&self) -> f64 {
        self.0.width
    }
}

/// What a body with the motion `steered` does from the next step on. Checkpoints keep it.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Steering<const D: usize> {
    /// The acceleration of its origin.
    #[serde(with = "soundwake_plugin::engine")]
    pub acceleration: Point<D>,
    /// That of its turning, in radians and anticlockwise about z.
    pub angular_acceleration: f64,
    /// In 3D, that about x and about y.
    #[serde(default)]
    pub tilting_acceleration: [f64; 2],
}

impl<const D: usize> Default for Steering<D> {
    fn default() -> Self {
        Self { acceleration: [0.0; D], angular_acceleration: 0.0, tilting_acceleration: [0.0; 2] }
    }
}
