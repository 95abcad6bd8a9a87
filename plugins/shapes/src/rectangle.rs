use soundwake_plugin::prelude::*;

/// A rectangle about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Rectangle {
    /// Its full width and height.
    size: [Positive; 2],
    /// The radius of its corners.
    #[serde(default)]
    corner_radius: NonNegative,
}

impl Shape for Rectangle {
    #[inline]
    fn distance(&self, point: Point) -> f64 {
        let [x, y] = [0, 1].map(|axis| point[axis].abs() - self.size[axis].0 / 2.0 + self.corner_radius.0);
        let outside = (x.max(0.0).powi(2) + y.max(0.0).powi(2)).sqrt();
        self.corner_radius.0 - outside - x.max(y).min(0.0)
    }

    fn bounds(&self) -> Bounds {
        Bounds::around([0.0; 2], self.size.map(|side| side.0 / 2.0))
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl Plugin for Rectangle {
    type Kind = dyn Shape;
    const NAME: &'static str = "box";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
        if self.size.iter().any(|side| side.0 < 2.0 * self.corner_radius.0) {
            return Err(
                Invalid::new("the corners overlap", "keep it to half the shorter side").at("corner_radius")
            );
        }
        Ok(Box::new(self.clone()))
    }
}

register!(Rectangle);
