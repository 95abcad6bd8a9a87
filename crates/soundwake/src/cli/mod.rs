//! The `soundwake` command.

mod check;
mod converge;
mod new;
mod plugins;
mod progress;
mod run;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use soundwake_plugin::engine::registrations;

use crate::{Error, Scene};

/// Simulates sound scattered by moving objects, in two dimensions.
#[derive(Parser)]
#[command(
    name = "soundwake",
    version,
    after_help = "Exit status: 0 done, 1 the run failed, 2 bad scene or usage, 130 interrupted."
)]
struct Command {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Run a scene and write its results
    Run(run::Arguments),
    /// Check a scene and describe its run, without running it
    Check(check::Arguments),
    /// Run a scene on finer and finer grids, and estimate the error of its probes
    Converge(converge::Arguments),
    /// Write a commented scene to start from
    New(new::Arguments),
    /// List the plugins that a scene's `type` can name, with their parameters
    Plugins {
        /// Show only this plugin, or this kind of plugin
        name: Option<String>,
    },
    /// Print the JSON Schema of scenes, for completion in editors
    Schema,
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
struct SceneArguments {
    /// The scene, a YAML file
    scene: PathBuf,
    /// Change one key, as in obstacles.0.shape.radius=2; the value is YAML
    #[arg(long = "set", value_name = "KEY=VALUE")]
    assignments: Vec<String>,
}

impl SceneArguments {
    /// Loads the scene, and shows its warnings.
    fn load(&self) -> Result<Scene, Error> {
        let scene = Scene::load_with(&self.scene, &self.assignments)?;
        scene.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Ok(scene)
    }
}

/// Writes a message to stderr. If nobody is listening, the run goes on.
fn say(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// Writes a result to stdout. A reader that stops early, such as `head`, is no error.
fn print(text: &str) -> Result<(), Error> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// The whole `soundwake` command, with every plugin that the program links.
pub fn main() -> ExitCode {
    let Command { action } = Command::parse();
    let registry = registrations().map_err(|clash| Error::refused(clash.cause, &clash.cure));
    let outcome = registry.and_then(|_| match action {
        Action::Run(arguments) => run::run(&arguments),
        Action::Check(arguments) => check::check(&arguments),
        Action::Converge(arguments) => converge::converge(&arguments),
        Action::New(arguments) => new::new(&arguments),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "soundwake", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Action::Plugins { name } => print(&plugins::describe(name.as_deref())?),
        Action::Schema => print(&format!("{:#}", soundwake_scene::schema())),
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error}"));
            ExitCode::from(error.exit_status())
        }
    }
}
