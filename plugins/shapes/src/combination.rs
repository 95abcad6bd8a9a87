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

/// A part that is cut away counts as this many cells larger, so that no skin is left where it ends flush.
const OVERCUT: f64 = 2e-3;

/// How the distance so far and that of the next part make one. The last argument is the overcut.
type Join = fn(f64, f64, f64) -> f64;

/// The parts, with their distances joined.
struct Joined {
    parts: Vec<(Box<dyn Shape>, Pose)>,
    join: Join,
    overcut: f64,
    bounds: Bounds,
}

impl Shape for Joined {
    fn distance(&self, point: Point) -> f64 {
        let of_part = |(shape, pose): &(Box<dyn Shape>, Pose)| {
            shape.untraced().unwrap_or(&**shape).distance(pose.to_body(point))
        };
        self.parts.iter().map(of_part).reduce(|a, b| (self.join)(a, b, self.overcut)).unwrap_or(0.0)
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}

struct Traced(Outline, Joined);

impl Shape for Traced {
    fn distance(&self, point: Point) -> f64 {
        self.0.distance(point)
    }

    fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    fn untraced(&self) -> Option<&dyn Shape> {
        Some(&self.1)
    }
}

fn combine(parts: &mut [Part], join: Join, context: &Context) -> Result<Box<dyn Shape>, Invalid> {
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
        let overcut = OVERCUT * context.spacing;
        // The tracing takes eight samples to this length, and must find the thinnest plate.
        let sides = placed.iter().flat_map(|(shape, _)| shape.bounds().size());
        context.spacing = sides.fold(context.spacing, |least, side| least.min(4.0 * side));
        let distance = |point| {
            let distances = placed.iter().map(|(shape, pose)| shape.distance(pose.to_body(point)));
            distances.reduce(|a, b| join(a, b, 0.0)).unwrap_or(0.0)
        };
        let outline = Outline::from_distance_bound(distance, bounds, context)?;
        Ok(Box::new(Traced(outline, Joined { parts: placed, join, overcut, bounds })) as Box<dyn Shape>)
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
    Union, "union", |a, b, _| a.max(b)
);
combination!(
    /// What lies in all of the parts.
    Intersection, "intersection", |a, b, _| a.min(b)
);
combination!(
    /// The first part, less all the others.
    Difference, "difference", |kept, cut, overcut| kept.min(-cut - overcut)
);
