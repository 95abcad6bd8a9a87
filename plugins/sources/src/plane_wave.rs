use soundwake_plugin::generic::PlaneWave;
use soundwake_plugin::generic::prelude::*;
use std::array::from_fn;

/// The incident pressure amplitude · signal(t − distance / c). The grid carries only what it scatters,
/// so the ledger is that of the scattered field.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Plane<const D: usize> {
    /// The way that it travels, anticlockwise from +x.
    #[serde(default)]
    direction_degrees: f64,
    /// In 3D, the angle that it rises at, towards +z. Default: 0.
    elevation_degrees: Option<f64>,
    /// A point on its front at time 0. Default: the corner of the domain that it meets first.
    position: Option<Vector<D>>,
    /// Its constant factor.
    #[serde(default = "crate::one")]
    amplitude: f64,
    /// Its form in time.
    signal: Spec<dyn Signal>,
}

impl<const D: usize> Plugin<D> for Plane<D> {
    type Kind = dyn Source<D>;
    const NAME: &'static str = "plane_wave";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Source<D>>, Invalid> {
        let direction = context.direction(self.direction_degrees, self.elevation_degrees)?;
        let Bounds { low, high } = context.domain;
        let origin = self
            .position
            .get_or_insert(PerAxis(from_fn(|a| if direction[a] < 0.0 { high[a] } else { low[a] })))
            .0;
        Ok(Box::new(PlaneWave::new(
            origin,
            direction,
            self.amplitude,
            context.build("signal", &mut self.signal)?,
        )))
    }
}

register!(Plane<2>);
register!(Plane<3>, 3);
