//! The sharp form of the rigid and the impedance wall.

use soundwake_plugin::prelude::*;

/// It holds the admittance 1/ζ.
struct Sharp(f64);

impl Boundary for Sharp {
    fn cell(&self, _: &WallPoint, _: &mut CellTerms) {}

    fn sharp_admittance(&self) -> Option<f64> {
        Some(self.0)
    }
}

/// The sharp wall of this admittance, which is refused on a body that moves.
pub fn wall(admittance: f64, context: &Context) -> Result<Box<dyn Boundary>, Invalid> {
    if context.body_moves {
        let cure = "remove `sharp`; refinement levels make the diffuse wall thinner";
        return Err(Invalid::new("this wall can be sharp only on a body at rest", cure).at("sharp"));
    }
    Ok(Box::new(Sharp(admittance)))
}
