//! What a formula is made of.

use std::f64::consts::{E, PI, TAU};

/// One operation on a stack of numbers.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

use Operation::{Binary, Number, Unary};

/// The constants and the functions.
pub const NAMES: &[(&str, Operation)] = &[
    ("pi", Number(PI)),
    ("PI", Number(PI)),
    ("π", Number(PI)),
    ("e", Number(E)),
    ("E", Number(E)),
    ("TAU", Number(TAU)),
    ("τ", Number(TAU)),
    ("abs", Unary(f64::abs)),
    ("signum", Unary(f64::signum)),
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tan", Unary(f64::tan)),
    ("asin", Unary(f64::asin)),
    ("acos", Unary(f64::acos)),
    ("atan", Unary(f64::atan)),
    ("sinh", Unary(f64::sinh)),
    ("cosh", Unary(f64::cosh)),
    ("tanh", Unary(f64::tanh)),
    ("asinh", Unary(f64::asinh)),
    ("acosh", Unary(f64::acosh)),
    ("atanh", Unary(f64::atanh)),
    ("floor", Unary(f64::floor)),
    ("round", Unary(f64::round)),
    ("ceil", Unary(f64::ceil)),
    ("trunc", Unary(f64::trunc)),
    ("fract", Unary(f64::fract)),
    ("exp", Unary(f64::exp)),
    ("sqrt", Unary(f64::sqrt)),
    ("cbrt", Unary(f64::cbrt)),
    ("ln", Unary(f64::ln)),
    ("log", Unary(f64::ln)),
    ("log2", Unary(f64::log2)),
    ("log10", Unary(f64::log10)),
    ("atan2", Binary(f64::atan2)),
    ("hypot", Binary(f64::hypot)),
    ("min", Binary(f64::min)),
    ("max", Binary(f64::max)),
];
