//! The near-to-far transform. Outside all scatterers the field is a sum of outgoing modes, so the pressure on one
//! circle or sphere gives all of them, with no need for its gradient.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};
use std::iter::successors;

use num_complex::Complex64;

/// A mode whose Hankel function is larger than this on the contour does not radiate.
const EVANESCENT: f64 = 1e100;

/// Higher modes do not reach the far field.
fn highest_mode(argument: f64) -> i32 {
    (argument + 4.0 * argument.cbrt() + 8.0) as i32
}

/// The angles from +x at which to sample a contour whose kr is up to `argument`: all round a circle, or from pole to pole of a sphere.
pub fn directions(argument: f64, is_sphere: bool) -> impl Iterator<Item = f64> {
    let count = 4 * highest_mode(argument);
    let (used, shift) = if is_sphere { (count / 2, 0.5) } else { (count, 0.0) };
    (0..used).map(move |point| TAU * (f64::from(point) + shift) / f64::from(count))
}

/// F at an angle in radians, for the field Σ aₙ Hₙ(kr) e^{inθ} with these values on a circle.
pub fn cylindrical(wavenumber: f64, radius: f64, near: &[Complex64]) -> impl Fn(f64) -> Complex64 + use<> {
    let (argument, count) = (wavenumber * radius, near.len() as f64);
    let mode = |n: i32| {
        let turned = near
            .iter()
            .enumerate()
            .map(|(point, value)| value * Complex64::cis(-f64::from(n) * TAU * point as f64 / count));
        let outgoing =
            Complex64::cis(-f64::from(n.abs()) * FRAC_PI_2 - FRAC_PI_4) * (2.0 / (PI * wavenumber)).sqrt();
        let hankel = Complex64::new(libm::jn(n.abs(), argument), libm::yn(n.abs(), argument));
        (hankel.norm() < EVANESCENT).then(|| (n, turned.sum::<Complex64>() / count * outgoing / hankel))
    };
    let modes: Vec<(i32, Complex64)> =
        (-highest_mode(argument)..=highest_mode(argument)).filter_map(mode).collect();
    move |angle| modes.iter().map(|(n, mode)| mode * Complex64::cis(f64::from(*n) * angle)).sum()
}

/// Legendre's polynomials at a point, from the 0th on.
fn legendre(x: f64) -> impl Iterator<Item = f64> {
    let next = move |&(n, last, now): &(f64, f64, f64)| {
        Some((n + 1.0, now, ((2.0 * n + 1.0) * x * now - n * last) / (n + 1.0)))
    };
    successors(Some((0.0, 0.0, 1.0)), next).map(|(.., now)| now)
}

/// F at the cosine of an angle from the axis, for the field Σ aₙ hₙ(kr) Pₙ(cos θ) with these values on a sphere.
pub fn spherical(wavenumber: f64, radius: f64, near: &[Complex64]) -> impl Fn(f64) -> Complex64 + use<> {
    let (argument, count) = (wavenumber * radius, near.len());
    let mut modes = vec![Complex64::ZERO; highest_mode(argument) as usize + 1];
    for (point, value) in near.iter().enumerate() {
        // Fejér's rule integrates polynomials in cos θ exactly from equally spaced angles.
        let angle = PI * (point as f64 + 0.5) / count as f64;
        let ripple: f64 =
            (1..=count / 2).map(|m| (2.0 * m as f64 * angle).cos() / (4 * m * m - 1) as f64).sum();
        let share = value * (2.0 - 4.0 * ripple) / count as f64;
        modes
            .iter_mut()
            .zip(legendre(angle.cos()))
            .for_each(|(mode, polynomial)| *mode += share * polynomial);
    }
    let wave = Complex64::cis(argument) / argument;
    let (mut below, mut hankel) = (wave, -Complex64::I * wave);
    for (n, mode) in (0..).zip(&mut modes) {
        let outgoing = (f64::from(n) + 0.5) * Complex64::cis(-f64::from(n + 1) * FRAC_PI_2) / wavenumber;
        *mode = if hankel.norm() < EVANESCENT { *mode * outgoing / hankel } else { Complex64::ZERO };
        (below, hankel) = (hankel, f64::from(2 * n + 1) / argument * hankel - below);
    }
    move |cosine| modes.iter().zip(legendre(cosine)).map(|(mode, polynomial)| mode * polynomial).sum()
}
