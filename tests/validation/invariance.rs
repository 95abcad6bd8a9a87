//! What the results must not depend on.

use soundwake_tests::*;

/// One scene with lengths times `length`, and c = 10 times `speed`.
fn scaled(length: f64, speed: f64) -> String {
    let (l, time) = (|value: f64| value * length, length / speed);
    format!(
        "
        medium: {{speed: {c}, density: {density}}}
        domain: {{x: {x:?}, y: {x:?}, pml: {{thickness: {layer}}}}}
        grid: {{spacing: {spacing}}}
        time: {{end: {end}}}
        obstacles:
          - {{shape: {{type: ellipse, semi_axes: {axes:?}}}, position: {first:?}, angle_degrees: 20, boundary: sound_hard,
             motion: {{type: constant_acceleration, velocity: {velocity:?}, acceleration: {acceleration:?}}}}}
          - {{shape: {{type: circle, radius: {radius}}}, position: {second:?}, boundary: sound_soft}}
        sources:
          - {{type: gaussian, position: {source:?}, variance: {variance}, amplitude: {amplitude}, signal: {{type: ricker, frequency: {frequency}}}}}
        outputs:
          - {{type: probes, every: {every}, points: {{a: {a:?}, b: {b:?}}}}}
          - {{type: energy, every: {every}}}
          - {{type: vtk, every: {end}, precision: double}}",
        c = 10.0 * speed,
        density = 0.01 / (speed * speed),
        x = [l(-3.0), l(3.0)],
        layer = l(1.0),
        spacing = l(0.06),
        end = 0.6 * time,
        axes = [l(0.7), l(0.41)],
        first = [l(1.31), l(0.93)],
        velocity = [-3.0 * speed, 0.0],
        acceleration = [0.0, speed / time],
        radius = l(0.51),
        second = [l(0.52), l(-1.23)],
        source = [l(-1.91), l(0.03)],
        variance = 0.05 * length * length,
        amplitude = 10.0 / (length * length),
        frequency = 6.0 / time,
        every = 0.01 * time,
        a = [l(-1.0), l(2.0)],
        b = [l(2.0), l(-1.0)],
    )
}

#[test]
fn units_do_not_matter() {
    for scheme in SCHEMES {
        for levels in [0, 1] {
            let assignments = [format!("time.scheme={scheme}"), format!("grid.refinement.levels={levels}")];
            let [plain, si] = [scaled(1.0, 1.0), scaled(1e-3, 150.0)]
                .map(|scene| Run::new(&scene, &[&assignments[0], &assignments[1]]).probes().values());
            at_most(
                &format!("In metres and seconds (c = 1500), {scheme}, {levels} levels: change of the traces"),
                error(&si, &plain),
                1e-9,
            );
        }
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    let cases: [&[&str]; 6] = [
        &[],
        &["grid.refinement.levels=2", "grid.spacing=0.15", "obstacles.0.boundary=rigid"],
        &["time.scheme=implicit"],
        &["grid.refinement.levels=2", "grid.spacing=0.15", "grid.order=4"],
        &["grid.refinement.levels=2", "grid.spacing=0.15", "time.scheme=implicit"],
        &["grid.refinement.levels=2", "grid.spacing=0.15", "time.scheme=implicit", "time.step=0.02"],
    ];
    for assignments in cases {
        let [one, two, three] = [1, 2, 3].map(|threads| {
            let run = Run::on_threads(threads, &scaled(1.0, 1.0), assignments);
            let frame = if assignments.len() > 1 { "fields/00001.vtu" } else { "fields/00001.vti" };
            ["probes.csv", "energy.csv", frame]
                .map(|name| std::fs::read(run.folder.path().join(name)).unwrap())
        });
        assert!(one == two && one == three, "{assignments:?}");
    }
}

#[test]
fn the_solver_tolerance_hardly_shows() {
    let [usual, tight] = ["time.solver={}", "time.solver.tolerance=1e-13"]
        .map(|solver| Run::new(&scaled(1.0, 1.0), &["time.scheme=implicit", solver]).probes().values());
    at_most("Default solver tolerance against 1e-13: change of the traces", error(&usual, &tight), 1e-5);
}
