//! How a run fails.

use std::io;

use bevy_ecs::prelude::*;
use soundwake_grid::vector::resized;
use soundwake_model::{Setup, TooLarge};
use soundwake_plugin::generic::{Clock, Invalid, short, show_point};
use soundwake_scheme::Failure;

/// Why a run stopped.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Fault {
    #[error(
        "the pressure is no longer finite at t = {}, near {place}\n  help: check the sources and the wall there, \
         or lower `time.step`; the results up to this time are readable",
        short(*time)
    )]
    NonFinite { time: f64, place: String },
    #[error(
        "the linear solver did not converge at t = {}: after {iterations} iterations its residual is {}\n  help: lower \
         `time.step`, or raise `time.solver.max_iterations` or `time.solver.tolerance`",
        short(*time), short(*residual)
    )]
    NotConverged { time: f64, iterations: usize, residual: f64 },
    #[error("at t = {}, {}\n  help: {}", short(*time), size.into_invalid().cause, size.into_invalid().cure)]
    TooLarge { time: f64, size: TooLarge },
    #[error("at t = {}, {subject}: {}\n  help: {}", short(*time), invalid.cause, invalid.cure)]
    BadControl { time: f64, subject: String, invalid: Invalid },
    #[error("{0}\n  help: check the free space and the permissions of the results folder")]
    Write(#[from] io::Error),
}

impl Fault {
    /// The failure of the step from `clock`, with its time and place.
    pub(crate) fn of_step<const D: usize>(failure: Failure, setup: &Setup<D>, clock: &Clock) -> Self {
        let time = clock.time() + clock.time_step;
        match failure {
            Failure::NonFinite { level, cell } => {
                Self::NonFinite { time, place: show_point(setup.geometry.centre(level, resized(cell))) }
            }
            Failure::NotConverged { iterations, residual } => {
                Self::NotConverged { time, iterations, residual }
            }
        }
    }
}

/// The first fault. Once there is one, no further stage runs.
#[derive(Resource, Default)]
pub struct FirstFault(pub Option<Fault>);

pub fn keep_fault(In(result): In<Result<(), Fault>>, mut fault: ResMut<FirstFault>) {
    fault.0 = fault.0.take().or(result.err());
}

pub fn is_running(fault: Res<FirstFault>) -> bool {
    fault.0.is_none()
}
