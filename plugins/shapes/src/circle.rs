use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::vector::norm;

/// A circle, or in 3D a sphere, about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Circle {
    /// Its radius.
    radius: Positive,
}

impl<const D: usize> Shape<D> for Circle {
    #[inline]
    fn distance(&self, point: Point<D>) -> f64 {
        self.radius.0 - norm(point)
    }

    fn bounds(&self) -> Bounds<D> {
        Bounds::around([0.0; D], [self.radius.0; D])
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl<const D: usize> Plugin<D> for Circle {
    type Kind = dyn Shape<D>;
    const NAME: &'static str = if D == 2 { "circle" } else { "sphere" };

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Shape<D>>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Circle);
register!(Circle, 3);
