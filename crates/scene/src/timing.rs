//! Chooses and checks the time step.

use soundwake_grid::{Geometry, Precision};
use soundwake_model::{Body, Model, Setup, stable_step, uniform_step};
use soundwake_plugin::generic::{Invalid, Positive, short};
use soundwake_scheme::{Method, Scheme};

use crate::keys::Time;

const MOST_STEPS: f64 = 1e9;

/// The default explicit step's share of the limit. Leapfrog is most accurate close to it.
const EXPLICIT_SHARE: f64 = 0.98;

/// The default implicit step's cτ/h, on square cells.
const IMPLICIT_COURANT: f64 = 0.6;

/// The method, with a step that is fit for open fluid. [`settle_step`] then takes the bodies into account.
pub fn method<const D: usize>(
    time: &Time,
    geometry: &Geometry<D>,
    speed: f64,
    (fourth_order, precision): (bool, Precision),
) -> Result<Method, Invalid> {
    if !(1e-16..1.0).contains(&time.solver.tolerance.0) {
        return Err(Invalid::new("the tolerance is not between 1e-16 and 1", "use about 1e-6")
            .under("solver.tolerance"));
    }
    let scheme = time.scheme.into();
    let (tolerance, max_iterations) = (time.solver.tolerance.0, time.solver.max_iterations as usize);
    let method = Method {
        scheme,
        fourth_order,
        precision,
        speed,
        step: uniform_step(geometry, speed),
        tolerance,
        max_iterations,
    };
    count_steps(time, time.step.map_or(method.step, |step| step.0))?;
    Ok(method)
}

/// Fixes the step in `setup` and in `time`, and returns the number of steps.
pub fn settle_step<const D: usize>(
    time: &mut Time,
    setup: &mut Setup<D>,
    bodies: &[Body<D>],
) -> Result<u64, Invalid> {
    let step = match (setup.method.scheme, time.step) {
        (Scheme::Implicit, Some(step)) => step.0,
        (Scheme::Implicit, None) => tidy(IMPLICIT_COURANT * (D as f64).sqrt() * setup.method.step),
        (Scheme::Explicit, given) => {
            let limit = stable_step(
                &Model { setup, bodies: bodies.iter().collect(), source_terms: Vec::new() },
                time.end.0,
            );
            match given {
                // Rounding down to a hundredth of the open-fluid limit hides where walls happened to be sampled.
                None => {
                    let share = EXPLICIT_SHARE * limit / setup.method.step;
                    tidy(
                        setup.method.step
                            * if share > 0.2 { (100.0 * share + 1e-6).floor() / 100.0 } else { share },
                    )
                }
                Some(step) if step.0 < limit => step.0,
                Some(step) => {
                    let cause = format!(
                        "the explicit scheme is unstable with a step of {}: the limit here is {}",
                        step.0,
                        short(limit)
                    );
                    let cure = format!(
                        "use {} or less, remove `step`, or set `scheme: implicit`",
                        short(0.999 * limit)
                    );
                    return Err(Invalid::new(cause, cure).at("step"));
                }
            }
        }
    };
    let steps = count_steps(time, step)?;
    (setup.method.step, time.step) = (step, Some(Positive(step)));
    Ok(steps)
}

/// Drops the last digits, which are noise and would clutter `scene.yaml`.
fn tidy(step: f64) -> f64 {
    format!("{step:.11e}").parse().unwrap_or(step)
}

fn count_steps(time: &Time, step: f64) -> Result<u64, Invalid> {
    let steps = (time.end.0 / step * (1.0 - 1e-11)).ceil().max(1.0);
    if !(1e-60..=1e60).contains(&step) {
        return Err(Invalid::new(
            format!("a time step of {} is out of range", short(step)),
            "choose units that bring it nearer to 1",
        ));
    }
    if steps > MOST_STEPS {
        let cause = format!(
            "the run would take {} steps of {}, and the limit is {}",
            short(steps),
            short(step),
            short(MOST_STEPS)
        );
        let key = if time.step.is_some() { "step" } else { "end" };
        return Err(
            Invalid::new(cause, "check the units of `time`, `medium.speed` and `grid.spacing`").at(key)
        );
    }
    Ok(steps as u64)
}
