use std::f64::consts::TAU;
use std::sync::Arc;

use soundwake_plugin::prelude::*;
use soundwake_plugin::{Emitter, Footprint, Placement, Row};

/// Point sources along a line or an arc, fired with delays that steer or focus their beam.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Array {
    /// Where they are: `count` with `from` and `to`, or with `centre`, `radius` and `span_degrees`.
    elements: Row,
    /// The way that the beam goes, anticlockwise from +x. Default: all fire together.
    steer_degrees: Option<f64>,
    /// A point where all arrive together, at the speed of `medium`.
    focus: Option<Point>,
    /// How the amplitude falls towards the ends: uniform, hann or hamming.
    #[serde(default)]
    apodisation: Apodisation,
    /// The amplitude of an element at full weight.
    #[serde(default = "crate::one")]
    amplitude: f64,
    /// What drives them.
    signal: Spec<dyn Signal>,
    /// How the array moves, as one body about its middle. Default: it rests.
    motion: Option<Spec<dyn Motion>>,
    /// The name or number of an obstacle that carries it along.
    rides: Option<String>,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Apodisation {
    #[default]
    Uniform,
    Hann,
    Hamming,
}

struct Delayed(Arc<dyn Signal>, f64);

impl Signal for Delayed {
    fn value(&self, time: f64) -> f64 {
        if time < self.1 { 0.0 } else { self.0.value(time - self.1) }
    }

    fn frequency(&self) -> Option<f64> {
        self.0.frequency()
    }
}

struct Elements(Vec<Emitter>);

impl Source for Elements {
    fn emitters(&self) -> Vec<Emitter> {
        self.0.clone()
    }
}

impl Plugin for Array {
    type Kind = dyn Source;
    const NAME: &'static str = "array";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Source>, Invalid> {
        let places = self.elements.points().map_err(|invalid| invalid.at("elements"))?;
        let lag = |&[x, y]: &Point| match (self.steer_degrees.map(f64::to_radians), self.focus) {
            (Some(_), Some(_)) => Err(Invalid::new(
                "it has both `steer_degrees` and `focus`",
                "keep one; a focus steers the beam too",
            )),
            (Some(angle), None) => Ok((x * angle.cos() + y * angle.sin()) / context.speed),
            (None, focus) => {
                Ok(focus.map_or(0.0, |focus| -(x - focus[0]).hypot(y - focus[1]) / context.speed))
            }
        };
        let lags = places.iter().map(lag).collect::<Result<Vec<f64>, _>>()?;
        let first = lags.iter().copied().fold(f64::INFINITY, f64::min);
        let middle = Placement {
            position: Bounds::of(places.iter().copied()).centre(),
            motion: &mut self.motion,
            rides: &self.rides,
        }
        .track(context)?;
        let signal: Arc<dyn Signal> = context.build("signal", &mut self.signal)?.into();
        let pedestal = match self.apodisation {
            Apodisation::Uniform => 1.0,
            Apodisation::Hann => 0.5,
            Apodisation::Hamming => 0.54,
        };
        let element = |(number, (&place, lag)): (usize, (&Point, &f64))| {
            let weight =
                pedestal - (1.0 - pedestal) * (TAU * (number as f64 + 0.5) / places.len() as f64).cos();
            let track =
                middle.carrying(place).kept_inside(context).map_err(|invalid| invalid.at("elements"))?;
            Ok(Emitter::new(
                track,
                Footprint::Point,
                self.amplitude * weight,
                Box::new(Delayed(signal.clone(), lag - first)),
            ))
        };
        Ok(Box::new(Elements(
            places.iter().zip(&lags).enumerate().map(element).collect::<Result<_, Invalid>>()?,
        )))
    }
}

register!(Array);
