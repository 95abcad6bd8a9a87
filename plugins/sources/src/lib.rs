//! Built-in sources and initial fields.

mod bell;
mod gaussian;
mod initial_formula;
mod initial_gaussian;
mod point;

fn one() -> f64 {
    1.0
}
