//! Union, intersection and difference. Taking the largest or smallest of the parts' distances finds
//! the right wall, but not the right distance near a join, so the wall is traced and measured anew.

use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Pose, Remeasured, same_dimension, traced_shape};

/// A shape, placed within a combination.
#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Part<const D: usize> {
    /// Any shape.
    shape: Spec<dyn Shape<D>>,
    /// Where its origin lies.
    #[serde(default)]
    position: Vector<D>,
    /// How far it is turned, anticlockwise.
    #[serde(default)]
    angle_degrees: f64,
    /// In 3D, the axis of that turn. Default: z.
    #[serde(skip_serializing_if = "Option::is_none")]
    axis: Option<[f64; 3]>,
}

/// A part that is cut away counts as this many cells larger, so that no skin is left where it ends flush.
const OVERCUT: f64 = 2e-3;

/// How the distance so far and that of the next part make one. The last argument is the overcut.
type Join = fn(f64, f64, f64) -> f64;

/// The parts, with their distances joined.
struct Joined<const D: usize> {
    parts: Vec<(Box<dyn Shape<D>>, Pose<D>)>,
    join: Join,
    overcut: f64,
    bounds: Bounds<D>,
}

impl<const D: usize> Shape<D> for Joined<D> {
    fn distance(&self, point: Point<D>) -> f64 {
        let of_part = |(shape, pose): &(Box<dyn Shape<D>>, Pose<D>)| {
            shape.untraced().unwrap_or(&**shape).distance(pose.to_body(point))
        };
        self.parts.iter().map(of_part).reduce(|a, b| (self.join)(a, b, self.overcut)).unwrap_or(0.0)
    }

    fn bounds(&self) -> Bounds<D> {
        self.bounds
    }
}

struct Traced<const D: usize>(Box<dyn Shape<D>>, Joined<D>);

impl<const D: usize> Shape<D> for Traced<D> {
    fn distance(&self, point: Point<D>) -> f64 {
        self.0.distance(point)
    }

    fn bounds(&self) -> Bounds<D> {
        self.0.bounds()
    }

    fn untraced(&self) -> Option<&dyn Shape<D>> {
        Some(&self.1)
    }
}

fn combine<const D: usize>(
    parts: &mut [Part<D>],
    join: Join,
    context: &Context<D>,
) -> Result<Box<dyn Shape<D>>, Invalid> {
    context.within("parts", |context| {
        if parts.len() < 2 {
            return Err(Invalid::new("there is nothing to combine", "give two parts or more"));
        }
        let mut placed = Vec::new();
        for (number, part) in parts.iter_mut().enumerate() {
            placed.push(context.within(number, |context| {
                let pose = Pose::rotated(part.position.0, context.rotation(part.axis, part.angle_degrees)?);
                Ok((context.build("shape", &mut part.shape)?, pose))
            })?);
        }
        let bounds = Bounds::of(
            placed
                .iter()
                .flat_map(|(shape, pose)| shape.bounds().vertices().map(|corner| pose.to_scene(corner))),
        );
        let overcut = OVERCUT * context.spacing;
        // The tracing takes eight samples to this length, and must find the thinnest plate.
        let sides = placed.iter().flat_map(|(shape, _)| shape.bounds().size());
        context.spacing = sides.fold(context.spacing, |least, side| least.min(4.0 * side));
        if D > 2 {
            let joined: Box<dyn Shape<D>> = Box::new(Joined { parts: placed, join, overcut, bounds });
            let shape = Remeasured::new(same_dimension(joined), &same_dimension(context.clone()))?;
            return Ok(same_dimension(Box::new(shape) as Box<dyn Shape<3>>));
        }
        let distance = |point| {
            let distances = placed.iter().map(|(shape, pose)| shape.distance(pose.to_body(point)));
            distances.reduce(|a, b| join(a, b, 0.0)).unwrap_or(0.0)
        };
        let outline = traced_shape(distance, true, bounds, context)?;
        Ok(Box::new(Traced(outline, Joined { parts: placed, join, overcut, bounds })) as Box<dyn Shape<D>>)
    })
}

macro_rules! combination {
    ($(#[$doc:meta])* $plugin:ident, $name:literal, $join:expr) => {
        $(#[$doc])*
        #[derive(Deserialize, Serialize, JsonSchema)]
        struct $plugin<const D: usize> {
            /// Each has a `shape`, and may have a `position`, `angle_degrees` and in 3D an `axis`.
            parts: Vec<Part<D>>,
        }

        impl<const D: usize> Plugin<D> for $plugin<D> {
            type Kind = dyn Shape<D>;
            const NAME: &'static str = $name;

            fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Shape<D>>, Invalid> {
                combine(&mut self.parts, $join, context)
            }
        }

        register!($plugin<2>);
        register!($plugin<3>, 3);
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
