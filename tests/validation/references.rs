//! Probe traces against the grid-free solutions in `tests/reference`.

use soundwake_tests::*;

use crate::{REFINED, SHARP};

/// Checks a scene's error at its own spacing, and the order at which that falls from twice the spacing.
fn check(name: &str, limit: f64, order: f64) {
    let scene = reference_scene(name);
    let error = |assignments: &[&str]| Run::new(&scene, assignments).error_against(name);
    for scheme in SCHEMES {
        let set = format!("time.scheme={scheme}");
        let coarse = error(&[&set, "grid.spacing=0.05"]);
        if scheme == "implicit" && !is_full() {
            // At order 2 the error may be four times as large here.
            let finer = error(&[&set, "grid.spacing=0.04"]);
            let adaptive = error(&[&set, "grid={spacing: 0.1, refinement: {levels: 1}}"]);
            assert!(coarse <= 4.0 * limit && adaptive <= 2.0 * coarse, "{coarse} {adaptive}");
            assert!((coarse / finer).log(1.25) >= order - 0.3, "{coarse} {finer}");
            continue;
        }
        let (uniform, refined) =
            (Run::new(&scene, &[&set]), Run::new(&scene, &[&set, REFINED[0], REFINED[1]]));
        let [fine, adaptive] = [&uniform, &refined].map(|run| run.error_against(name));
        let share = refined.summary.cell_updates as f64 / uniform.summary.cell_updates as f64;
        let observed = (coarse / fine).log2();
        println!(
            "\n| `{name}` | {scheme} | {coarse:.1e} | {fine:.1e} | {observed:.1} | {adaptive:.1e} | {share:.2} |"
        );
        assert!(fine <= limit && adaptive <= 2.0 * fine);
        assert!(observed >= order - 0.3);
        assert!(name != "pulse_soft" || share <= 0.5);
    }
}

macro_rules! scenes {
    (order $order:literal: $($name:ident $limit:literal),*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), $limit, $order);
        }
    )*};
}

scenes!(order 2.0: free_field 5e-3, circle_soft 5e-3, circle_hard 5e-3, circle_impedance 5e-3, star_soft 5e-3);
scenes!(order 2.0: pulse_soft 2e-2, receding_soft 5e-3, receding_zero_flux 5e-3);
// In motion these walls have an error in proportion to their width.
scenes!(order 1.0: approaching_soft 5e-3, approaching_hard 5e-3, receding_hard 5e-3);

#[test]
fn the_sharp_wall_is_accurate_at_rest_and_in_motion() {
    for (name, limit) in
        [("circle_soft", 2e-3), ("approaching_soft", 2e-3), ("receding_soft", 2e-3), ("pulse_soft", 7e-3)]
    {
        at_most(
            &format!("`{name}` with the sharp wall: error"),
            Run::new(&reference_scene(name), &[SHARP]).error_against(name),
            limit,
        );
    }
}

#[test]
fn order_4_is_fourth_order_in_open_fluid() {
    // The domain is so large that nothing comes back from its edge, where the order drops to 2.
    let [coarse, fine] = ["grid.spacing=0.2", "grid.spacing=0.1"].map(|spacing| {
        Run::new(
            &reference_scene("free_field"),
            &[spacing, "grid.order=4", "domain.x=[-11, 9]", "domain.y=[-10, 10]"],
        )
        .error_against("free_field")
    });
    at_least("`free_field` with `order: 4`, h = 0.2 to 0.1: observed order", (coarse / fine).log2(), 3.5);
}

#[test]
fn other_ways_to_make_a_circle_give_the_circle() {
    let corner = |number: u32| (f64::from(number) / 2.0).to_radians().sin_cos();
    let corners: Vec<[f64; 2]> = (0..720).map(|number| corner(number).into()).collect();
    let polygon = format!("obstacles.0.shape={{type: polygon, vertices: {corners:?}}}");
    let spin = "obstacles.0.motion={type: rotation, angular_velocity: 5}";
    let cases = [
        ("circle_soft", "a 720-gon", polygon.as_str()),
        (
            "circle_soft",
            "a formula",
            "obstacles.0.shape={type: formula, distance: 1 - x^2 - y^2, x: [-1, 1], y: [-1, 1]}",
        ),
        ("circle_soft", "a spinning circle", spin),
        ("circle_hard", "a spinning circle", spin),
    ];
    for (name, what, set) in cases {
        at_most(
            &format!("`{name}` with {what}: error"),
            Run::new(&reference_scene(name), &[set]).error_against(name),
            5e-3,
        );
    }
}

#[test]
fn cells_need_not_be_square() {
    let run = Run::new(&reference_scene("receding_hard"), &["grid.spacing=[0.02, 0.03]"]);
    at_most("`receding_hard` on cells of 0.02 × 0.03: error", run.error_against("receding_hard"), 5e-3);
}

#[test]
fn the_steepened_weight_tends_to_the_hard_wall() {
    let error = |spacing: &str| {
        Run::new(&reference_scene("circle_hard"), &[spacing, "obstacles.0.boundary.flux_relaxation=0.01"])
            .error_against("circle_hard")
    };
    at_least(
        "`circle_hard` with η_n (K = 1), h = 0.05 to 0.025: fall of the error",
        error("grid.spacing=0.05") / error("grid.spacing=0.025"),
        1.8,
    );
}

#[test]
fn a_point_source_has_the_exact_strength_on_any_grid() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 1}}
        grid: {spacing: 0.02}
        time: {end: 5}
        sources: [{type: point, position: [0.113, -0.207], amplitude: 3, signal: {type: ricker, frequency: 0.7, delay: 2}}]
        outputs: [{type: probes, every: 0.05, points: {a: [1.313, 0.293]}}]";
    let exact = |time: f64| 3.0 * crate::point_source(1.3, time);
    let at_a_level_boundary = "grid.refinement={levels: 1, sensors: [], boxes: [{x: [0.2, 2], y: [-2, 2]}]}";
    let cases: [(&str, &[&str]); 4] = [
        ("h = 0.02", &[]),
        ("h = 0.013", &["grid.spacing=0.013"]),
        ("level 2", &["grid.spacing=0.08", "grid.refinement.levels=2"]),
        ("beside a coarse-fine boundary", &["grid.spacing=0.0221", at_a_level_boundary]),
    ];
    for (label, assignments) in cases {
        let probes = Run::new(scene, assignments).probes();
        let exact: Vec<f64> = probes.get("time").into_iter().map(exact).collect();
        at_most(
            &format!("Point source against the Green's function, {label}: error"),
            error(&probes.get("a"), &exact),
            1e-2,
        );
    }
}
