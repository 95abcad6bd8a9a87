//! Puts a profile onto cells.

use soundwake_grid::vector::sum;
use std::array::from_fn;

use soundwake_grid::{Bounds, Field, Geometry, IndexBox, Point, Side};
use soundwake_plugin::Profile;
use soundwake_scheme::Patch;

use crate::coefficients::embedding::Poses;
use crate::coefficients::one_sided::OwnSide;
use crate::setup::Model;

/// A source with less than this share in the fluid lies inside a body, and is not made up for.
pub(crate) const LEAST_SHARE: f64 = 0.1;

/// A profile is repeated at most so often to each side of a periodic domain.
const MOST_COPIES: f64 = 16.0;

/// A profile at a position.
pub(crate) struct Spread<'a, const D: usize> {
    pub profile: &'a dyn Profile<D>,
    pub position: Point<D>,
    /// Whether what lies beyond a hard side comes back as its mirror image.
    pub is_mirrored: bool,
}

impl<const D: usize> Spread<'_, D> {
    fn area(&self, own: Bounds<D>) -> Bounds<D> {
        Bounds { low: sum(self.position, own.low), high: sum(self.position, own.high) }
    }

    /// The profile and its images along an axis. Each takes x to `sign · x + shift`.
    fn images(&self, axis: usize, geometry: &Geometry<D>) -> Vec<[f64; 2]> {
        let (area, Bounds { low, high }) =
            (self.area(self.profile.bounds()), geometry.bounds(0, &geometry.physical(0)));
        let (low, high, sides) = (low[axis], high[axis], geometry.sides()[axis]);
        if sides[0] == Side::Periodic && area.size()[axis].is_finite() {
            let [first, last] = [low - area.high[axis], high - area.low[axis]]
                .map(|gap| (gap / (high - low)).clamp(-MOST_COPIES, MOST_COPIES));
            return (first.ceil() as i32..=last.floor() as i32)
                .map(|copy| [1.0, f64::from(copy) * (high - low)])
                .collect();
        }
        // A profile about the axis is already whole.
        let is_axis = |place: f64| geometry.is_axisymmetric() && axis == 1 && place == low;
        let crossed = [(area.low[axis] < low, low), (area.high[axis] > high, high)].into_iter().zip(sides);
        let mirrors = crossed.filter(|((is_crossed, place), side)| {
            self.is_mirrored && *is_crossed && *side == Side::Hard && !is_axis(*place)
        });
        [[1.0, 0.0]].into_iter().chain(mirrors.map(|((_, place), _)| [-1.0, 2.0 * place])).collect()
    }

    /// Its values on a box of cells, unless it misses them.
    fn values(&self, level: usize, cells: IndexBox<D>, geometry: &Geometry<D>) -> Option<Vec<f64>> {
        let (area, mut values) = (self.area(self.profile.bounds()), None);
        let images: [_; D] = from_fn(|axis| self.images(axis, geometry));
        for choice in IndexBox::new([0; D], from_fn(|a| images[a].len() as i64)).indices() {
            let image: [[f64; 2]; D] = from_fn(|a| images[a][choice[a] as usize]);
            let placed = |point: Point<D>| from_fn(|a| image[a][0] * point[a] + image[a][1]);
            let covered = geometry.covering(level, &Bounds::of([area.low, area.high].map(placed)));
            // Ghosts beyond a side take part in the fourth-order term, if the field goes on there.
            let goes_on =
                |axis: usize| i64::from(images[axis].len() > 1 || (axis == 1 && geometry.is_axisymmetric()));
            let part = IndexBox::new(
                from_fn(|a| covered.low[a] - goes_on(a)),
                from_fn(|a| covered.high[a] + goes_on(a)),
            )
            .intersect(&cells);
            if covered.is_empty() || part.is_empty() {
                continue;
            }
            let lines: [Vec<f64>; D] = from_fn(|a| {
                let own = |i: i64| {
                    image[a][0] * (geometry.coordinate(level, a, i as f64 + 0.5) - image[a][1])
                        - self.position[a]
                };
                part.range(a).map(own).collect()
            });
            let sums: &mut Vec<f64> = values.get_or_insert_with(|| vec![0.0; cells.count()]);
            let own = self.profile.lattice_values(from_fn(|a| &lines[a][..]));
            for (first, row) in part.row_starts().zip(own.chunks(lines[0].len())) {
                sums[cells.offset(first)..].iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
            }
        }
        values
    }

    /// Its values on a patch and its ghosts, if it reaches them.
    pub fn on(&self, patch: &Patch<D>, geometry: &Geometry<D>) -> Option<Field> {
        let values = self.values(patch.block.level, patch.frame().padded(), geometry)?;
        let mut field = Field::zeros(&patch.frame());
        field.copy_from_slice(&values);
        Some(field)
    }
}

/// What walls do to a source that overlaps them.
pub(crate) struct Confinement<const D: usize> {
    /// The factor that makes up for the part inside bodies.
    pub gain: f64,
    /// Where the source acts, if a sharp wall may divide it.
    pub side: Option<OwnSide<D>>,
}

impl<const D: usize> Model<'_, D> {
    /// Keeps a source on its own side of sharp walls, and at its whole strength beside hard ones. A body that only passes
    /// over it leaves it as it is.
    pub(crate) fn confine(&self, spread: &Spread<D>, moves: bool, time: f64) -> Option<Confinement<D>> {
        let (geometry, level) = (&self.setup.geometry, self.setup.geometry.finest());
        let area = spread.area(spread.profile.feature()?.bounds);
        let stays = self
            .bodies
            .iter()
            .copied()
            .filter(|body| !body.track.moves() || (moves && body.needs_potential()));
        let model = Model {
            setup: self.setup,
            bodies: stays.filter(|body| body.touches(&body.track.pose(time), &area)).collect(),
            source_terms: Vec::new(),
        };
        let (cells, poses): (_, Poses<D>) = (geometry.covering(level, &area), model.poses(time));
        let side = model.own_side(spread.position, area.half_diagonal(), cells, &poses);
        let hard = Model {
            bodies: model.bodies.into_iter().filter(|body| !body.boundary.is_pressure_release()).collect(),
            ..model
        };
        if side.is_none() && hard.bodies.is_empty() {
            return None;
        }
        let (band, padded) = (hard.walls_on(cells, &hard.poses(time)), cells.grow(1));
        let (mut whole, mut kept) = (0.0, 0.0);
        for (at, (cell, value)) in cells.indices().zip(spread.values(level, cells, geometry)?).enumerate() {
            // What lies behind a soft wall is not made up for.
            let is_lost = band.is_cut && side.as_ref().is_some_and(|side| side.mass[at] == 0.0);
            let value = value * geometry.circumference(geometry.centre(level, cell)[1]);
            whole += value.abs();
            kept += if is_lost { 0.0 } else { value.abs() * band.mass[padded.offset(cell)] };
        }
        Some(Confinement { gain: if kept > LEAST_SHARE * whole { whole / kept } else { 1.0 }, side })
    }
}
