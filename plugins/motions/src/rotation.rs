use soundwake_plugin::generic::prelude::*;

use crate::orbit::Circling;

/// Steady turning about a point.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Rotation<const D: usize> {
    /// Radians per unit time, anticlockwise.
    angular_velocity: f64,
    /// The fixed point, in the scene. Default: the body's `position`.
    centre: Option<Vector<D>>,
    /// In 3D, the axis through the centre. Default: z.
    axis: Option<[f64; 3]>,
}

impl<const D: usize> Plugin<D> for Rotation<D> {
    type Kind = dyn Motion<D>;
    const NAME: &'static str = "rotation";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Motion<D>>, Invalid> {
        Ok(Box::new(Circling::new(
            self.centre.get_or_insert(PerAxis(context.start)).0,
            self.axis,
            self.angular_velocity,
            true,
            context,
        )?))
    }
}

register!(Rotation<2>);
register!(Rotation<3>, 3);
