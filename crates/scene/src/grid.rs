//! Checks the keys of the domain and the grid against each other.

use soundwake_grid::{Bounds, Geometry, Precision, Side};
use soundwake_model::Memory;
use soundwake_plugin::{Invalid, short};

use crate::keys::{PrecisionName, SceneKeys, SchemeName, Spacing};
use crate::sides;

/// The finest level is at most this many times finer than level 0.
const MOST_REFINEMENT: f64 = 4096.0;

pub fn geometry<const D: usize>(
    keys: &SceneKeys<D>,
    physical: Bounds<D>,
    sides: [[Side; 2]; D],
) -> Result<Geometry<D>, Invalid> {
    let spacing = match keys.grid.spacing {
        Spacing::Square(spacing) => [spacing.0; D],
        Spacing::PerAxis(spacing) => spacing.0.map(|spacing| spacing.0),
    };
    let (size, thickness) = (physical.size(), keys.domain.pml.thickness.0);
    let at_spacing = |invalid: Invalid| invalid.under("grid.spacing");
    if (0..D).any(|axis| size[axis] < 2.0 * spacing[axis] * (1.0 - 1e-9)) {
        return Err(at_spacing(Invalid::new(
            "the domain is less than 2 cells wide",
            "lower the spacing, or check its units",
        )));
    }
    let (levels, ratio) =
        keys.grid.refinement.as_ref().map_or((0, 2), |refinement| (refinement.levels, refinement.ratio));
    let scheme = keys.time.scheme.into();
    let cells: f64 = (0..D).map(|axis| (size[axis] + 2.0 * thickness) / spacing[axis] + 2.0).product();
    Memory::of(scheme, precision(keys)?, levels > 0, D)
        .check(cells)
        .map_err(|too_large| at_spacing(too_large.into_invalid()))?;
    if ![2, 4].contains(&ratio) {
        return Err(Invalid::new(format!("a ratio of {ratio} is not supported"), "use 2 or 4")
            .under("grid.refinement.ratio"));
    }
    let factor = f64::from(ratio).powf(f64::from(levels));
    if factor > MOST_REFINEMENT {
        let cause = format!(
            "{levels} levels would refine {} times, far more than fits in memory; the limit is {MOST_REFINEMENT} times",
            short(factor)
        );
        return Err(Invalid::new(cause, "use fewer levels").under("grid.refinement.levels"));
    }
    let farthest = physical.low.iter().chain(&physical.high).fold(0.0, |farthest, x| x.abs().max(farthest));
    if spacing.into_iter().fold(f64::INFINITY, f64::min) / factor < (1e-10 * farthest).max(1e-40) {
        return Err(at_spacing(Invalid::new(
            "the cells are too small for their coordinates",
            "move the domain nearer to the origin, or change units",
        )));
    }
    let geometry = Geometry::new(physical, spacing, thickness)
        .with_sides(sides)
        .with_levels(levels as usize, i64::from(ratio));
    if keys.domain.axisymmetric {
        sides::revolve(geometry).map_err(|invalid| invalid.at("domain"))
    } else {
        Ok(geometry)
    }
}

/// The precision, if the scheme has it.
pub fn precision<const D: usize>(keys: &SceneKeys<D>) -> Result<Precision, Invalid> {
    match (keys.grid.precision, keys.time.scheme) {
        (Some(PrecisionName::Single), SchemeName::Implicit) => Err(Invalid::new(
            "the implicit scheme's solver cannot reach its tolerance in single precision",
            "use `double`, or the explicit scheme",
        )
        .under("grid.precision")),
        (Some(PrecisionName::Single), _) => Ok(Precision::Single),
        _ => Ok(Precision::Double),
    }
}
