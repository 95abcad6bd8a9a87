//! The sources and the media of a scene, and what they rule out together.

use std::rc::Rc;

use soundwake_model::{Body, Driver, Incident, MOVING_RADIUS, Media, Setup};
use soundwake_plugin::{
    Context, Emitter, Footprint, Invalid, Material, Occupant, PlaneWave, Point, Side, Signal, Track, short,
};

use crate::keys::SceneKeys;

pub fn media(keys: &mut SceneKeys, context: &Context) -> Result<Media, Invalid> {
    let parts = context.build_all("media", &mut keys.media)?;
    if !parts.is_empty() && keys.grid.order == 4 {
        return Err(Invalid::new("order 4 holds for uniform water only", "use order 2 with `media`")
            .under("grid.order"));
    }
    Media::new(Material::new(context.speed, context.density), parts, &context.geometry).map_err(|point| {
        let cause = format!("the material at ({}, {}) is unfit for sound", short(point[0]), short(point[1]));
        Invalid::new(
            cause,
            "keep speed and density within a million times those of `medium`, and absorption at 0 or more",
        )
        .at("media")
    })
}

/// Makes the sources. Plane waves go into `setup`, and all that is in the scene into `context`.
pub fn sources(
    keys: &mut SceneKeys,
    bodies: &[Body],
    setup: &mut Setup,
    context: &mut Context,
) -> Result<Vec<Driver>, Invalid> {
    let (mut drivers, mut waves) = (Vec::new(), Vec::new());
    let mut occupants = scatterers(bodies, setup, context);
    for (number, source) in context.build_all("sources", &mut keys.sources)?.iter().enumerate() {
        let at_source = |invalid: Invalid| invalid.at(number).at("sources");
        let driver = |emitter| {
            let cause = |time| format!("the signal is not finite at t = {}", short(time));
            Driver::new(emitter, context.path_times())
                .map_err(|time| at_source(Invalid::new(cause(time), "check its parameters").at("signal")))
        };
        for emitter in source.emitters() {
            drivers.push(driver(emitter)?);
        }
        for wave in source.plane_waves() {
            check_plane_wave(&wave, &occupants, setup).map_err(at_source)?;
            let as_emitter = Emitter::sharing(
                Track::new(wave.origin, 0.0, None),
                Footprint::Point,
                wave.amplitude,
                wave.signal.clone(),
            );
            setup.incident.push(Incident::new(&wave, driver(as_emitter)?.frequency, context));
            waves.push(wave);
        }
    }
    occupants.extend(drivers.iter().map(|driver| {
        let reach = match &driver.emitter.footprint {
            Footprint::Spread(profile) => {
                profile.feature().map_or(profile.bounds(), |feature| feature.bounds).size()[0] / 2.0
            }
            _ if driver.moves() => MOVING_RADIUS as f64 * context.spacing,
            _ => 2.0 * context.spacing,
        };
        let Emitter { track, signal, .. } = &driver.emitter;
        let mut occupant = Occupant::on_track(vec![track.position(0.0)], reach, track, true);
        occupant.is_steady = context.lasts_to_end(|time| signal.value(time));
        occupant
    }));
    (context.occupants, context.plane_waves) = (Rc::new(occupants), Rc::new(waves));
    Ok(drivers)
}

fn scatterers(bodies: &[Body], setup: &Setup, context: &Context) -> Vec<Occupant> {
    let bodies = bodies.iter().map(|body| {
        let mut occupant =
            Occupant::on_track(body.outline_at(0.0).loops.concat(), body.reach(), &body.track, body.radiates);
        occupant.is_steady = body.radiates && context.lasts_to_end(|time| body.speed_bound(time));
        occupant
    });
    bodies
        .chain(
            setup.media.areas().iter().map(|area| Occupant::new(area.corners().to_vec(), 0.0, false, false)),
        )
        .collect()
}

fn check_plane_wave(wave: &PlaneWave, scatterers: &[Occupant], setup: &Setup) -> Result<(), Invalid> {
    let geometry = &setup.geometry;
    if geometry.sides().iter().flatten().any(|side| *side != Side::Pml)
        || geometry.layer_thickness()[0] == 0.0
        || setup.media.reach_layer(geometry)
    {
        let cause =
            "a plane wave needs open water all round, but a side is a wall or a medium reaches the PML";
        return Err(Invalid::new(
            cause,
            "use an `array` source, or keep the PML on every side and the media clear of it",
        ));
    }
    let depth = |point: &Point| {
        (point[0] - wave.origin[0]) * wave.direction[0] + (point[1] - wave.origin[1]) * wave.direction[1]
    };
    if scatterers.iter().flat_map(|occupant| &occupant.points).any(|point| depth(point) < 0.0) {
        return Err(Invalid::new(
            "at time 0 the wave has already passed a body or a medium",
            "move it upstream of them all",
        )
        .at("position"));
    }
    Ok(())
}

/// The time after which no source is louder than `share` of its own peak.
pub fn silent_after(drivers: &[Driver], share: f64, context: &Context) -> f64 {
    let last = |signal: &dyn Signal| {
        let loud = share * context.path_times().map(|time| signal.value(time).abs()).fold(0.0, f64::max);
        context.path_times().filter(|&time| signal.value(time).abs() > loud).last().unwrap_or(0.0)
    };
    let crossing = 2.0 * context.domain.half_diagonal() / context.speed;
    let waves = context.plane_waves.iter().map(|wave| last(&*wave.signal) + crossing);
    drivers.iter().map(|driver| last(&*driver.emitter.signal)).chain(waves).fold(0.0, f64::max)
}
