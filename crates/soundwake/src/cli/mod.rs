//! The `soundwake` command.

mod arguments;
mod check;
mod console;
mod converge;
mod interrupt;
mod new;
mod plugins;
mod progress;
mod ranks;
mod run;
mod sweep;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, Parser, Subcommand};
use soundwake_plugin::engine::registrations;

use crate::cli::console::{is_muted, print, say, speak_as};
use crate::cluster::Launch;
use crate::error::Error;

/// Simulates sound scattered by moving objects, in two or three dimensions.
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
    /// Run a scene with every combination of some values, and compare the results
    Sweep(sweep::Arguments),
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

/// The whole `soundwake` command, with every plugin that the program links.
pub fn main() -> ExitCode {
    ExitCode::from(command(std::env::args_os()))
}

/// As [`main`], for these arguments, of which the first names the program. It returns the exit status.
pub fn command(arguments: impl IntoIterator<Item: Into<OsString> + Clone>) -> u8 {
    let launch = Launch::of_this_process().filter(Launch::is_one_of_several);
    speak_as(launch.map_or(0, |launch| launch.rank));
    let action = match Command::try_parse_from(arguments) {
        Ok(Command { action }) => action,
        Err(usage) => {
            let _ = (!is_muted()).then(|| usage.print());
            return leave(usage.exit_code() as u8);
        }
    };
    let registry = registrations().map_err(|clash| Error::refused(clash.cause, &clash.cure));
    let outcome = registry.and_then(|_| match action {
        Action::Run(arguments) => run::run(&arguments),
        Action::Converge(_) | Action::Sweep(_) if launch.is_some() => Err(Error::refused(
            "only `run` works on several ranks",
            "start this command without a launcher, or give each of its runs a job of its own",
        )),
        _ if is_muted() => Ok(()),
        Action::Check(arguments) => check::check(&arguments),
        Action::Converge(arguments) => converge::converge(&arguments),
        Action::Sweep(arguments) => sweep::sweep(&arguments),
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
        Ok(()) => 0,
        Err(error) => {
            say(format_args!("error: {error}"));
            leave(error.exit_status())
        }
    }
}

/// A launcher may kill all ranks once one has failed, so the others give the first a moment to say why.
fn leave(status: u8) -> u8 {
    if status != 0 && is_muted() {
        std::thread::sleep(Duration::from_secs(1));
    }
    status
}
