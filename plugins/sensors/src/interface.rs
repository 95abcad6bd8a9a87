use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Area, RegridContext, Zone};

/// Puts the fluid near walls on the finest level.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Interface {
    /// It tags where |∇ψ| is above this share of its peak. The four interface widths on each side of a
    /// wall are always tagged, so only values below the default, 1e-9, add anything.
    threshold: Option<Positive>,
}

struct NearWalls(f64);

impl<const D: usize> Sensor<D> for NearWalls {
    fn zones(&self, regrid: &RegridContext<D>) -> Vec<Zone> {
        vec![Zone::new(Area::Walls(self.0), regrid.geometry.finest())]
    }
}

impl<const D: usize> Plugin<D> for Interface {
    type Kind = dyn Sensor<D>;
    const NAME: &'static str = "interface";
    const BY_DEFAULT: bool = true;

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Sensor<D>>, Invalid> {
        // |∇ψ| falls off as 4 exp(−6|r|/ε) times its peak.
        let widths = (4.0 / self.threshold.get_or_insert(Positive(1e-9)).0).ln() / 6.0;
        Ok(Box::new(NearWalls(widths.max(4.0))))
    }
}

register!(Interface);
register!(Interface, 3);
