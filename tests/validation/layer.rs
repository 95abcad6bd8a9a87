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
