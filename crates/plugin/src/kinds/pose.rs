use std::array::from_fn;

use soundwake_grid::vector::{dot, resized, towards};
use soundwake_grid::{Bounds, Point};

use crate::rotation::matrix;

/// Where a body's own frame lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose<const D: usize> {
    origin: Point<D>,
    /// Its axes, in the scene.
    axes: [Point<D>; D],
}

impl<const D: usize> Pose<D> {
    /// The frame at `origin`, turned anticlockwise about z by `angle` radians.
    pub fn new(origin: Point<D>, angle: f64) -> Self {
        Self::rotated(origin, [0.0, 0.0, angle])
    }

    /// The frame at `origin`, turned about a vector by as many radians as that is long.
    pub fn rotated(origin: Point<D>, rotation: [f64; 3]) -> Self {
        let matrix = matrix(rotation);
        Self { origin, axes: from_fn(|axis| from_fn(|row| matrix[row][axis])) }
    }

    /// The same frame, turned further about z by `angle` radians.
    #[must_use]
    pub fn turned(&self, angle: f64) -> Self {
        self.turned_by([0.0, 0.0, angle])
    }

    /// The same frame, turned further by a rotation vector of the scene.
    #[must_use]
    pub fn turned_by(&self, rotation: [f64; 3]) -> Self {
        let matrix = matrix(rotation);
        Self {
            origin: self.origin,
            axes: self.axes.map(|axis| from_fn(|row| dot(resized(matrix[row]), axis))),
        }
    }

    /// The same frame at another origin.
    #[must_use]
    pub fn at(&self, origin: Point<D>) -> Self {
        Self { origin, axes: self.axes }
    }

    /// The frame's origin.
    pub fn origin(&self) -> Point<D> {
        self.origin
    }

    /// A point of the scene, in this frame.
    #[inline(always)]
    pub fn to_body(&self, point: Point<D>) -> Point<D> {
        let arm = towards(self.origin, point);
        from_fn(|axis| dot(self.axes[axis], arm))
    }

    /// A point of this frame, in the scene.
    #[inline(always)]
    pub fn to_scene(&self, own: Point<D>) -> Point<D> {
        from_fn(|row| (0..D).fold(self.origin[row], |sum, axis| sum + self.axes[axis][row] * own[axis]))
    }

    /// Bounds in the scene that hold some of this frame.
    pub fn place(&self, own: &Bounds<D>) -> Bounds<D> {
        Bounds::of(own.vertices().map(|corner| self.to_scene(corner)))
    }
}
