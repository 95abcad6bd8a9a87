//! A shape's distance, sampled once in its own frame, so that a step costs the same for any shape.

use rayon::prelude::*;
use soundwake_grid::{Bounds, IndexBox, Point};
use soundwake_plugin::{Pose, Shape};

/// Samples along a side of a page, less one.
const SIDE: usize = 16;

type Page = [f64; (SIDE + 1) * (SIDE + 1)];

/// Pages of samples at half the grid spacing near the wall. Elsewhere only their corners are kept,
/// which bound the distance from below.
pub struct DistanceTable {
    bounds: Bounds,
    area: Bounds,
    /// The samples along each axis.
    extent: Point,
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
        Self {
            bounds: shape.bounds(),
            area,
            extent: grid.high.map(|pages| (pages as usize * SIDE) as f64),
            per_sample: 1.0 / sample,
            page_side,
            grid,
            pages,
            corners,
        }
    }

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

    /// The distance near the wall, and `far(page, place)` elsewhere in the table.
    #[inline(always)]
    fn look_up(&self, point: Point, far: impl FnOnce([usize; 2], Point) -> f64) -> f64 {
        let place = [
            (point[0] - self.area.low[0]) * self.per_sample,
            (point[1] - self.area.low[1]) * self.per_sample,
        ];
        if !(place[0] >= 0.0 && place[1] >= 0.0 && place[0] < self.extent[0] && place[1] < self.extent[1]) {
            return self.bounds.clearance(point);
        }
        let sample = [place[0] as i32, place[1] as i32];
        let [column, row] = [sample[0] as usize, sample[1] as usize];
        let Some(samples) = &self.pages[row / SIDE * self.grid.high[0] as usize + column / SIDE] else {
            return far([column / SIDE, row / SIDE], place);
        };
        let (at, x, y) = (
            row % SIDE * (SIDE + 1) + column % SIDE,
            place[0] - f64::from(sample[0]),
            place[1] - f64::from(sample[1]),
        );
        let along = |at: usize| samples[at] + x * (samples[at + 1] - samples[at]);
        along(at) + y * (along(at + SIDE + 1) - along(at))
    }
}

impl Shape for DistanceTable {
    fn distance(&self, point: Point) -> f64 {
        self.look_up(point, |page, place| self.bound_from_corners(page, place))
    }

    /// Coefficients are constant far from the wall, so any distance of the right sign and size will do there.
    fn fill(&self, pose: &Pose, xs: &[f64], ys: &[f64], out: &mut [f64]) {
        let corner = |page: [usize; 2], _| self.corners[page[1] * (self.grid.high[0] as usize + 1) + page[0]];
        for (row, &y) in out.chunks_mut(xs.len()).zip(ys) {
            row.iter_mut().zip(xs).for_each(|(out, &x)| *out = self.look_up(pose.to_body([x, y]), corner));
        }
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
