//! The coupling of levels.

use soundwake_tests::*;

#[test]
fn a_pulse_crosses_a_coarse_fine_boundary_at_second_order() {
    // The box's sides are multiples of 8 cells on both grids, so the coarse-fine boundary stays where it is.
    let levels = |ratio: u32| {
        format!(
            "grid.refinement={{levels: 1, ratio: {ratio}, sensors: [], boxes: [{{x: [-1.8, 1.4], y: [-1.8, 1.4]}}]}}"
        )
    };
    for (scheme, ratio) in [(SCHEMES[0], 2), (SCHEMES[0], 4), (SCHEMES[1], 2)] {
        let [coarse, fine] = ["grid.spacing=0.1", "grid.spacing=0.05"].map(|spacing| {
            Run::new(
                &reference_scene("free_field"),
                &[spacing, &levels(ratio), &format!("time.scheme={scheme}")],
            )
            .error_against("free_field")
        });
        at_least(
            &format!("Waves across a fixed coarse-fine boundary, {scheme}, ratio {ratio}: observed order"),
            (coarse / fine).log2(),
            1.9,
        );
    }
}

const THIN: [&str; 2] =
    ["obstacles.0.interface_width=0.01", "grid.refinement={levels: 3, sensors: [interface]}"];

#[test]
fn three_levels_resolve_a_thin_interface() {
    let run = Run::new(&reference_scene("circle_soft"), &THIN);
    at_most(
        "`circle_soft` with ε = 0.01 and three levels on the interface, explicit: error",
        run.error_against("circle_soft"),
        4e-3,
    );
}

#[test]
fn long_implicit_steps_need_few_iterations() {
    let scene = reference_scene("circle_soft");
    let run = |step: &str| Run::new(&scene, &[THIN[0], THIN[1], "time.scheme=implicit", step]);
    let iterations = |run: &Run| run.summary.solver_iterations as f64 / run.summary.steps as f64;
    at_most(
        "ε = 0.01, implicit at cτ/h = 64 on the finest level: iterations per step",
        iterations(&run("time.step=0.02")),
        40.0,
    );
    if is_full() {
        let usual = run("time.step=0.0015");
        at_most("ε = 0.01, implicit at cτ/h = 4.8: error", usual.error_against("circle_soft"), 4e-3);
        at_most("ε = 0.01, implicit at cτ/h = 4.8: iterations per step", iterations(&usual), 25.0);
    }
}

#[test]
fn refinement_is_dropped_behind_the_wave() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-4, 4], y: [-4, 4], pml: {thickness: 2}}
        grid: {spacing: 0.2, refinement: {levels: 2}}
        time: {end: 20}
        initial: [{type: gaussian, position: [0.1, 0], variance: 0.05}]";
    let [short, long] = ["time.end=20", "time.end=25"].map(|end| Run::new(scene, &[end]).summary);
    assert!(short.peak_cells > 5 * 3600);
    assert_eq!(
        (long.cell_updates - short.cell_updates) / (long.steps - short.steps),
        3600,
        "only level 0 is left"
    );
}
