use soundwake_plugin::prelude::*;

/// sin(angular_frequency · t) · exp(−decay · t²).
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct DampedSine {
    /// Radians per unit time.
    angular_frequency: Positive,
    /// 0 gives a steady tone.
    #[serde(default)]
    decay: NonNegative,
}

impl Signal for DampedSine {
    fn value(&self, time: f64) -> f64 {
        (self.angular_frequency.0 * time).sin() * (-self.decay.0 * time * time).exp()
    }

    fn frequency(&self) -> Option<f64> {
        Some(self.angular_frequency.0 / std::f64::consts::TAU)
    }
}

impl Plugin for DampedSine {
    type Kind = dyn Signal;
    const NAME: &'static str = "damped_sine";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Signal>, Invalid> {
        Ok(Box::new(self.clone()))
    }
}

register!(DampedSine);
