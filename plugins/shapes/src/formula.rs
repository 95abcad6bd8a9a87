use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{AXES, Formula, IndexBox, ranges, show_point, traced_shape};
use std::array::from_fn;

/// Where a formula in x, y and in 3D z is positive. It need not be a true distance: its wall is traced, and
/// distances are measured to that.
#[derive(Deserialize, Serialize, JsonSchema)]
struct LevelSet {
    /// Positive inside and negative outside, such as `1 - x^4 - y^4`.
    distance: String,
    /// The lowest and highest x of a rectangle that holds the shape.
    x: [f64; 2],
    /// Its lowest and highest y.
    y: [f64; 2],
    /// In 3D, its lowest and highest z.
    z: Option<[f64; 2]>,
}

impl<const D: usize> Plugin<D> for LevelSet {
    type Kind = dyn Shape<D>;
    const NAME: &'static str = "formula";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Shape<D>>, Invalid> {
        let formula = Formula::parse(&self.distance, &AXES[..D]).map_err(|invalid| invalid.at("distance"))?;
        let bounds = ranges(self.x, self.y, self.z)?;
        let beyond = bounds.grow(0.01 * bounds.half_diagonal());
        let steps = if D == 2 { 250 } else { 60 };
        let nodes = IndexBox::new([0; D], [steps + 1; D]);
        let on_rim = nodes.indices().filter(|&node| !nodes.grow(-1).contains(node));
        let mut on_rim =
            on_rim.map(|node| from_fn(|a| beyond.low[a] + beyond.size()[a] * node[a] as f64 / steps as f64));
        if let Some(point) = on_rim.find(|point: &Point<D>| formula.value(point) > 0.0) {
            let cause = format!("the formula is positive at {}, outside its ranges", show_point(point));
            return Err(Invalid::new(cause, "make it positive inside the shape only, or widen the ranges")
                .at("distance"));
        }
        traced_shape(|point| formula.value(&point), false, beyond, context)
    }
}

register!(LevelSet);
register!(LevelSet, 3);
