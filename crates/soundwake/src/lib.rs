//! Sound scattered by moving objects, in two or three dimensions.
//!
//! ```
//! use soundwake::{Scene, Simulation};
//!
//! # let results = tempfile::tempdir()?;
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
//! let scene = Scene::load_with("scenes/moving_star.yaml", ["grid.spacing=0.05"])?;
//! let summary = Simulation::new(scene).threads(2).run(&results)?;
//! assert!(summary.steps > 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! New shapes, walls and the like are written against [`plugin`], and [`main`] gives a program that
//! has them the whole `soundwake` command.

mod checkpoint;
mod cli;
mod cluster;
mod error;
mod scene;
mod simulation;
mod summary;
mod sweep;

// A plugin crate that nothing names would be dropped by the linker.
use soundwake_boundaries as _;
use soundwake_media as _;
use soundwake_motions as _;
use soundwake_outputs as _;
use soundwake_pictures as _;
use soundwake_sensors as _;
use soundwake_shapes as _;
use soundwake_signals as _;
use soundwake_sources as _;

/// The version of bevy_ecs that [`Simulation::add_systems`] takes systems of.
pub use bevy_ecs;
pub use cli::{command, main};
pub use cluster::Cluster;
pub use error::Error;
pub use scene::Scene;
pub use simulation::Simulation;
pub use soundwake_plugin as plugin;
pub use soundwake_scene::Diagnostic;
pub use soundwake_stepper::{Stage, State, ecs};
pub use summary::Summary;
pub use sweep::{Status, Sweep, SweepRun};
