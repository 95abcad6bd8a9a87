//! Union, intersection and difference. Taking the largest or smallest of the parts' distances finds
//! the right wall, but not the right distance near a join, so the wall is traced and measured anew.

use soundwake_plugin::Pose;
use soundwake_plugin::prelude::*;

/// A shape, placed within a combination.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Part {
    /// Any shape.
    shape: Spec<dyn Shape>,
    /// Where its origin lies.
    #[serde(default)]
    position: Point,
    /// How far it is turned, anticlockwise.
    #[serde(default)]
    angle_degrees: f64,
}

fn combine(
    parts: &mut [Part],
    join: fn(f64, f64) -> f64,
    context: &Context,
) -> Result<Box<dyn Shape>, Invalid> {
    context.within("parts", |context| {
        if parts.len() < 2 {
            return Err(Invalid::new("there is nothing to combine", "give two parts or more"));
        }
        let mut placed = Vec::new();
        for (number, part) in parts.iter_mut().enumerate() {
            let shape = context.within(number, |context| context.build("shape", &mut part.shape))?;
            placed.push((shape, Pose::new(part.position, part.angle_degrees.to_radians())));
        }
        let bounds = Bounds::of(
            placed
                .iter()
                .flat_map(|(shape, pose)| shape.bounds().corners().map(|corner| pose.to_scene(corner))),
        );
        let distance = |point| {
            placed.iter().map(|(shape, pose)| shape.distance(pose.to_body(point))).reduce(join).unwrap_or(0.0)
        };
        Ok(Box::new(Outline::from_distance_bound(distance, bounds, context)?) as Box<dyn Shape>)
    })
}

macro_rules! combination {
    ($(#[$doc:meta])* $plugin:ident, $name:literal, $join:expr) => {
        $(#[$doc])*
        #[derive(Deserialize, Serialize, JsonSchema)]
        struct $plugin {
            /// Each has a `shape`, and may have a `position` and `angle_degrees`.
            parts: Vec<Part>,
        }

        impl Plugin for $plugin {
            type Kind = dyn Shape;
            const NAME: &'static str = $name;

            fn build(&mut self, context: &Context) -> Result<Box<dyn Shape>, Invalid> {
                combine(&mut self.parts, $join, context)
            }
        }

        register!($plugin);
    };
}

combination!(
    /// What lies in any of the parts.
    Union, "union", f64::max
);
combination!(
    /// What lies in all of the parts.
    Intersection, "intersection", f64::min
);
combination!(
    /// The first part, less all the others.
    Difference, "difference", |kept, cut| kept.min(-cut)
);
