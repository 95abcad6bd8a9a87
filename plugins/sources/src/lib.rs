//! Built-in sources and initial fields.

mod array;
mod gaussian;
mod gaussian_profile;
mod initial_formula;
mod initial_gaussian;
mod initial_map;
mod plane_wave;
mod point;

fn one() -> f64 {
    1.0
}
