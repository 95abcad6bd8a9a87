//! Chooses the field that is stepped, and checks the bodies against it.

use soundwake_model::Body;
use soundwake_plugin::generic::{Context, Formulation, Invalid, Output, short, show_point};

use crate::checked::Scene;

/// Fills in the key `formulation`, or checks that the one given can do what the scene asks.
pub fn settle<const D: usize>(
    given: &mut Option<Formulation>,
    bodies: &[Body<D>],
    outputs: &[Box<dyn Output<D>>],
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

/// Warns of walls that make grid noise in the potential formulation.
pub fn warn_of_noise<const D: usize>(scene: &Scene<D>, context: &Context<D>) {
    // The noise of a corner cannot enter coarser cells.
    let carries_noise = scene.refinement.wave_level(&context.geometry) == context.geometry.finest();
    for (number, body) in scene.bodies.iter().enumerate().filter(|_| scene.setup.steps_potential()) {
        let warn = |key: &str, cause: &str, cure: &str| {
            context.warn(Invalid::new(cause, cure).at(key).at(number).at("obstacles"))
        };
        if body.moves_sharply() {
            let cause = "in the potential formulation a sharp wall hisses as it crosses cells, at about 1% of the sound on any grid";
            warn("boundary", cause, "use a diffuse wall, such as `sound_soft`");
        }
        if let Some(corner) =
            body.noisy_corner().filter(|_| carries_noise && body.width < 4.99 * context.spacing)
        {
            let cause = format!(
                "the corner near {} hisses as it crosses cells, at up to a fifth of the body's own sound",
                show_point(corner)
            );
            let cure = format!(
                "round it off, set `interface_width: {}`, or give walls two more levels than waves, which keeps the hiss near them",
                short(5.0 * context.spacing)
            );
            warn("shape", &cause, &cure);
        }
    }
}
