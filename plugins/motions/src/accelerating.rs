use soundwake_plugin::prelude::*;

/// Constant acceleration.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Accelerating {
    /// Along x and y.
    acceleration: Point,
    /// The velocity at time 0.
    #[serde(default)]
    velocity: Point,
}

impl Motion for Accelerating {
    fn at(&self, time: f64) -> Kinematics {
        let velocity_at = |time: f64| [0, 1].map(|axis| self.velocity[axis] + self.acceleration[axis] * time);
        Kinematics::moving(
            velocity_at(time / 2.0).map(|mean| mean * time),
            velocity_at(time),
            self.acceleration,
        )
    }
}

impl Plugin for Accelerating {
    type Kind = dyn Motion;
    const NAME: &'static str = "constant_acceleration";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Motion>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Accelerating);
