//! The phase field ψ = 1/(1 + e^{6r/ε}).

use multiversion::multiversion;

/// In interface widths: beyond this distance ψ is constant, 1 outside and 4e-11 inside.
pub const REACH: f64 = 4.0;

/// ψ and W = 6ψ(1 − ψ)/ε at a signed distance.
///
/// The exponential is a Padé fraction to the power 32. That is good to 1e-7 of ψ at worst, costs
/// one division, vectorises, and gives the same bits on every machine.
pub fn phase(distance: f64, per_width: f64) -> (f64, f64) {
    shares(fraction(distance, per_width), distance, per_width)
}

/// Two numbers whose ratio is e^{6r/ε}, but for the last four squarings.
#[inline(always)]
fn fraction(distance: f64, per_width: f64) -> (f64, f64) {
    let depth = distance * per_width;
    let clamped = if depth < -REACH { -REACH } else { depth };
    let y = if clamped > REACH { REACH } else { clamped } * (6.0 / 32.0);
    let square = y * y;
    let even = 1.0 + square * (3.0 / 28.0 + square * (1.0 / 1680.0));
    let odd = y * (0.5 + square * (1.0 / 84.0));
    ((even + odd).powi(2), (even - odd).powi(2))
}

#[inline(always)]
fn shares((mut body, mut water): (f64, f64), distance: f64, per_width: f64) -> (f64, f64) {
    let depth = distance * per_width;
    for _ in 0..4 {
        (body, water) = (body * body, water * water);
    }
    let inverse = 1.0 / (body + water);
    let psi = water * inverse;
    let delta = if depth.abs() < REACH { 6.0 * per_width * psi * (body * inverse) } else { 0.0 };
    (if depth > -REACH { psi } else { 1.0 }, delta)
}

/// Fills ψ and W for a block.
#[multiversion(targets("x86_64+avx2"))]
pub fn fill(distance: &[f64], width: f64, psi: &mut [f64], delta: &mut [f64]) {
    let per_width = 1.0 / width;
    // Two short loops keep the processor busier than one long chain of operations.
    for ((distance, psi), delta) in distance.iter().zip(&mut *psi).zip(&mut *delta) {
        (*psi, *delta) = fraction(*distance, per_width);
    }
    for ((distance, psi), delta) in distance.iter().zip(psi).zip(delta) {
        (*psi, *delta) = shares((*psi, *delta), *distance, per_width);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fraction_matches_the_logistic_function() {
        for depth in (-399..400).map(|hundredths| f64::from(hundredths) / 100.0) {
            let (psi, delta) = phase(0.5 * depth, 2.0);
            let exact = 1.0 / (1.0 + (6.0 * depth).exp());
            assert!((psi / exact - 1.0).abs() < 2e-7, "{depth}");
            assert!((delta / (3.0 / (3.0 * depth).cosh().powi(2)) - 1.0).abs() < 2e-7, "{depth}");
        }
        assert_eq!(phase(-4.0, 1.0), (1.0, 0.0));
        assert_eq!(phase(4.0, 1.0), phase(1e9, 1.0));
    }
}
