//! What must not change between dimensions and axes, and what must not pass a wall.

use proptest::prelude::*;
use soundwake_tests::*;

use super::OPEN;
use crate::seeded;

#[test]
fn a_scene_that_is_the_same_along_z_is_the_plane_one() {
    let scene = |shape: &str, z: &str| {
        format!(
            "
            medium: {{speed: 2, density: 3}}
            domain: {{x: [-1.2, 1.2], y: [-1, 1], pml: {{thickness: 0.4}}}}
            grid: {{spacing: 0.05}}
            time: {{end: 2, step: 0.01}}
            media: [{{type: slab, y: [-0.71, -0.52], x: [-0.5, 0.5], speed: 1.7, density: 5}}]
            obstacles: [{{shape: {shape}, position: [0.3, 0.1{z}], angle_degrees: 20, boundary: rigid}}]
            initial: [{{type: formula, pressure: exp(-40 * ((x + 0.6)^2 + y^2))}}]
            outputs: [{{type: probes, every: 0.02, points: {{a: [0.9, -0.3{z}], b: [-0.4, 0.7{z}]}}}}]"
        )
    };
    let section = "{type: capsule, length: 0.2, radius: 0.25}";
    let (plane, space) =
        (scene(section, ""), scene(&format!("{{type: extrude, length: 2, shape: {section}}}"), ", 0.02"));
    // Walls and media are sampled less finely in 3D.
    let thin = ["domain.z=[0, 0.1]", "domain.sides={front: hard, back: hard}"];
    let cases = [
        ("a sharp wall", "grid.order=2"),
        ("order 4", "grid.order=4"),
        ("the implicit scheme", "time.scheme=implicit"),
        ("a soft wall", "obstacles.0.boundary=sound_soft_sharp"),
        ("an impedance", "obstacles.0.boundary={type: impedance, impedance: 2, sharp: true}"),
    ];
    for (how, set) in cases {
        let common = [set, "domain.pml.strength=80"];
        let misfit = error(
            &Run::new(&space, &[&thin[..], &common].concat()).probes().values(),
            &Run::new(&plane, &common).probes().values(),
        );
        at_most(
            &format!("3D: an extruded scene with {how}, against the plane one: difference"),
            misfit,
            5e-3,
        );
    }
}

#[test]
fn no_axis_is_special() {
    for wall in ["rigid", "sound_hard", "sound_soft_sharp"] {
        let run = |shift: usize| {
            let turned = |vector: [f64; 3]| format!("{:?}", [0, 1, 2].map(|axis| vector[(axis + shift) % 3]));
            let body = format!(
                "obstacles=[{{shape: {{type: box, size: {}, corner_radius: 0.2}}, interface_width: 0.16, boundary: {wall},
                    motion: {{type: oscillation, angle_degrees: 10, axis: {}, amplitude: {}, frequency: 1, phase_degrees: 90}}}}]",
                turned([0.7, 0.5, 0.4]), turned([1.0, 0.0, 2.0]), turned([0.01, 0.02, 0.0])
            );
            let pulse = format!(
                "initial=[{{type: gaussian, position: {}, variance: 0.02}}]",
                turned([-0.7, 0.2, 0.5])
            );
            let outputs = format!(
                "outputs=[{{type: probes, every: 0.02, points: {{a: {}}}}}, {{type: forces, every: 0.1}}]",
                turned([0.9, -0.8, 0.3])
            );
            let run = Run::new(
                OPEN,
                &[
                    &body,
                    &pulse,
                    &outputs,
                    "grid.spacing=0.08",
                    "time={end: 1.2, step: 0.015}",
                    "time.solver.tolerance=1e-10",
                ],
            );
            (
                run.probes().values(),
                run.table("forces").get(["0_torque_x", "0_torque_z", "0_torque_y"][shift]),
            )
        };
        let (probes, torque) = run(0);
        for (other_probes, other_torque) in [run(1), run(2)] {
            // The distance is rounded off on a lattice that is the same for each axis.
            assert!(error(&other_probes, &probes) < 1e-7, "{wall}: {}", error(&other_probes, &probes));
            assert!(peak(&difference(&other_torque, &torque)) <= 1e-7 * peak(&torque), "{wall}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn a_closed_shell_of_any_thickness_is_tight(cells in 0.05..2.0f64, axis in [0.1..1.0f64, -1.0..1.0, -1.0..1.0], degrees in 0.0..90.0f64, is_soft: bool) {
        let (outer, wall) = (0.8 + 0.2 * cells, if is_soft { "sound_soft_sharp" } else { "rigid" });
        let shell = format!(
            "obstacles=[{{shape: {{type: difference, parts: [{{shape: {{type: box, size: [{outer}, {outer}, {outer}]}}}}, {{shape: {{type: box, size: [0.8, 0.8, 0.8]}}}}]}},
                axis: {axis:?}, angle_degrees: {degrees}, boundary: {wall}}}]"
        );
        let source = "sources=[{type: point, position: [1.1, 0.9, 0], signal: {type: ricker, frequency: 1}}]";
        let outputs = "outputs=[{type: probes, every: 0.05, points: {inside: [0.1, 0, 0], outside: [0, 1.1, 0.9]}}]";
        let probes = Run::new(OPEN, &[&shell, source, outputs, "grid.spacing=0.1", "time.end=3"]).probes();
        prop_assert!(peak(&probes.get("inside")) < 1e-4 * peak(&probes.get("outside")));
    }
}
