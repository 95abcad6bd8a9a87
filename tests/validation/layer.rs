//! The perfectly matched layer.

use soundwake_tests::*;

use crate::SCHEMES;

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
        let near = Run::new(scene, &[&set]).probes().values();
        let far = Run::new(scene, &[&set, "domain={x: [-10, 10], y: [-10, 10], pml: {thickness: 0}}"])
            .probes()
            .values();
        let echo: Vec<f64> = near.iter().zip(&far).map(|(near, far)| near - far).collect();
        at_most(
            &format!("PML echo over the pulse's peak, {scheme}, against a larger domain"),
            peak(&echo),
            1e-5,
        );
    }
}
