use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use bevy_ecs::schedule::IntoScheduleConfigs;
use bevy_ecs::system::ScheduleSystem;
use soundwake_plugin::{Clock, Folder};
use soundwake_stepper::{Cast, Fault, Stepper};

use crate::{Error, Scene, Stage, Summary};

type Watcher<'a> = Box<dyn FnMut(&Clock) -> ControlFlow<()> + Send + 'a>;
type Extension = Box<dyn FnOnce(&mut Stepper) + Send>;

/// A scene and how to run it.
#[must_use]
pub struct Simulation<'a> {
    scene: Scene,
    threads: Option<usize>,
    overwrite: bool,
    watcher: Watcher<'a>,
    extensions: Vec<Extension>,
}

impl<'a> Simulation<'a> {
    /// A run on all cores that refuses to replace earlier results.
    pub fn new(scene: Scene) -> Self {
        Self {
            scene,
            threads: None,
            overwrite: false,
            watcher: Box::new(|_| ControlFlow::Continue(())),
            extensions: Vec::new(),
        }
    }

    /// Runs on this many threads. The results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Whether to replace earlier results. Files that soundwake did not write are never touched.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Calls `watcher` after every step. If it breaks, the run ends with [`Error::Interrupted`].
    pub fn on_step(self, watcher: impl FnMut(&Clock) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { watcher: Box::new(watcher), ..self }
    }

    /// Adds bevy_ecs systems at the end of a stage. They read the run through [`crate::State`].
    pub fn add_systems<M>(
        mut self,
        stage: Stage,
        systems: impl IntoScheduleConfigs<ScheduleSystem, M> + Send + 'static,
    ) -> Self {
        self.extensions.push(Box::new(move |stepper| stepper.add_systems(stage, systems)));
        self
    }

    /// Runs to the scene's end, and writes the results into `folder`.
    pub fn run(self, folder: impl AsRef<Path>) -> Result<Summary, Error> {
        let (folder, start) = (folder.as_ref(), Instant::now());
        // Stepping from inside the pool spares each parallel pass a hand-over between threads.
        match self.threads {
            Some(threads) => thread_pool(threads)?.install(|| self.run_in_pool(folder, start)),
            None => rayon::scope(|_| self.run_in_pool(folder, start)),
        }
    }

    fn run_in_pool(mut self, path: &Path, start: Instant) -> Result<Summary, Error> {
        let Scene { checked, document, preparation } = self.scene;
        let soundwake_scene::Scene {
            setup,
            steps,
            bodies,
            drivers,
            initial,
            refinement,
            outputs,
            files,
            yaml,
            ..
        } = checked;
        let mut stepper = Stepper::new(Cast { setup, steps, bodies, drivers, initial, refinement, outputs })
            .map_err(|size| document.diagnose(size.into_invalid().at("grid")))?;
        self.extensions.into_iter().for_each(|extend| extend(&mut stepper));
        stepper.write_to(
            Folder::open(path, &files, self.overwrite).map_err(|error| Error::of_folder(error, path))?,
        );
        write(&stepper, "scene.yaml", &yaml)?;
        let setup_seconds = (preparation + start.elapsed()).as_secs_f64();

        let outcome = loop {
            match stepper.pass() {
                Err(fault) => break Err(failed(fault)),
                Ok(clock) if (self.watcher)(&clock).is_break() && !clock.is_done() => {
                    break Err(Error::Interrupted { time: clock.time() });
                }
                Ok(clock) if clock.is_done() => break Ok(()),
                Ok(_) => {}
            }
        };
        let outcome = outcome.and(stepper.close().map_err(failed));
        let (clock, totals) = (stepper.clock(), stepper.totals());
        let seconds = [("total", (preparation + start.elapsed()).as_secs_f64()), ("setup", setup_seconds)];
        let summary = Summary {
            completed: outcome.is_ok(),
            steps: clock.step,
            time_step: clock.time_step,
            cell_updates: totals.cell_updates,
            peak_cells: totals.peak_cells,
            solver_iterations: totals.solver_iterations,
            threads: rayon::current_num_threads(),
            seconds: seconds.into_iter().chain(totals.seconds()).collect(),
        };
        outcome
            .and(write(&stepper, "summary.json", &format!("{:#}\n", serde_json::json!(summary))))
            .map(|()| summary)
    }
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let built = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    built.map_err(|error| Error::refused(format!("cannot start {threads} threads: {error}"), "ask for fewer"))
}

fn failed(fault: Fault) -> Error {
    Error::Failed(fault.to_string())
}

fn write(stepper: &Stepper, name: &str, text: &str) -> Result<(), Error> {
    stepper.folder().write(name, text.as_bytes()).map_err(|error| failed(error.into()))
}
