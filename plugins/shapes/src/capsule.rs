use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::vector::{along, norm};

/// A rod along x with round ends, about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Capsule {
    /// The length of its straight part.
    length: Positive,
    /// Half its thickness.
    radius: Positive,
}

impl<const D: usize> Shape<D> for Capsule {
    #[inline]
    fn distance(&self, mut point: Point<D>) -> f64 {
        point[0] = (point[0].abs() - self.length.0 / 2.0).max(0.0);
        self.radius.0 - norm(point)
    }

    fn bounds(&self) -> Bounds<D> {
        Bounds::around([0.0; D], along(0, self.length.0 / 2.0)).grow(self.radius.0)
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl<const D: usize> Plugin<D> for Capsule {
    type Kind = dyn Shape<D>;
    const NAME: &'static str = "capsule";

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Shape<D>>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Capsule);
register!(Capsule, 3);
