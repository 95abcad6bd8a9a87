use std::f64::consts::TAU;

use soundwake_plugin::prelude::*;

/// To and fro, as amplitude · (sin(2π frequency t + phase) − sin(phase)), so that it starts at
/// `position`.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
struct Oscillation {
    /// Along x and y.
    #[serde(default)]
    amplitude: Point,
    /// The amplitude of a rocking about the body's origin.
    #[serde(default)]
    angle_degrees: f64,
    /// Cycles per unit time.
    frequency: Positive,
    /// With 90 or −90 it starts from rest.
    #[serde(default)]
    phase_degrees: f64,
}

impl Motion for Oscillation {
    fn at(&self, time: f64) -> Kinematics {
        let (rate, phase) = (TAU * self.frequency.0, self.phase_degrees.to_radians());
        let (sin, cos) = (rate * time + phase).sin_cos();
        let unit = [sin - phase.sin(), rate * cos, -rate * rate * sin];
        let [offset, velocity, acceleration] =
            unit.map(|unit| self.amplitude.map(|amplitude| amplitude * unit));
        let [angle, spin, spin_rate] = unit.map(|unit| self.angle_degrees.to_radians() * unit);
        Kinematics::moving(offset, velocity, acceleration).turning(angle, spin, spin_rate)
    }
}

impl Plugin for Oscillation {
    type Kind = dyn Motion;
    const NAME: &'static str = "oscillation";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Motion>, Invalid> {
        if self.amplitude == [0.0; 2] && self.angle_degrees == 0.0 {
            return Err(Invalid::new("nothing oscillates", "give `amplitude` or `angle_degrees`"));
        }
        Ok(Box::new(self.clone()))
    }
}

register!(Oscillation);
