use soundwake_plugin::Placement;
use soundwake_plugin::prelude::*;

use crate::gaussian_profile::GaussianProfile;

/// The pressure amplitude · exp(−|x − position|² / (2 variance)), at rest.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Pulse {
    /// Its centre.
    position: Point,
    /// The square of its width.
    variance: Positive,
    /// Its peak.
    #[serde(default = "crate::one")]
    amplitude: f64,
}

impl Plugin for Pulse {
    type Kind = dyn Initial;
    const NAME: &'static str = "gaussian";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Initial>, Invalid> {
        Placement { position: self.position, motion: &mut None, rides: &None }.track(context)?;
        Ok(Box::new(GaussianProfile::new(self.position, self.variance, self.amplitude, context)))
    }
}

register!(Pulse);
