//! The perfectly matched layer.

use soundwake_tests::*;

#[test]
fn the_ledger_closes_with_the_square_of_the_tolerance() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 1}}
        grid: {spacing: 0.1}
        time: {end: 3, scheme: implicit, step: 0.1}
        initial: [{type: gaussian, position: [0.5, 0.3], variance: 0.1}]
        outputs: [{type: energy, every: 0.1}]";
    for tolerance in [1e-2, 1e-4, 1e-6] {
        let set = format!("time.solver.tolerance={tolerance}");
        let label = format!("Ledger with a PML, implicit, at a tolerance of {tolerance:e}: residual");
        at_most(&label, Run::new(scene, &[&set]).residual(), tolerance * tolerance);
        assert!(Run::new(scene, &[&set, "domain.pml.thickness=0"]).residual() < 1e-13);
    }
}

#[test]
fn the_layer_does_not_echo() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-3, 3], y: [-3, 3], pml: {thickness: 4}}
        grid: {spacing: 0.05}
        time: {end: 14}
        initial: [{type: gaussian, position: [0.5, 0.3], variance: 0.1}]
        outputs: [{type: probes, every: 0.05, points: {side: [2.8, 0], corner: [2.8, 2.8], middle: [0, 0], far: [-2.8, 1]}}]";
    for scheme in SCHEMES {
        let set = format!("time.scheme={scheme}");
        let far = Run::new(scene, &[&set, "domain={x: [-10, 10], y: [-10, 10], pml: {thickness: 0}}"])
            .probes()
            .values();
        for (cells, limit) in [(80, 1e-5), (20, 1e-5), (10, 2e-5)] {
            let near = Run::new(scene, &[&set, &format!("domain.pml.thickness={}", f64::from(cells) / 20.0)]);
            let label = format!(
                "Echo of a PML of {cells} cells over the pulse's first peak, {scheme}, against a larger domain"
            );
            at_most(&label, peak(&difference(&near.probes().values(), &far)), limit);
        }
    }
}

#[test]
fn the_layer_absorbs_at_grazing_incidence() {
    let scene = case_scene("pml_grazing");
    crate::check_peak("Sound along the PML for 25 times its thickness", &Run::new(&scene, &[]), 0.0153);
    let thin = soundwake::Scene::from_yaml(&scene, ["domain.pml.thickness=25"]).unwrap();
    assert!(thin.warnings()[0].to_string().contains("the PML on the top side echoes"));
}

#[test]
fn a_gentle_slope_runs_through_the_layer() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-2, 2], y: [-1.5, 1.5], pml: {thickness: 1}}
        grid: {spacing: 0.04}
        time: {end: 4}
        obstacles: [{shape: {type: box, size: [40, 20]}, position: [0, -10.5], angle_degrees: 2, boundary: rigid}]
        sources: [{type: point, position: [0, 0.2], signal: {type: ricker, frequency: 2}}]
        outputs: [{type: probes, every: 0.02, points: {low: [-1.8, -0.5], high: [1.8, 0.5]}}]";
    for wall in ["rigid", "{type: impedance, impedance: 3, sharp: true}", "sound_soft"] {
        let wall_set = format!("obstacles.0.boundary={wall}");
        let [near, far] = ["domain.x=[-2, 2]", "domain.x=[-6, 6]"]
            .map(|x| Run::new(scene, &[&wall_set, x]).probes().values());
        at_most(
            &format!("A `{wall}` slope of 2° through the PML, against a wider domain: difference"),
            error(&near, &far),
            1e-2,
        );
    }
}
