//! A cell of the finest level as a lattice of samples, with links that walls break.

use soundwake_grid::vector::norm;
use std::array::from_fn;

use soundwake_grid::{Index, IndexBox, Point, sides, stepped};

use crate::body::ray::{first_hit, gradient};
use crate::cut::solid::Solid;

/// Samples along a side of a cell. All of a cell's are 64.
pub const fn per_side<const D: usize>() -> i64 {
    if D == 2 { 8 } else { 4 }
}

/// What lies in a cell.
pub enum Content<const D: usize> {
    Fluid,
    Solid,
    Both(Box<Samples<D>>),
}

/// The samples of a cell that a wall crosses or nearly does. Each bit mask holds them row by row.
pub struct Samples<const D: usize> {
    pub fluid: u64,
    /// Whether the link to the next sample along each axis runs through fluid.
    pub open: [u64; D],
    /// The volume of fluid that each stands for, over its own. That puts a straight wall in its exact place.
    pub area: [f64; 64],
    pub pieces: Vec<Piece<D>>,
}

/// Where a link from a sample of fluid meets a wall. The links along an axis together stand for the share n² of
/// that wall, n being the normal's component along the axis.
pub struct Piece<const D: usize> {
    /// The sample, within its cell.
    pub sample: Index<D>,
    pub axis: usize,
    /// Which way the link runs: 1 or −1.
    pub sense: f64,
    /// The share of the link that lies before the wall.
    pub share: f64,
    pub point: Point<D>,
    /// |n|, which is the piece's size over the links' cross-section.
    pub length: f64,
    pub body: Option<usize>,
    pub admittance: f64,
}

impl<const D: usize> Content<D> {
    pub fn of(cell: Index<D>, solid: &Solid<D>) -> Self {
        let area = solid.geometry.bounds(solid.geometry.finest(), &IndexBox::cell(cell));
        // Links run half a step beyond the cell.
        let reach = area.half_diagonal() * (1.0 + 2.0 / per_side::<D>() as f64);
        match solid.distance(area.centre()) {
            distance if distance > reach => Self::Solid,
            distance if distance < -reach => Self::Fluid,
            _ => Self::Both(Box::new(Samples::new(cell, solid))),
        }
    }
}

impl<const D: usize> Samples<D> {
    fn new(cell: Index<D>, solid: &Solid<D>) -> Self {
        let (geometry, level, tolerance) = (solid.geometry, solid.geometry.finest(), solid.tolerance());
        let (own, steps) = (
            IndexBox::new([0; D], [per_side::<D>(); D]),
            geometry.spacing(level).map(|h| h / per_side::<D>() as f64),
        );
        let place = |sample: Index<D>| -> Point<D> {
            from_fn(|a| {
                geometry.coordinate(
                    level,
                    a,
                    ((cell[a] * per_side::<D>() + sample[a]) as f64 + 0.5) / per_side::<D>() as f64,
                )
            })
        };
        let clearances: Vec<f64> =
            own.grow(1).indices().map(|sample| -solid.distance(place(sample))).collect();
        let clearance = |sample: Index<D>| clearances[own.grow(1).offset(sample)];
        let path = |axis: usize, length: f64| -> Point<D> {
            from_fn(|a| if a == axis { length * steps[a] } else { 0.0 })
        };
        let hit = |from: Index<D>, axis: usize, sense: f64| {
            first_hit(|point| solid.distance(point), place(from), path(axis, sense), tolerance)
        };
        // Always from the lower end, so that both cells of a link agree.
        let is_open = |lower: Index<D>, axis: usize| {
            let ends = [clearance(lower), clearance(stepped(lower, axis, 1))];
            ends[0].min(ends[1]) > tolerance
                && (ends[0] + ends[1] > steps[axis] + 2.0 * tolerance || hit(lower, axis, 1.0).is_none())
        };
        let mut samples = Self { fluid: 0, open: [0; D], area: [0.0; 64], pieces: Vec::new() };
        for (bit, sample) in own.indices().enumerate().filter(|(_, sample)| clearance(*sample) > tolerance) {
            (samples.fluid, samples.area[bit]) = (samples.fluid | 1 << bit, 1.0);
            for (axis, sense) in sides::<D>().map(|(axis, upper)| (axis, if upper { 1.0 } else { -1.0 })) {
                if is_open(if sense > 0.0 { sample } else { stepped(sample, axis, -1) }, axis) {
                    samples.open[axis] |= u64::from(sense > 0.0) << bit;
                    continue;
                }
                let share = hit(sample, axis, sense).unwrap_or(1.0);
                let point: Point<D> = from_fn(|a| place(sample)[a] + path(axis, sense * share)[a]);
                let Some(wall) = solid.nearest(point) else { continue };
                let normal = gradient(|point| wall.distance(point, geometry), point, tolerance / 4.0);
                let length = normal[axis].abs() / (norm(normal) + f64::MIN_POSITIVE);
                samples.area[bit] += length * length * (share - 0.5);
                samples.pieces.push(Piece {
                    sample,
                    axis,
                    sense,
                    share,
                    point,
                    length,
                    body: wall.body,
                    admittance: wall.admittance,
                });
            }
            samples.area[bit] = samples.area[bit].max(0.0);
        }
        samples
    }
}
