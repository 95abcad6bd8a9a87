//! Warns of walls that are too thin for their treatment, and of joints that leak.

use num_complex::Complex64;
use soundwake_grid::{Point, Side};
use soundwake_plugin::engine::terms_at_rest;
use soundwake_plugin::{Context, Invalid, short};

use crate::body::obstacle::Body;
use crate::body::phase::{self, REACH};

/// A wall may pass this share of the pressure.
const TIGHT: f64 = 0.01;

/// In interface widths: a wall that still passes sound when it is this thick is meant to.
const THICKEST: f64 = 8.0;

/// A place is thin if nothing within so many times the wanted depth is deep enough. A corner is then not thin.
const SEARCH: f64 = 7.0;

impl Body {
    /// A point of its wall in the domain with nothing `depth` deep within `radius` of it: inside the body if `side`
    /// is 1, and outside if it is −1.
    pub(crate) fn thin_place(&self, side: f64, depth: f64, radius: f64, context: &Context) -> Option<Point> {
        // Points of the golden-angle spiral cover a disc evenly, nearest first.
        let spiral = || {
            (1..1500).map(|turn| {
                (radius * (f64::from(turn) / 1500.0).sqrt(), (2.399_963 * f64::from(turn)).sin_cos())
            })
        };
        let count = self.outline.iter().map(Vec::len).sum::<usize>() as f64;
        let stride = (count * self.width / self.perimeter().max(self.width)).max(count / 4000.0).max(1.0);
        let is_thin = |&&[x, y]: &&Point| {
            !spiral().any(|(radius, (sin, cos))| {
                side * self.shape.distance([x + radius * cos, y + radius * sin]) > depth
            })
        };
        let (pose, points) = (
            self.track.pose(0.0),
            self.outline.iter().flat_map(|points| points.iter().step_by(stride as usize)),
        );
        // An end that lies on a side is no wall.
        let is_seen = |point: &&Point| {
            self.track.moves() || context.domain.clearance(pose.to_scene(**point)) > context.spacing
        };
        points.filter(is_seen).find(is_thin).map(|point| pose.to_scene(*point))
    }

    /// Warns of a part or a gap that is thinner than the interface. A sharp wall blurs only gaps.
    pub(crate) fn warn_of_blur(&self, context: &Context) {
        for (side, what) in
            [(1.0, "part"), (-1.0, "gap")].into_iter().skip(usize::from(self.boundary.is_sharp()))
        {
            if let Some([x, y]) = self.thin_place(side, 0.42 * self.width, 3.0 * self.width, context) {
                let cause = format!(
                    "the {what} near ({}, {}) is thinner than the interface width, {}, so it will be blurred",
                    short(x),
                    short(y),
                    short(self.width)
                );
                context.warn(Invalid::new(cause, self.cure_for_thinness()).at("shape"));
            }
        }
    }

    fn cure_for_thinness(&self) -> &'static str {
        match (self.boundary.is_sharp(), self.boundary.is_pressure_release(), self.track.moves()) {
            (true, ..) => "add refinement levels",
            (_, true, _) => "use `sound_soft_sharp`, add refinement levels or narrow `interface_width`",
            (.., true) => "add refinement levels or narrow `interface_width`",
            _ => {
                "use a sharp wall, as `rigid` is and `impedance` with `sharp: true`, or add refinement levels"
            }
        }
    }

    /// The share of a wave's pressure that passes head on through a plate with its wall.
    fn transmission(&self, thickness: f64, wavenumber: f64, speed: f64) -> f64 {
        const STEPS: usize = 400;
        let length = thickness + 2.0 * REACH * self.width;
        let (step, rate) = (length / STEPS as f64, wavenumber * speed);
        let distances: Vec<f64> =
            (0..STEPS).map(|i| thickness / 2.0 - ((i as f64 + 0.5) * step - length / 2.0).abs()).collect();
        let mut psi = vec![0.0; STEPS];
        phase::fill(&distances, self.width, &mut psi);
        // From the wave that has passed, back through the plate.
        let (mut pressure, mut flux) = (Complex64::ONE, Complex64::I * wavenumber);
        for (&distance, &psi) in distances.iter().zip(&psi) {
            let (cell, face) = terms_at_rest(&*self.boundary, distance, psi, self.width);
            let load =
                Complex64::new(cell.stiffness + cell.penalty - rate * rate * cell.mass, -rate * cell.damping);
            pressure -= step * flux / face.weight;
            flux -= step * load * pressure / (speed * speed);
        }
        2.0 / (pressure + flux / (Complex64::I * wavenumber)).norm()
    }

    /// The least thickness at which its diffuse wall stops sound of a wavenumber.
    fn tight_thickness(&self, wavenumber: f64, speed: f64) -> Option<f64> {
        let thicknesses = (1..=(10.0 * THICKEST) as u32).map(|tenths| f64::from(tenths) / 10.0 * self.width);
        thicknesses
            .take_while(|_| !self.boundary.is_sharp())
            .find(|&thickness| self.transmission(thickness, wavenumber, speed) <= TIGHT)
    }

    /// A point where it moves along a hard or lined side for the whole run, without piercing that by `depth`.
    fn grazed_side(&self, depth: f64, context: &Context) -> Option<Point> {
        let deepest = |time: f64| {
            let points = self.outline_at(time).loops.concat().into_iter();
            let point = points
                .min_by(|a, b| context.domain.clearance(*a).total_cmp(&context.domain.clearance(*b)))?;
            (-0.1 * context.spacing..0.99 * depth)
                .contains(&-context.domain.clearance(point))
                .then_some(point)
        };
        let has_wall = context
            .geometry
            .sides()
            .iter()
            .flatten()
            .any(|side| matches!(side, Side::Hard | Side::Impedance));
        (self.track.moves() && has_wall).then(|| deepest(context.end).and(deepest(0.0)))?
    }

    /// A point where its wall touches another body at rest, unless they overlap by `depth` or more.
    fn joint_with(&self, other: &Body, depth: f64, context: &Context) -> Option<Point> {
        let (own, theirs) = (self.track.pose(0.0), other.track.pose(0.0));
        let gap = (own.origin()[0] - theirs.origin()[0]).hypot(own.origin()[1] - theirs.origin()[1])
            - self.radius
            - other.radius;
        if self.track.moves() || other.track.moves() || gap > context.spacing {
            return None;
        }
        let deepest = |wall: &Body, inside: &Body| {
            let (pose, points) = (inside.track.pose(0.0), wall.outline_at(0.0).loops.concat().into_iter());
            let depths = points.map(|point| (inside.shape.distance(pose.to_body(point)), point));
            depths
                .filter(|(_, point)| context.domain.clearance(*point) > 0.0)
                .max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (overlap, point) = deepest(self, other)
            .into_iter()
            .chain(deepest(other, self))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        (-0.1 * context.spacing..depth).contains(&overlap).then_some(point)
    }
}

/// Warns of diffuse walls that let sound of this wavenumber through, or in at a joint.
pub fn warn_of_leaks(bodies: &[Body], wavenumber: f64, context: &Context) {
    for (number, body) in bodies.iter().enumerate() {
        let Some(thickness) = body.tight_thickness(wavenumber, context.speed) else { continue };
        let warn = |cause: String| {
            context
                .warn(Invalid::new(cause, body.cure_for_thinness()).at("boundary").at(number).at("obstacles"))
        };
        // Sound passes round a small body anyway.
        let is_wall = body.perimeter() > 2.0 * SEARCH * thickness;
        if let Some([x, y]) =
            body.thin_place(1.0, thickness / 2.0, SEARCH * thickness / 2.0, context).filter(|_| is_wall)
        {
            warn(format!(
                "over 1% of the sound passes through the diffuse wall near ({}, {}), which is less than {} thick",
                short(x),
                short(y),
                short(thickness)
            ));
        }
        if let Some([x, y]) = body.grazed_side(thickness / 2.0, context) {
            let cause = format!(
                "sound leaks between the body and the side near ({}, {}), since a wall that moves is diffuse",
                short(x),
                short(y)
            );
            let cure = format!("let it reach {} or more beyond the side", short(thickness / 2.0));
            context.warn(Invalid::new(cause, cure).at("position").at(number).at("obstacles"));
        }
        let others =
            bodies.iter().enumerate().filter(|(other, theirs)| *other < number || theirs.boundary.is_sharp());
        let joint = |(_, other): (usize, &Body)| {
            Some((other.name.clone(), body.joint_with(other, thickness / 2.0, context)?))
        };
        if let Some((name, [x, y])) = others.into_iter().find_map(joint) {
            warn(format!(
                "sound leaks through the joint with the body `{name}` near ({}, {}), since a diffuse wall seals only where bodies overlap by {}",
                short(x),
                short(y),
                short(thickness)
            ));
        }
    }
}
