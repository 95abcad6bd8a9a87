//! What turning adds to a wall's acceleration.
//!
//! Fluid slips along a wall, so this is not the acceleration of the material: a spinning circle is
//! silent. It is (∇·(r_t² ∇ψ) − ψ_tt)/W at a fixed point, which tends to r_tt − r_t² ∇²r. In this
//! form its product with W sums to zero on the grid. Any remainder would be a steady source, whose
//! pressure in two dimensions grows without bound.

use crate::body::lattice;
use soundwake_grid::Point;
use soundwake_grid::vector::{cross, dot, largest, unit};
use soundwake_grid::vectorised;
use soundwake_plugin::engine::surface_delta;
use soundwake_plugin::generic::{Kinematics, Pose};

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
    /// Adds the acceleration at the points `lines`, whose distances are `here`, to `out`.
    pub fn acceleration<const D: usize>(
        &mut self,
        body: &Body<D>,
        (pose, moving): (&Pose<D>, &Kinematics<D>),
        (lines, spacing): ([&[f64]; D], Point<D>),
        here: &[f64],
        out: &mut [f64],
    ) {
        let (angle, [_, spin, spin_rate]) = ((largest(spacing) / body.radius).min(0.1), moving.rotation());
        // The two terms share their samples if the axis stays the same.
        let terms = match cross(spin, spin_rate) == [0.0; 3] {
            true => [(unit(spin).or(unit(spin_rate)), [spin, spin_rate]), (None, [spin; 2])],
            false => [(unit(spin), [spin, [0.0; 3]]), (unit(spin_rate), [[0.0; 3], spin_rate])],
        };
        for (axis, [spin, spin_rate]) in terms {
            let Some(axis) = axis else { continue };
            self.distance.iter_mut().chain(&mut self.psi).for_each(|values| values.resize(here.len(), 0.0));
            for (distance, side) in self.distance.iter_mut().zip([-1.0, 1.0]) {
                lattice::fill(
                    &*body.shape,
                    &pose.turned_by(axis.map(|part| side * angle * part)),
                    lines,
                    distance,
                );
            }
            for (distance, psi) in [&self.distance[0], &self.distance[1], here].into_iter().zip(&mut self.psi)
            {
                phase::fill(distance, body.width, psi);
            }
            let [slope, ahead] = &mut self.distance;
            slope.iter_mut().zip(ahead).for_each(|(back, ahead)| *back = (*ahead - *back) / 2.0);
            vectorised!(combine(
                self,
                lattice::strides(lines),
                (spacing, body.width),
                [(dot(spin, axis) / angle).powi(2), dot(spin_rate, axis) / angle],
                out
            ));
        }
    }
}

#[inline(always)]
fn combine<const D: usize>(
    turning: &Turning,
    strides: [usize; D],
    lengths: (Point<D>, f64),
    factors: [f64; 2],
    out: &mut [f64],
) {
    let ((spacing, width), stride) = (lengths, strides[D - 1]);
    let length = out.len() - 2 * stride;
    let places = [stride, stride - 1, stride + 1, stride - strides[1], stride + strides[1], 0, 2 * stride];
    let (slope, psi) = (
        places.map(|from| &turning.distance[0][from..][..length]),
        places.map(|from| &turning.psi[2][from..][..length]),
    );
    let [back, ahead] = [&turning.psi[0], &turning.psi[1]].map(|values| &values[stride..][..length]);
    let (per, out) = (spacing.map(|h| 0.5 / (h * h)), &mut out[stride..][..length]);
    for i in 0..length {
        let flux = |side: usize| (slope[0][i].powi(2) + slope[side][i].powi(2)) * (psi[side][i] - psi[0][i]);
        let steady = per[0] * (flux(1) + flux(2))
            + per[1] * (flux(3) + flux(4))
            + if D > 2 { per[D - 1] * (flux(5) + flux(6)) } else { 0.0 }
            - (ahead[i] - 2.0 * psi[0][i] + back[i]);
        let uneven = (back[i] - ahead[i]) / 2.0;
        let delta = surface_delta(psi[0][i], width);
        out[i] += if delta > 0.0 { (factors[0] * steady + factors[1] * uneven) / delta } else { 0.0 };
    }
}
