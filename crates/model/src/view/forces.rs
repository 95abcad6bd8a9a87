//! The force and the torque on a body: the pressure times −∇ψ, summed over its interface, or over the
//! pieces of a wall that cuts cells.

use std::array::from_fn;

use soundwake_grid::{DIM, IndexBox, Point, Region, TILE, threads, total};
use soundwake_plugin::BodyForce;

use crate::body::sweep::Sweep;
use crate::view::snapshot::View;

impl View<'_> {
    /// The newest force on the body of this number.
    pub(crate) fn force_on(&self, number: usize) -> BodyForce {
        let mut sum = self.force_in_plane(number);
        if self.model.setup.geometry.is_axisymmetric() {
            // Round the axis these cancel.
            (sum.force[1], sum.torque) = (0.0, 0.0);
        }
        sum
    }

    fn force_in_plane(&self, number: usize) -> BodyForce {
        let (body, geometry) = (self.model.bodies[number], &self.model.setup.geometry);
        let mut sum = BodyForce::default();
        if body.cuts_cells() {
            return self.force_on_cut_wall(number);
        } else if !body.boundary.is_pressure_release() {
            let level = geometry.finest();
            let near = Region::covering(
                Sweep::new(body, [self.clock.time()].into_iter()).interface(geometry, level),
            );
            let strips = near.strips().map(|strip| strip.intersect(&geometry.physical(level)));
            let mut strips: Vec<IndexBox> = strips.filter(|strip| !strip.is_empty()).collect();
            let parts = threads::map(&mut strips, |cells| self.force_within(number, level, *cells));
            sum.force = from_fn(|axis| total(parts.iter().map(|part| part.force[axis])));
            sum.torque = total(parts.iter().map(|part| part.torque));
        }
        sum
    }

    fn force_on_cut_wall(&self, number: usize) -> BodyForce {
        let (level, mut sum) = (self.model.setup.geometry.finest(), BodyForce::default());
        for (tile, loads) in &self.model.setup.cut.loads[number] {
            let cells = IndexBox::cell(*tile)
                .refine(TILE)
                .intersect(&self.model.setup.geometry.domain(level).grow(1));
            let diffuse = self.model.bodies.iter().copied().filter(|body| !body.cuts_cells());
            let (pressures, exposed) = (
                self.wall_pressure(level, cells.grow(1)),
                self.psi(diffuse, level, cells, self.clock.time()),
            );
            for (&cell, load) in loads.iter().filter(|(cell, _)| cells.contains(**cell)) {
                let pressure = pressures[cells.grow(1).offset(cell)] * exposed[cells.offset(cell)];
                (0..DIM).for_each(|axis| sum.force[axis] += pressure * load.force[axis]);
                sum.torque += pressure * load.torque;
            }
        }
        sum
    }

    fn force_within(&self, number: usize, level: usize, cells: IndexBox) -> BodyForce {
        let (bodies, geometry, time) = (&self.model.bodies, &self.model.setup.geometry, self.clock.time());
        let (around, spacing) = (cells.grow(1), geometry.spacing(level));
        let own = self.psi([bodies[number]], level, around, time);
        // A wall that lies inside another body bears no load.
        let others = bodies.iter().enumerate().filter(|(other, _)| *other != number).map(|(_, body)| *body);
        let exposed = self.psi(others, level, cells, time);
        let (origin, strides) = (bodies[number].track.pose(time).origin(), [1, around.size()[0]]);
        let mut sum = BodyForce::default();
        for ((cell, pressure), exposed) in cells.indices().zip(self.wall_pressure(level, cells)).zip(exposed)
        {
            let centre = geometry.centre(level, cell);
            let volume = spacing.iter().product::<f64>() * geometry.circumference(centre[1]);
            let (at, load) = (around.offset(cell), -pressure * exposed * volume);
            let force: Point = from_fn(|axis| {
                load * (own[at + strides[axis]] - own[at - strides[axis]]) / (2.0 * spacing[axis])
            });
            (0..DIM).for_each(|axis| sum.force[axis] += force[axis]);
            sum.torque += (centre[0] - origin[0]) * force[1] - (centre[1] - origin[1]) * force[0];
        }
        sum
    }

    /// The pressure that acts on walls. In the flow round a moving body, Bernoulli's quadratic terms are as
    /// large as the acoustic pressure. Without such a flow they are left out, so that forces stay linear.
    fn wall_pressure(&self, level: usize, cells: IndexBox) -> Vec<f64> {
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
