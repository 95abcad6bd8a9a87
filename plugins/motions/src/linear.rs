use soundwake_plugin::prelude::*;

/// Constant velocity.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Linear {
    /// Distance per unit time along x and y.
    velocity: Point,
}

impl Motion for Linear {
    fn at(&self, time: f64) -> Kinematics {
        Kinematics::moving(self.velocity.map(|speed| speed * time), self.velocity, [0.0; 2])
    }
}

impl Plugin for Linear {
    type Kind = dyn Motion;
    const NAME: &'static str = "linear";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Motion>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Linear);
