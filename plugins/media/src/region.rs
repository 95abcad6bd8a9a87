use soundwake_plugin::prelude::*;
use soundwake_plugin::{Material, Medium, Pose};

use crate::Filling;

/// Any shape, filled with another material. It does not move.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Region {
    /// Its form, about its own origin.
    shape: Spec<dyn Shape>,
    /// Where its origin lies.
    #[serde(default)]
    position: Point,
    /// How far it is turned, anticlockwise.
    #[serde(default)]
    angle_degrees: f64,
    /// Its speed of sound.
    speed: Option<Positive>,
    /// Its density, in the units of `medium.density`.
    density: Option<Positive>,
    /// Nepers per unit length, at any frequency.
    absorption: Option<NonNegative>,
}

struct Filled {
    shape: Box<dyn Shape>,
    pose: Pose,
    bounds: Bounds,
    /// The bounds of a traced shape may fall this far short of a very thin part.
    margin: f64,
    filling: Filling,
}

impl Filled {
    fn distance(&self, point: Point) -> f64 {
        self.shape.untraced().unwrap_or(&*self.shape).distance(self.pose.to_body(point))
    }
}

impl Medium for Filled {
    fn apply(&self, point: Point, material: &mut Material) {
        if self.bounds.clearance(point) >= -self.margin && self.distance(point) >= 0.0 {
            self.filling.apply(material);
        }
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn distance_to_interface(&self, point: Point) -> f64 {
        self.distance(point).abs()
    }
}

impl Plugin for Region {
    type Kind = dyn Medium;
    const NAME: &'static str = "region";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Medium>, Invalid> {
        let (shape, pose) = (
            context.build("shape", &mut self.shape)?,
            Pose::new(self.position, self.angle_degrees.to_radians()),
        );
        let bounds = Bounds::of(shape.bounds().corners().map(|corner| pose.to_scene(corner)));
        Ok(Box::new(Filled {
            shape,
            pose,
            bounds,
            margin: context.spacing / 4.0,
            filling: Filling::new(self.speed, self.density, self.absorption)?,
        }))
    }
}

register!(Region);
