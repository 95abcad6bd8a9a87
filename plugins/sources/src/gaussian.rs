use std::sync::Arc;

use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Emitter, Footprint, Placement};

use crate::gaussian_profile::GaussianProfile;

/// The forcing c² · amplitude · exp(−|x − position|² / (2 variance)) · signal(t).
#[derive(Deserialize, Serialize, JsonSchema)]
struct Gaussian<const D: usize> {
    /// Where it is at time 0.
    position: Vector<D>,
    /// The square of its width: the paper's η.
    variance: Positive,
    /// Its constant factor.
    #[serde(default = "crate::one")]
    amplitude: f64,
    /// What drives it.
    signal: Spec<dyn Signal>,
    /// How it moves. Default: it rests.
    motion: Option<Spec<dyn Motion<D>>>,
    /// The name or number of an obstacle that carries it along.
    rides: Option<String>,
}

impl<const D: usize> Plugin<D> for Gaussian<D> {
    type Kind = dyn Source<D>;
    const NAME: &'static str = "gaussian";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Source<D>>, Invalid> {
        let track = Placement { position: self.position.0, motion: &mut self.motion, rides: &self.rides }
            .track(context)?;
        let footprint =
            Footprint::spread::<D>(Arc::new(GaussianProfile::new([0.0; D], self.variance, 1.0, context)));
        Ok(Box::new(Emitter::new(
            track,
            footprint,
            self.amplitude,
            context.build("signal", &mut self.signal)?,
        )))
    }
}

register!(Gaussian<2>);
register!(Gaussian<3>, 3);
