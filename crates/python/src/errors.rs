//! Errors as the exceptions of `soundwake.errors`.

use std::any::Any;

use pyo3::prelude::*;
use soundwake::Error;

pyo3::import_exception!(soundwake.errors, SceneError);
pyo3::import_exception!(soundwake.errors, RunError);

/// The command's flags, and what stands for each in Python.
const FLAGS: [(&str, &str); 3] =
    [("--overwrite", "overwrite=True"), ("--resume", "resume=True"), ("--out", "`out`")];

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Scene(diagnostic) => {
            let fault = diagnostic.fault();
            SceneError::new_err((
                diagnostic.to_string(),
                fault.path.join("."),
                fault.cause.clone(),
                fault.cure.clone(),
            ))
        }
        error => {
            let text = error.to_string();
            let (cause, cure) = text.split_at(text.rfind("\n  help:").unwrap_or(text.len()));
            let cure =
                FLAGS.iter().fold(cure.to_string(), |cure, (flag, argument)| cure.replace(flag, argument));
            RunError::new_err(format!("{cause}{cure}"))
        }
    }
}

pub fn of_panic(payload: Box<dyn Any + Send>) -> Error {
    let text =
        payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    Error::Failed(format!(
        "soundwake has a fault: {}\n  help: please report it, with the scene",
        text.unwrap_or("a panic")
    ))
}
