//! Makes the sources of a scene, and checks them against its bodies and media.

use std::rc::Rc;

use soundwake_model::{Body, Incident, MOVING_RADIUS, Setup, SourceTerm};
use soundwake_plugin::generic::{
    Context, Emitter, Footprint, Invalid, SceneObject, Side, Signal, Track, short,
};

use crate::keys::SceneKeys;
use crate::placement::silence;
use crate::plane_waves::{check_scatterers, with_reflections};
use crate::sides::Settled;

/// Makes the sources. Plane waves go into `setup`, and all that is in the scene into `context`.
pub fn build<const D: usize>(
    keys: &mut SceneKeys<D>,
    (bodies, sides): (&[Body<D>], &Settled<D>),
    setup: &mut Setup<D>,
    context: &mut Context<D>,
) -> Result<Vec<SourceTerm<D>>, Invalid> {
    let (mut source_terms, mut waves) = (Vec::new(), Vec::new());
    let mut occupants = scatterers(bodies, setup, context);
    for (number, source) in context.build_all("sources", &mut keys.sources)?.iter().enumerate() {
        let at_source = |invalid: Invalid| invalid.at(number).at("sources");
        let term = |emitter| {
            let cause = |time| format!("the signal is not finite at t = {}", short(time));
            SourceTerm::new(emitter, context.path_times())
                .map_err(|time| at_source(Invalid::new(cause(time), "check its parameters").at("signal")))
        };
        let emitters = source.emitters();
        let silent =
            emitters.iter().find_map(|emitter| silence("the source", &emitter.track, bodies, context));
        silent.into_iter().for_each(|warning| context.warn(at_source(warning)));
        for emitter in emitters {
            if !matches!(emitter.footprint, Footprint::Point) && emitter.footprint.profile::<D>().is_none() {
                return Err(at_source(Invalid::new(
                    "its profile is of the other dimension",
                    "in its plugin, use `Footprint::spread`",
                )));
            }
            source_terms.push(term(emitter)?);
        }
        for wave in source.plane_waves() {
            let all = with_reflections(&wave, sides, context).map_err(at_source)?;
            check_scatterers(&wave, &occupants, bodies, setup, context).map_err(at_source)?;
            let as_emitter = Emitter::sharing(
                Track::new(wave.origin, 0.0, None),
                Footprint::Point,
                wave.amplitude,
                wave.signal.clone(),
            );
            let term = term(as_emitter)?;
            setup.incident.extend(all.iter().map(|wave| Incident::new(wave, &term, context)));
            waves.push(wave);
        }
    }
    occupants.extend(source_terms.iter().map(|term| {
        let reach = match term.emitter.footprint.profile::<D>() {
            Some(profile) => {
                profile.feature().map_or(profile.bounds(), |feature| feature.bounds).size()[0] / 2.0
            }
            _ if term.moves() => MOVING_RADIUS as f64 * context.spacing,
            _ => 2.0 * context.spacing,
        };
        let Emitter { track, signal, .. } = &term.emitter;
        let mut object = SceneObject::on_track(vec![track.position(0.0)], reach, track, true);
        object.is_steady = context.lasts_to_end(|time| signal.value(time));
        object
    }));
    (context.occupants, context.plane_waves) = (Rc::new(occupants), Rc::new(waves));
    context.emitters =
        Rc::new(source_terms.iter().map(|term| (term.emitter.clone(), term.frequency)).collect());
    Ok(source_terms)
}

fn scatterers<const D: usize>(
    bodies: &[Body<D>],
    setup: &Setup<D>,
    context: &Context<D>,
) -> Vec<SceneObject<D>> {
    let bodies = bodies.iter().map(|body| {
        let mut object = SceneObject::on_track(
            body.outline_at(0.0).loops.concat(),
            body.reach(),
            &body.track,
            body.radiates,
        );
        object.is_steady = body.radiates && context.lasts_to_end(|time| body.speed_bound(time));
        object
    });
    bodies
        .chain(
            setup
                .media
                .areas()
                .iter()
                .map(|area| SceneObject::new(area.vertices().collect(), 0.0, false, false)),
        )
        .collect()
}

/// The time after which no source is louder than `share` of its own peak.
pub fn silent_after<const D: usize>(source_terms: &[SourceTerm<D>], share: f64, context: &Context<D>) -> f64 {
    let last = |signal: &dyn Signal| {
        let loud = share * context.path_times().map(|time| signal.value(time).abs()).fold(0.0, f64::max);
        context.path_times().filter(|&time| signal.value(time).abs() > loud).last().unwrap_or(0.0)
    };
    // Over a ground, a plane wave crosses the domain again on its way out.
    let has_wall = context.geometry.sides().iter().flatten().any(|side| *side != Side::Pml);
    let crossing = if has_wall { 4.0 } else { 2.0 } * context.domain.half_diagonal() / context.speed;
    let waves = context.plane_waves.iter().map(|wave| last(&*wave.signal) + crossing);
    source_terms.iter().map(|term| last(&*term.emitter.signal)).chain(waves).fold(0.0, f64::max)
}
