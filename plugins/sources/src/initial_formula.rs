use soundwake_plugin::prelude::*;
use soundwake_plugin::{Formula, IndexBox, Profile};

/// A pressure at rest in the physical region, from a formula in x and y.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Expression {
    /// Such as `exp(-5 * ((x - 5)^2 + y^2))`.
    pressure: String,
}

struct OfPlace {
    formula: Formula,
    bounds: Bounds,
}

impl Profile for OfPlace {
    fn value(&self, point: Point) -> f64 {
        self.formula.value(&point)
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}

impl Plugin for Expression {
    type Kind = dyn Initial;
    const NAME: &'static str = "formula";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Initial>, Invalid> {
        let formula =
            Formula::parse(&self.pressure, &["x", "y"]).map_err(|invalid| invalid.at("pressure"))?;
        let (low, size) = (context.domain.low, context.domain.size());
        let samples = IndexBox::new([0; 2], [64; 2])
            .indices()
            .map(|cell| [0, 1].map(|axis| low[axis] + size[axis] * (cell[axis] as f64 + 0.49) / 64.0));
        if let Some([x, y]) = samples.into_iter().find(|point| !formula.value(point).is_finite()) {
            let cause = format!("the formula is not finite at ({x:.4}, {y:.4})");
            return Err(Invalid::new(
                cause,
                "make it hold in the whole domain, with `max` or `abs` if need be",
            )
            .at("pressure"));
        }
        Ok(Box::new(OfPlace { formula, bounds: context.domain }))
    }
}

register!(Expression);
