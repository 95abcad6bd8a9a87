//! Work on a thread of its own, which tells Python of itself through events.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::{Value, json};
use soundwake::Error;

use crate::errors::{exception, of_panic};

/// How long Python waits before it looks for Ctrl-C and shows progress.
const PATIENCE: Duration = Duration::from_millis(50);

/// Sends events, each a JSON object with a `kind`.
#[derive(Clone)]
pub struct Events(Sender<Result<Value, Error>>);

impl Events {
    pub fn send(&self, event: Value) {
        // Python may have stopped listening.
        let _ = self.0.send(Ok(event));
    }
}

pub struct Worker(Mutex<Receiver<Result<Value, Error>>>);

impl Worker {
    /// Starts `work`. What it returns is its last event, of the kind `ended`.
    pub fn start(work: impl FnOnce(Events) -> Result<Value, Error> + Send + 'static) -> PyResult<Self> {
        let (sender, receiver) = channel();
        // As much as a program's main thread has.
        std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(Events(sender.clone()))));
            let outcome = outcome.unwrap_or_else(|payload| Err(of_panic(payload)));
            let _ = sender.send(outcome.map(|result| json!({"kind": "ended", "result": result})));
        })?;
        Ok(Self(Mutex::new(receiver)))
    }

    /// The next event as JSON, if one comes soon. An error of the work is raised.
    pub fn next(&self, python: Python) -> PyResult<Option<String>> {
        match python.detach(|| self.0.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PATIENCE)) {
            Ok(event) => event.map(|event| Some(event.to_string())).map_err(exception),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Ok(Some(json!({"kind": "ended", "result": null}).to_string()))
            }
        }
    }
}
