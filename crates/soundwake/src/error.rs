use std::path::Path;

use soundwake_plugin::Ranks;
use soundwake_plugin::engine::FolderError;

use soundwake_scene::Diagnostic;

/// Why a run did not reach its end. Each message names the cause and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scene is wrong. Nothing was written.
    #[error(transparent)]
    Scene(#[from] Diagnostic),
    /// The run cannot start as asked. Nothing was written.
    #[error("{0}")]
    Refused(String),
    /// The run started and failed. What it wrote is readable.
    #[error("{0}")]
    Failed(String),
    /// The run was asked to stop. What it wrote is readable.
    #[error(
        "interrupted at t = {time:.6}; the results up to then are readable\n  help: go on with --resume, unless checkpoints are off"
    )]
    #[non_exhaustive]
    Interrupted {
        /// The simulated time that it reached.
        time: f64,
    },
    /// A sweep was asked to stop.
    #[error("interrupted, with {left} of the runs unfinished\n  help: the same command goes on with them")]
    #[non_exhaustive]
    SweepInterrupted {
        /// The runs that are neither done nor failed.
        left: usize,
    },
}

impl Error {
    /// The command's exit status for this error.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Failed(_) => 1,
            Self::Scene(_) | Self::Refused(_) => 2,
            Self::Interrupted { .. } | Self::SweepInterrupted { .. } => 130,
        }
    }

    pub(crate) fn refused(cause: impl std::fmt::Display, cure: &str) -> Self {
        Self::Refused(format!("{cause}\n  help: {cure}"))
    }

    /// Fails on every rank if it did on any, with the error of the lowest of those.
    pub(crate) fn on_all<T>(outcome: Result<T, Self>, ranks: &Ranks) -> Result<T, Self> {
        let Some(message) = ranks.first_message(outcome.as_ref().err().map(Self::to_string)) else {
            return outcome;
        };
        let has_started = ranks.any(matches!(outcome, Err(Self::Failed(_))));
        Err(match outcome {
            Err(own) if own.to_string() == message => own,
            _ if has_started => Self::Failed(message),
            _ => Self::Refused(message),
        })
    }

    pub(crate) fn of_folder(error: FolderError, folder: &Path) -> Self {
        let name = folder.display();
        match error {
            FolderError::HasResults => Self::refused(
                format!("{name} holds earlier results"),
                "pass --overwrite to replace them or --resume to go on with them, or choose another folder with --out",
            ),
            FolderError::Taken(file) => Self::refused(
                format!(
                    "{} is in the way, and soundwake did not write it, or it was changed since",
                    file.display()
                ),
                "move it, or choose another folder with --out",
            ),
            FolderError::NoResults => Self::refused(
                format!("{name} holds no run to resume"),
                "name its folder with --out, or leave out --resume",
            ),
            FolderError::Busy => Self::refused(
                format!("another run is writing to {name}"),
                "wait for it, or choose another folder with --out",
            ),
            FolderError::Io(_) if folder.is_file() => {
                Self::refused(format!("{name} is a file"), "name a folder with --out")
            }
            FolderError::Io(error) => Self::Failed(format!(
                "cannot write to {name}: {error}\n  help: check the free space and the permissions, or choose another folder with --out"
            )),
        }
    }
}
