//! Textbook cases.

use soundwake_tests::*;

fn check(name: &str, how: &str, assignments: &[&str], limit: f64) {
    let name = format!("classic/{name}");
    let run = Run::new(&reference_scene(&name), assignments);
    at_most(&format!("`{name}`{how}: error"), run.error_against(&name), limit);
}

#[test]
fn a_pulse_scatters_off_a_cylinder() {
    check("caa2_pulse", "", &[], 3e-3);
    check("caa2_pulse", " with `rigid`", &[crate::RIGID], 1e-3);
}

/// The exact screens have no thickness. Those of the scenes are a cell thick, which is most of their error.
#[test]
fn screens_cast_their_shadows() {
    check("half_plane", "", &[], 7e-2);
    check("barrier", "", &[], 8e-2);
    check(
        "barrier",
        ", 0.02 cells thick, at order 4",
        &["obstacles.0.shape.size.0=0.0005", "grid.order=4"],
        1.5e-2,
    );
    let shifted = |by: f64| {
        let [x, y] = [("x", 5.5), ("y", 2.5)]
            .map(|(axis, high)| format!("domain.{axis}=[{}, {}]", by - 2.5, by + high));
        let scene = reference_scene("classic/half_plane");
        Run::new(&scene, &["obstacles.0.shape.size.1=0.0005", &x, &y]).error_against("classic/half_plane")
    };
    let errors = [0.0, 0.004, 0.008, 0.0125, 0.016, 0.02].map(shifted);
    at_most(
        "`classic/half_plane`, 0.02 cells thick, at six offsets from the grid: largest error",
        peak(&errors),
        2e-2,
    );
}

#[test]
fn a_right_angled_wedge_diffracts() {
    check("wedge", "", &[], 1.2e-2);
    check(
        "wedge",
        ", half a cell off the grid",
        &["domain.x=[-2.4875, 2.5125]", "domain.y=[-2.4875, 2.5125]"],
        1.2e-2,
    );
    check("wedge", ", refined", &crate::REFINED, 1.2e-2);
}

#[test]
fn the_modes_of_a_duct_leave_it() {
    check("duct", "", &[], 1e-2);
    let walls = "obstacles=[{shape: {type: box, size: [9, 2]}, position: [0, -1], boundary: rigid}, \
                            {shape: {type: box, size: [9, 0.001]}, position: [0, 1.0005], boundary: rigid}]";
    let open = "domain={x: [-2, 2], y: [-0.11, 1.09], pml: {thickness: 1}}";
    check("duct", " between two bodies, h = 0.025", &[walls, open, "grid.spacing=0.025"], 2e-2);
}

#[test]
fn a_shallow_sea_guides_sound() {
    check("pekeris", " at order 4, h = 2.5", &["grid={spacing: 2.5, order: 4}"], 2e-2);
}

#[test]
fn a_ground_with_an_impedance_reflects() {
    let coarse = "grid.spacing=0.025";
    check("impedance_ground", " as a side", &[], 5e-3);
    check("impedance_ground", " as a side, h = 0.025", &[coarse], 2e-2);
    check(
        "impedance_ground",
        " as a side, implicit and refined",
        &["grid={spacing: 0.05, refinement: {levels: 2}}", "time.scheme=implicit"],
        2e-2,
    );
    for sharp in [true, false] {
        let ground = format!(
            "obstacles=[{{shape: {{type: box, size: [20, 2]}}, position: [0, -1], boundary: {{type: impedance, impedance: 5, sharp: {sharp}}}}}]"
        );
        let how = format!(" as a body with `sharp: {sharp}`, h = 0.025");
        check(
            "impedance_ground",
            &how,
            &[coarse, &ground, "domain.sides.bottom=pml", "domain.y.0=-0.31"],
            2e-2,
        );
        // It goes on beyond the edges that it ends on.
        let flush = [coarse, &ground, "domain.sides.bottom=pml", "obstacles.0.shape.size.0=6"];
        check(
            "impedance_ground",
            &format!(" as a body flush with three edges, `sharp: {sharp}`, h = 0.025"),
            &flush,
            2e-2,
        );
    }
}

#[test]
fn a_source_on_a_cylinder_radiates() {
    check("source_on_wall", "", &[], 1e-2);
    check("source_on_wall", " with `sound_hard`", &["obstacles.0.boundary=sound_hard"], 1e-2);
}
