use multiversion::multiversion;

use crate::{Bounds, Point, Pose};

/// The form of a body, in its own frame.
pub trait Shape: Send + Sync {
    /// The true distance to the wall: positive inside, negative outside. If you have only a curve or
    /// a level set, [`crate::Outline`] turns it into one.
    fn distance(&self, point: Point) -> f64;

    /// A rectangle that holds the whole shape.
    fn bounds(&self) -> Bounds;

    /// Whether [`Self::distance`] takes only a few operations. Otherwise it is tabulated once, before the run.
    fn is_cheap(&self) -> bool {
        false
    }

    /// The distance at each of `xs` along the line at height `y`, with the body at `pose`.
    fn fill_row(&self, pose: &Pose, xs: &[f64], y: f64, out: &mut [f64]) {
        fill_row(self, pose, xs, y, out);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_row<S: Shape + ?Sized>(shape: &S, pose: &Pose, xs: &[f64], y: f64, out: &mut [f64]) {
    for (out, &x) in out.iter_mut().zip(xs) {
        *out = shape.distance(pose.to_body([x, y]));
    }
}
