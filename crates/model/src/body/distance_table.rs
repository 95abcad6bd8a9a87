//! A shape's distance, sampled once in its own frame, so that a step costs the same for any shape.

use rayon::prelude::*;
use soundwake_grid::{Bounds, Index, IndexBox, Point};
use soundwake_plugin::{Pose, Shape};

/// Samples along a side of a page, less one.
const SIDE: usize = 16;

type Page = [f64; (SIDE + 1) * (SIDE + 1)];

/// The width over which creases are rounded off, in interface widths. It makes a thin blade ten times quieter.
const ROUNDING: f64 = 0.42;

/// To the flow round it, a diffuse wall of curvature κ seems to lie about this times κε²/2 inside the true one.
/// A filter with so much negative variance moves it back, which cuts the error of rotors fourfold.
const SHARPENING: f64 = 1.0 / 15.0;

/// Pages of samples at about half the grid spacing near the wall. Elsewhere only their corners are kept,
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
        Self::sampled(shape, spacing / 2.0, reach + 4.0 * spacing)
    }

    /// As [`Self::new`], for a wall that pushes fluid aside, with an interface of this `width`. The creases of the
    /// distance are rounded off: they start at corners and sharp tips, and would hiss as they cross cells.
    pub fn rounded(shape: &dyn Shape, spacing: f64, reach: f64, width: f64) -> Self {
        // Samples that divide a cell evenly would beat with the grid.
        let sample = spacing / 2.5;
        // The filter's cost grows with its width, so that stops growing at 9 cells of interface.
        let samples = width.clamp(2.0 * spacing, 9.0 * spacing) / sample;
        let kernel = low_pass(ROUNDING * samples, -SHARPENING * samples * samples);
        let mut table = Self::sampled(shape, sample, reach + 4.0 * spacing);
        let of_page = |(page, index): (&Option<Box<Page>>, Index)| {
            let at = |within: Index| {
                table.sample(shape, [0, 1].map(|axis| index[axis] * SIDE as i64 + within[axis]))
            };
            page.is_some().then(|| filtered_page(at, &kernel))
        };
        let indices: Vec<Index> = table.grid.indices().collect();
        table.pages = table.pages.par_iter().zip(indices).map(of_page).collect();
        table
    }

    /// One sample, counted from the table's corner. The shape gives those that no page holds.
    fn sample(&self, shape: &dyn Shape, index: Index) -> f64 {
        let (page, [column, row]) =
            (index.map(|i| i.div_euclid(SIDE as i64)), index.map(|i| i.rem_euclid(SIDE as i64) as usize));
        match self.grid.contains(page).then(|| &self.pages[self.grid.offset(page)]) {
            Some(Some(samples)) => samples[row * (SIDE + 1) + column],
            _ => {
                shape.distance([0, 1].map(|axis| self.area.low[axis] + index[axis] as f64 / self.per_sample))
            }
        }
    }

    fn sampled(shape: &dyn Shape, sample: f64, reach: f64) -> Self {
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

/// The weights of a low-pass filter of this width, in samples: a Gaussian less a multiple of its second
/// derivative. With a `variance` of 0 it leaves a curved wall in its place.
fn low_pass(width: f64, variance: f64) -> Vec<f64> {
    let radius = (5.0 * width).max(2.0) as i32;
    let squares = || (-radius..=radius).map(|offset| f64::from(offset).powi(2));
    let bell = |square: f64| (-square / (2.0 * width * width)).exp();
    let [total, second, fourth] =
        [0, 1, 2].map(|power| squares().map(|square| square.powi(power) * bell(square)).sum::<f64>());
    let zero = (fourth - variance * second) / (second - variance * total);
    squares().map(|square| (zero - square) * bell(square) / (zero * total - second)).collect()
}

/// The samples of one page, filtered along each axis with the weights of `kernel`.
fn filtered_page(sample: impl Fn(Index) -> f64, kernel: &[f64]) -> Box<Page> {
    let around = IndexBox::new([0; 2], [SIDE as i64 + 1; 2]).grow(kernel.len() as i64 / 2);
    let mean = |values: &[f64], step: usize| -> f64 {
        kernel.iter().zip(values.iter().step_by(step)).map(|(weight, value)| weight * value).sum()
    };
    let samples: Vec<f64> = around.indices().map(sample).collect();
    let windows = samples.chunks(around.size()[0]).flat_map(|row| row.windows(kernel.len()));
    let along_rows: Vec<f64> = windows.map(|window| mean(window, 1)).collect();
    Box::new(std::array::from_fn(|place| mean(&along_rows[place..], SIDE + 1)))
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
