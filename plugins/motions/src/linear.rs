use soundwake_plugin::generic::prelude::*;

/// Constant velocity.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Linear<const D: usize> {
    /// Distance per unit time along each axis.
    velocity: Vector<D>,
}

impl<const D: usize> Motion<D> for Linear<D> {
    fn at(&self, time: f64) -> Kinematics<D> {
        Kinematics::moving(self.velocity.0.map(|speed| speed * time), self.velocity.0, [0.0; D])
    }
}

impl<const D: usize> Plugin<D> for Linear<D> {
    type Kind = dyn Motion<D>;
    const NAME: &'static str = "linear";

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Motion<D>>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(Linear<2>);
register!(Linear<3>, 3);
