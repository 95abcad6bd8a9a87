//! Media, and the sides of the domain.

use soundwake_tests::*;

use crate::point_source;

/// Between hard sides a plane pulse stays plane. Half of it goes right, with height 1.
const CHANNEL: &str = "
    medium: {speed: 1, density: 1000}
    domain: {x: [-4, 4], y: [0, 0.16], pml: {thickness: 1.5}, sides: {top: hard, bottom: hard}}
    grid: {spacing: 0.01}
    time: {end: 12}
    initial: [{type: formula, pressure: 2 * exp(-16 * (x + 2)^2)}]
    outputs: [{type: probes, every: 0.004, points: {before: [-0.8, 0.1], behind: [1, 0.1]}}, {type: energy, every: 0.5}]";

#[test]
fn a_flat_interface_reflects_and_transmits_as_theory_says() {
    for (name, speed, density) in [("sediment", 1.2, 1.9), ("steel", 3.9, 7.8), ("air", 0.23, 0.0012)] {
        for (scheme, levels) in [("explicit", 0), ("explicit", 2), ("implicit", 1)] {
            let slab = format!(
                "media=[{{type: slab, x: [0.013, 4], speed: {speed}, density: {}}}]",
                1000.0 * density
            );
            let grid = format!(
                "grid={{spacing: {}, refinement: {{levels: {levels}}}}}",
                0.005 * f64::from(1 << levels)
            );
            let run = Run::new(CHANNEL, &[&slab, &grid, &format!("time.scheme={scheme}"), "time.end=8"]);
            assert!(run.residual() < 1e-10);
            let (probes, reflection): (_, f64) =
                (run.probes(), (speed * density - 1.0) / (speed * density + 1.0));
            let echo = probes
                .get("before")
                .into_iter()
                .skip(525)
                .max_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap();
            let errors = [echo / reflection - 1.0, peak(&probes.get("behind")) / (1.0 + reflection) - 1.0];
            at_most(
                &format!("Water to {name}, {scheme}, {levels} levels: error of reflection and transmission"),
                peak(&errors),
                1e-2,
            );
            // What went on into the PML has not come back.
            assert!(peak(&probes.get("before")[1200..]) < 1e-3);
        }
    }
}

#[test]
fn sound_enters_air_wherever_the_surface_lies_between_cells() {
    let transmitted = |surface: f64| {
        let slab = format!("media=[{{type: slab, x: [{surface}, 4], speed: 0.23, density: 1.2}}]");
        let near = "outputs.0.points.behind=[0.3, 0.1]";
        let run = Run::new(
            CHANNEL,
            &[&slab, near, "grid={spacing: 0.02, refinement: {levels: 2}}", "time.end=3.5"],
        );
        peak(&run.probes().get("behind")) / (2.0 * 0.276 / 1000.276) - 1.0
    };
    let errors = [0.0, 0.005, 0.171].map(transmitted);
    at_most(
        "Water to air, 2 levels, three places of the surface: error of transmission",
        peak(&errors),
        1e-2,
    );
}

#[test]
fn absorption_has_its_rate() {
    let probes = Run::new(
        CHANNEL,
        &[
            "media=[{type: slab, absorption: 0.2}]",
            "initial.0.pressure=exp(-4 * (x + 2)^2) * cos(12 * x)",
            "time.end=5",
        ],
    )
    .probes();
    let power = |name: &str| probes.get(name).iter().map(|value| value * value).sum::<f64>();
    let rate = (power("before") / power("behind")).ln() / (2.0 * 1.8);
    at_most("Absorption: error of the rate", (rate / 0.2 - 1.0).abs(), 1e-2);
}

#[test]
fn a_depth_profile_gives_its_travel_time() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [0, 0.1], y: [-6, 0], pml: {thickness: 1}, sides: {left: hard, right: hard}}
        grid: {spacing: 0.01}
        time: {end: 5}
        media: [{type: profile, points: [[0, 1], [-2, 1], [-6, 1.4]]}]
        initial: [{type: formula, pressure: exp(-50 * (y + 1)^2)}]
        outputs: [{type: probes, every: 0.001, points: {deep: [0.05, -5]}}]";
    let arrival =
        Run::new(scene, &[]).probes().rows.into_iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()[0];
    at_most(
        "Linear speed profile: error of the travel time",
        (arrival / (1.0 + 10.0 * 1.3_f64.ln()) - 1.0).abs(),
        2e-3,
    );
}

#[test]
fn maps_equal_the_slabs_that_they_draw() {
    let folder = tempfile::tempdir().unwrap();
    let (array, image) = (folder.path().join("speed.npy"), folder.path().join("speed.png"));
    ndarray_npy::write_npy(&array, &ndarray::array![[1.0_f32, 1.5], [1.0, 1.0]]).unwrap();
    let mut encoder = png::Encoder::new(std::fs::File::create(&image).unwrap(), 2, 2);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.write_header().unwrap().write_image_data(&[0, 0, 0, 255]).unwrap();
    let traces = |medium: &str| {
        Run::new(CHANNEL, &[&format!("media=[{medium}]"), "time={end: 4, step: 0.004}"]).probes().values()
    };
    let slab = traces("{type: slab, x: [0, 4], y: [0, 0.08], speed: 1.5}");
    assert!(error(&traces(&format!("{{type: map, file: {array:?}, property: speed}}")), &slab) < 1e-9);
    assert!(
        error(&traces(&format!("{{type: map, file: {image:?}, property: speed, range: [1, 1.5]}}")), &slab)
            < 1e-9
    );
}

#[test]
fn steel_across_levels_and_under_a_moving_body_is_stable() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-1.5, 1.5], y: [-1, 1], pml: {thickness: 0.5}, sides: {top: soft}}
        grid: {spacing: 0.1, refinement: {levels: 1, sensors: [], boxes: [{x: [0.2, 2], y: [-1.5, 0.5]}]}}
        time: {end: 150}
        media: [{type: region, shape: {type: box, size: [6, 0.5]}, position: [0, -0.6], angle_degrees: 9, speed: 3.9, density: 7.8}]
        obstacles: [{shape: {type: circle, radius: 0.3}, boundary: sound_soft, interface_width: 0.1,
                     motion: {type: oscillation, amplitude: [0.3, 0], frequency: 0.1}}]
        initial: [{type: formula, pressure: sin(12345 * x * y) * exp(-(x^2 + y^2)^3)}]
        outputs: [{type: energy, every: 10}]";
    let run = Run::new(scene, &[]);
    let energy = run.ledger().get("energy");
    assert!(run.summary.steps > 15_000 && run.residual() < 1e-10);
    at_most(
        "Steel across levels, in noise, at the default step: last over first energy",
        (energy[15] / energy[0]).abs(),
        1.0,
    );
}

#[test]
fn sides_act_as_mirrors() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [0, 3], y: [-3, 0], pml: {thickness: 1}, sides: {top: soft, left: hard}}
        grid: {spacing: 0.0125}
        time: {end: 6}
        sources: [{type: point, position: [0.7, -0.5], signal: {type: ricker, frequency: 0.7, delay: 2}}]
        outputs: [{type: probes, every: 0.05, points: {a: [1.5, -1.4], on_wall: [0, -2]}}, {type: energy, every: 0.5}]";
    let exact = |time: f64, [x, y]: [f64; 2]| {
        let images: [(f64, f64, f64); 4] =
            [(0.7, -0.5, 1.0), (-0.7, -0.5, 1.0), (0.7, 0.5, -1.0), (-0.7, 0.5, -1.0)];
        images
            .iter()
            .map(|(from_x, from_y, sign)| sign * point_source((x - from_x).hypot(y - from_y), time))
            .sum::<f64>()
    };
    for scheme in SCHEMES {
        let run = Run::new(
            scene,
            &[&format!("time.scheme={scheme}"), "grid.spacing=0.05", "grid.refinement.levels=2"],
        );
        let probes = run.probes();
        let images: Vec<f64> = probes
            .get("time")
            .into_iter()
            .flat_map(|time| [[1.5, -1.4], [0.0, -2.0]].map(|point| exact(time, point)))
            .collect();
        assert!(run.residual() < 1e-10);
        at_most(
            &format!("A soft and a hard side against the method of images, {scheme}: error"),
            error(&probes.values(), &images),
            5e-3,
        );
    }
}
