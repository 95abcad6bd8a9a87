//! The keys of a scene. Their comments are the help that editors show.

use schemars::JsonSchema;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error, IntoDeserializer, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use soundwake_plugin::generic::{
    Boundary, Formulation, Initial, Motion, NonNegative, Output, PerAxis, Positive, Sensor, Shape, Source,
    Spec,
};
use soundwake_scheme::Scheme;

use crate::sides::Sides;

/// A soundwake scene. Any consistent units will do.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(title = "Scene", deny_unknown_fields)]
pub struct SceneKeys<const D: usize> {
    /// The version of the scene format: 1.
    #[serde(default = "count::<1>")]
    pub version: u32,
    /// The field that is stepped. Default: potential if a `rigid` body moves or an output needs the velocity, or else pressure.
    pub formulation: Option<Formulation>,
    pub medium: Medium,
    pub domain: Domain,
    pub grid: Grid<D>,
    pub time: Time,
    /// Parts of the fluid with another speed, density or absorption. Later ones lie over earlier ones.
    #[serde(default)]
    pub media: Vec<Spec<dyn soundwake_plugin::Medium<D>>>,
    /// The bodies that scatter sound.
    #[serde(default)]
    pub obstacles: Vec<Obstacle<D>>,
    /// What emits sound during the run.
    #[serde(default)]
    pub sources: Vec<Spec<dyn Source<D>>>,
    /// Pressure that is present, at rest, at time 0.
    #[serde(default)]
    pub initial: Vec<Spec<dyn Initial<D>>>,
    /// What to write.
    #[serde(default)]
    pub outputs: Vec<Spec<dyn Output<D>>>,
    #[serde(default)]
    pub checkpoint: CheckpointKeys,
    /// Ignored: a place for YAML anchors.
    #[serde(default, skip_serializing, rename = "definitions")]
    pub _definitions: serde_json::Value,
}

fn count<const N: u32>() -> u32 {
    N
}

/// The fluid.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Medium {
    /// The speed of sound, c.
    pub speed: Positive,
    /// The density, ρ. It matters against those of `media`, and scales the bodies' own sound and the velocity.
    #[serde(default = "unit_density")]
    pub density: Positive,
}

fn unit_density() -> Positive {
    Positive(1.0)
}

/// The physical region, and the absorbing layer outside it.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Domain {
    /// The lowest and highest x.
    pub x: [f64; 2],
    /// The lowest and highest y.
    pub y: [f64; 2],
    /// The lowest and highest z. With it the scene is 3D.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<[f64; 2]>,
    pub pml: Pml,
    #[serde(default)]
    pub sides: Sides,
    /// Whether the scene is turned about its x axis, with y from 0 as the radius. Its results are then those of three dimensions.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub axisymmetric: bool,
}

/// The perfectly matched layer.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Pml {
    /// Rounded up to whole cells. 0 gives a closed box with zero pressure on its sides.
    pub thickness: NonNegative,
    /// The peak damping rate. Default: enough for the most glancing sound that the region allows, as far as the cells can take it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strength: Option<NonNegative>,
}

/// The grid.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Grid<const D: usize> {
    /// The relative error that the probes may have, such as 0.01. The spacing and the order are chosen to meet it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<Positive>,
    /// The cell size on level 0, or one for each axis. It shrinks until whole cells fill the domain. Give this or `accuracy`.
    pub spacing: Option<Spacing<D>>,
    /// The order of accuracy in open fluid, in space and time: 2, or with the explicit scheme 4. Default: 2, or the faster for `accuracy`.
    pub order: Option<u32>,
    /// The precision of the field in open fluid and the PML. Single takes half the memory there, and less time. Default: double.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<PrecisionName>,
    /// Adaptive refinement. Default: none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refinement: Option<Refinement<D>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum PrecisionName {
    /// 64 bits.
    Double,
    /// 32 bits, for the explicit scheme.
    Single,
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Spacing<const D: usize> {
    Square(Positive),
    PerAxis(PerAxis<Positive, D>),
}

impl<const D: usize> Spacing<D> {
    pub fn per_axis(&self) -> [f64; D] {
        match self {
            Self::Square(spacing) => [spacing.0; D],
            Self::PerAxis(spacing) => spacing.0.map(|spacing| spacing.0),
        }
    }
}

// A derived untagged enum would lose both the cause and the place of an error.
impl<'de, const D: usize> Deserialize<'de> for Spacing<D> {
    fn deserialize<R: Deserializer<'de>>(deserializer: R) -> Result<Self, R::Error> {
        struct Either<const D: usize>;

        impl<'de, const D: usize> Visitor<'de> for Either<D> {
            type Value = Spacing<D>;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                write!(
                    formatter,
                    "a finite number above 0 with a decimal point, or a list of {}",
                    if D == 2 { "two" } else { "three" }
                )
            }

            fn visit_f64<E: Error>(self, value: f64) -> Result<Spacing<D>, E> {
                Positive::deserialize(value.into_deserializer()).map(Spacing::Square)
            }

            fn visit_i64<E: Error>(self, value: i64) -> Result<Spacing<D>, E> {
                self.visit_f64(value as f64)
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Spacing<D>, E> {
                match text.trim().parse::<f64>() {
                    Ok(value) if value.is_finite() => self.visit_f64(value),
                    _ => Err(E::invalid_value(Unexpected::Other(&format!("`{text}`")), &self)),
                }
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Spacing<D>, A::Error> {
                let values = Vec::<Positive>::deserialize(SeqAccessDeserializer::new(items))?;
                let found = format!("a list of {}", values.len());
                values
                    .try_into()
                    .map(|values| Spacing::PerAxis(PerAxis(values)))
                    .map_err(|_| Error::invalid_value(Unexpected::Other(&found), &self))
            }
        }

        deserializer.deserialize_any(Either)
    }
}

/// Levels of finer cells that follow bodies and waves.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Refinement<const D: usize> {
    /// The number of levels above level 0.
    pub levels: u32,
    /// How many times finer each level is than the one below: 2 or 4.
    #[serde(default = "count::<2>")]
    pub ratio: u32,
    /// The steps between regrids. Default: as many as sound needs to cross 56 of the finest cells, or 32 if bodies move, or 16 in 3D.
    pub interval: Option<u32>,
    /// The finest cells added around what the pressure sensor tags. Default: as many as sound crosses between regrids.
    pub buffer: Option<u32>,
    /// Passes of averaging over each sensor's indicator before it meets its threshold.
    #[serde(default)]
    pub smoothing: u32,
    /// What asks for refinement. Interfaces always lie on the finest level.
    #[serde(default = "usual_sensors::<D>")]
    pub sensors: Vec<Spec<dyn Sensor<D>>>,
    /// Rectangles that are pinned to a level or finer.
    #[serde(default)]
    pub boxes: Vec<PinnedBox>,
}

fn usual_sensors<const D: usize>() -> Vec<Spec<dyn Sensor<D>>> {
    Spec::defaults()
}

/// A rectangle or box that is always refined.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct PinnedBox {
    /// The lowest and highest x.
    pub x: [f64; 2],
    /// The lowest and highest y.
    pub y: [f64; 2],
    /// In 3D, the lowest and highest z.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<[f64; 2]>,
    /// Its lowest level. Default: the finest.
    pub level: Option<u32>,
}

/// The span of the run, and its steps.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Time {
    /// The run goes from 0 to this time.
    pub end: Positive,
    /// The time scheme.
    #[serde(default)]
    pub scheme: SchemeName,
    /// The time step of all levels. Default: just below the explicit limit, or 0.6 h/c if implicit.
    pub step: Option<Positive>,
    /// Ends the run early, once the sources are done and the physical energy is below this share of its peak.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_when_quiet: Option<Positive>,
    /// The linear solver of the implicit scheme, and of moving hard walls.
    #[serde(default)]
    pub solver: SolverKeys,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SchemeName {
    /// Leapfrog: faster, and more accurate at the same step.
    #[default]
    Explicit,
    /// The paper's Crank–Nicolson scheme: stable at any step.
    Implicit,
}

impl From<SchemeName> for Scheme {
    fn from(name: SchemeName) -> Self {
        match name {
            SchemeName::Explicit => Self::Explicit,
            SchemeName::Implicit => Self::Implicit,
        }
    }
}

/// When the linear solver stops.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct SolverKeys {
    /// The factor by which the residual must fall.
    pub tolerance: Positive,
    /// A solve that needs more iterations stops the run.
    pub max_iterations: u32,
}

impl Default for SolverKeys {
    fn default() -> Self {
        Self { tolerance: Positive(1e-6), max_iterations: 2000 }
    }
}

/// A body.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Obstacle<const D: usize> {
    /// What sources and probes call it to ride on it. Default: its number, from 0.
    pub name: Option<String>,
    /// Its form, about its own origin.
    pub shape: Spec<dyn Shape<D>>,
    /// Where its origin is at time 0.
    #[serde(default)]
    pub position: PerAxis<f64, D>,
    /// How far it is turned at time 0, anticlockwise.
    #[serde(default)]
    pub angle_degrees: f64,
    /// In 3D, the axis of that turn. Default: z.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axis: Option<[f64; 3]>,
    /// How it moves. Default: it rests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub motion: Option<Spec<dyn Motion<D>>>,
    /// What its wall does to sound.
    pub boundary: Spec<dyn Boundary>,
    /// The width ε of its diffuse wall. Default: 3 cells of the finest level, or half a cell for a sharp wall.
    pub interface_width: Option<Positive>,
}

/// When the state is saved, so that `--resume` can go on from it.
#[derive(Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct CheckpointKeys {
    /// Whether to save at all: at intervals, on an interrupt, and at the end.
    pub enabled: bool,
    /// The simulated time between checkpoints. Default: by the clock, from 2 seconds apart to 5 minutes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub every: Option<Positive>,
}

impl Default for CheckpointKeys {
    fn default() -> Self {
        Self { enabled: true, every: None }
    }
}
