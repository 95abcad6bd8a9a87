use soundwake_plugin::prelude::*;

/// A circle about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Circle {
    /// Its radius.
    radius: Positive,
}

impl Shape for Circle {
    #[inline]
    fn distance(&self, [x, y]: Point) -> f64 {
        self.radius.0 - (x * x + y * y).sqrt()
    }

    fn bounds(&self) -> Bounds {
        Bounds::around([0.0; 2], [self.radius.0; 2])
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl Plugin for Circle {
    type Kind = dyn Shape;
    const NAME: &'static str = "circle";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Circle);
