//! A shape's distance, sampled once in its own frame, so that a step costs the same for any shape.

use rayon::prelude::*;
use soundwake_grid::{Bounds, IndexBox, Point};
use soundwake_plugin::Shape;

/// Samples along a side of a page, less one.
const SIDE: usize = 16;

type Page = [f64; (SIDE + 1) * (SIDE + 1)];

/// Pages of samples at half the grid spacing near the wall. Elsewhere only their corners are kept,
/// which bound the distance from below.
pub struct DistanceTable {
    bounds: Bounds,
    area: Bounds,
    per_sample: f64,
    page_side: f64,
    grid: IndexBox,
    pages: Vec<Option<Box<Page>>>,
    corners: Vec<f64>,
}

impl DistanceTable {
    /// A table that is exact to second order within `reach` of the wall, and a little beyond.
    pub fn new(shape: &dyn Shape, spacing: f64, reach: f64) -> Self {
        let (sample, reach) = (spacing / 2.0, reach + 4.0 * spacing);
        let page_side = SIDE as f64 * sample;
        let area = shape.bounds().grow(reach + 4.0 * page_side);
        let grid = IndexBox::new([0; 2], area.size().map(|side| (side / page_side) as i64 + 1));
        let at = |page: [i64; 2], within: [usize; 2]| {
            shape.distance(
                [0, 1]
                    .map(|axis| area.low[axis] + (page[axis] as usize * SIDE + within[axis]) as f64 * sample),
            )
        };
        let page = |index: [i64; 2]| {
            let is_near = at(index, [SIDE / 2; 2]).abs() < reach + 0.71 * page_side;
            is_near.then(|| {
                Box::new(std::array::from_fn(|place| at(index, [place % (SIDE + 1), place / (SIDE + 1)])))
            })
        };
        let pages = grid.indices().collect::<Vec<_>>().into_par_iter().map(page).collect();
        let corners: Vec<_> = IndexBox::new([0; 2], grid.high.map(|n| n + 1)).indices().collect();
        let corners = corners.into_par_iter().map(|index| at(index, [0; 2])).collect();
        Self { bounds: shape.bounds(), area, per_sample: 1.0 / sample, page_side, grid, pages, corners }
    }

    #[cold]
    fn bound_from_corners(&self, page: [usize; 2], place: Point) -> f64 {
        let from_corner = |[right, up]: [usize; 2]| {
            let corner = [page[0] + right, page[1] + up];
            let distance = self.corners[corner[1] * (self.grid.size()[0] + 1) + corner[0]];
            let [x, y] = [0, 1].map(|axis| place[axis] / SIDE as f64 - corner[axis] as f64);
            (distance.abs() - self.page_side * (x * x + y * y).sqrt(), distance)
        };
        let bounds = [[0, 0], [1, 0], [0, 1], [1, 1]].map(from_corner);
        bounds.iter().map(|bound| bound.0).fold(0.0, f64::max).copysign(bounds[0].1)
    }
}

impl Shape for DistanceTable {
    #[inline]
    fn distance(&self, point: Point) -> f64 {
        if !(0..2).all(|axis| point[axis] >= self.area.low[axis] && point[axis] < self.area.high[axis]) {
            return self.bounds.clearance(point);
        }
        let place = [0, 1].map(|axis| (point[axis] - self.area.low[axis]) * self.per_sample);
        let sample = place.map(|x| x as u32 as usize);
        let page = sample.map(|i| i / SIDE);
        let Some(samples) = &self.pages[page[1] * self.grid.high[0] as usize + page[0]] else {
            return self.bound_from_corners(page, place);
        };
        let at = sample[1] % SIDE * (SIDE + 1) + sample[0] % SIDE;
        let [x, y] = [0, 1].map(|axis| place[axis] - sample[axis] as f64);
        let along = |at: usize| samples[at] + x * (samples[at + 1] - samples[at]);
        along(at) + y * (along(at + SIDE + 1) - along(at))
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
