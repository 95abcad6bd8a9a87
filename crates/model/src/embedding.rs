//! Turns bodies into the coefficients of a band.

use std::cell::RefCell;

use multiversion::multiversion;
use soundwake_grid::{Block, DIM, Frame, Geometry, Point};
use soundwake_plugin::engine::WallFields;
use soundwake_plugin::{Kinematics, Pose};
use soundwake_scheme::{Background, Band, Scales};

use crate::turning::Turning;
use crate::{Body, Scenery, phase};

/// The three sets of points of a block: the faces across each axis, and the cell centres.
const CELLS: usize = DIM;

/// Space for one body on one block, kept per thread so that steps allocate nothing.
#[derive(Default)]
struct Scratch {
    /// The coordinates along each axis, of faces and of centres.
    lines: [[Vec<f64>; 2]; DIM],
    distance: [Vec<f64>; DIM + 1],
    turning: Turning,
    psi: Vec<f64>,
    delta: Vec<f64>,
    recession: Vec<f64>,
    acceleration: Vec<f64>,
    zeros: Vec<f64>,
    /// The distance at the cells with a row more at each end, so that every cell has neighbours.
    extended: Vec<f64>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// Where each body is at one time.
pub struct Poses(Vec<(Pose, Kinematics)>);

impl Scenery<'_> {
    /// Places the bodies.
    pub fn poses(&self, time: f64) -> Poses {
        Poses(self.bodies.iter().map(|body| (body.track.pose(time), body.track.kinematics(time))).collect())
    }

    /// Fills a band with the coefficients of all bodies that reach its block.
    pub fn embed(&self, band: &mut Band, block: &Block, poses: &Poses, background: Option<&Background>) {
        let geometry = &self.setup.geometry;
        let (frame, spacing) = (Frame { cells: block.cells }, geometry.spacing(block.level));
        let area = geometry.bounds(block.level, &frame.padded());
        let scales = Scales::new(spacing, &self.setup.method);
        let mut near =
            self.bodies.iter().zip(&poses.0).filter(|(body, (pose, _))| body.touches(pose, &area)).peekable();
        if near.peek().is_none() {
            band.clear(&scales);
        }
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.prepare(geometry, block);
            for (order, (body, (pose, moving))) in near.enumerate() {
                let lattice = Lattice {
                    stride: frame.strides()[1],
                    spacing,
                    scales,
                    origin: pose.origin(),
                    is_first: order == 0,
                };
                scratch.add_body(band, body, &lattice, pose, moving);
            }
        });
        if let Some(background) = background {
            band.immerse(background, &frame, &scales);
        }
        band.seal(&frame);
    }
}

/// One body's view of a block.
struct Lattice {
    stride: usize,
    spacing: Point,
    scales: Scales,
    origin: Point,
    is_first: bool,
}

/// A rigid velocity or acceleration field.
#[derive(Clone, Copy)]
struct Flow {
    linear: Point,
    angular: f64,
}

/// The x and y coordinates of one set of points.
fn coordinates(lines: &[[Vec<f64>; 2]; DIM], points: usize) -> [&[f64]; DIM] {
    [0, 1].map(|axis| &lines[axis][usize::from(points != axis)][..])
}

impl Scratch {
    fn prepare(&mut self, geometry: &Geometry, block: &Block) {
        let padded = block.cells.grow(1);
        for (axis, lines) in self.lines.iter_mut().enumerate() {
            for (line, shift) in lines.iter_mut().zip([0.0, 0.5]) {
                line.clear();
                line.extend(
                    padded.range(axis).map(|i| geometry.coordinate(block.level, axis, i as f64 + shift)),
                );
            }
        }
        let others =
            [&mut self.psi, &mut self.delta, &mut self.recession, &mut self.acceleration, &mut self.zeros];
        self.distance
            .iter_mut()
            .chain(others)
            .for_each(|values| values.resize(values.len().max(padded.count()), 0.0));
    }

    fn add_body(
        &mut self,
        band: &mut Band,
        body: &Body,
        lattice: &Lattice,
        pose: &Pose,
        moving: &Kinematics,
    ) {
        let (count, stride, is_sharp) = (band.psi.len(), lattice.stride, body.boundary.is_sharp());
        let feels_motion = body.track.moves() && body.boundary.feels_motion();
        for (points, distance) in self.distance.iter_mut().enumerate() {
            let [xs, ys] = coordinates(&self.lines, points);
            body.shape.fill(pose, xs, ys, &mut distance[..count]);
        }
        let accelerates = feels_motion && self.accelerate(body, lattice, pose, moving, count);
        if is_sharp {
            self.extended.resize(count + 2 * stride, 0.0);
            self.extended[stride..][..count].copy_from_slice(&self.distance[CELLS][..count]);
        }
        for points in 0..=CELLS {
            let feels_motion = feels_motion && (points == CELLS || body.boundary.faces_feel_motion());
            if feels_motion {
                self.recession[..count].fill(0.0);
                let velocity = Flow { linear: moving.velocity, angular: moving.angular_velocity };
                add_slope(
                    lattice,
                    coordinates(&self.lines, points),
                    velocity,
                    differences(&self.distance, points, lattice),
                    &mut self.recession,
                );
            }
            phase::fill(&self.distance[points][..count], body.width, &mut self.psi, &mut self.delta);
            let starts = match points {
                CELLS => [stride - 1, stride + 1, 0, 2 * stride],
                0 => [stride - 1, stride, stride, stride],
                _ => [0, stride, stride, stride],
            };
            let wall = WallFields {
                is_first: lattice.is_first,
                reach: body.reach(),
                spacing: lattice.spacing,
                distance: &self.distance[points],
                psi: &self.psi,
                delta: &self.delta,
                recession: if feels_motion { &self.recession } else { &self.zeros },
                acceleration: if accelerates { &self.acceleration } else { &self.zeros },
                neighbours: starts
                    .map(|start| if is_sharp { &self.extended[start..] } else { &self.zeros[..] }),
            };
            let Band { psi, mass, damping, stiffness, penalty, source, weight, viscosity, .. } = band;
            if points < CELLS {
                body.boundary.fill_faces(
                    &wall,
                    [&mut weight[points], &mut viscosity[points]],
                    lattice.scales.face[points],
                );
                continue;
            }
            body.boundary.fill_cells(&wall, [mass, damping, stiffness, penalty, source], lattice.scales.cell);
            if lattice.is_first {
                psi.copy_from_slice(&self.psi[..count]);
            } else {
                psi.iter_mut()
                    .zip(&self.psi)
                    .for_each(|(product, psi)| *product = (*product * psi).max(1e-30));
            }
        }
    }

    /// The wall's acceleration into the water, at the cells. Returns false if there is none.
    fn accelerate(
        &mut self,
        body: &Body,
        lattice: &Lattice,
        pose: &Pose,
        moving: &Kinematics,
        count: usize,
    ) -> bool {
        let (pushes, turns) = (
            moving.acceleration != [0.0; DIM],
            moving.angular_velocity != 0.0 || moving.angular_acceleration != 0.0,
        );
        let ([xs, ys], out) = (coordinates(&self.lines, CELLS), &mut self.acceleration[..count]);
        if turns {
            self.turning.acceleration(
                body,
                (pose, moving),
                ([xs, ys], lattice.spacing),
                &self.distance[CELLS][..count],
                out,
            );
        } else if pushes {
            out.fill(0.0);
        }
        if pushes {
            let outward = Flow { linear: moving.acceleration.map(|a| -a), angular: 0.0 };
            add_slope(lattice, [xs, ys], outward, differences(&self.distance, CELLS, lattice), out);
        }
        pushes || turns
    }
}

/// A centred difference: `values[at + ahead] − values[at − behind]`, over `cells` spacings.
#[derive(Clone, Copy)]
struct Difference<'a> {
    values: &'a [f64],
    behind: usize,
    ahead: usize,
    cells: f64,
}

/// How to differentiate along each axis at one set of points, from the nearest samples.
fn differences<'a>(samples: &'a [Vec<f64>], points: usize, lattice: &Lattice) -> [Difference<'a>; DIM] {
    [(0, 1), (1, lattice.stride)].map(|(axis, step)| match points {
        CELLS => Difference { values: &samples[axis], behind: 0, ahead: step, cells: 1.0 },
        _ if points == axis => Difference { values: &samples[CELLS], behind: step, ahead: 0, cells: 1.0 },
        _ => Difference { values: &samples[points], behind: step, ahead: step, cells: 2.0 },
    })
}

/// Adds flow · gradient to `out`, wherever the differences lie within the block's ghost ring.
#[multiversion(targets("x86_64+avx2"))]
fn add_slope(
    lattice: &Lattice,
    coordinates: [&[f64]; DIM],
    flow: Flow,
    differences: [Difference<'_>; DIM],
    out: &mut [f64],
) {
    let ([xs, ys], [across, up]) = (coordinates, differences);
    let length = lattice.stride - 1 - across.ahead;
    let xs = &xs[1..][..length];
    let (per_x, per_y) = (1.0 / (across.cells * lattice.spacing[0]), 1.0 / (up.cells * lattice.spacing[1]));
    for row in 1..ys.len() - up.ahead / lattice.stride {
        let start = row * lattice.stride + 1;
        let (left, right) = (
            &across.values[start - across.behind..][..length],
            &across.values[start + across.ahead..][..length],
        );
        let (below, above) =
            (&up.values[start - up.behind..][..length], &up.values[start + up.ahead..][..length]);
        let flow_x = (flow.linear[0] - flow.angular * (ys[row] - lattice.origin[1])) * per_x;
        let out = &mut out[start..][..length];
        for i in 0..length {
            let flow_y = (flow.linear[1] + flow.angular * (xs[i] - lattice.origin[0])) * per_y;
            out[i] += flow_x * (right[i] - left[i]) + flow_y * (above[i] - below[i]);
        }
    }
}
