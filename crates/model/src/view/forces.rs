//! The force and the torque on a body: the pressure times −∇ψ, summed over its interface, or over the
//! pieces of a wall that cuts cells.

use soundwake_grid::vector::{cross, towards};
use std::array::from_fn;

use soundwake_grid::{IndexBox, Point, Region, TILE};
use soundwake_plugin::generic::BodyForce;

use crate::body::sweep::Sweep;
use crate::view::fields::View;

/// Some cells of the finest level, along the wall of the body of a number.
pub(crate) struct WallPart<const D: usize> {
    body: usize,
    pub cells: IndexBox<D>,
}

impl<const D: usize> View<'_, D> {
    /// All the walls that bear a load.
    pub(crate) fn wall_parts(&self) -> Vec<WallPart<D>> {
        let (geometry, mut parts) = (self.geometry(), Vec::new());
        let level = geometry.finest();
        for (number, body) in self.model.bodies.iter().enumerate() {
            let mut add = |cells: IndexBox<D>| {
                parts.extend((!cells.is_empty()).then_some(WallPart { body: number, cells }))
            };
            if body.cuts_cells() {
                let tiles = self.model.setup.cut.loads[number].keys();
                tiles.for_each(|&tile| {
                    add(IndexBox::cell(tile).refine(TILE).intersect(&geometry.domain(level).grow(1)))
                });
            } else if !body.boundary.is_pressure_release() {
                let near = Sweep::new(body, [self.clock.time()].into_iter()).interface(geometry, level);
                Region::covering(near)
                    .strips()
                    .for_each(|strip| add(strip.intersect(&geometry.physical(level))));
            }
        }
        parts
    }

    /// The newest force on a part, and then its torques.
    pub(crate) fn force_on(&self, &WallPart { body, cells }: &WallPart<D>) -> Vec<f64> {
        let level = self.geometry().finest();
        let sum = match self.model.bodies[body].cuts_cells() {
            true => self.force_on_cut_wall(body, level, cells),
            false => self.force_within(body, level, cells),
        };
        sum.force.into_iter().chain(sum.torques()).collect()
    }

    /// Each body's force, from those on all parts.
    pub(crate) fn sum_forces(&self, parts: &[WallPart<D>], forces: Vec<Vec<f64>>) -> Vec<BodyForce<D>> {
        let mut sums = vec![BodyForce::default(); self.model.bodies.len()];
        for (part, force) in parts.iter().zip(forces) {
            sums[part.body].add(from_fn(|axis| force[axis]), from_fn(|axis| force[D + axis]));
        }
        for sum in sums.iter_mut().filter(|_| self.geometry().is_axisymmetric()) {
            // Round the axis these cancel.
            (sum.force[1], sum.torque) = (0.0, 0.0);
        }
        sums
    }

    fn force_on_cut_wall(&self, number: usize, level: usize, cells: IndexBox<D>) -> BodyForce<D> {
        let diffuse = self.model.bodies.iter().copied().filter(|body| !body.cuts_cells());
        let (pressures, exposed) =
            (self.wall_pressure(level, cells.grow(1)), self.psi(diffuse, level, cells, self.clock.time()));
        let (loads, mut sum) =
            (&self.model.setup.cut.loads[number][&cells.coarsen(TILE).low], BodyForce::default());
        for (&cell, load) in loads.iter().filter(|(cell, _)| cells.contains(**cell)) {
            let pressure = pressures[cells.grow(1).offset(cell)] * exposed[cells.offset(cell)];
            sum.add(load.force.map(|part| pressure * part), load.torques().map(|part| pressure * part));
        }
        sum
    }

    fn force_within(&self, number: usize, level: usize, cells: IndexBox<D>) -> BodyForce<D> {
        let (bodies, geometry, time) = (&self.model.bodies, &self.model.setup.geometry, self.clock.time());
        let (around, spacing) = (cells.grow(1), geometry.spacing(level));
        let own = self.psi([bodies[number]], level, around, time);
        // A wall that lies inside another body bears no load.
        let others = bodies.iter().enumerate().filter(|(other, _)| *other != number).map(|(_, body)| *body);
        let exposed = self.psi(others, level, cells, time);
        let (origin, strides) =
            (bodies[number].track.pose(time).origin(), soundwake_grid::Frame { cells }.strides());
        let mut sum = BodyForce::default();
        for ((cell, pressure), exposed) in cells.indices().zip(self.wall_pressure(level, cells)).zip(exposed)
        {
            let centre = geometry.centre(level, cell);
            let volume = spacing.iter().product::<f64>() * geometry.circumference(centre[1]);
            let (at, load) = (around.offset(cell), -pressure * exposed * volume);
            let force: Point<D> = from_fn(|axis| {
                load * (own[at + strides[axis]] - own[at - strides[axis]]) / (2.0 * spacing[axis])
            });
            sum.add(force, cross(towards(origin, centre), force));
        }
        sum
    }

    /// The pressure that acts on walls. In the flow round a moving body, Bernoulli's quadratic terms are as
    /// large as the acoustic pressure. Without such a flow they are left out, so that forces stay linear.
    fn wall_pressure(&self, level: usize, cells: IndexBox<D>) -> Vec<f64> {
        let (setup, time) = (self.model.setup, self.clock.time());
        let mut pressures = self.pressure(true, level, cells, time);
        if setup.steps_potential() && self.model.bodies.iter().any(|body| body.radiates) {
            let velocity = self.velocity(true, level, cells, time);
            for (at, (cell, pressure)) in cells.indices().zip(&mut pressures).enumerate() {
                let material = setup.media.material(setup.geometry.centre(level, cell));
                let speed_squared: f64 = velocity.iter().map(|component| component[at].powi(2)).sum();
                *pressure += ((*pressure / material.speed).powi(2) / material.density
                    - material.density * speed_squared)
                    / 2.0;
            }
        }
        pressures
    }
}
