//! The layer's damping as its kernels see it. Outside the corners only one axis is damped, so they
//! are compiled with and without each axis: the flags `X` and `Y` say which can be other than zero.

use soundwake_grid::{DIM, Frame};

use crate::Layer;
use crate::lanes::{At, Number};
use crate::layer::Profile;

/// The damping across faces (`own`) and along them (`other`).
#[derive(Clone, Copy)]
pub struct Face<V> {
    /// Whether `own` and `other` can be other than zero.
    damped: [bool; 2],
    own: V,
    /// 1/(1 + own).
    inverse: V,
    /// own/(1 + own).
    share: V,
    other: V,
}

impl<V> Face<V> {
    #[inline(always)]
    fn new(damped: [bool; 2], [own, inverse, share]: [V; 3], other: V) -> Self {
        Self { damped, own, inverse, share, other }
    }
}

impl<V: Number> Face<V> {
    /// λⁿ of an explicit step, and the memory that λⁿ⁺¹ inherits.
    #[inline(always)]
    pub fn explicit(self, memory: V, gradient: V) -> (V, V) {
        let lambda = match self.damped {
            [true, true] => memory + (self.other - self.own) * self.inverse * gradient,
            [true, false] => memory - self.share * gradient,
            [false, _] => memory + self.other * gradient,
        };
        (lambda, self.divided(lambda + lambda) - memory)
    }

    /// χ = ∇p̄ + λ̄ of an implicit step, and the next memory.
    #[inline(always)]
    pub fn implicit(self, memory: V, gradient: V) -> (V, V) {
        let lambda = match self.damped {
            [true, true] => (memory + (self.other - self.own) * gradient) * self.inverse,
            [true, false] => (memory - self.own * gradient) * self.inverse,
            [false, _] => memory + self.other * gradient,
        };
        (gradient + lambda, lambda + lambda - memory)
    }

    /// What the implicit energy law dissipates here, and its term for the varying damping.
    #[inline(always)]
    pub fn work(self, flux: V, gradient: V) -> [V; 2] {
        let (own, other) = (self.own, self.other);
        match self.damped {
            [true, true] => {
                let part = self.own_part();
                let dissipated = own * (part + 1.0) * flux * flux + other * part * gradient * gradient;
                [dissipated, (own + other) * flux * gradient]
            }
            [true, false] => [(own + own) * flux * flux, own * flux * gradient],
            [false, _] => [own, other * flux * gradient],
        }
    }

    /// Twice the implicit energy, given the gradient at the half step.
    #[inline(always)]
    pub fn twice_energy(self, memory: V, gradient: V) -> V {
        let flux = gradient + memory;
        if self.damped[0] { flux * flux + self.own_part() * memory * memory } else { flux * flux }
    }

    /// own/(own + other), and zero on an undamped face.
    #[inline(always)]
    fn own_part(self) -> V {
        self.own / (self.own + self.other + f64::MIN_POSITIVE)
    }

    #[inline(always)]
    fn divided(self, value: V) -> V {
        if self.damped[0] { value * self.inverse } else { value }
    }
}

/// The damping at cell centres along one axis.
#[derive(Clone, Copy)]
pub struct Cell<V> {
    pub damping: V,
    /// 1/(1 + damping).
    pub inverse: V,
}

/// A stretch of a [`Profile`]: its cells, and their low and high faces.
#[derive(Clone, Copy)]
struct Stretch<T> {
    cell: [T; 2],
    faces: [[T; 3]; 2],
}

impl<'a> Stretch<&'a [f64]> {
    #[inline(always)]
    fn of(profile: &'a Profile, length: usize) -> Self {
        let Profile { cell, cell_inverse, face, face_inverse, face_share, .. } = profile;
        Self {
            cell: [&cell[..length], &cell_inverse[..length]],
            faces: [
                [&face[..length], &face_inverse[..length], &face_share[..length]],
                [&face[1..][..length], &face_inverse[1..][..length], &face_share[1..][..length]],
            ],
        }
    }
}

impl<T: Copy> Stretch<T> {
    #[inline(always)]
    fn map<V>(&self, get: impl Fn(T) -> V) -> Stretch<V> {
        let (cell, [low, high]) = (self.cell, self.faces);
        Stretch {
            cell: [get(cell[0]), get(cell[1])],
            faces: [[get(low[0]), get(low[1]), get(low[2])], [get(high[0]), get(high[1]), get(high[2])]],
        }
    }
}

/// The damping over one row of a patch.
#[derive(Clone, Copy)]
pub struct Row<'a, const X: bool, const Y: bool> {
    x: Stretch<&'a [f64]>,
    y: Stretch<f64>,
}

/// The damping on some cells and around them.
pub struct Around<V> {
    /// Along each axis.
    pub cell: [Cell<V>; DIM],
    pub low: [Face<V>; DIM],
    pub high: [Face<V>; DIM],
    /// τa/2, the sum over the axes.
    pub sum: V,
}

impl<'a, const X: bool, const Y: bool> Row<'a, X, Y> {
    #[inline(always)]
    pub fn new(layer: &'a Layer, frame: &Frame, row: usize) -> Self {
        let ([x, y], [width, height]) = (&layer.profiles, frame.cells.size());
        Self {
            x: Stretch::of(x, width),
            y: Stretch::of(y, height).map(
                #[inline(always)]
                |values| values[row],
            ),
        }
    }

    #[inline(always)]
    pub fn get<A: At>(&self, at: A) -> Around<A::Values> {
        let x = self.x.map(
            #[inline(always)]
            |run| at.get(run),
        );
        let y = self.y.map(
            #[inline(always)]
            |value| at.all(value),
        );
        let cell = [
            Cell { damping: x.cell[0], inverse: x.cell[1] },
            Cell { damping: y.cell[0], inverse: y.cell[1] },
        ];
        let sum = match (X, Y) {
            (true, false) => cell[0].damping,
            (false, true) => cell[1].damping,
            _ => cell[0].damping + cell[1].damping,
        };
        let (low, high) = (Self::faces(&x, &y, 0), Self::faces(&x, &y, 1));
        Around { cell, low, high, sum }
    }

    #[inline(always)]
    fn faces<V: Copy>(x: &Stretch<V>, y: &Stretch<V>, side: usize) -> [Face<V>; DIM] {
        [Face::new([X, Y], x.faces[side], y.cell[0]), Face::new([Y, X], y.faces[side], x.cell[0])]
    }
}

/// Compiles the body for the axes that a layer damps, with those two flags as constants.
macro_rules! by_axes {
    ($layer:expr, [$x:ident, $y:ident], $body:expr) => {
        match $layer.damped_axes() {
            [true, false] => by_axes!(@ $x = true, $y = false, $body),
            [false, true] => by_axes!(@ $x = false, $y = true, $body),
            _ => by_axes!(@ $x = true, $y = true, $body),
        }
    };
    (@ $x:ident = $in_x:expr, $y:ident = $in_y:expr, $body:expr) => {{
        const $x: bool = $in_x;
        const $y: bool = $in_y;
        $body
    }};
}

pub(crate) use by_axes;

/// One face on a patch's rim.
pub struct RimFace {
    pub axis: usize,
    pub upper: bool,
    /// Its place, which is that of the cell above it.
    pub at: usize,
    /// The place of the cell below it.
    pub below: usize,
    /// As the kernels take it, with the damping of its own cell along it.
    pub plain: Face<f64>,
    /// As it is. On a seam it has the coarse level's damping along it.
    pub actual: Face<f64>,
}

/// Visits the faces on a patch's rim.
pub fn for_rim(profiles: &[Profile; DIM], frame: &Frame, mut visit: impl FnMut(RimFace)) {
    let (size, strides) = (frame.cells.size(), frame.strides());
    for axis in 0..DIM {
        let (across, along) = (&profiles[axis], &profiles[1 - axis]);
        for (line, rim) in [0, size[axis]].into_iter().zip(&along.rim) {
            let own = [across.face[line], across.face_inverse[line], across.face_share[line]];
            let face = |other| Face::new([true; 2], own, other);
            for (at, (&actual, &plain)) in frame.rim_faces(axis, line > 0).zip(rim.iter().zip(&along.cell)) {
                let (upper, below) = (line > 0, at - strides[axis]);
                visit(RimFace { axis, upper, at, below, plain: face(plain), actual: face(actual) });
            }
        }
    }
}

impl Layer {
    /// Adds to the memory on seams what their damping adds to λ, which the kernels do not know of. A
    /// kernel that moves the memory on takes that out twice, so it must then be added again.
    pub(crate) fn shift_seams(&mut self, frame: &Frame, p: &[f64], shift: Shift) {
        let strides = frame.strides();
        for &SeamFace { axis, at, excess, inverse } in &self.seam_faces {
            let factor = match shift {
                Shift::Explicit => inverse,
                Shift::Implicit => 1.0,
                Shift::Back => -1.0,
            };
            self.memory[axis][at] += factor * excess * (p[at] - p[at - strides[axis]]);
        }
    }
}

/// A face whose damping along it is not that of its cell.
#[derive(Debug)]
pub struct SeamFace {
    axis: usize,
    at: usize,
    /// How much more it is.
    excess: f64,
    inverse: f64,
}

pub fn seam_faces(profiles: &[Profile; DIM], frame: &Frame) -> Vec<SeamFace> {
    let mut faces = Vec::new();
    for_rim(profiles, frame, |RimFace { axis, at, plain, actual, .. }| {
        let excess = actual.other - plain.other;
        faces.extend((excess != 0.0).then_some(SeamFace { axis, at, excess, inverse: plain.inverse }));
    });
    faces
}

/// Which λ [`Layer::shift_seams`] corrects.
#[derive(Clone, Copy)]
pub enum Shift {
    Explicit,
    Implicit,
    /// Takes back `Implicit`.
    Back,
}
