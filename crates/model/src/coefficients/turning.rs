//! What turning adds to a wall's acceleration.
//!
//! Fluid slips along a wall, so this is not the acceleration of the material: a spinning circle is
//! silent. It is (∇·(r_t² ∇ψ) − ψ_tt)/W at a fixed point, which tends to r_tt − r_t² ∇²r. In this
//! form its product with W sums to zero on the grid. Any remainder would be a steady source, whose
//! pressure in two dimensions grows without bound.

use soundwake_grid::vectorised;
use soundwake_grid::{DIM, Point};
use soundwake_plugin::engine::surface_delta;
use soundwake_plugin::{Kinematics, Pose};

use crate::body::obstacle::Body;
use crate::body::phase;

/// Space for one body on one block.
#[derive(Default)]
pub struct Turning {
    /// The distance with the body turned a little back, and a little forward.
    distance: [Vec<f64>; 2],
    /// ψ with the body turned back, turned forward, and as it is.
    psi: [Vec<f64>; 3],
}

impl Turning {
    /// Writes the acceleration at the points `lines`, whose distances are `here`, to `out`.
    pub fn acceleration(
        &mut self,
        body: &Body,
        (pose, moving): (&Pose, &Kinematics),
        (lines, spacing): ([&[f64]; DIM], Point),
        here: &[f64],
        out: &mut [f64],
    ) {
        let angle = (spacing[0].max(spacing[1]) / body.radius).min(0.1);
        self.distance.iter_mut().chain(&mut self.psi).for_each(|values| values.resize(here.len(), 0.0));
        for (distance, side) in self.distance.iter_mut().zip([-1.0, 1.0]) {
            body.shape.fill(&pose.turned(side * angle), lines[0], lines[1], distance);
        }
        for (distance, psi) in [&self.distance[0], &self.distance[1], here].into_iter().zip(&mut self.psi) {
            phase::fill(distance, body.width, psi);
        }
        let [slope, ahead] = &mut self.distance;
        slope.iter_mut().zip(ahead).for_each(|(back, ahead)| *back = (*ahead - *back) / 2.0);
        vectorised!(combine(
            self,
            lines[0].len(),
            (spacing, body.width),
            [(moving.angular_velocity / angle).powi(2), moving.angular_acceleration / angle],
            out,
        ));
    }
}

#[inline(always)]
fn combine(turning: &Turning, stride: usize, lengths: (Point, f64), factors: [f64; 2], out: &mut [f64]) {
    let (spacing, width) = lengths;
    let length = out.len() - 2 * stride;
    let places = [stride, stride - 1, stride + 1, 0, 2 * stride];
    let (slope, psi) = (
        places.map(|from| &turning.distance[0][from..][..length]),
        places.map(|from| &turning.psi[2][from..][..length]),
    );
    let [back, ahead] = [&turning.psi[0], &turning.psi[1]].map(|values| &values[stride..][..length]);
    let ([per_x, per_y], out) = (spacing.map(|h| 0.5 / (h * h)), &mut out[stride..][..length]);
    for i in 0..length {
        let flux = |side: usize| (slope[0][i].powi(2) + slope[side][i].powi(2)) * (psi[side][i] - psi[0][i]);
        let steady = per_x * (flux(1) + flux(2)) + per_y * (flux(3) + flux(4))
            - (ahead[i] - 2.0 * psi[0][i] + back[i]);
        let uneven = (back[i] - ahead[i]) / 2.0;
        let delta = surface_delta(psi[0][i], width);
        out[i] = if delta > 0.0 { (factors[0] * steady + factors[1] * uneven) / delta } else { 0.0 };
    }
}
