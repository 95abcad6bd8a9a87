use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};
use soundwake_plugin::{BodyOutline, Point, Track};

/// An obstacle.
#[derive(Component)]
pub struct Body(pub(crate) soundwake_model::Body);

impl Body {
    /// Its name in the scene.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its path, which gives its position and velocity at a time.
    pub fn track(&self) -> &Track {
        &self.0.track
    }

    /// Its wall at a time.
    pub fn outline(&self, time: f64) -> BodyOutline {
        self.0.outline_at(time)
    }

    /// The width ε of its diffuse wall.
    pub fn interface_width(&self) -> f64 {
        self.0.width
    }
}

/// What a body with the motion `steered` does from the next step on. Checkpoints keep it.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Steering {
    /// The acceleration of its origin.
    pub acceleration: Point,
    /// That of its turning, in radians and anticlockwise.
    pub angular_acceleration: f64,
}
