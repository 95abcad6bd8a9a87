//! The module `soundwake._native`. Scenes go in as text, and work goes on in threads of its own, which Python waits
//! for without its lock. `python/soundwake/_native.pyi` describes it.

#![cfg(feature = "python")]

mod errors;
mod run;
mod source;
mod stepping;
mod sweep;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `soundwake` command, and returns its exit status.
#[pyfunction]
fn command(python: Python, arguments: Vec<OsString>) -> u8 {
    // Rust's own status for a panic.
    python.detach(|| std::panic::catch_unwind(|| soundwake::command(arguments)).unwrap_or(101))
}

#[pymodule(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_class::<run::Run>()?;
    module.add_class::<sweep::Sweep>()
}
