use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::vector::moved;

/// Constant acceleration.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Accelerating<const D: usize> {
    /// Along each axis.
    acceleration: Vector<D>,
    /// The velocity at time 0.
    #[serde(default)]
    velocity: Vector<D>,
}

impl<const D: usize> Motion<D> for Accelerating<D> {
    fn at(&self, time: f64) -> Kinematics<D> {
        let velocity_at = |time: f64| moved(self.velocity.0, time, self.acceleration.0);
        Kinematics::moving(
            velocity_at(time / 2.0).map(|mean| mean * time),
            velocity_at(time),
            self.acceleration.0,
        )
    }
}

impl<const D: usize> Plugin<D> for Accelerating<D> {
    type Kind = dyn Motion<D>;
    const NAME: &'static str = "constant_acceleration";

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Motion<D>>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Accelerating<2>);
register!(Accelerating<3>, 3);
