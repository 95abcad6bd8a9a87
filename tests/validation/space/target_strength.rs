//! The benchmarks of Jech et al.

use soundwake_tests::*;

use crate::target_strengths;

const SPHERE: &str = "
    medium: {speed: 1477.3, density: 1026.8}
    domain: {x: [-0.019, 0.019], y: [-0.019, 0.019], z: [-0.019, 0.019], pml: {thickness: 0.008}}
    grid: {spacing: 0.001, order: 4}
    time: {end: 0.00013}
    checkpoint: {enabled: false}
    sources: [{type: plane_wave, direction_degrees: 90, elevation_degrees: 20, signal: {type: ricker, frequency: 40000}}]
    outputs: [{type: far_field, frequencies: [12000, 24000, 38000, 70000], angles: 4, elevations_degrees: [-20]}]";

/// The largest error of the backscatter, which is in one of so many directions for each frequency.
fn check(label: &str, exact: &[f64], assignments: &[&str], [back, directions]: [usize; 2]) {
    let strengths = Run::new(SPHERE, assignments).table("far_field").get("target_strength");
    let own: Vec<f64> = strengths.into_iter().skip(back).step_by(directions).collect();
    at_most(
        &format!("3D: target strength of {label}: largest error in dB"),
        peak(&difference(&own, exact)),
        0.3,
    );
}

/// The keys of a mesh of an ellipsoid, in millimetres.
fn mesh_of(semi_axes: [f64; 3], folder: &tempfile::TempDir) -> String {
    let file = folder.path().join("target.stl");
    std::fs::write(&file, meshes::binary_stl(&meshes::ellipsoid(semi_axes, 60))).unwrap();
    format!("{{type: mesh, file: {file:?}, scale: 0.001}}")
}

#[test]
fn spheres_have_their_target_strength() {
    let (sphere, folder) = ("{type: sphere, radius: 0.01}", tempfile::tempdir().unwrap());
    let mesh = mesh_of([10.0; 3], &folder);
    for (name, wall) in [("sphere_rigid", "rigid"), ("sphere_soft", "sound_soft_sharp")] {
        for (how, shape) in [("", sphere), (" from an STL file", &mesh)] {
            let body = format!("obstacles=[{{shape: {shape}, boundary: {wall}}}]");
            check(&format!("`{name}`{how}"), &target_strengths(name, 90.0), &[&body], [3, 4]);
        }
    }
    let filled = |material: &str| format!("media=[{{type: region, shape: {sphere}, {material}}}]");
    if is_full() {
        let weak = filled("speed: 1480.3, density: 1028.9");
        check(
            "`sphere_weak`",
            &target_strengths("sphere_weak", 90.0),
            &[&weak, "grid.spacing=0.0004", "domain.pml.thickness=0.005"],
            [3, 4],
        );
        // At the two higher frequencies a wave in the gas spans 9 and 5 cells, which the run warns of.
        let gas = Run::new(SPHERE, &[&filled("speed: 345, density: 1.24"), "time.end=0.0003"]);
        assert!(gas.summary.warnings[0].contains("under-resolved"));
        let own: Vec<f64> =
            gas.table("far_field").get("target_strength").into_iter().skip(3).step_by(4).collect();
        let errors = difference(&own, &target_strengths("sphere_gas", 90.0));
        at_most(
            "3D: target strength of `sphere_gas` at 12 and 24 kHz: largest error in dB",
            peak(&errors[..2]),
            0.3,
        );
        at_most(
            "3D: target strength of `sphere_gas` at 38 and 70 kHz, under-resolved: largest error in dB",
            peak(&errors[2..]),
            1.5,
        );
    }
}

#[test]
fn spheroids_have_their_target_strength() {
    let folder = tempfile::tempdir().unwrap();
    let mesh = mesh_of([70.0, 10.0, 10.0], &folder);
    let common = [
        "domain={x: [-0.078, 0.078], y: [-0.018, 0.018], z: [-0.018, 0.018], pml: {thickness: 0.01}}",
        "sources.0.elevation_degrees=0",
        "outputs.0={type: far_field, frequencies: [38000], angles: 6}",
        "time.end=0.0003",
    ];
    let cases = [("spheroid_rigid", "rigid"), ("spheroid_soft", "sound_soft_sharp")];
    for (name, wall) in cases.into_iter().take(if is_full() { 2 } else { 1 }) {
        let body = |shape: &str| format!("obstacles=[{{shape: {shape}, boundary: {wall}}}]");
        let (exact, from_file) = (body("{type: ellipsoid, semi_axes: [0.07, 0.01, 0.01]}"), body(&mesh));
        let broadside = [
            "outputs.0={type: far_field, frequencies: [12000, 24000, 38000, 70000], angles: 4}",
            "time.end=0.00018",
        ];
        for (how, body) in
            [(" from an STL file", &from_file), ("", &exact)].into_iter().take(if is_full() { 2 } else { 1 })
        {
            check(
                &format!("`{name}`{how}, broadside"),
                &target_strengths(name, 90.0),
                &[&common[..], &broadside, &[body]].concat(),
                [3, 4],
            );
        }
        for (aspect, back) in [(0.0, 3), (60.0, 4)].into_iter().filter(|_| is_full()) {
            let direction = format!("sources.0.direction_degrees={aspect}");
            check(
                &format!("`{name}` at {aspect}°"),
                &target_strengths(name, aspect),
                &[&common[..], &[&exact, &direction]].concat(),
                [back, 6],
            );
        }
    }
}
