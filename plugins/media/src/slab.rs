use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Material, Medium};

use crate::{Filling, ranges};

/// A layer or a block of another material. Without ranges it fills everything.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Slab {
    /// Its lowest and highest x. Default: no end.
    x: Option<[f64; 2]>,
    /// Its lowest and highest y. Default: no end.
    y: Option<[f64; 2]>,
    /// In 3D, its lowest and highest z. Default: no end.
    z: Option<[f64; 2]>,
    /// Its speed of sound.
    speed: Option<Positive>,
    /// Its density, in the units of `medium.density`.
    density: Option<Positive>,
    /// Nepers per unit length, at any frequency.
    absorption: Option<NonNegative>,
}

struct Filled<const D: usize>(Bounds<D>, Filling);

impl<const D: usize> Medium<D> for Filled<D> {
    fn apply(&self, point: Point<D>, material: &mut Material) {
        if self.0.clearance(point) >= 0.0 {
            self.1.apply(material);
        }
    }

    fn bounds(&self) -> Bounds<D> {
        self.0
    }
}

impl<const D: usize> Plugin<D> for Slab {
    type Kind = dyn Medium<D>;
    const NAME: &'static str = "slab";

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Medium<D>>, Invalid> {
        Ok(Box::new(Filled(
            ranges(self.x, self.y, self.z)?,
            Filling::new(self.speed, self.density, self.absorption)?,
        )))
    }
}

register!(Slab);
register!(Slab, 3);
