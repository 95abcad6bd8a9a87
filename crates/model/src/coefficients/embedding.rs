//! Turns bodies into the coefficients of a band.

use crate::body::lattice;
use crate::coefficients::face_distances::FaceDistances;
use soundwake_grid::vector::{largest, resized};
use std::array::from_fn;
use std::cell::RefCell;
use std::ops::Range;

use soundwake_grid::{Block, Centring, Frame, Geometry, IndexBox, Point};
use soundwake_plugin::engine::WallFields;
use soundwake_plugin::generic::{Kinematics, Pose};
use soundwake_scheme::{Background, Band, RareTerms, Scales};

use crate::body::obstacle::Body;
use crate::body::phase;
use crate::coefficients::cutting::{NEAR_WALL, cut};
use crate::coefficients::displacement::Displacement;
use crate::coefficients::gradient::{CELLS, Flow, Gradient, SETS};
use crate::coefficients::thin_parts::Neighbours;
use crate::coefficients::turning::Turning;
use crate::setup::Model;

/// Space for one body on one block, kept per thread so that steps allocate nothing.
#[derive(Default)]
struct Scratch {
    /// The coordinates along each axis, of faces and of centres.
    lines: [[Vec<f64>; 2]; 3],
    distance: [Vec<f64>; SETS],
    face_distances: FaceDistances,
    turning: Turning,
    displacement: Displacement,
    psi: [Vec<f64>; SETS],
    recession: Vec<f64>,
    acceleration: Vec<f64>,
    zeros: Vec<f64>,
    neighbours: Neighbours,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// Where each body is at one time.
pub struct Poses<const D: usize> {
    time: f64,
    any_moves: bool,
    pub(crate) bodies: Vec<(Pose<D>, Kinematics<D>)>,
}

impl<const D: usize> Model<'_, D> {
    /// Places the bodies.
    pub fn poses(&self, time: f64) -> Poses<D> {
        let bodies = self.bodies.iter().map(|body| (body.track.pose(time), body.track.kinematics(time)));
        Poses { time, any_moves: self.bodies.iter().any(|body| body.track.moves()), bodies: bodies.collect() }
    }

    /// The coefficients of the bodies alone on some cells of the finest level.
    pub(crate) fn walls_on(&self, cells: IndexBox<D>, poses: &Poses<D>) -> Band<D> {
        let mut band = Band::new(&Frame { cells });
        self.embed(&mut band, &Block { level: self.setup.geometry.finest(), cells, mark: None }, poses, None);
        band
    }

    /// Fills a band with the coefficients of all bodies that reach its block.
    pub fn embed(
        &self,
        band: &mut Band<D>,
        block: &Block<D>,
        poses: &Poses<D>,
        background: Option<&Background<D>>,
    ) {
        let geometry = &self.setup.geometry;
        let (frame, spacing) = (Frame { cells: block.cells }, geometry.spacing(block.level));
        let area = geometry.bounds(block.level, &frame.padded());
        let scales = Scales::new(spacing, &self.setup.method);
        let mut near = self
            .bodies
            .iter()
            .zip(&poses.bodies)
            .filter(|(body, (pose, _))| !body.cuts_cells() && body.touches(pose, &area))
            .peekable();
        if near.peek().is_none() {
            band.clear(&scales);
        }
        let mut rare = RareTerms::default();
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.prepare(geometry, block);
            for (order, (body, (pose, moving))) in near.enumerate() {
                let potential = self.setup.steps_potential().then(|| Potential {
                    per_density: body.faded_in(poses.time) / self.setup.media.ambient.density,
                    background,
                });
                let lattice =
                    Lattice { geometry, block, frame, spacing, scales, is_first: order == 0, potential };
                scratch.add_body(band, &mut rare, body, &lattice, pose, moving);
            }
        });
        let cut_cells = self.setup.cut.on(block.level, frame.padded(), geometry);
        band.is_cut = cut_cells
            .as_ref()
            .inspect(|cells| cut(band, cells, &frame, &scales, self.setup.method.speed))
            .is_some();
        band.seal(&frame, rare, background, &scales);
        band.has_smooth_mask = poses.any_moves && self.setup.steps_potential();
    }
}

/// One body's view of a block.
struct Lattice<'a, const D: usize> {
    geometry: &'a Geometry<D>,
    block: &'a Block<D>,
    frame: Frame<D>,
    spacing: Point<D>,
    scales: Scales<D>,
    is_first: bool,
    potential: Option<Potential<'a, D>>,
}

/// What a wall needs in the potential formulation.
#[derive(Clone, Copy)]
struct Potential<'a, const D: usize> {
    /// 1/ρ, times the share of the wall's own sound that has faded in.
    per_density: f64,
    background: Option<&'a Background<D>>,
}

impl<const D: usize> Lattice<'_, D> {
    /// The places that get coefficients, for one set of points.
    fn rows(&self, points: usize) -> Range<usize> {
        self.frame.whole_rows(if points == CELLS { Centring::Cell } else { Centring::Face(points) })
    }
}

fn turns<const D: usize>(moving: &Kinematics<D>) -> bool {
    moving.rotation()[1..] != [[0.0; 3]; 2]
}

/// Scales the wall's speed so that, once in the medium, terms in it scale with the medium's m, as ψ_t does.
fn localise<const D: usize>(
    recession: &mut [f64],
    background: &Background<D>,
    points: usize,
    frame: &Frame<D>,
) {
    if points == CELLS {
        frame
            .spans()
            .flatten()
            .for_each(|at| recession[at] *= (background.mass[at] / background.mean_weight(frame, at)).sqrt());
    } else {
        let step = frame.strides()[points];
        for at in frame.whole_rows(Centring::Face(points)) {
            recession[at] *=
                background.mass[at].min(background.mass[at - step]) / background.weight[points][at];
        }
    }
}

/// The coordinates of one set of points.
fn coordinates<const D: usize>(lines: &[[Vec<f64>; 2]; 3], points: usize) -> [&[f64]; D] {
    from_fn(|axis| &lines[axis][usize::from(points != axis)][..])
}

impl Scratch {
    fn prepare<const D: usize>(&mut self, geometry: &Geometry<D>, block: &Block<D>) {
        let padded = block.cells.grow(1);
        for (axis, lines) in self.lines.iter_mut().enumerate().take(D) {
            for (line, shift) in lines.iter_mut().zip([0.0, 0.5]) {
                let (origin, spacing) =
                    (geometry.coordinate(block.level, axis, 0.0), geometry.spacing(block.level)[axis]);
                let first = padded.low[axis] as f64 + shift;
                line.clear();
                line.extend(
                    (0..padded.size()[axis] as i32).map(|i| origin + (first + f64::from(i)) * spacing),
                );
                // Both copies of a face on a periodic side must get the very same coefficients.
                if let Some(period) = geometry.period(block.level, axis) {
                    let wrapped =
                        padded.range(axis).map(|i| origin + (i.rem_euclid(period) as f64 + shift) * spacing);
                    line.iter_mut().zip(wrapped).for_each(|(place, wrapped)| *place = wrapped);
                }
            }
        }
        let others = [&mut self.recession, &mut self.acceleration, &mut self.zeros];
        self.distance
            .iter_mut()
            .chain(&mut self.psi)
            .chain(others)
            .for_each(|values| values.resize(values.len().max(padded.count()), 0.0));
    }

    /// Adds one body's coefficients to a band, and notes in `rare` which rare terms it has.
    fn add_body<const D: usize>(
        &mut self,
        band: &mut Band<D>,
        rare: &mut RareTerms,
        body: &Body<D>,
        lattice: &Lattice<D>,
        pose: &Pose<D>,
        moving: &Kinematics<D>,
    ) {
        let (count, strides, is_sharp) = (band.psi.len(), lattice.frame.strides(), body.boundary.is_sharp());
        let (stride, sets) = (strides[D - 1], (0..D).chain([CELLS]));
        let feels_motion = body.track.moves() && body.boundary.feels_motion();
        let faces_feel_motion = feels_motion && body.boundary.faces_feel_motion();
        let displaces = lattice.potential.filter(|_| body.radiates);
        let needs_ghosts =
            is_sharp || displaces.is_some() || faces_feel_motion || (feels_motion && turns(moving));
        let is_interpolated = D > 2 && body.track.moves() && !body.shape.is_cheap() && !is_sharp;
        if is_interpolated {
            self.face_distances.fill(
                (&*body.shape, pose),
                lattice.block,
                lattice.geometry,
                &mut self.distance,
            );
        }
        for points in sets.clone().filter(|_| !is_interpolated) {
            let (mut lines, rows): ([_; D], _) = (
                coordinates(&self.lines, points),
                if needs_ghosts { 0..count } else { lattice.rows(points) },
            );
            lines[D - 1] = &lines[D - 1][rows.start / stride..rows.end / stride];
            lattice::fill(&*body.shape, pose, lines, &mut self.distance[points][rows]);
        }
        let accelerates = match lattice.potential {
            Some(_) => body.radiates,
            None => feels_motion && self.accelerate(body, lattice, pose, moving, count),
        };
        let velocity = Flow { linear: moving.velocity, angular: moving.rotation()[1], centre: pose.origin() };
        if is_sharp {
            let lines = coordinates(&self.lines, CELLS);
            self.neighbours.find(&self.distance[CELLS][..count], lines, lattice.spacing, (body, pose));
        }
        for points in sets {
            let (rows, feels_motion) =
                (lattice.rows(points), if points == CELLS { feels_motion } else { faces_feel_motion });
            if feels_motion {
                let gradient =
                    Gradient::new(&self.distance, points, coordinates(&self.lines, points), lattice.spacing);
                gradient.write_along(velocity, &mut self.recession);
                if let Some(background) = lattice.potential.and_then(|potential| potential.background) {
                    localise(&mut self.recession, background, points, &lattice.frame);
                }
            }
            if let Some(potential) = displaces.filter(|_| points == CELLS) {
                self.displacement.write(
                    (&mut self.psi, &self.distance[CELLS][..count], body.width),
                    (coordinates(&self.lines, CELLS), lattice.spacing),
                    (velocity, potential.per_density),
                    &mut self.acceleration[..count],
                );
            }
            let Band {
                psi: product,
                mass,
                damping,
                stiffness,
                penalty,
                source,
                weight,
                viscosity,
                rare: before,
                ..
            } = band;
            let psi = if points == CELLS && lattice.is_first {
                &mut product[rows.clone()]
            } else {
                &mut self.psi[points][rows.clone()]
            };
            let distance = &self.distance[points][rows.clone()];
            phase::fill(distance, body.width, psi);
            // Where the neighbour on a side starts. A face has the cells below and above it first.
            let start = |side: usize| match (points, side) {
                (CELLS, _) if side % 2 == 1 => stride + strides[side / 2],
                (CELLS, _) => stride - strides[side / 2],
                (_, 0) => stride - strides[points],
                _ => stride,
            };
            let wall = WallFields {
                is_first: lattice.is_first,
                is_weighted: lattice.potential.is_some(),
                is_blank: !if points == CELLS { before.source } else { before.viscosity },
                width: body.width,
                reach: body.reach(),
                spacing: resized(lattice.spacing),
                distance,
                psi,
                recession: if feels_motion { &self.recession[rows.start..] } else { &self.zeros },
                acceleration: if accelerates { &self.acceleration[rows.start..] } else { &self.zeros },
                neighbours: from_fn(|side| match is_sharp && side < 2 * D {
                    true => &self.neighbours.seen(
                        if points == CELLS { side } else { 2 * points + side % 2 },
                        body.finds_thin_parts,
                    )[rows.start + start(side)..],
                    false => &self.zeros[..],
                }),
            };
            if points < CELLS {
                let fields =
                    [&mut weight[points], &mut viscosity[points]].map(|field| &mut field[rows.clone()]);
                rare.viscosity |= body.boundary.fill_faces(&wall, fields, lattice.scales.face[points]);
                continue;
            }
            let fields = [mass, damping, stiffness, penalty, source].map(|field| &mut field[rows.clone()]);
            rare.source |= body.boundary.fill_cells(&wall, fields, lattice.scales.cell);
            if !lattice.is_first {
                let pairs = product[rows.clone()].iter_mut().zip(&self.psi[CELLS][rows.clone()]);
                pairs.for_each(|(product, psi)| *product = (*product * psi).max(1e-30));
            }
            if is_sharp && lattice.potential.is_some() {
                // A mask that fades in would let the fourth-order term reach into the wall.
                let near = -1.1 * largest(lattice.spacing);
                let pairs = product[rows.clone()].iter_mut().zip(&self.distance[CELLS][rows]);
                pairs.for_each(|(psi, &distance)| {
                    *psi = if distance > near { psi.min(NEAR_WALL) } else { *psi }
                });
            }
        }
    }

    /// The wall's acceleration into the fluid, at the cells. Returns false if there is none.
    fn accelerate<const D: usize>(
        &mut self,
        body: &Body<D>,
        lattice: &Lattice<D>,
        pose: &Pose<D>,
        moving: &Kinematics<D>,
        count: usize,
    ) -> bool {
        let (pushes, turns) = (moving.acceleration != [0.0; D], turns(moving));
        if !(pushes || turns) {
            return false;
        }
        let (lines, out) = (coordinates(&self.lines, CELLS), &mut self.acceleration[..count]);
        out.fill(0.0);
        if turns {
            self.turning.acceleration(
                body,
                (pose, moving),
                (lines, lattice.spacing),
                &self.distance[CELLS][..count],
                out,
            );
        }
        if pushes {
            let outward =
                Flow { linear: moving.acceleration.map(|a| -a), angular: [0.0; 3], centre: pose.origin() };
            // The recession is written later.
            Gradient::new(&self.distance, CELLS, lines, lattice.spacing)
                .write_along(outward, &mut self.recession);
            let rows = lattice.rows(CELLS);
            out[rows.clone()].iter_mut().zip(&self.recession[rows]).for_each(|(out, push)| *out += push);
        }
        true
    }
}
