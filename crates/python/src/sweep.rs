//! A sweep.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::prelude::*;
use serde_json::json;

use crate::source::Source;
use crate::worker::Worker;

#[pyclass(frozen, module = "soundwake._native")]
pub struct Sweep {
    worker: Worker,
    stops: Arc<AtomicBool>,
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(
        source: Source,
        variations: Vec<String>,
        out: PathBuf,
        threads: usize,
        overwrite: bool,
    ) -> PyResult<Self> {
        let stops = Arc::<AtomicBool>::default();
        let watched = stops.clone();
        let worker = Worker::start(move |events| {
            let mut sweep = source.sweep()?;
            variations.iter().try_for_each(|variation| sweep.vary(variation))?;
            let sweep = sweep.threads(threads).overwrite(overwrite).stop_when(move || watched.load(Relaxed));
            let sweep = sweep.on_run(move |run, [ended, count]| {
                events.send(json!({"kind": "run", "run": run, "ended": ended, "count": count}))
            });
            sweep.run(out).map(|runs| json!(runs))
        })?;
        Ok(Self { worker, stops })
    }

    fn next_event(&self, python: Python) -> PyResult<Option<String>> {
        self.worker.next(python)
    }

    fn stop(&self) {
        self.stops.store(true, Relaxed);
    }
}
