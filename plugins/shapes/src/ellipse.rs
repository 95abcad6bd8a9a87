use soundwake_plugin::prelude::*;

/// An ellipse about the origin.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Ellipse {
    /// Half its length along x and along y.
    semi_axes: [Positive; 2],
}

impl Plugin for Ellipse {
    type Kind = dyn Shape;
    const NAME: &'static str = "ellipse";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
        let [a, b] = self.semi_axes;
        Ok(Box::new(Outline::from_curve(4096, |angle| [a.0 * angle.cos(), b.0 * angle.sin()])?))
    }
}

register!(Ellipse);
