//! The perfectly matched layer's damping and memory.

use std::array::from_fn;
use std::f64::consts::TAU;

use soundwake_grid::{
    AnyField, Block, CoarseFineSide, Frame, Geometry, Precision, in_precision, other_axes, vectorised,
};

use crate::lanes::Scalar;
use crate::pml::face::combined;
use crate::pml::hoop::{Hoop, mean_ramp};
use crate::pml::profile::{Profile, within};
use crate::pml::tables::Tables;
use crate::stencil::flush_all;

/// A patch's part of the perfectly matched layer.
#[derive(Debug)]
pub struct PmlPatch<const D: usize> {
    /// The auxiliary field λ, times h/c, on the faces across each axis. The implicit scheme keeps it
    /// at the last half step. The explicit one keeps the part of λⁿ that does not depend on pⁿ.
    pub memory: [AnyField; D],
    /// The integral of p up to the last half step, over τ/2, with its ghosts. It is empty unless two axes along some
    /// face are damped: in the edges and corners of a 3D layer, or where there is a `hoop`.
    pub integral: AnyField,
    pub(crate) profiles: [Profile; D],
    /// For the explicit kernel, once that has run.
    pub(crate) tables: Option<Tables<D>>,
    pub(crate) hoop: Option<Hoop>,
    peak: [f64; D],
    /// By axis and place.
    pub(crate) coarse_fine_faces: Vec<CoarseFineFace>,
}

/// The share of the peak damping at a fractional index.
fn ramp<const D: usize>(geometry: &Geometry<D>, level: usize, axis: usize, index: f64) -> f64 {
    let cells = (geometry.layer_thickness()[axis] / geometry.spacing(level)[axis]).round();
    let depth = (-index).max(index - geometry.physical(level).high[axis] as f64).max(0.0) / cells;
    if geometry.is_open(axis, index > 0.0) { (depth - (TAU * depth).sin() / TAU).max(0.0) } else { 0.0 }
}

impl<const D: usize> PmlPatch<D> {
    /// A silent layer whose damping ξ rises to `strength` at the outer boundary.
    pub fn new(
        geometry: &Geometry<D>,
        block: &Block<D>,
        strength: [f64; D],
        step: f64,
        precision: Precision,
    ) -> Self {
        let peak = strength.map(|strength| strength * step / 2.0);
        let planar = Self::damped_by(block, peak, precision, |axis, index| {
            peak[axis] * ramp(geometry, block.level, axis, index)
        });
        let hoop = Hoop::new(geometry, block, peak[1]);
        let physical = geometry.physical(block.level);
        let is_damped = |&axis: &usize| {
            geometry.reaches_layer(block.level, &physical.with_range(axis, block.cells.range(axis)))
        };
        let is_edge = D > 2 && (0..D).filter(is_damped).count() > 1;
        let integral = if is_edge || hoop.is_some() {
            AnyField::zeros(&Frame { cells: block.cells }, precision)
        } else {
            AnyField::default()
        };
        Self { hoop, integral, ..planar }
    }

    /// A silent layer with τξ/2 given by axis and fractional index.
    pub(crate) fn damped_by(
        block: &Block<D>,
        peak: [f64; D],
        precision: Precision,
        damping: impl Fn(usize, f64) -> f64,
    ) -> Self {
        let profiles = from_fn(|axis| Profile::new(block.cells.range(axis), |index| damping(axis, index)));
        Self {
            memory: from_fn(|_| AnyField::zeros(&Frame { cells: block.cells }, precision)),
            integral: AnyField::default(),
            tables: None,
            profiles,
            hoop: None,
            peak,
            coarse_fine_faces: Vec::new(),
        }
    }

    /// Gives the fine faces of each coarse-fine boundary the coarse face's damping, so that they carry its flux.
    pub(crate) fn meet_coarser(
        &mut self,
        geometry: &Geometry<D>,
        block: &Block<D>,
        coarse_fine_sides: impl Iterator<Item = CoarseFineSide<D>>,
    ) {
        let (frame, mut faces) = (Frame { cells: block.cells }, Vec::new());
        for CoarseFineSide { axis, faces: stretch, .. } in coarse_fine_sides.filter(|side| side.meets_coarser)
        {
            for face in stretch.indices() {
                let (parent, level) = (face.map(|i| i.div_euclid(geometry.ratio())), block.level - 1);
                let (place, mut coarse) = (within(&frame, face), [0.0; 2]);
                let fine = self.along(axis, place);
                for (damping, other) in coarse.iter_mut().zip(other_axes::<D>(axis)) {
                    *damping = self.peak[other] * ramp(geometry, level, other, parent[other] as f64 + 0.5);
                }
                if self.hoop.is_some() {
                    coarse[1] = if axis == 0 {
                        self.peak[1] * mean_ramp(geometry, level, parent[1])
                    } else {
                        fine[1]
                    };
                }
                let [actual, plain] = [coarse, fine].map(|[first, second]| combined(first, second));
                faces.extend((actual != plain).then(|| CoarseFineFace {
                    axis,
                    at: frame.offset(face),
                    actual,
                    excess: [actual[0] - plain[0], actual[1] - plain[1]],
                    inverse: self.profiles[axis].face_inverse[place[axis]],
                }));
            }
        }
        faces.sort_by_key(|face| (face.axis, face.at));
        self.coarse_fine_faces = faces;
    }

    /// Whether there is any damping along each axis. It grows outwards, so the two ends tell.
    pub(crate) fn damped_axes(&self) -> [bool; D] {
        self.profiles.each_ref().map(|Profile { face, .. }| face[0] != 0.0 || face[face.len() - 1] != 0.0)
    }

    /// Open fluid has no memory, so a face shared with it must have none; interpolation may leave some.
    pub(crate) fn forget_undamped_faces(&mut self, frame: &Frame<D>) {
        let mut memory = self.take_memory();
        self.for_rim(frame, |face| {
            if face.actual.is_undamped() {
                memory[face.axis].set(face.at, 0.0);
            }
        });
        self.memory = memory;
    }

    /// Its memory, for a kernel to change while it reads the damping. It must be put back.
    pub fn take_memory(&mut self) -> [AnyField; D] {
        self.memory.each_mut().map(std::mem::take)
    }

    /// Moves its integral on by a step, if it keeps one.
    pub(crate) fn integrate<T: Scalar>(&mut self, p: &[T]) {
        if !self.integral.is_empty() {
            let pairs = T::of_mut(&mut self.integral).iter_mut().zip(p);
            vectorised!(for (integral, &p) in pairs {
                *integral += p + p;
            });
        }
    }

    /// Keeps a memory that is dying away out of the denormal numbers.
    pub(crate) fn flush(&mut self) {
        self.memory.iter_mut().for_each(|memory| in_precision!(memory, |memory| flush_all(memory)));
    }

    /// Sets the memory that makes λ zero at the time of the pressure `now`.
    pub(crate) fn start(&mut self, frame: &Frame<D>, now: &[f64]) {
        self.integral
            .edit(|integral| integral.iter_mut().zip(now).for_each(|(integral, now)| *integral = -now));
        let mut fields = self.take_memory();
        for (axis, memory) in fields.iter_mut().enumerate() {
            memory.edit(|memory| {
                self.face_rows(frame, axis, |row| {
                    let [below, above] = row.beside(now);
                    for (i, face) in row.faces().enumerate() {
                        let gradient = above[i] - below[i];
                        memory[row.start + i] =
                            row.product[i] * face.inverse * gradient - face.driven(gradient);
                    }
                })
            });
        }
        self.memory = fields;
    }
}

impl<const D: usize> PmlPatch<D> {
    /// Adds to the memory on coarse-fine boundaries what their damping adds to λ, which the kernels do not know of. A
    /// kernel that moves the memory on takes that out twice, so it must then be added again.
    #[inline]
    pub(crate) fn shift_coarse_fine(&mut self, frame: &Frame<D>, p: impl Fn(usize) -> f64, shift: Shift) {
        for &CoarseFineFace { axis, at, excess, inverse, .. } in &self.coarse_fine_faces {
            let factor = match shift {
                Shift::Explicit => inverse,
                Shift::Implicit => 1.0,
                Shift::Back => -1.0,
            };
            let (below, integral, memory) =
                (at - frame.strides()[axis], &self.integral, &mut self.memory[axis]);
            let earlier = if integral.is_empty() { 0.0 } else { integral.get(at) - integral.get(below) };
            memory.set(
                at,
                memory.get(at) + (factor * excess[0] * (p(at) - p(below)) + factor * excess[1] * earlier),
            );
        }
    }
}

/// A face whose damping along it is not that of its cell.
#[derive(Debug)]
pub struct CoarseFineFace {
    pub axis: usize,
    pub at: usize,
    /// That damping, as [`combined`] gives it.
    pub actual: [f64; 2],
    /// How much more that is than its cell's.
    excess: [f64; 2],
    inverse: f64,
}

/// Which λ [`PmlPatch::shift_coarse_fine`] corrects.
#[derive(Clone, Copy)]
pub enum Shift {
    Explicit,
    Implicit,
    /// Takes back `Implicit`.
    Back,
}
