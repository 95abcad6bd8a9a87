use soundwake_plugin::Formula;
use soundwake_plugin::prelude::*;

/// A formula in t.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Expression {
    /// Such as `sin(30 * t) * exp(-t^2)`.
    value: String,
}

struct OfTime(Formula);

impl Signal for OfTime {
    fn value(&self, time: f64) -> f64 {
        self.0.value(&[time])
    }
}

impl Plugin for Expression {
    type Kind = dyn Signal;
    const NAME: &'static str = "formula";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Signal>, Invalid> {
        Ok(Box::new(OfTime(Formula::parse(&self.value, &["t"]).map_err(|invalid| invalid.at("value"))?)))
    }
}

register!(Expression);
