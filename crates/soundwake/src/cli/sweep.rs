//! `soundwake sweep`.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::arguments::SceneArguments;
use crate::cli::console::say;
use crate::cli::interrupt;
use crate::cli::run::Threads;
use crate::error::Error;
use crate::sweep::{Status, Sweep, SweepRun};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArguments,
    /// A key and its values, as in 'obstacles.0.shape.radius=[1, 2, 4]'; every combination is run
    #[arg(long = "vary", value_name = "KEY=[A, B, C]", required = true)]
    variations: Vec<String>,
    /// The folder for sweep.csv and the runs' folders [default: out/<scene name>_sweep]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Run again, and replace, what is already finished
    #[arg(long)]
    overwrite: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

pub fn sweep(arguments: &Arguments) -> Result<(), Error> {
    let mut sweep = Sweep::load(&arguments.scene.scene)?;
    arguments.scene.assignments.iter().try_for_each(|assignment| sweep.set(assignment))?;
    arguments.variations.iter().try_for_each(|variation| sweep.vary(variation))?;
    let folder =
        arguments.out.clone().unwrap_or_else(|| Path::new("out").join(sweep.scene_name() + "_sweep"));
    let show = |run: &SweepRun, [ended, count]: [usize; 2]| {
        let label = run.label.escape_debug().to_string().replace("\\\"", "\"");
        run.warnings.iter().for_each(|warning| say(format_args!("warning: {label}: {warning}")));
        match run.status {
            Status::Failed => say(format_args!("error: {label}: {}", run.message)),
            _ if arguments.quiet => {}
            _ if run.is_earlier => say(format_args!("{ended} of {count}: {label} was done before")),
            status => say(format_args!("{ended} of {count}: {label} is {}", status.name())),
        }
    };
    interrupt::is_asked();
    let sweep = sweep.threads(arguments.threads.count()).overwrite(arguments.overwrite);
    let runs = sweep.stop_when(interrupt::is_asked).on_run(show).run(&folder)?;
    let count = |status: Status| runs.iter().filter(|run| run.status == status).count();
    let table = folder.join("sweep.csv");
    match (count(Status::Failed), count(Status::Interrupted) + count(Status::Waiting)) {
        (_, left @ 1..) => Err(Error::SweepInterrupted { left }),
        (failed @ 1.., _) => Err(Error::Failed(format!(
            "{failed} of {} runs failed\n  help: {} says why; the same command tries them again",
            runs.len(),
            table.display()
        ))),
        _ if arguments.quiet => Ok(()),
        _ => {
            say(format_args!(
                "Open {} in a browser, or {}",
                folder.join("sweep.html").display(),
                table.display()
            ));
            Ok(())
        }
    }
}
