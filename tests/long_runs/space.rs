//! Long runs in 3D must not grow.

use soundwake_tests::*;

#[test]
fn the_layer_is_stable_with_its_edges_and_corners() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-0.5, 0.5], y: [-0.4, 0.4], z: [-0.4, 0.5], pml: {thickness: 0.6}}
        grid: {spacing: 0.1}
        time: {end: 570}
        checkpoint: {enabled: false}
        initial: [{type: formula, pressure: sin(9999 * (x * y + z * x * x) + 7777 * y * z)}]
        outputs: [{type: energy, every: 2}]";
    let levels = [
        "grid.refinement={levels: 1, interval: 1000, sensors: [], boxes: [{x: [0.1, 0.7], y: [0.1, 0.7], z: [0.1, 0.7]}]}",
        "time.end=285",
    ];
    let ground =
        ["obstacles=[{shape: {type: box, size: [9, 2, 9]}, position: [0, -1.23, 0], boundary: rigid}]"];
    let cases: [(&str, &[&str]); 5] = [
        ("explicit", &[]),
        ("implicit", &["time={end: 600, scheme: implicit}"]),
        ("at 40 times the strength", &["domain.pml.strength=2000"]),
        ("across levels", &levels),
        ("with a ground through it", &ground),
    ];
    for (how, set) in cases {
        let run = Run::new(scene, set);
        assert!(run.summary.steps >= 20_000, "{how}");
        let energies = run.ledger().get("physical_energy");
        at_most(
            &format!("3D: PML, {how}, in noise, 20,000 steps: late over early energy"),
            late_over_early(&energies),
            1.0,
        );
    }
}
