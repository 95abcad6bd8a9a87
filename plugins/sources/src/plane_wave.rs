use soundwake_plugin::PlaneWave;
use soundwake_plugin::prelude::*;

/// The incident pressure amplitude · signal(t − distance / c). The grid carries only what it scatters,
/// so the ledger is that of the scattered field.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Plane {
    /// The way that it travels, anticlockwise from +x.
    #[serde(default)]
    direction_degrees: f64,
    /// A point on its front at time 0. Default: the corner of the domain that it meets first.
    position: Option<Point>,
    /// Its constant factor.
    #[serde(default = "crate::one")]
    amplitude: f64,
    /// Its form in time.
    signal: Spec<dyn Signal>,
}

impl Plugin for Plane {
    type Kind = dyn Source;
    const NAME: &'static str = "plane_wave";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Source>, Invalid> {
        let (sin, cos) = self.direction_degrees.to_radians().sin_cos();
        let Bounds { low, high } = context.domain;
        let origin = *self.position.get_or_insert([
            if cos < 0.0 { high[0] } else { low[0] },
            if sin < 0.0 { high[1] } else { low[1] },
        ]);
        Ok(Box::new(PlaneWave::new(
            origin,
            [cos, sin],
            self.amplitude,
            context.build("signal", &mut self.signal)?,
        )))
    }
}

register!(Plane);
