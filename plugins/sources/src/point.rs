use soundwake_plugin::prelude::*;
use soundwake_plugin::{Emitter, Footprint, Placement};

/// The forcing c² · amplitude · δ(x − position) · signal(t), equally strong on any grid. In two
/// dimensions a point is a line source.
#[derive(Deserialize, Serialize, JsonSchema)]
struct PointSource {
    /// Where it is at time 0.
    position: Point,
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

impl Plugin for PointSource {
    type Kind = dyn Source;
    const NAME: &'static str = "point";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Source>, Invalid> {
        let track = Placement { position: self.position, motion: &mut self.motion, rides: &self.rides }
            .track(context)?;
        Ok(Box::new(Emitter::new(
            track,
            Footprint::Point,
            self.amplitude,
            context.build("signal", &mut self.signal)?,
        )))
    }
}

register!(PointSource);
