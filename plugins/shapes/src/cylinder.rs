use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::vector::norm;

use crate::rectangle::box_distance;

/// A rod along x with flat ends, about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Cylinder {
    /// Its full length.
    length: Positive,
    /// Half its thickness.
    radius: Positive,
}

impl Shape<3> for Cylinder {
    #[inline]
    fn distance(&self, [x, y, z]: Point<3>) -> f64 {
        box_distance([x.abs() - self.length.0 / 2.0, norm([y, z]) - self.radius.0])
    }

    fn bounds(&self) -> Bounds<3> {
        Bounds::around([0.0; 3], [self.length.0 / 2.0, self.radius.0, self.radius.0])
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl Plugin<3> for Cylinder {
    type Kind = dyn Shape<3>;
    const NAME: &'static str = "cylinder";

    fn build(&mut self, _: &Context<3>) -> Result<Box<dyn Shape<3>>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Cylinder, 3);
