use soundwake_plugin::generic::prelude::*;

use crate::rectangle::box_distance;

/// Any 2D shape, drawn out along z to both sides of the origin.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Extrude {
    /// The cross-section.
    shape: Spec<dyn Shape<2>>,
    /// The full length.
    length: Positive,
}

struct Prism {
    section: Box<dyn Shape<2>>,
    half_length: f64,
}

impl Shape<3> for Prism {
    fn distance(&self, [x, y, z]: Point<3>) -> f64 {
        box_distance([-self.section.distance([x, y]), z.abs() - self.half_length])
    }

    fn bounds(&self) -> Bounds<3> {
        let Bounds { low, high } = self.section.bounds();
        Bounds { low: [low[0], low[1], -self.half_length], high: [high[0], high[1], self.half_length] }
    }

    fn is_cheap(&self) -> bool {
        self.section.is_cheap()
    }
}

impl Plugin<3> for Extrude {
    type Kind = dyn Shape<3>;
    const NAME: &'static str = "extrude";

    fn build(&mut self, context: &Context<3>) -> Result<Box<dyn Shape<3>>, Invalid> {
        Ok(Box::new(Prism {
            section: context.planar().build("shape", &mut self.shape)?,
            half_length: self.length.0 / 2.0,
        }))
    }
}

register!(Extrude, 3);
