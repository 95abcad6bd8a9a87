use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::vector::{largest, norm};
use std::array::from_fn;

/// A rectangle, or in 3D a box, about the origin.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Rectangle<const D: usize> {
    /// Its full length along each axis.
    size: PerAxis<Positive, D>,
    /// The radius of its corners.
    #[serde(default)]
    corner_radius: NonNegative,
}

/// The distance, positive inside, of a point that lies so far beyond the walls across each of some perpendicular axes.
#[inline(always)]
pub fn box_distance<const D: usize>(beyond: [f64; D]) -> f64 {
    -norm(beyond.map(|part| part.max(0.0))) - largest(beyond).min(0.0)
}

impl<const D: usize> Shape<D> for Rectangle<D> {
    #[inline]
    fn distance(&self, point: Point<D>) -> f64 {
        self.corner_radius.0
            + box_distance::<D>(from_fn(|axis| {
                point[axis].abs() - self.size.0[axis].0 / 2.0 + self.corner_radius.0
            }))
    }

    fn bounds(&self) -> Bounds<D> {
        Bounds::around([0.0; D], self.size.0.map(|side| side.0 / 2.0))
    }

    fn is_cheap(&self) -> bool {
        true
    }
}

impl<const D: usize> Plugin<D> for Rectangle<D> {
    type Kind = dyn Shape<D>;
    const NAME: &'static str = "box";

    fn build(&mut self, _: &Context<D>) -> Result<Box<dyn Shape<D>>, Invalid> {
        if self.size.0.iter().any(|side| side.0 < 2.0 * self.corner_radius.0) {
            return Err(
                Invalid::new("the corners overlap", "keep it to half the shortest side").at("corner_radius")
            );
        }
        Ok(Box::new(self.clone()))
    }
}

register!(Rectangle<2>);
register!(Rectangle<3>, 3);
