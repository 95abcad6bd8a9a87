use std::sync::Arc;

use soundwake_plugin::prelude::*;
use soundwake_plugin::{Emitter, Footprint, Placement};

use crate::gaussian_profile::GaussianProfile;

/// The forcing c² · amplitude · exp(−|x − position|² / (2 variance)) · signal(t).
#[derive(Deserialize, Serialize, JsonSchema)]
struct Gaussian {
    /// Where it is at time 0.
    position: Point,
    /// The square of its width: the paper's η.
    variance: Positive,
    /// Its constant factor.
    #[serde(default = "crate::one")]
    amplitude: f64,
    /// What drives it.
    signal: Spec<dyn Signal>,
    /// How it moves. Default: it rests.
    motion: Option<Spec<dyn Motion>>,
    /// The name or number of an obstacle that carries it along.
    rides: Option<String>,
}

impl Plugin for Gaussian {
    type Kind = dyn Source;
    const NAME: &'static str = "gaussian";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Source>, Invalid> {
        let track = Placement { position: self.position, motion: &mut self.motion, rides: &self.rides }
            .track(context)?;
        let footprint =
            Footprint::Spread(Arc::new(GaussianProfile::new([0.0; 2], self.variance, 1.0, context)));
        Ok(Box::new(Emitter::new(
            track,
            footprint,
            self.amplitude,
            context.build("signal", &mut self.signal)?,
        )))
    }
}

register!(Gaussian);
