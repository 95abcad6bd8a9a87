use soundwake_plugin::prelude::*;
use soundwake_plugin::{Material, Medium};

use crate::{Filling, rectangle};

/// A layer or a rectangle of another material. Without `x` and `y` it fills everything.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Slab {
    /// Its lowest and highest x. Default: no end.
    x: Option<[f64; 2]>,
    /// Its lowest and highest y. Default: no end.
    y: Option<[f64; 2]>,
    /// Its speed of sound.
    speed: Option<Positive>,
    /// Its density, in the units of `medium.density`.
    density: Option<Positive>,
    /// Nepers per unit length, at any frequency.
    absorption: Option<NonNegative>,
}

struct Filled(Bounds, Filling);

impl Medium for Filled {
    fn apply(&self, point: Point, material: &mut Material) {
        if self.0.clearance(point) >= 0.0 {
            self.1.apply(material);
        }
    }

    fn bounds(&self) -> Bounds {
        self.0
    }
}

impl Plugin for Slab {
    type Kind = dyn Medium;
    const NAME: &'static str = "slab";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Medium>, Invalid> {
        Ok(Box::new(Filled(
            rectangle(self.x, self.y)?,
            Filling::new(self.speed, self.density, self.absorption)?,
        )))
    }
}

register!(Slab);
