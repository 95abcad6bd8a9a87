//! Helpers for code that serves both dimensions.

use std::any::Any;

use soundwake_config::short;

/// A value of a fixed dimension as one of dimension `D`, or the reverse, where the two are known to be equal.
///
/// # Panics
/// If they are not.
pub fn same_dimension<A: 'static, B: 'static>(value: A) -> B {
    *(Box::new(value) as Box<dyn Any>).downcast().expect("the caller has compared the dimensions")
}

/// A point as messages show it.
pub fn show_point<const D: usize>(point: [f64; D]) -> String {
    format!("({})", point.map(short).join(", "))
}
