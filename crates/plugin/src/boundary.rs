use multiversion::multiversion;

/// A wall treatment. It does nothing but set coefficients of
///
/// `m p_tt + d p_t + k p + s p = c² ∇·(w ∇p) + ∇·(ν ∇p_t) + m f + g`
///
/// near its body. Where ψ is 1 it must leave open water. Where bodies overlap, m and w multiply and
/// the others add. Mark both methods `#[inline]`, so that they are vectorised.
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

    /// Applies [`Self::cell`] to a block. Being compiled for each plugin, it needs no call per cell.
    #[doc(hidden)]
    fn fill_cells(&self, wall: &WallFields, out: CellFields) {
        fill_cells(self, wall, out.mass, out.damping, out.stiffness, out.penalty, out.source);
    }

    /// Applies [`Self::face`] to a block.
    #[doc(hidden)]
    fn fill_faces(&self, wall: &WallFields, weight: &mut [f64], viscosity: &mut [f64]) {
        fill_faces(self, wall, weight, viscosity);
    }
}

/// What a wall looks like from one point. Beyond four interface widths, all of it is constant.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WallPoint {
    /// The signed distance r to the wall, positive inside the body.
    pub distance: f64,
    /// The phase field ψ: 1 in water, 0 in the body.
    pub psi: f64,
    /// The smoothed surface delta W = |∇ψ|, whose integral across the wall is 1.
    pub delta: f64,
    /// The speed u at which the wall recedes from the water.
    pub recession: f64,
    /// The wall's acceleration into the water. It is 0 on faces.
    pub acceleration: f64,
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

/// The coefficients at a face centre.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FaceTerms {
    /// w, above 0.
    pub weight: f64,
    /// ν.
    pub viscosity: f64,
}

/// [`WallPoint`]s as one slice per member.
#[allow(missing_docs)]
pub struct WallFields<'a> {
    pub distance: &'a [f64],
    pub reach: f64,
    pub psi: &'a [f64],
    pub delta: &'a [f64],
    pub recession: &'a [f64],
    pub acceleration: &'a [f64],
}

impl WallFields<'_> {
    #[inline(always)]
    fn reader(&self, count: usize) -> impl Fn(usize) -> WallPoint {
        let (distance, psi, delta) = (&self.distance[..count], &self.psi[..count], &self.delta[..count]);
        let (recession, acceleration) = (&self.recession[..count], &self.acceleration[..count]);
        let reach = self.reach;
        move |i| {
            let is_near = distance[i].abs() < reach;
            let [recession, acceleration] =
                [recession[i], acceleration[i]].map(|value| if is_near { value } else { 0.0 });
            let distance = if is_near { distance[i] } else { reach.copysign(distance[i]) };
            WallPoint { distance, psi: psi[i], delta: delta[i], recession, acceleration }
        }
    }
}

/// [`CellTerms`] as one slice per member.
#[allow(missing_docs)]
pub struct CellFields<'a> {
    pub mass: &'a mut [f64],
    pub damping: &'a mut [f64],
    pub stiffness: &'a mut [f64],
    pub penalty: &'a mut [f64],
    pub source: &'a mut [f64],
}

// Separate arguments tell the compiler that the slices do not overlap.
#[multiversion(targets("x86_64+avx2"))]
fn fill_cells<B: Boundary + ?Sized>(
    boundary: &B,
    wall: &WallFields<'_>,
    mass: &mut [f64],
    damping: &mut [f64],
    stiffness: &mut [f64],
    penalty: &mut [f64],
    source: &mut [f64],
) {
    let count = mass.len();
    let (point, damping, stiffness) = (wall.reader(count), &mut damping[..count], &mut stiffness[..count]);
    let (penalty, source) = (&mut penalty[..count], &mut source[..count]);
    for i in 0..count {
        let wall = point(i);
        let mut terms = CellTerms { mass: wall.psi, damping: 0.0, stiffness: 0.0, penalty: 0.0, source: 0.0 };
        boundary.cell(&wall, &mut terms);
        mass[i] *= terms.mass;
        damping[i] += terms.damping;
        stiffness[i] += terms.stiffness;
        penalty[i] += terms.penalty;
        source[i] += terms.source;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_faces<B: Boundary + ?Sized>(
    boundary: &B,
    wall: &WallFields<'_>,
    weight: &mut [f64],
    viscosity: &mut [f64],
) {
    let count = weight.len();
    let (point, viscosity) = (wall.reader(count), &mut viscosity[..count]);
    for i in 0..count {
        let wall = WallPoint { acceleration: 0.0, ..point(i) };
        let mut terms = FaceTerms { weight: wall.psi, viscosity: 0.0 };
        boundary.face(&wall, &mut terms);
        weight[i] *= terms.weight;
        viscosity[i] += terms.viscosity;
    }
}
