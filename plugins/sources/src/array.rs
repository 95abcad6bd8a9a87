use soundwake_plugin::generic::vector::{dot, norm, towards};
use std::f64::consts::TAU;
use std::sync::Arc;

use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Emitter, Footprint, Placement, Row};

/// Point sources along a line or an arc, or in 3D over a plane or a bowl, fired with delays that steer or focus their beam.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Array<const D: usize> {
    /// Where they are: `count` with `from` and `to`, or with `centre`, `radius` and `span_degrees`. In 3D, a line with `lines` and
    /// `across` makes a plane, and a ring with `axis` and `depth` a bowl.
    elements: Row<D>,
    /// The way that the beam goes, anticlockwise from +x. Default: all fire together.
    steer_degrees: Option<f64>,
    /// In 3D, the angle that the beam rises at, towards +z. Default: 0.
    elevation_degrees: Option<f64>,
    /// A point where all arrive together, at the speed of `medium`.
    focus: Option<Vector<D>>,
    /// How the amplitude falls towards the ends: uniform, hann or hamming.
    #[serde(default)]
    apodisation: Apodisation,
    /// The amplitude of an element at full weight.
    #[serde(default = "crate::one")]
    amplitude: f64,
    /// What drives them.
    signal: Spec<dyn Signal>,
    /// How the array moves, as one body about its middle. Default: it rests.
    motion: Option<Spec<dyn Motion<D>>>,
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

struct Elements<const D: usize>(Vec<Emitter<D>>);

impl<const D: usize> Source<D> for Elements<D> {
    fn emitters(&self) -> Vec<Emitter<D>> {
        self.0.clone()
    }
}

impl<const D: usize> Plugin<D> for Array<D> {
    type Kind = dyn Source<D>;
    const NAME: &'static str = "array";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Source<D>>, Invalid> {
        let places = self.elements.points().map_err(|invalid| invalid.at("elements"))?;
        let beam = context.direction(self.steer_degrees.unwrap_or(0.0), self.elevation_degrees)?;
        let lag = |&place: &Point<D>| match (self.steer_degrees.or(self.elevation_degrees), self.focus) {
            (Some(_), Some(_)) => Err(Invalid::new(
                "it has both `steer_degrees` and `focus`",
                "keep one; a focus steers the beam too",
            )),
            (Some(_), None) => Ok(dot(place, beam) / context.speed),
            (None, focus) => Ok(focus.map_or(0.0, |focus| -norm(towards(focus.0, place)) / context.speed)),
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
        let element = |(number, (&place, lag)): (usize, (&Point<D>, &f64))| {
            let taper = |share: f64| pedestal - (1.0 - pedestal) * (TAU * share).cos();
            let weight: f64 = self.elements.place_within(number).map(taper).iter().product();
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

register!(Array<2>);
register!(Array<3>, 3);
