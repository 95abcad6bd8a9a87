use soundwake_plugin::prelude::*;

/// The curve at distance radius (1 + depth cos(lobes θ)) from the origin.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Star {
    /// Its mean radius.
    radius: Positive,
    /// The height of its lobes, as a share of the radius, between −1 and 1.
    depth: f64,
    /// The number of lobes.
    lobes: u32,
}

impl Plugin for Star {
    type Kind = dyn Shape;
    const NAME: &'static str = "star";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
        if self.depth.abs() >= 1.0 {
            return Err(Invalid::new(
                format!("a depth of {} makes the curve reach its own centre", self.depth),
                "keep it between -1 and 1",
            )
            .at("depth"));
        }
        if !(1..=1000).contains(&self.lobes) {
            return Err(
                Invalid::new(format!("{} lobes is out of range", self.lobes), "give 1 to 1000").at("lobes")
            );
        }
        let curve = |angle: f64| {
            let radius = self.radius.0 * (1.0 + self.depth * (f64::from(self.lobes) * angle).cos());
            [radius * angle.cos(), radius * angle.sin()]
        };
        Ok(Box::new(Outline::from_curve((256 * self.lobes as usize).max(4096), curve)?))
    }
}

register!(Star);
