//! Spheres and blades against their exact traces. The scenes run as given only in the full validation.

use soundwake_tests::*;

use crate::{RIGID, SHARP};

fn error_of(name: &str, assignments: &[&str]) -> f64 {
    Run::new(&reference_scene(name), &[&["checkpoint.enabled=false"], assignments].concat())
        .error_against(name)
}

const COARSE: [&str; 2] = ["grid.spacing=0.08", "domain.pml.thickness=0.64"];

#[test]
fn spheres_at_rest_converge_at_second_order() {
    let cases = [
        ("free_field", "", "grid.order=2", 1e-2),
        ("sphere_soft", "", "grid.order=2", 8e-3),
        ("sphere_hard", "", "grid.order=2", 1.3e-2),
        ("sphere_impedance", "", "grid.order=2", 1.3e-2),
        ("sphere_soft", ", sharp", SHARP, 1e-2),
        ("sphere_hard", ", sharp", RIGID, 1e-2),
        ("sphere_impedance", ", sharp", "obstacles.0.boundary.sharp=true", 1e-2),
    ];
    for (name, how, set, limit) in cases {
        let name = format!("3d/{name}");
        let coarse = error_of(&name, &[&COARSE[..], &[set]].concat());
        at_most(&format!("`{name}`{how}, h = 0.08: error"), coarse, limit);
        if is_full() {
            let fine = error_of(&name, &[set]);
            at_most(&format!("`{name}`{how}: error"), fine, 6e-3);
            at_least(&format!("`{name}`{how}: observed order"), (coarse / fine).log2(), 1.7);
        }
    }
}

#[test]
fn the_other_schemes_and_refinement_agree() {
    let (name, with) = ("3d/sphere_hard", |more: &[&'static str]| [&COARSE[..], &[RIGID], more].concat());
    at_most(
        "`3d/sphere_hard`, sharp, h = 0.08, order 4: error",
        error_of(name, &with(&["grid.order=4"])),
        1.5e-3,
    );
    let implicit = with(&["time.scheme=implicit", "grid.spacing=0.125", "domain.pml.thickness=0.75"]);
    at_most("`3d/sphere_hard`, sharp, h = 0.125, implicit: error", error_of(name, &implicit), 7e-2);
    let refined = with(&["grid={spacing: 0.16, refinement: {levels: 1}}", "domain.pml.thickness=0.96"]);
    at_most("`3d/sphere_hard`, sharp, h = 0.16 and one level: error", error_of(name, &refined), 1e-2);
}

#[test]
fn moving_spheres_have_their_exact_echoes() {
    let cases = [
        ("3d/approaching_soft", 2e-2),
        ("3d/approaching_hard", 2e-2),
        ("3d/receding_hard", 2e-2),
        ("rigid/approaching_3d", 2e-2),
    ];
    for (name, limit) in cases {
        let coarse = error_of(name, &[&COARSE[..], &["domain.x=[-3.4, 5.72]"]].concat());
        at_most(&format!("`{name}`, h = 0.08: error"), coarse, limit);
        if is_full() {
            at_most(&format!("`{name}`: error"), error_of(name, &[]), 6e-3);
        }
    }
}

#[test]
fn two_blades_make_their_exact_tones() {
    let name = "rigid/two_blades_3d";
    if is_full() {
        at_most(&format!("`{name}`: error"), error_of(name, &[]), 2e-2);
    }
    let narrow = [
        "obstacles.0.interface_width=0.2",
        "obstacles.1.interface_width=0.2",
        "grid.spacing=0.1",
        "domain.pml.thickness=0.6",
    ];
    at_most(&format!("`{name}`, h = 0.1: error"), error_of(name, &narrow), 0.2);
}
