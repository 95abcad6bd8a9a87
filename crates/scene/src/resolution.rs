//! Whether the grid can carry the scene's shortest waves.

use soundwake_grid::vector::{dot, norm, towards};
use std::f64::consts::{PI, TAU};

use soundwake_model::Body;
use soundwake_plugin::generic::{Context, Invalid, Point, Track, short};

use crate::checked::{Resolution, Scene};

/// Sampled evenly, but off any period that a motion may have.
pub fn times(end: f64) -> impl Iterator<Item = f64> {
    (0..100).map(move |sample| end * (0.618_033_988_75 * f64::from(sample)).fract())
}

fn top_speed<const D: usize>(track: &Track<D>, end: f64) -> f64 {
    let speed = |time: f64| {
        let (origin, place) = (track.pose(time).origin(), track.position(time));
        norm(track.kinematics(time).velocity_at(towards(origin, place)))
    };
    times(end).map(speed).fold(0.0, f64::max)
}

/// The highest speed of the wall along its own normal.
fn top_wall_speed<const D: usize>(body: &Body<D>, end: f64) -> f64 {
    let stride = body.wall_normals().count() / if D == 2 { 64 * body.outline.len() } else { 2000 } + 1;
    let wall: Vec<(Point<D>, Point<D>)> = body.wall_normals().step_by(stride).collect();
    let at = |time: f64| {
        let (attitude, moving) = (body.track.pose(time).at([0.0; D]), body.track.kinematics(time));
        let speed = |&(point, normal): &(Point<D>, Point<D>)| {
            dot(moving.velocity_at(attitude.to_scene(point)), attitude.to_scene(normal)).abs()
        };
        wall.iter().map(speed).fold(0.0, f64::max)
    };
    if body.track.moves() { times(end).map(at).fold(0.0, f64::max) } else { 0.0 }
}

/// Warns of diffuse walls that let the scene's sound through. They pass more of a lower pitch.
pub fn warn_of_leaks<const D: usize>(scene: &Scene<D>, context: &Context<D>) {
    let emitted = scene.source_terms.iter().map(|term| term.mean_frequency);
    let frequencies = emitted.chain(scene.setup.incident.iter().map(|wave| wave.mean_frequency));
    let present = scene.initial.iter().filter_map(|profile| Some(1.0 / profile.feature()?.length));
    let wavenumbers = frequencies.map(|frequency| TAU * frequency / context.speed).chain(present);
    if let Some(lowest) = wavenumbers.filter(|wavenumber| wavenumber.is_normal()).reduce(f64::min) {
        soundwake_model::warn_of_leaks(&scene.bodies, lowest, context);
    }
}

/// Finds the resolution, and warns if it is too low. A silent scene has none.
pub fn assess<const D: usize>(scene: &Scene<D>, context: &Context<D>) -> Option<Resolution> {
    let (speed, geometry) = (context.speed, &context.geometry);
    let emitted = scene
        .source_terms
        .iter()
        .map(|term| (speed - top_speed(&term.emitter.track, context.end)).max(0.01 * speed) / term.frequency);
    let emitted = emitted.chain(scene.setup.incident.iter().map(|wave| speed / wave.frequency));
    // A Gaussian's spectrum is down to a seventh at this wavelength.
    let present = scene.initial.iter().filter_map(|profile| Some(PI * profile.feature()?.length));
    let mach = scene.bodies.iter().map(|body| top_wall_speed(body, context.end)).fold(0.0, f64::max) / speed;
    let wavelength = emitted.chain(present).filter(|length| length.is_finite()).reduce(f64::min)?
        * (1.0 - mach)
        / (1.0 + mach)
        * (scene.setup.media.speeds[0] / speed);

    let spacing = geometry.widest_spacing(scene.refinement.wave_level(geometry));
    let (cells, least) = (wavelength / spacing, if scene.setup.method.fourth_order { 5.0 } else { 10.0 });
    // An estimate of the error knows how loud those waves are, and has its own warning.
    if cells < least && scene.accuracy.is_none() {
        let cause = format!(
            "the scene is under-resolved: its shortest wavelength, {} with the Doppler shift, spans only {cells:.1} cells",
            short(wavelength)
        );
        let cure = format!(
            "follow waves on cells of {} or less, by a lower spacing or more levels",
            short(wavelength / least)
        );
        context.warn(Invalid::new(cause, cure).under("grid.spacing"));
    }
    let step = scene.setup.method.step;
    if wavelength / (speed * step) < 5.0 && cells >= least {
        let cause = format!(
            "the scene is under-resolved in time: its shortest period spans only {:.1} steps",
            wavelength / (speed * step)
        );
        context.warn(
            Invalid::new(cause, format!("make it {} or less", short(wavelength / speed / 10.0)))
                .under("time.step"),
        );
    }
    Some(Resolution { wavelength, cells })
}
