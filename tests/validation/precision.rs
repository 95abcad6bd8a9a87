//! Single precision against double.

use soundwake_tests::*;

const SINGLE: &str = "grid.precision=single";

#[test]
fn single_precision_gives_the_traces_of_double_and_nearly_closes_the_ledger() {
    let cases: [(&str, &str, &[&str]); 6] = [
        ("circle_soft", "at order 4", &["grid.spacing=0.1", "grid.order=4"]),
        ("approaching_hard", "with two levels", &["grid={spacing: 0.2, refinement: {levels: 2}}"]),
        ("rigid/turning_ellipse", "in the potential", &["grid.spacing=0.1"]),
        ("classic/pekeris", "with a medium", &["grid.spacing=8"]),
        ("3d/sphere_hard", "with a level", &["grid={spacing: 0.25, refinement: {levels: 1}}"]),
        ("3d/approaching_soft", "with the sharp wall", &["grid={spacing: 0.16, order: 4}", crate::SHARP]),
    ];
    for (name, how, set) in cases {
        let run = |threads: usize, precision: &str| {
            let more = ["outputs.1={type: energy, every: 0.05}", "checkpoint.enabled=false", precision];
            Run::on_threads(threads, &reference_scene(name), &[set, &more].concat())
        };
        let (double, single) = (run(1, "grid.precision=double"), run(1, SINGLE));
        let change = error(&single.probes().values(), &double.probes().values());
        assert!(change > 0.0 && single.probes().rows == run(3, SINGLE).probes().rows, "{name}");
        assert_eq!(single.summary.warnings, double.summary.warnings);
        at_most(&format!("`{name}` {how}, single against double: difference"), change, 1e-4);
        at_most(&format!("`{name}` {how}, single: ledger residual"), single.residual(), 1e-5);
    }
}

#[test]
fn a_field_that_is_too_faint_for_it_is_warned_of() {
    for (amplitude, is_faint) in [(1e-15, false), (1e-26, true), (1e-40, true)] {
        let set = ["grid.spacing=0.1", SINGLE, &format!("sources.0.amplitude={amplitude:e}")];
        let warnings = Run::new(&reference_scene("free_field"), &set).summary.warnings;
        assert_eq!(warnings.iter().any(|text| text.contains("too faint")), is_faint, "{amplitude}");
    }
}
