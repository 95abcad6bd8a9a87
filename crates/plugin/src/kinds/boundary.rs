use crate::kinds::wall_fields::{WallFields, fill_cells, fill_faces, surface_delta};
use crate::kinds::wall_terms::{CellTerms, FaceTerms, WallPoint};

/// A wall treatment. It does nothing but set coefficients of
///
/// `m p_tt + d p_t + k p + s p = c² ∇·(w ∇p) + ∇·(ν ∇p_t) + m f + g`
///
/// near its body. Where ψ is 1 it must leave open fluid. Where bodies overlap, m and w multiply and
/// the others add. Mark both methods `#[inline]`, so that they are vectorised.
///
/// In the potential formulation the same terms act on φ. Write g in proportion to
/// [`WallPoint::acceleration`], and it holds in both.
pub trait Boundary: Send + Sync {
    /// Sets the terms at a cell centre. They start as m = ψ and the rest 0.
    fn cell(&self, wall: &WallPoint, terms: &mut CellTerms);

    /// Sets the terms at a face centre. They start as w = ψ and ν = 0.
    fn face(&self, wall: &WallPoint, terms: &mut FaceTerms) {
        let _ = (wall, terms);
    }

    /// Whether it reads [`WallPoint::recession`] or [`WallPoint::acceleration`]. If not, they are left at 0.
    fn feels_motion(&self) -> bool {
        true
    }

    /// As [`Self::feels_motion`], for [`Self::face`] alone.
    fn faces_feel_motion(&self) -> bool {
        self.feels_motion()
    }

    /// Whether it places the wall between grid points by [`WallPoint::neighbours`], and so needs no
    /// interface wider than half a cell.
    fn is_sharp(&self) -> bool {
        self.sharp_admittance().is_some()
    }

    /// Whether a sharp wall reads [`WallPoint::neighbours_z`] too, as it must in 3D. Any other wall works there as it is.
    fn reads_neighbours_z(&self) -> bool {
        false
    }

    /// For a rigid or locally reacting wall at rest, its admittance 1/ζ. The wall then cuts the cells that it crosses,
    /// as one with all other such walls, and [`Self::cell`] and [`Self::face`] are not used.
    fn sharp_admittance(&self) -> Option<f64> {
        None
    }

    /// Whether a body that has it must be stepped in the potential formulation if it moves.
    fn needs_potential(&self) -> bool {
        false
    }

    /// The time over which its own sound fades in, in the potential formulation. By default that is five
    /// crossings of the body by sound, or none if the body starts from rest.
    fn onset(&self) -> Option<f64> {
        None
    }

    /// Whether it holds the pressure at zero, so that no force acts on it.
    fn is_pressure_release(&self) -> bool {
        false
    }

    /// Applies [`Self::cell`] to a block. Being compiled for each plugin, it needs no call per cell.
    #[doc(hidden)]
    fn fill_cells(&self, wall: &WallFields, fields: [&mut [f64]; 5], scales: [f64; 4]) -> bool {
        fill_cells(
            #[inline(always)]
            |point, terms| self.cell(point, terms),
            wall,
            fields,
            scales,
        )
    }

    /// Applies [`Self::face`] to a block.
    #[doc(hidden)]
    fn fill_faces(&self, wall: &WallFields, fields: [&mut [f64]; 2], scales: [f64; 2]) -> bool {
        fill_faces(
            #[inline(always)]
            |point, terms| self.face(point, terms),
            wall,
            fields,
            scales,
        )
    }
}

/// The terms of a diffuse wall at rest, at a place with this distance and ψ.
pub fn terms_at_rest(boundary: &dyn Boundary, distance: f64, psi: f64, width: f64) -> (CellTerms, FaceTerms) {
    let wall = WallPoint {
        distance,
        psi,
        delta: surface_delta(psi, width),
        recession: 0.0,
        acceleration: 0.0,
        neighbours: [0.0; 4],
        neighbours_z: [0.0; 2],
        spacing_z: 0.0,
        spacing: [width / 3.0; 2],
    };
    let (mut cell, mut face) = (CellTerms::plain(psi), FaceTerms { weight: psi, viscosity: 0.0 });
    boundary.cell(&wall, &mut cell);
    boundary.face(&wall, &mut face);
    (cell, face)
}

/// The terms in the middle of a diffuse wall, in units that make W equal to 1.
fn terms_in_motion(boundary: &dyn Boundary, recession: f64, acceleration: f64) -> CellTerms {
    let wall = WallPoint {
        distance: 0.0,
        psi: 0.5,
        delta: 1.0,
        recession,
        acceleration,
        neighbours: [0.0; 4],
        neighbours_z: [0.0; 2],
        spacing_z: 0.0,
        spacing: [1.0; 2],
    };
    let mut terms = CellTerms::plain(wall.psi);
    boundary.cell(&wall, &mut terms);
    terms
}

/// Whether a wall's acceleration makes sound.
pub fn radiates(boundary: &dyn Boundary) -> bool {
    boundary.feels_motion() && terms_in_motion(boundary, 0.0, 1.0).source != 0.0
}

/// Whether a diffuse wall that recedes at this speed has the damping ψ_t, which keeps it second order.
pub fn is_second_order_at(boundary: &dyn Boundary, recession: f64) -> bool {
    let [moving, resting] = [recession, 0.0].map(|speed| terms_in_motion(boundary, speed, 0.0).damping);
    ((moving - resting) / recession - 1.0).abs() < 0.01
}
