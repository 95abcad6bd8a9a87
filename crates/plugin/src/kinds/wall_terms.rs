//! What a wall is told at a point, and the coefficients that it sets there.

/// What a wall looks like from one point. Beyond four interface widths, all of it is constant.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WallPoint {
    /// The signed distance r to the wall, positive inside the body.
    pub distance: f64,
    /// The phase field ψ: 1 in the fluid, 0 in the body.
    pub psi: f64,
    /// The smoothed surface delta W = |∇ψ|, whose integral across the wall is 1.
    pub delta: f64,
    /// The speed u at which the wall recedes from the fluid.
    pub recession: f64,
    /// The wall's acceleration into the fluid. It is 0 on faces. In the potential formulation it is converted
    /// as pressure is, by an integral over time and a factor −1/ρ, which makes it u/ρ.
    pub acceleration: f64,
    /// For a sharp wall only: the distance at the cells to the west, east, south and north. On a face,
    /// the first two are the cells on its two sides. A cell behind a thin part counts as inside, at the depth that
    /// puts the wall in its place.
    pub neighbours: [f64; 4],
    /// The cell size along x and y.
    pub spacing: [f64; 2],
    /// In 3D, as `neighbours`, at the cells to the front and the back.
    pub neighbours_z: [f64; 2],
    /// The cell size along z, or 0 in 2D.
    pub spacing_z: f64,
}

/// The coefficients at a cell centre.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CellTerms {
    /// m, above 0.
    pub mass: f64,
    /// d.
    pub damping: f64,
    /// k.
    pub stiffness: f64,
    /// s: like k, but taken at the new time level, so that it also damps.
    pub penalty: f64,
    /// g.
    pub source: f64,
}

impl CellTerms {
    /// The terms as a wall finds them.
    #[inline(always)]
    pub(crate) fn plain(psi: f64) -> Self {
        Self { mass: psi, damping: 0.0, stiffness: 0.0, penalty: 0.0, source: 0.0 }
    }
}

/// The coefficients at a face centre.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FaceTerms {
    /// w, above 0.
    pub weight: f64,
    /// ν.
    pub viscosity: f64,
}
