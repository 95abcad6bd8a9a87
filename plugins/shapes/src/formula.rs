use soundwake_plugin::Formula;
use soundwake_plugin::prelude::*;

/// Where a formula in x and y is positive. It need not be a true distance: its zero line is traced, and
/// distances are measured to that.
#[derive(Deserialize, Serialize, JsonSchema)]
struct LevelSet {
    /// Positive inside and negative outside, such as `1 - x^4 - y^4`.
    distance: String,
    /// The lowest and highest x of a rectangle that holds the shape.
    x: [f64; 2],
    /// Its lowest and highest y.
    y: [f64; 2],
}

impl Plugin for LevelSet {
    type Kind = dyn Shape;
    const NAME: &'static str = "formula";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Shape>, Invalid> {
        let formula =
            Formula::parse(&self.distance, &["x", "y"]).map_err(|invalid| invalid.at("distance"))?;
        let bounds = soundwake_plugin::rectangle(self.x, self.y)?;
        let beyond = bounds.grow(0.01 * bounds.half_diagonal());
        let corners = beyond.corners();
        let on_rim = |sample: usize| {
            let (from, to, share) =
                (corners[sample / 250], corners[(sample / 250 + 1) % 4], (sample % 250) as f64 / 250.0);
            [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
        };
        if let Some([x, y]) = (0..1000).map(on_rim).find(|point| formula.value(point) > 0.0) {
            let cause = format!("the formula is positive at ({x:.4}, {y:.4}), outside `x` and `y`");
            return Err(Invalid::new(cause, "make it positive inside the shape only, or widen the ranges")
                .at("distance"));
        }
        Ok(Box::new(Outline::from_level_set(|point| formula.value(&point), beyond, context)?))
    }
}

register!(LevelSet);
