//! Finds the tiles near and inside a body, at a cost that follows its perimeter.

use soundwake_grid::{Bounds, Geometry, IndexBox, TILE};
use soundwake_plugin::Pose;

use crate::Body;

/// A body over a span of time: its pose in the middle, and how far its wall strays from that.
pub struct Sweep<'a> {
    body: &'a Body,
    pose: Pose,
    travel: f64,
}

impl<'a> Sweep<'a> {
    pub fn new(body: &'a Body, times: impl Iterator<Item = f64> + Clone) -> Self {
        let middle = times.clone().nth(times.clone().count() / 2).unwrap_or(0.0);
        let centre = body.track.kinematics(middle);
        let strays = |time: f64| {
            let moved = body.track.kinematics(time);
            let shift = (moved.offset[0] - centre.offset[0]).hypot(moved.offset[1] - centre.offset[1]);
            shift + (moved.angle - centre.angle).abs().min(2.0) * body.radius
        };
        let travel = if body.track.moves() { times.map(strays).fold(0.0, f64::max) } else { 0.0 };
        Self { body, pose: body.track.pose(middle), travel }
    }

    /// Boxes of cells that hold all that comes within `reach` of the wall.
    pub fn near_wall(&self, geometry: &Geometry, level: usize, reach: f64) -> Vec<IndexBox> {
        self.between(geometry, level, reach + self.travel, reach + self.travel)
    }

    /// Boxes of cells that hold all that the body ever makes other than open water.
    pub fn footprint(&self, geometry: &Geometry, level: usize) -> Vec<IndexBox> {
        self.between(geometry, level, self.body.reach() + self.travel, f64::INFINITY)
    }

    fn between(&self, geometry: &Geometry, level: usize, outside: f64, inside: f64) -> Vec<IndexBox> {
        let corners = self.body.shape.bounds().corners().map(|corner| self.pose.to_scene(corner));
        let mut waiting =
            vec![geometry.covering(level, &Bounds::of(corners).grow(outside)).grow(1).coarsen(TILE)];
        let mut found = Vec::new();
        // A tabulated distance is not exact, so leave a little to spare.
        let spare = 0.25 * geometry.widest_spacing(geometry.finest());
        while let Some(tiles) = waiting.pop() {
            let area = geometry.bounds(level, &tiles.refine(TILE));
            let (distance, slack) =
                (self.body.shape.distance(self.pose.to_body(area.centre())), area.half_diagonal() + spare);
            let size = tiles.size();
            let axis = usize::from(size[1] > size[0]);
            if distance + slack < -outside || distance - slack > inside {
                continue;
            } else if size[axis] == 1 || (distance - slack >= -outside && distance + slack <= inside) {
                found.push(tiles.refine(TILE));
            } else {
                let middle = tiles.low[axis] + size[axis] as i64 / 2;
                waiting.push(tiles.with_range(axis, tiles.low[axis]..middle));
                waiting.push(tiles.with_range(axis, middle..tiles.high[axis]));
            }
        }
        found
    }
}
