use soundwake_plugin::prelude::*;

/// A rod along x with round ends, about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Capsule {
    /// The length of its straight part.
    length: Positive,
    /// Half its thickness.
    radius: Positive,
}

impl Shape for Capsule {
    #[inline]
    fn distance(&self, [x, y]: Point) -> f64 {
        let beyond = (x.abs() - self.length.0 / 2.0).max(0.0);
        self.radius.0 - (beyond * beyond + y * y).sqrt()
    }

    fn bounds(&self) -> Bounds {
        Bounds::around([0.0; 2], [self.length.0 / 2.0 + self.radius.0, self.radius.0])
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl Plugin for Capsule {
    type Kind = dyn Shape;
    const NAME: &'static str = "capsule";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Capsule);
