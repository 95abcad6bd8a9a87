//! Chooses the field that is stepped.

use soundwake_model::Body;
use soundwake_plugin::{Formulation, Invalid, Output};

/// Fills in the key `formulation`, or checks that the one given can do what the scene asks.
pub fn settle(
    given: &mut Option<Formulation>,
    bodies: &[Body],
    outputs: &[Box<dyn Output>],
) -> Result<Formulation, Invalid> {
    let body = bodies.iter().position(Body::needs_potential).map(|number| {
        let cure = "remove `formulation`, or use `sound_hard` for the paper's wall";
        let cause = "this wall cannot move under `formulation: pressure`";
        Invalid::new(cause, cure).at("boundary").at(number).at("obstacles")
    });
    let output = outputs.iter().position(|output| output.needs_velocity()).map(|number| {
        let cause = "this output needs the velocity, which `formulation: pressure` does not have";
        Invalid::new(cause, "remove `formulation`, or ask for the pressure alone").at(number).at("outputs")
    });
    match (body.or(output), *given) {
        (Some(need), Some(Formulation::Pressure)) => Err(need),
        (Some(_), _) => Ok(*given.insert(Formulation::Potential)),
        (None, _) => Ok(*given.get_or_insert_default()),
    }
}
