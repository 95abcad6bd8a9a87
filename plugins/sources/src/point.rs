use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Emitter, Footprint, Placement};

/// The forcing c² · amplitude · δ(x − position) · signal(t), equally strong on any grid. In two
/// dimensions a point is a line source.
#[derive(Deserialize, Serialize, JsonSchema)]
struct PointSource<const D: usize> {
    /// Where it is at time 0.
    position: Vector<D>,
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

impl<const D: usize> Plugin<D> for PointSource<D> {
    type Kind = dyn Source<D>;
    const NAME: &'static str = "point";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Source<D>>, Invalid> {
        let track = Placement { position: self.position.0, motion: &mut self.motion, rides: &self.rides }
            .track(context)?;
        Ok(Box::new(Emitter::new(
            track,
            Footprint::Point,
            self.amplitude,
            context.build("signal", &mut self.signal)?,
        )))
    }
}

register!(PointSource<2>);
register!(PointSource<3>, 3);
