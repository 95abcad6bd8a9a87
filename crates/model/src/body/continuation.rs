//! Continues the shape of a body at rest across the sides of the domain.

use std::array::from_fn;
use std::sync::Arc;

use soundwake_grid::{Bounds, DIM, IndexBox, Point};
use soundwake_plugin::{Context, Outline, Pose, Shape};

/// A body is repeated at most so often to each side, along each periodic axis.
const MOST_COPIES: f64 = 32.0;

/// A body that comes within this many cells of a side stands on it.
pub const STANDING: f64 = 0.1;

struct Untraced(Arc<dyn Shape>);

impl Untraced {
    fn inner(&self) -> &dyn Shape {
        self.0.untraced().unwrap_or(&*self.0)
    }
}

impl Shape for Untraced {
    fn distance(&self, point: Point) -> f64 {
        self.inner().distance(point)
    }

    fn bounds(&self) -> Bounds {
        self.inner().bounds()
    }
}

/// The shape with its exact wall.
pub fn untraced(shape: &Arc<dyn Shape>) -> Arc<dyn Shape> {
    if shape.untraced().is_some() { Arc::new(Untraced(shape.clone())) } else { shape.clone() }
}

/// The union of a shape's copies, each moved by one of `shifts`.
struct Repeated {
    shape: Arc<dyn Shape>,
    shifts: Vec<Point>,
}

impl Shape for Repeated {
    fn distance(&self, [x, y]: Point) -> f64 {
        self.shifts
            .iter()
            .map(|[dx, dy]| self.shape.distance([x - dx, y - dy]))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn bounds(&self) -> Bounds {
        let corners = self.shape.bounds().corners();
        Bounds::of(self.shifts.iter().flat_map(|[dx, dy]| corners.map(|[x, y]| [x + dx, y + dy])))
    }

    fn is_cheap(&self) -> bool {
        self.shape.is_cheap()
    }
}

/// A rectangle of the scene that holds a shape at a pose.
pub fn placed_bounds(shape: &dyn Shape, pose: &Pose) -> Bounds {
    Bounds::of(shape.bounds().corners().map(|corner| pose.to_scene(corner)))
}

/// The shape with those of its periodic copies that come within `reach` of the domain, if any do.
pub fn repeated(
    shape: &Arc<dyn Shape>,
    pose: &Pose,
    reach: f64,
    context: &Context,
) -> Option<Arc<dyn Shape>> {
    let (own, domain) = (placed_bounds(&**shape, pose).grow(reach), context.domain);
    let copies = |axis: usize| {
        let gaps = [domain.low[axis] - own.high[axis], domain.high[axis] - own.low[axis]];
        let [first, last] = gaps.map(|gap| (gap / domain.size()[axis]).clamp(-MOST_COPIES, MOST_COPIES));
        context.geometry.period(0, axis).map_or(0..1, |_| first.ceil() as i64..last.floor() as i64 + 1)
    };
    let copies = IndexBox::cell([0; DIM]).with_range(0, copies(0)).with_range(1, copies(1));
    let shift = |copy: [i64; DIM]| {
        pose.to_body(from_fn(|axis| pose.origin()[axis] + copy[axis] as f64 * domain.size()[axis]))
    };
    (copies.count() > 1).then(|| {
        Arc::new(Repeated { shape: shape.clone(), shifts: copies.indices().map(shift).collect() }) as _
    })
}

/// A shape that runs straight through the PML, as it is at the edge of the physical region.
struct Extruded {
    shape: Arc<dyn Shape>,
    pose: Pose,
    /// That edge, a little within and a little beyond, so that a wall which lies on it counts either way.
    edges: [Bounds; 2],
    bounds: Bounds,
}

impl Shape for Extruded {
    fn distance(&self, own: Point) -> f64 {
        let point = self.pose.to_scene(own);
        let clamped = |axis: usize| self.edges.map(|edge| point[axis].clamp(edge.low[axis], edge.high[axis]));
        let (xs, ys) = (clamped(0), clamped(1));
        if (xs, ys) == ([point[0]; 2], [point[1]; 2]) {
            return self.shape.distance(own);
        }
        let points = xs.into_iter().flat_map(|x| ys.map(|y| [x, y]));
        points.map(|point| self.shape.distance(self.pose.to_body(point))).fold(f64::NEG_INFINITY, f64::max)
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn is_cheap(&self) -> bool {
        self.shape.is_cheap()
    }
}

/// The shape, running straight through the PML and `reach` beyond. Any other form there could make the PML grow.
pub fn extruded(shape: &Arc<dyn Shape>, pose: &Pose, reach: f64, context: &Context) -> Arc<dyn Shape> {
    let (geometry, own) = (&context.geometry, placed_bounds(&**shape, pose));
    let edges = [-STANDING, STANDING].map(|cells| {
        let Bounds { low, high } = context.domain.grow(cells * context.spacing);
        Bounds {
            low: from_fn(|a| if geometry.is_open(a, false) { low[a] } else { f64::NEG_INFINITY }),
            high: from_fn(|a| if geometry.is_open(a, true) { high[a] } else { f64::INFINITY }),
        }
    });
    let whole = geometry.bounds(0, &geometry.domain(0)).grow(reach);
    let placed = whole.intersect(&Bounds {
        low: from_fn(|a| if own.low[a] < edges[0].low[a] { whole.low[a] } else { own.low[a] }),
        high: from_fn(|a| if own.high[a] > edges[0].high[a] { whole.high[a] } else { own.high[a] }),
    });
    let bounds = Bounds::of(placed.corners().map(|corner| pose.to_body(corner)));
    Arc::new(Extruded { shape: shape.clone(), pose: *pose, edges, bounds })
}

/// The shape joined to its images beyond the sides, with the true distance to what is left of its wall. A diffuse wall
/// would otherwise fade out at a side that it stands on, and leak.
pub fn joined_to_sides(
    shape: &dyn Shape,
    pose: &Pose,
    reach: f64,
    context: &Context,
) -> Option<Arc<dyn Shape>> {
    let geometry = &context.geometry;
    let own = placed_bounds(shape, pose);
    let whole = geometry.bounds(0, &geometry.domain(0));
    let (within, window) = (whole.grow(-STANDING * context.spacing), whole.grow(2.0 * reach));
    let window = window.intersect(&own.grow(4.0 * reach));
    let distance = |own: Point| {
        let (point, folded) = (pose.to_scene(own), geometry.fold(pose.to_scene(own)));
        let folded = from_fn(|axis| folded[axis].clamp(within.low[axis], within.high[axis]));
        shape.distance(pose.to_body(folded)).min(window.clearance(point))
    };
    let bounds = Bounds::of(window.corners().map(|corner| pose.to_body(corner)));
    Some(Arc::new(Outline::from_distance_bound(distance, bounds, context).ok()?))
}
