//! Points near a sharp wall. Cubics would reach into the wall or through it, so a quadratic is fitted to the
//! cells on the point's own side. A source takes the same weights as a probe, which makes the two reciprocal.

use soundwake_grid::vector::{dot, moved, norm, resized, unit};
use std::array::from_fn;
use std::f64::consts::TAU;

use soundwake_grid::{Bounds, Frame, Index, IndexBox, Point};
use soundwake_scheme::{Band, Scales};

use crate::body::ray::first_hit;
use crate::coefficients::embedding::Poses;
use crate::cut::solid::{Solid, Wall};
use crate::setup::Model;
use soundwake_grid::stepped;

/// The powers of x, y and z that are fitted.
const POWERS: [[i32; 3]; 10] = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [2, 0, 0],
    [1, 1, 0],
    [0, 2, 0],
    [1, 0, 1],
    [0, 1, 1],
    [0, 0, 2],
];

/// A term that the cells tell from the earlier ones by less than this is left out, as it must be in a narrow gap.
const DISTINCT: f64 = 2e-3;

/// In cells: a point deeper than this in a body is not on its wall.
const DEEPEST: f64 = 0.5;

/// The cells on one side of all sharp walls near a point.
pub(crate) struct OwnSide<const D: usize> {
    /// Some cells of the finest level.
    pub cells: IndexBox<D>,
    /// The walls' m in each, and 0 on another side.
    pub mass: Vec<f64>,
}

/// Weights on cells, each over the cell's m.
pub(crate) struct Fit<const D: usize> {
    pub side: OwnSide<D>,
    /// For the value, and for its derivative along x, y and z.
    pub weights: Vec<[f64; 4]>,
}

impl<const D: usize> Fit<D> {
    /// The value at the point and its gradient, from the values in the cells.
    pub fn apply(&self, values: &[f64]) -> [f64; 4] {
        let terms = || self.weights.iter().zip(&self.side.mass).zip(values);
        from_fn(|which| terms().map(|((weights, mass), value)| weights[which] * mass * value).sum())
    }
}

impl<const D: usize> Model<'_, D> {
    /// Those of some `cells` that lie on the same side of all sharp walls as a point. There are none if it is inside a
    /// body. If no such wall is within `range` of it, there is no answer.
    pub(crate) fn own_side(
        &self,
        point: Point<D>,
        range: f64,
        cells: IndexBox<D>,
        poses: &Poses<D>,
    ) -> Option<OwnSide<D>> {
        let (geometry, level) = (&self.setup.geometry, self.setup.geometry.finest());
        let area = Bounds::around(point, [range; D]);
        let bodies = self.bodies.iter().zip(&poses.bodies).enumerate();
        let others: Vec<Wall<D>> = bodies
            .filter(|(_, (body, (pose, _)))| {
                body.boundary.is_sharp() && !body.cuts_cells() && body.touches(pose, &area)
            })
            .map(|(number, (body, (pose, _)))| Wall::of_body(number, body, *pose))
            .collect();
        let solid = Solid::near(self.setup.cut.walls.iter().chain(&others), &area, geometry);
        if solid.distance(point) < -range {
            return None;
        }
        let closed = (0..D).filter(|&axis| geometry.period(level, axis).is_none());
        let within =
            closed.fold(cells, |within, axis| within.with_range(axis, geometry.domain(level).range(axis)));
        let (cells, scales) =
            (cells.intersect(&within), Scales::new(geometry.spacing(level), &self.setup.method));
        let (band, frame) = (self.walls_on(cells, poses), Frame { cells });
        let start = nearest_in_sight(point, &solid, |cell| {
            cells.contains(cell) && band.mass[frame.offset(cell)] > 0.05
        });
        let mass =
            start.map_or(vec![0.0; cells.count()], |start| reached_from(start, &band, &frame, &scales));
        Some(OwnSide { cells, mass })
    }

    /// The fit at a point within `range` cells of a sharp wall. Cells count by a Gaussian of `width` cells.
    pub(crate) fn fit(&self, point: Point<D>, [range, width]: [f64; 2], poses: &Poses<D>) -> Option<Fit<D>> {
        let (geometry, level) = (&self.setup.geometry, self.setup.geometry.finest());
        let (place, spacing) = (geometry.locate(level, point), geometry.spacing(level));
        let around = IndexBox::cell(place.map(|x| x.floor() as i64)).grow((4.0 * width).ceil() as i64);
        let side = self.own_side(point, range * geometry.widest_spacing(level), around, poses)?;
        let offsets: Vec<Point<D>> =
            side.cells.indices().map(|cell| from_fn(|a| (cell[a] as f64 + 0.5 - place[a]) / width)).collect();
        let bell: Vec<f64> = offsets
            .iter()
            .map(|&offset| (-dot(offset, offset) / 2.0).exp() / (TAU * width * width).powf(D as f64 / 2.0))
            .collect();
        let product =
            |a: &[f64], b: &[f64]| (0..bell.len()).map(|j| bell[j] * side.mass[j] * a[j] * b[j]).sum::<f64>();
        // Orthonormal polynomials. After its values in the cells, each has its value and slopes at the point.
        let mut basis: Vec<Vec<f64>> = Vec::new();
        for (number, powers) in POWERS.into_iter().enumerate().filter(|(_, powers)| D > 2 || powers[2] == 0) {
            let at_point = (0..4).map(|which| match which {
                _ if which != number => 0.0,
                0 => 1.0,
                _ => 1.0 / (width * spacing[which - 1]),
            });
            let mut term: Vec<f64> = offsets
                .iter()
                .map(|offset| (0..D).map(|a| offset[a].powi(powers[a])).product())
                .chain(at_point)
                .collect();
            for earlier in &basis {
                let part = product(&term, earlier);
                term.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= part * earlier);
            }
            let size = product(&term, &term);
            if size > DISTINCT {
                basis.push(term.iter().map(|value| value / size.sqrt()).collect());
            }
        }
        let weight = |j: usize, which: usize| {
            f64::from(side.mass[j] > 0.0)
                * bell[j]
                * basis.iter().map(|term| term[j] * term[bell.len() + which]).sum::<f64>()
        };
        let weights = (0..bell.len()).map(|j| from_fn(|which| weight(j, which))).collect();
        Some(Fit { side, weights })
    }
}

/// The nearest cell that `is_fluid`, and whose centre can be seen from a point on a wall or in the fluid.
fn nearest_in_sight<const D: usize>(
    point: Point<D>,
    solid: &Solid<D>,
    is_fluid: impl Fn(Index<D>) -> bool,
) -> Option<Index<D>> {
    let (geometry, level) = (solid.geometry, solid.geometry.finest());
    let (spacing, distance) = (geometry.widest_spacing(level), |point| solid.distance(point));
    let ring = |radius: f64| {
        let circle = (0..16)
            .map(|turn| (TAU * f64::from(turn) / 16.0).sin_cos())
            .map(|(sin, cos)| resized([cos, sin]));
        let raised =
            IndexBox::cell([0; D]).grow(1).indices().filter(|way| way.get(2).is_some_and(|&z| z != 0));
        let points = circle
            .chain(raised.filter_map(|way| unit(way.map(|i| i as f64))))
            .map(|way| moved(point, radius * spacing, way));
        points.min_by(|a, b| distance(*a).total_cmp(&distance(*b)))
    };
    let is_clear = |point: &Point<D>| distance(*point) < -2.0 * solid.tolerance();
    let from = Some(point)
        .filter(is_clear)
        .or_else(|| [0.004, 0.02, 0.1, 0.25, 1.05 * DEEPEST].into_iter().filter_map(ring).find(is_clear))?;
    let path = |cell: Index<D>| -> Point<D> { from_fn(|a| geometry.centre(level, cell)[a] - from[a]) };
    let around = IndexBox::cell(geometry.locate(level, from).map(|x| x.floor() as i64)).grow(2);
    let mut cells: Vec<Index<D>> = around.indices().filter(|&cell| is_fluid(cell)).collect();
    cells.sort_by(|a, b| norm(path(*a)).total_cmp(&norm(path(*b))));
    // A cell whose centre is very near a thin wall may have been given to the other side.
    let is_seen = |&&cell: &&Index<D>| {
        distance(geometry.centre(level, cell)) < -0.1 * spacing
            && first_hit(distance, from, path(cell), solid.tolerance()).is_none()
    };
    // In a gap that holds no centre, the nearest cell is the gap's own.
    cells.iter().find(is_seen).or(cells.first()).copied()
}

/// The m of the cells that open faces join to `start` without a detour, and 0 for the rest.
fn reached_from<const D: usize>(
    start: Index<D>,
    band: &Band<D>,
    frame: &Frame<D>,
    scales: &Scales<D>,
) -> Vec<f64> {
    let (cells, mut order): (_, Vec<Index<D>>) = (frame.cells, frame.cells.indices().collect());
    order.sort_by_key(|cell| (0..D).map(|a| (cell[a] - start[a]).abs()).sum::<i64>());
    let mut mass = vec![0.0; cells.count()];
    for cell in order {
        let is_joined = |axis: usize| {
            let nearer = stepped(cell, axis, (start[axis] - cell[axis]).signum());
            let face = frame.offset(cell).max(frame.offset(nearer));
            mass[cells.offset(nearer)] > 0.0 && band.weight[axis][face] > 1e-12 * scales.face[axis][0]
        };
        if cell == start || (0..D).any(is_joined) {
            mass[cells.offset(cell)] = band.mass[frame.offset(cell)];
        }
    }
    mass
}
