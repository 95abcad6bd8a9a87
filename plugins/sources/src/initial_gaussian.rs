use soundwake_plugin::generic::Placement;
use soundwake_plugin::generic::prelude::*;

use crate::gaussian_profile::GaussianProfile;

/// The pressure amplitude · exp(−|x − position|² / (2 variance)), at rest.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Pulse<const D: usize> {
    /// Its centre.
    position: Vector<D>,
    /// The square of its width.
    variance: Positive,
    /// Its peak.
    #[serde(default = "crate::one")]
    amplitude: f64,
}

impl<const D: usize> Plugin<D> for Pulse<D> {
    type Kind = dyn Initial<D>;
    const NAME: &'static str = "gaussian";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Initial<D>>, Invalid> {
        Placement { position: self.position.0, motion: &mut None, rides: &None }.track(context)?;
        Ok(Box::new(GaussianProfile::new(self.position.0, self.variance, self.amplitude, context)))
    }
}

register!(Pulse<2>);
register!(Pulse<3>, 3);
