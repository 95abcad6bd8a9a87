//! Layers thinner than a cell, and order 4 in media.

use soundwake_tests::*;

#[test]
fn a_pane_acts_wherever_it_lies() {
    let scene = case_scene("thin_medium_vanishes");
    let error = |medium: String| {
        peak(&Run::new(&scene, &[&format!("media=[{medium}]")]).probes().values()) / 0.443 - 1.0
    };
    let slab = |from: f64| {
        error(format!("{{type: slab, x: [{from}, {}], speed: 5000, density: 2500}}", from + 0.006))
    };
    let region = |from: f64| {
        error(format!(
            "{{type: region, shape: {{type: box, size: [1, 0.006]}}, position: [{from}, 0], angle_degrees: 90, speed: 5000, density: 2500}}"
        ))
    };
    let places = (0..12).map(|place| 0.0021 * f64::from(place));
    let errors: Vec<f64> = places.flat_map(|from| [slab(from), region(from)]).collect();
    at_most(
        "A glass pane a quarter of a cell thick, at 12 offsets: largest error of the peak",
        peak(&errors),
        3e-2,
    );
}

const OPEN: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-1.5, 1.5], y: [-1.5, 1.5], pml: {thickness: 0.8}}
    grid: {spacing: 0.02}
    time: {end: 2.5}
    sources: [{type: point, position: [-0.6, 0], signal: {type: ricker, frequency: 1.2}}]
    outputs: [{type: probes, every: 0.02, points: {before: [-0.9, 0], behind: [0.8, 0]}}, {type: energy, every: 0.5}]";

#[test]
fn a_thin_layer_acts_alike_at_any_angle() {
    for (name, filling) in [("heavy", "density: 600"), ("soft", "speed: 0.16")] {
        let traces = |degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let along = |distance: f64| format!("[{}, {}]", distance * cos, distance * sin);
            let assignments = [
                format!(
                    "media=[{{type: region, shape: {{type: box, size: [0.002, 2.4]}}, angle_degrees: {degrees}, {filling}}}]"
                ),
                format!("sources.0.position={}", along(-0.6)),
                format!("outputs.0.points={{before: {}, behind: {}}}", along(-0.9), along(0.8)),
            ];
            Run::new(OPEN, &assignments.each_ref().map(String::as_str)).probes().get("behind")
        };
        let aligned = traces(0.0);
        assert!(error(&aligned, &Run::new(OPEN, &[]).probes().get("behind")) > 0.3);
        let errors = [2.0, 30.0, 45.0].map(|degrees| error(&traces(degrees), &aligned));
        at_most(
            &format!("A {name} layer a tenth of a cell thick, turned against the grid: largest change"),
            peak(&errors),
            3e-2,
        );
    }
}

#[test]
fn thin_layers_of_a_profile_and_a_map_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut column) = (folder.path().join("density.npy"), ndarray::Array2::from_elem((1500, 1), 3.0));
    column[[902, 0]] = 600.0;
    ndarray_npy::write_npy(&file, &column).unwrap();
    let traces = |medium: &str| {
        let across = ["sources.0.position=[0, -0.3]", "outputs.0.points={behind: [0, 1]}", "time.step=0.005"];
        Run::new(OPEN, &[&across[..], &[&format!("media=[{medium}]")]].concat()).probes().values()
    };
    let slab = traces("{type: slab, y: [0.304, 0.306], density: 600}");
    let profile = traces("{type: profile, points: [[0.303, 2, 3], [0.305, 2, 600], [0.307, 2, 3]]}");
    let map = traces(&format!("{{type: map, file: {file:?}, property: density}}"));
    assert!(
        error(&profile, &slab) < 2e-2 && error(&map, &slab) < 2e-2,
        "{} {}",
        error(&profile, &slab),
        error(&map, &slab)
    );
}

#[test]
fn order_4_holds_in_a_smooth_medium() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [0, 0.4], y: [-6, 6], pml: {thickness: 0}, sides: {left: periodic, right: periodic}}
        grid: {spacing: 0.1, order: 4}
        time: {end: 2}
        media: [{type: profile, points: [[-6, 1.6], [6, 2.6]]}]
        initial: [{type: formula, pressure: exp(-4 * y^2) * cos(3 * y)}]
        outputs: [{type: probes, every: 0.1, points: {a: [0.2, 2.4], b: [0.2, -2]}}, {type: energy, every: 0.5}]";
    let [coarse, fine, finest] = [0.1, 0.05, 0.025].map(|spacing| {
        let run =
            Run::new(scene, &[&format!("grid.spacing={spacing}"), &format!("time.step={}", spacing / 4.0)]);
        assert!(run.residual() < 1e-10);
        run.probes().values()
    });
    at_least(
        "Order 4 in a speed profile: observed order",
        (error(&coarse, &fine) / error(&fine, &finest)).log2(),
        3.5,
    );
}

#[test]
fn a_plane_wave_in_a_medium_gains_from_order_4() {
    let common = [
        "sources=[{type: plane_wave, signal: {type: ricker, frequency: 2}}]",
        "media=[{type: region, shape: {type: circle, radius: 0.6}, speed: 1.6, density: 4}]",
    ];
    let traces = |grid: &str| Run::new(OPEN, &[common[0], common[1], grid]).probes().values();
    let fine = traces("grid={spacing: 0.0125, order: 4}");
    let [second, fourth] =
        [2, 4].map(|order| error(&traces(&format!("grid={{spacing: 0.05, order: {order}}}")), &fine));
    at_least(
        "A plane wave on a penetrable circle: error at order 2 over that at order 4",
        second / fourth,
        2.0,
    );
}
