//! Arrays, maps, and the early end of a run.

use ndarray::{Array1, Array2};
use ndarray_npy::read_npy;
use soundwake_tests::*;

const SCENE: &str = "
    medium: {speed: 1}
    domain: {x: [-6, 6], y: [-6, 6], pml: {thickness: 1}}
    grid: {spacing: 0.04}
    time: {end: 40, stop_when_quiet: 1e-5}
    sources:
      - {type: array, elements: {from: [0, -4], to: [0, 4], count: 21}, apodisation: hann, signal: {type: tone_burst, frequency: 1, cycles: 5}}";

#[test]
fn a_steered_beam_points_where_it_is_sent() {
    for degrees in [0.0, 25.0, -50.0] {
        let run = Run::new(
            SCENE,
            &[
                &format!("sources.0.steer_degrees={degrees}"),
                "outputs=[{type: far_field, frequencies: [1], angles: 3600}]",
            ],
        );
        let rows = Columns::read(&run.folder.path().join("far_field.csv")).rows;
        let loudest = rows
            .iter()
            .filter(|row| row[1].to_radians().cos() > 0.0)
            .max_by(|a, b| a[2].total_cmp(&b[2]))
            .unwrap();
        at_most(
            &format!("Array steered to {degrees}°: error in degrees"),
            ((loudest[1] + 180.0) % 360.0 - 180.0 - degrees).abs(),
            1.0,
        );
    }
}

#[test]
fn a_focused_arc_is_loudest_at_its_focus() {
    let arc = "sources.0.elements={centre: [0, 0], radius: 5, span_degrees: [110, 250], count: 31}";
    let ring = "outputs=[{type: levels}, {type: probes, every: 0.05, rows: {ring: {centre: [1, 0.5], radius: 1, count: 4}}, points: {focus: [1, 0.5]}}]";
    let run = Run::new(SCENE, &[arc, "sources.0.focus=[1, 0.5]", ring]);
    let peaks: Array2<f64> = read_npy(run.folder.path().join("levels/peak.npy")).unwrap();
    let ((row, column), _) = peaks.indexed_iter().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    let [x, y] = [column, row].map(|index| -6.0 + 0.04 * (index as f64 + 0.5));
    at_most(
        "Focused arc: distance of the peak from the focus, in wavelengths",
        (x - 1.0).hypot(y - 0.5),
        0.3,
    );
    let probes = run.probes();
    assert_eq!(probes.titles, ["time", "focus", "ring_0", "ring_1", "ring_2", "ring_3"]);
    assert!(peak(&probes.get("ring_1")) < 0.4 * peak(&probes.get("focus")));
}

#[test]
fn maps_of_a_steady_point_source_follow_the_hankel_function() {
    let source = "sources=[{type: point, position: [0, 0], amplitude: 8, signal: {type: tone_burst, frequency: 0.5, cycles: 100, taper: 0.04}}]";
    let outputs =
        "outputs=[{type: spectrum, frequencies: [0.5], from: 20}, {type: levels, from: 20, reference: 0.01}]";
    let run = Run::new(
        SCENE,
        &[source, outputs, "time={end: 30, step: 0.025}", "grid.spacing=0.08", "grid.refinement.levels=1"],
    );
    let xs: Array1<f64> = read_npy(run.folder.path().join("spectrum/x.npy")).unwrap();
    let along = |name: &str| {
        read_npy::<_, Array2<f64>>(run.folder.path().join(name)).unwrap().row(150).to_vec()[175..].to_vec()
    };
    // sin(ωt) is Re[i e^{−iωt}], and the Green's function is i H₀/4.
    let argument = |x: &f64| std::f64::consts::PI * x.hypot(0.02);
    let exact: Vec<[f64; 2]> =
        xs.iter().skip(175).map(argument).map(|kr| [-2.0 * libm::j0(kr), -2.0 * libm::y0(kr)]).collect();
    let sizes: Vec<f64> = exact.iter().map(|[real, imaginary]| real.hypot(*imaginary)).collect();
    let (amplitude, phase) = (along("spectrum/amplitude_0.npy"), along("spectrum/phase_0.npy"));
    let parts: Vec<f64> = amplitude
        .iter()
        .zip(phase)
        .flat_map(|(size, phase)| [size * phase.cos(), size * phase.sin()])
        .collect();
    at_most(
        "Maps of a steady point source: error of amplitude and phase",
        error(&parts, exact.as_flattened()),
        2e-2,
    );
    at_most(
        "Maps of a steady point source: error of the peak",
        error(&along("levels/peak.npy"), &sizes),
        1e-2,
    );
    let levels = along("levels/level_db.npy")
        .into_iter()
        .zip(&sizes)
        .map(|(level, size)| level - 20.0 * (size / 2_f64.sqrt() / 0.01).log10());
    at_most(
        "Maps of a steady point source: error of the level, in dB",
        peak(&levels.collect::<Vec<_>>()),
        0.1,
    );
}

#[test]
fn a_run_stops_when_quiet_but_not_between_two_bursts() {
    let later = "sources.1={type: point, position: [1, 1], signal: {type: tone_burst, frequency: 1, cycles: 3, delay: 30}}";
    let common = ["grid.spacing=0.08", "time.end=100", "outputs=[{type: energy, every: 0.05}]"];
    let [once, twice] = [&common[..], &[&common[..], &[later]].concat()]
        .map(|assignments| Run::new(SCENE, assignments).ledger());
    let (energy, last) = (once.get("physical_energy"), once.rows.len() - 1);
    assert!(
        energy[last] < 1e-5 * peak(&energy)
            && energy[last - 30] > 1e-5 * peak(&energy)
            && once.rows[last][0] < 30.0
    );
    assert!((33.0..60.0).contains(&twice.rows[twice.rows.len() - 1][0]));
}
