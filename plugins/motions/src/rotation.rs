use soundwake_plugin::prelude::*;

use crate::orbit::Circling;

/// Steady turning about a point.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Rotation {
    /// Radians per unit time, anticlockwise.
    angular_velocity: f64,
    /// The fixed point, in the scene. Default: the body's `position`.
    centre: Option<Point>,
}

impl Plugin for Rotation {
    type Kind = dyn Motion;
    const NAME: &'static str = "rotation";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Motion>, Invalid> {
        Ok(Box::new(Circling::new(
            *self.centre.get_or_insert(context.start),
            self.angular_velocity,
            true,
            context,
        )))
    }
}

register!(Rotation);
