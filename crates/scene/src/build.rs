//! Checks a scene's keys against each other, and makes its plugins.

use std::rc::Rc;

use soundwake_config::{choose_from, read};
use soundwake_model::{CutCells, Memory, Refinement, Setup};
use soundwake_plugin::generic::{
    Area, Context, Formulation, Invalid, OnRanks, Output, Positive, Ranks, SceneObject, Zone, other_axes,
    ranges, short,
};

use crate::checked::{AnyScene, Scene};
use crate::document::Document;
use crate::error::Diagnostic;
use crate::keys::{self, SceneKeys, SchemeName};
use crate::{accuracy, bodies, formulation, grid, layer, media, placement, resolution, sources, timing};

/// By default the mesh is laid out anew when sound has crossed this many of the finest cells. Longer
/// waits need wider buffers, and wider bands around walls that move.
const CELLS_BETWEEN_REGRIDS: f64 = 56.0;
const CELLS_BETWEEN_REGRIDS_IN_MOTION: f64 = 32.0;
const CELLS_BETWEEN_REGRIDS_IN_3D: f64 = 16.0;

/// More would repeat each other, and each takes a reading of the whole text to place.
const MOST_WARNINGS: usize = 20;

/// A 3D scene that writes more bytes than this is warned of.
const MUCH_DISK: f64 = 1e10;

/// Files that the run itself writes.
const RESERVED: [&str; 3] = ["summary.json", "scene.yaml", CHECKPOINT_FILE];

/// The name of the checkpoint in a results folder.
pub const CHECKPOINT_FILE: &str = "checkpoint.bin";

impl AnyScene {
    /// Checks a document.
    pub fn check(document: &Document) -> Result<Self, Diagnostic> {
        let built = match document.has("domain.z") {
            false => build::<2>(document).map(Box::new).map(Self::Plane),
            true => build::<3>(document).map(Box::new).map(Self::Space),
        };
        built.map_err(|invalid| document.diagnose(invalid))
    }
}

fn build<const D: usize>(document: &Document) -> Result<Scene<D>, Invalid> {
    // The version comes first, because a later format may have keys that this one lacks.
    if let Some(version) = document.tree.get("version").filter(|version| read::<u32>(version) != Ok(1)) {
        let cause = format!("this release reads scenes of version 1, not {version}");
        return Err(Invalid::new(cause, "write `version: 1`, or upgrade soundwake").at("version"));
    }
    let mut keys: SceneKeys<D> = read(&document.tree)?;
    let choice = accuracy::choose(&mut keys, || read(&document.tree), document)?;
    let (mut context, sides) = grid::context(&mut keys, document)?;
    let (geometry, order) = (context.geometry.clone(), *keys.grid.order.get_or_insert(2));
    if !matches!((order, keys.time.scheme), (2, _) | (4, SchemeName::Explicit)) {
        let cause = format!("this scheme has no order {order}");
        return Err(Invalid::new(cause, "use 2, or 4 with the explicit scheme").under("grid.order"));
    }
    let method = timing::method(&keys.time, &geometry, context.speed, (order == 4, grid::precision(&keys)?))
        .map_err(|invalid| invalid.at("time"))?;

    let media = media::build(&mut keys, &context)?;
    let fastest = media.speeds[1];
    let bodies = context.within("obstacles", |context| bodies::build(&mut keys.obstacles, context))?;
    let is_lined = |axis: usize| sides.impedances[axis].iter().any(Option::is_some);
    let lining_reaches_pml = (0..D).any(|axis| {
        is_lined(axis)
            && other_axes::<D>(axis)
                .any(|other| geometry.is_open(other, false) || geometry.is_open(other, true))
    });
    let mut setup = Setup {
        method,
        formulation: Formulation::default(),
        pml_strength: 0.0,
        regrid_interval: 1,
        cut: CutCells::new(&bodies, sides.impedances, &geometry),
        layer_varies: geometry.is_axisymmetric()
            || (D > 2 && keys.time.scheme == SchemeName::Implicit)
            || lining_reaches_pml
            || media.reach_pml(&geometry)
            || bodies.iter().any(|body| body.reaches_pml(&geometry)),
        media,
        geometry,
        incident: Vec::new(),
        ranks: Ranks::default(),
        capacity: document.capacity,
    };
    for (number, body) in bodies.iter().enumerate() {
        body.outruns_a_medium(&setup, &context)
            .into_iter()
            .for_each(|warning| context.warn(warning.at(number).at("obstacles")));
    }
    context.bodies = Rc::new(bodies.iter().map(|body| (body.name.clone(), body.track.clone())).collect());
    let source_terms = sources::build(&mut keys, (&bodies, &sides), &mut setup, &mut context)?;
    let initial = context.build_all("initial", &mut keys.initial)?;
    context.has_initial_pressure = !initial.is_empty();
    let present =
        initial.iter().map(|profile| profile.feature().map_or(profile.bounds(), |feature| feature.bounds));
    Rc::make_mut(&mut context.occupants)
        .extend(present.map(|area| SceneObject::new(area.vertices().collect(), 0.0, false, true)));
    let quiet = match keys.time.stop_when_quiet {
        Some(Positive(1.0..)) => {
            return Err(Invalid::new(
                "the energy is never above its peak",
                "give a share below 1, such as 1e-6",
            )
            .under("time.stop_when_quiet"));
        }
        share => share.map(|share| (share.0, sources::silent_after(&source_terms, share.0.sqrt(), &context))),
    };
    context.scene_name = document.scene_name();
    let mut outputs = context.build_all("outputs", &mut keys.outputs)?;
    let probes: Vec<_> = outputs.iter().flat_map(|output| output.probes()).collect();
    outputs.iter_mut().for_each(|output| output.learn_probes(&probes));
    let files = files(&outputs, &serde_json::json!(keys.outputs), document.capacity.ranks)?;
    setup.formulation = formulation::settle(&mut keys.formulation, &bodies, &outputs)?;

    let steps =
        timing::settle_step(&mut keys.time, &mut setup, &bodies).map_err(|invalid| invalid.at("time"))?;
    if setup.steps_potential() {
        setup.incident.iter_mut().for_each(|wave| wave.integrate(setup.method.step, context.density));
    }
    let cells_per_step = fastest * setup.method.step / context.spacing;
    let moves = bodies.iter().any(|body| body.track.moves());
    let travel = match moves {
        _ if D > 2 => CELLS_BETWEEN_REGRIDS_IN_3D,
        true => CELLS_BETWEEN_REGRIDS_IN_MOTION,
        false => CELLS_BETWEEN_REGRIDS,
    };
    setup.regrid_interval = (travel / cells_per_step).round().clamp(1.0, 1000.0) as u64;
    let refinement = match &mut keys.grid.refinement {
        Some(keys) => context.within("grid", |grid| {
            grid.within("refinement", |context| refinement(keys, &mut setup, context))
        })?,
        None => Refinement::default(),
    };
    let wave_level = refinement.wave_level(&setup.geometry);
    setup.pml_strength = layer::strength(&mut keys.domain.pml, &setup, &bodies, wave_level, &context);
    if outputs.is_empty() {
        context.warn(Invalid::new(
            "the scene has no outputs",
            "add one, such as `outputs: [{type: vtk, every: 0.1}]`",
        ));
    }
    let filled = serde_json::json!(keys);
    let yaml = serde_yaml::to_string(&filled)
        .map_err(|error| Invalid::new(error.to_string(), "simplify the scene"))?;
    let (end, checkpoint, data_files) = (context.end, keys.checkpoint, context.data_files());
    let mut scene = Scene {
        setup,
        steps,
        bodies,
        source_terms,
        initial,
        refinement,
        outputs,
        files,
        end,
        quiet,
        checkpoint,
        resolution: None,
        accuracy: choice.as_ref().map(|choice| choice.accuracy),
        data_files,
        filled,
        yaml,
        warnings: Vec::new(),
    };
    scene.resolution = resolution::assess(&scene, &context);
    choice.into_iter().for_each(|choice| choice.warn(&scene, &context));
    resolution::warn_of_leaks(&scene, &context);
    layer::warn_of_glancing_echo(&scene, &context);
    formulation::warn_of_noise(&scene, &context);
    placement::warn_of_probes(&scene, &context);
    let cells = scene.setup.geometry.domain(0).count() as f64;
    let copies = (document.capacity.ranks - 1) as f64 * scene.memory_of_walls();
    Memory::check_total(cells, scene.memory(cells) + copies, document.capacity)
        .map_err(|size| size.into_invalid().at("outputs"))?;
    if D > 2 && scene.disk(cells) > MUCH_DISK {
        let cause = format!("the results will take about {} GB", short(scene.disk(cells) / 1e9));
        context.warn(
            Invalid::new(cause, "raise `every`, or write a `slice` in place of the volume").at("outputs"),
        );
    }
    scene.warnings = context
        .warnings()
        .into_iter()
        .take(MOST_WARNINGS)
        .map(|warning| document.diagnose(warning))
        .collect();
    Ok(scene)
}

/// Checks the outputs against each other and the ranks, and returns the names that they take.
fn files<const D: usize>(
    outputs: &[Box<dyn Output<D>>],
    filled: &serde_json::Value,
    ranks: usize,
) -> Result<Vec<String>, Invalid> {
    let mut files = RESERVED.map(String::from).to_vec();
    let probes: Vec<String> =
        outputs.iter().flat_map(|output| output.probes()).map(|(name, _)| name).collect();
    for (number, output) in outputs.iter().enumerate() {
        if let Some(missing) = output.needs_probes().iter().find(|name| !probes.contains(name)) {
            let cure = choose_from(missing, &probes.iter().map(String::as_str).collect::<Vec<_>>());
            return Err(Invalid::new(format!("no probe is named `{missing}`"), cure)
                .at(number)
                .at("outputs"));
        }
        if ranks > 1 && output.on_ranks() == OnRanks::Refused {
            let cause = format!(
                "the output `{}` cannot run on several ranks",
                filled[number]["type"].as_str().unwrap_or_default()
            );
            let cure = "remove it, run one process, or give its plugin the method `on_ranks`";
            return Err(Invalid::new(cause, cure).at(number).at("outputs"));
        }
        for file in output.files() {
            if files.contains(&file) {
                let cure = "remove one of them, or give it another `name` if it takes one";
                return Err(Invalid::new(format!("two outputs would write `{file}`"), cure)
                    .at(number)
                    .at("outputs"));
            }
            files.push(file);
        }
    }
    Ok(files)
}

fn refinement<const D: usize>(
    keys: &mut keys::Refinement<D>,
    setup: &mut Setup<D>,
    context: &Context<D>,
) -> Result<Refinement<D>, Invalid> {
    let interval = *keys.interval.get_or_insert(setup.regrid_interval as u32);
    if !(1..=100_000).contains(&interval) {
        return Err(
            Invalid::new(format!("{interval} steps is out of range"), "give 1 to 100,000").at("interval")
        );
    }
    if keys.smoothing > 100 {
        return Err(Invalid::new(format!("{} passes is too many", keys.smoothing), "give 100 or fewer")
            .at("smoothing"));
    }
    setup.regrid_interval = u64::from(interval);
    let crossed = setup.media.speeds[1] * setup.method.step * f64::from(interval) / context.spacing;
    let buffer = f64::from(*keys.buffer.get_or_insert(crossed.ceil().min(1e9) as u32)) * context.spacing;
    let mut zones = Vec::new();
    for (number, pinned) in keys.boxes.iter_mut().enumerate() {
        let at_box = |invalid: Invalid| invalid.at(number).at("boxes");
        let (bounds, level) =
            (ranges(pinned.x, pinned.y, pinned.z).map_err(at_box)?, *pinned.level.get_or_insert(keys.levels));
        if level > keys.levels {
            let cause = format!("there is no level {level}: the finest is {}", keys.levels);
            return Err(at_box(Invalid::new(cause, "lower it, or raise `levels`").at("level")));
        }
        if setup.geometry.covering(0, &bounds).is_empty() {
            return Err(at_box(Invalid::new("the box lies outside the domain", "move it, or remove it")));
        }
        zones.push(Zone::new(Area::fixed(bounds), level as usize));
    }
    let sensors = context.build_all("sensors", &mut keys.sensors)?;
    Ok(Refinement { sensors, zones, buffer, smoothing: keys.smoothing as usize })
}
