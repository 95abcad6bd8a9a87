//! Long and hard runs must not grow.

use soundwake_tests::*;

const PULSE: &str = "
    medium: {speed: 1}
    domain: {x: [-1, 1], y: [-1, 1], pml: {thickness: 0.6}}
    grid: {spacing: 0.1}
    time: {end: 6000, step: 0.06}
    initial: [{type: gaussian, position: [0.2, -0.1], variance: 0.03}]
    outputs: [{type: energy, every: 10}]";

/// The largest energy in the last tenth of a run, over the largest in the second tenth.
fn growth(run: &Run, steps: u64) -> f64 {
    growth_of("energy", run, steps)
}

fn growth_of(column: &str, run: &Run, steps: u64) -> f64 {
    assert!(run.summary.steps >= steps);
    late_over_early(&run.ledger().get(column))
}

#[test]
fn the_layer_is_stable_for_100_000_steps() {
    for scheme in SCHEMES {
        let run = Run::new(PULSE, &[&format!("time.scheme={scheme}")]);
        at_most(&format!("PML, {scheme}, 100,000 steps: late over early energy"), growth(&run, 100_000), 1.0);
    }
}

#[test]
fn regridding_into_the_layer_is_stable_for_100_000_steps() {
    // The source keeps levels moving in and out of the layer to the end.
    let source = "sources=[{type: gaussian, position: [0.5, 0.4], variance: 0.01, signal: {type: formula, value: 'sin(6*t) * sin(t/8)^40'}}]";
    let common = [
        "grid.refinement={levels: 1, sensors: [{type: pressure, threshold: 0.003}]}",
        "time={end: 3000, step: 0.03}",
        "initial=[]",
        "outputs.0.every=0.5",
        source,
    ];
    for scheme in SCHEMES {
        let run = Run::new(PULSE, &[&common[..], &[&format!("time.scheme={scheme}")]].concat());
        let changes = run.ledger().get("regrid_change");
        assert_ne!(changes[changes.len() - 200], changes[changes.len() - 1]);
        at_most(
            &format!(
                "Regridding into the PML under repeated bursts, {scheme}, 100,000 steps: late over early energy"
            ),
            growth(&run, 100_000),
            1.05,
        );
    }
}

#[test]
fn level_boundaries_in_the_pml_are_stable_for_100_000_steps() {
    let levels = "grid.refinement={levels: 1, sensors: [], boxes: [{x: [0.1, 1.6], y: [-1.6, -0.1]}]}";
    let run = Run::new(PULSE, &[levels, "time={end: 3400, step: 0.034}"]);
    at_most(
        "Fixed levels that reach into the PML, 100,000 steps: late over early energy",
        growth(&run, 100_000),
        1.0,
    );
}

#[test]
fn a_closed_box_with_fixed_levels_keeps_its_energy() {
    let levels = "grid.refinement={levels: 2, sensors: [], boxes: [{x: [-0.15, 0.15], y: [-0.15, 0.15]}]}";
    for order in [2, 4] {
        let run = Run::new(
            PULSE,
            &[
                levels,
                "domain.pml.thickness=0",
                "domain.x=[-1, 2]",
                "time={end: 1750}",
                &format!("grid.order={order}"),
            ],
        );
        let ledger = run.ledger();
        let energy = ledger.get("energy");
        let drift: Vec<f64> = energy.iter().map(|value| value / energy[0] - 1.0).collect();
        // The level-0 energy cannot be negative, so it also shows that the field itself stays bounded.
        assert!(run.summary.steps >= 100_000 && peak(&ledger.get("energy_level0")) < 2.0 * energy[0]);
        at_most(
            &format!("Closed box with three levels, order {order}, 100,000 steps: drift of the energy"),
            peak(&drift),
            1e-10,
        );
    }
}

#[test]
fn a_hard_body_at_mach_0_8_stays_bounded() {
    let scene = "
        medium: {speed: 10}
        domain: {x: [-4, 7.9], y: [-1.35, 1.35], pml: {thickness: 0.3}}
        grid: {spacing: 0.05}
        time: {end: 1.14}
        obstacles:
          - {shape: {type: circle, radius: 0.7}, position: [-2.6, 0], motion: {type: linear, velocity: [8, 0]}, boundary: sound_hard}
        initial: [{type: gaussian, position: [-1, 0.6], variance: 0.04}, {type: gaussian, position: [-3.3, -0.9], variance: 0.04}]
        outputs: [{type: energy, every: 0.01}]";
    for (scheme, spacing) in [
        ("explicit", 0.05),
        ("explicit", 0.025),
        ("explicit", 0.0125),
        ("implicit", 0.05),
        ("implicit", 0.025),
        ("implicit", 0.0125),
    ] {
        let energy = Run::new(scene, &[&format!("time.scheme={scheme}"), &format!("grid.spacing={spacing}")])
            .ledger()
            .get("physical_energy");
        // The wall does work on the sound that it meets, so the energy may rise before it leaves.
        assert!(peak(&energy) < 5.0 * energy[0]);
        at_most(
            &format!("Hard circle at Mach 0.8, {scheme}, h = {spacing}: last over first energy"),
            energy[energy.len() - 1] / energy[0],
            0.2,
        );
    }
}

#[test]
fn no_moving_wall_amplifies_noise() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-1.5, 10.5], y: [-1.5, 1.5], pml: {thickness: 0.3}}
        grid: {spacing: 0.03}
        obstacles: [{shape: {type: circle, radius: 0.9}}]
        initial: [{type: formula, pressure: sin(12345 * x * y) * exp(-(x^2 + y^2)^3)}]
        outputs: [{type: energy, every: 1}]";
    for (wall, order) in [
        ("sound_soft", 2),
        ("sound_hard", 2),
        ("zero_flux", 2),
        ("{type: rigid, radiates: false}", 4),
        ("sound_soft_sharp", 2),
        ("sound_soft", 4),
        ("sound_soft_sharp", 4),
    ] {
        let left = |mach: f64| {
            let body = [
                format!("obstacles.0.boundary={wall}"),
                format!("obstacles.0.motion={{type: linear, velocity: [{mach}, 0]}}"),
            ];
            let energy = Run::new(
                scene,
                &[&body[0], &body[1], &format!("time.end={}", 9.0 / mach), &format!("grid.order={order}")],
            )
            .ledger()
            .get("energy");
            (energy[energy.len() - 1] / energy[0]).abs()
        };
        at_most(
            &format!("`{wall}` in noise at Mach 0.3 and 0.6, order {order}: last over first energy"),
            left(0.3).max(left(0.6)),
            0.5,
        );
    }
}

#[test]
fn hard_bodies_in_periodic_motion_stay_bounded_for_50_000_steps() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 0.8}}
        grid: {spacing: 0.08}
        time: {end: 2100, step: 0.042}
        obstacles: [{boundary: sound_hard, interface_width: 0.2}]
        sources: [{type: gaussian, position: [-1.5, 1], variance: 0.02, signal: {type: damped_sine, angular_frequency: 4}}]
        outputs: [{type: energy, every: 1}]";
    let star = [
        "obstacles.0.shape={type: star, radius: 0.8, depth: 0.25, lobes: 5}",
        "obstacles.0.motion={type: rotation, angular_velocity: 0.4}",
    ];
    let ellipse = [
        "obstacles.0.shape={type: ellipse, semi_axes: [0.8, 0.5]}",
        "obstacles.0.motion={type: oscillation, amplitude: [0.2, 0.3], frequency: 0.2}",
    ];
    for (label, [shape, motion]) in [("Rotating hard star", star), ("Oscillating hard ellipse", ellipse)] {
        // A fast wall rectifies a little of its own sound into a steady pressure, which the PML stores
        // rather than absorbs. With radiation, only the energy of the physical region can stay level.
        for (radiates, column) in [(false, "energy"), (true, "physical_energy")] {
            let run = Run::new(scene, &[shape, motion, &format!("obstacles.0.boundary.radiates={radiates}")]);
            let label = format!("{label}, `radiates: {radiates}`, 50,000 steps");
            at_most(&format!("{label}: late over early `{column}`"), growth_of(column, &run, 50_000), 1.05);
            at_most(&format!("{label}: residual over peak energy"), run.residual(), 1e-10);
        }
    }
}

#[test]
fn walls_and_media_through_the_layer_are_stable() {
    let noise = "initial=[{type: formula, pressure: sin(12345 * x * y + x) * exp(-(x^2 + y^2)^3)}]";
    let slope = |wall: &str| {
        format!(
            "obstacles=[{{shape: {{type: box, size: [9, 4]}}, position: [0, -2.6], angle_degrees: 17, boundary: {wall}}}]"
        )
    };
    let pipe = "obstacles=[{shape: {type: box, size: [9, 0.01]}, position: [0, 0.33], angle_degrees: 30, boundary: rigid}, \
                           {shape: {type: box, size: [9, 0.01]}, position: [0, -0.41], angle_degrees: 30, boundary: rigid}]";
    let air = "media=[{type: slab, y: [0.23, 9], speed: 0.23, density: 0.0012}]";
    let cases: [(&str, &[&str]); 6] = [
        ("A rigid slope", &[&slope("rigid")]),
        (
            "A lined slope, implicit,",
            &[&slope("{type: impedance, impedance: 2, sharp: true}"), "time.scheme=implicit"],
        ),
        ("A slanting pipe", &[pipe, "grid.order=4"]),
        ("A lined side", &["domain.sides.bottom={type: impedance, impedance: 0.3}"]),
        ("Air over water at order 4", &[air, "grid.order=4"]),
        (
            "Air over water across levels",
            &[air, "grid.refinement={levels: 1, sensors: [], boxes: [{x: [0.9, 2], y: [-2, 2]}]}"],
        ),
    ];
    for (label, assignments) in cases {
        let run =
            Run::new(PULSE, &[&[noise, "time={end: 1500}", "domain.pml.thickness=1"], assignments].concat());
        let growth = growth_of("physical_energy", &run, 20_000);
        at_most(
            &format!("{label} through the PML, in noise, 20,000 steps: late over early energy"),
            growth,
            1.0,
        );
    }
}

#[test]
fn the_radial_layer_is_stable() {
    let common = [
        "domain={x: [-1, 1], y: [0, 1], pml: {thickness: 1}, axisymmetric: true}",
        "initial=[{type: formula, pressure: sin(12345 * x * y + x) * exp(-(x^2 + y^2)^3)}]",
        "time={end: 1500}",
    ];
    let levels = "grid.refinement={levels: 1, sensors: [], boxes: [{x: [0.9, 3], y: [0, 3]}]}";
    let cases: [(&str, &[&str]); 4] = [
        ("explicit", &[]),
        ("implicit", &["time.scheme=implicit"]),
        ("across levels at order 4", &[levels, "grid.order=4"]),
        ("at 40 times the strength", &["domain.pml.strength=550"]),
    ];
    for (label, assignments) in cases {
        let growth =
            growth_of("physical_energy", &Run::new(PULSE, &[&common[..], assignments].concat()), 20_000);
        at_most(
            &format!("Axisymmetric: PML, {label}, in noise, 20,000 steps: late over early energy"),
            growth,
            1.0,
        );
    }
}
