use soundwake_plugin::prelude::*;

/// The pulse (1 − 2a) exp(−a), with a = (π · frequency · (t − delay))².
#[derive(Deserialize, Serialize, JsonSchema)]
struct Ricker {
    /// Where its spectrum peaks, in cycles per unit time.
    frequency: Positive,
    /// The time of its peak. Default: 1.5 / frequency, by when it has risen from nothing.
    delay: Option<f64>,
}

struct Wavelet {
    frequency: f64,
    delay: f64,
}

impl Signal for Wavelet {
    fn value(&self, time: f64) -> f64 {
        let a = (std::f64::consts::PI * self.frequency * (time - self.delay)).powi(2);
        (1.0 - 2.0 * a) * (-a).exp()
    }

    fn frequency(&self) -> Option<f64> {
        // The spectrum is down to a fifth of its peak here.
        Some(2.0 * self.frequency)
    }
}

impl Plugin for Ricker {
    type Kind = dyn Signal;
    const NAME: &'static str = "ricker";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Signal>, Invalid> {
        let frequency = self.frequency.0;
        Ok(Box::new(Wavelet { frequency, delay: *self.delay.get_or_insert(1.5 / frequency) }))
    }
}

register!(Ricker);
