//! `grid.accuracy` against exact traces.

use soundwake::Scene;
use soundwake_tests::*;

/// Only the full validation has the time for these at 3e-3, or in 3D with motion.
const COSTLY: [&str; 4] =
    ["3d/approaching_soft", "3d/approaching_hard", "3d/receding_hard", "rigid/approaching_3d"];

fn check(names: &[&str], requests: &[f64]) {
    for name in names {
        let figures = requests.iter().map(|request| {
            let run = Run::new(
                &reference_scene(name),
                &[&format!("grid={{accuracy: {request}}}"), "checkpoint.enabled=false"],
            );
            let doubts: Vec<_> =
                run.summary.warnings.iter().filter(|text| text.contains("converge")).collect();
            let error = run.error_against(name);
            assert!(doubts.is_empty(), "{name}: {doubts:?}");
            // A grid that is needlessly fine fails too, unless the room for a moving wall sets it.
            assert!(
                error <= 1.5 * request && (error > request / 8.0 || name.contains("receding")),
                "{name}: {error:e}"
            );
            format!("{error:.1e} |")
        });
        println!("\n| `{name}` | {}", figures.collect::<Vec<_>>().join(" "));
    }
}

#[test]
fn bodies_at_rest_get_the_accuracy_that_is_asked_for() {
    let plane = ["free_field", "circle_soft", "circle_hard", "circle_impedance", "star_soft", "pulse_soft"];
    check(&plane, &[1e-2, 3e-3]);
    check(&["classic/caa2_pulse", "classic/impedance_ground", "axisymmetric/sphere_hard"], &[1e-2, 3e-3]);
}

#[test]
fn moving_bodies_and_sources_get_it() {
    let paper =
        ["approaching_soft", "approaching_hard", "receding_soft", "receding_hard", "receding_zero_flux"];
    check(&paper, &[1e-2, 3e-3]);
    check(&["rigid/approaching", "rigid/receding", "rigid/approaching_soft"], &[1e-2, 3e-3]);
    check(&["rigid/turning_ellipse", "rigid/turning_star"], &[1e-2, 3e-3]);
    check(&["classic/moving_monopole", "classic/rotating_source"], &[1e-2, 3e-3]);
}

#[test]
fn scenes_in_space_get_it() {
    let resting = ["3d/free_field", "3d/sphere_soft", "3d/sphere_hard", "3d/sphere_impedance"];
    check(&resting, if is_full() { &[1e-2, 3e-3] } else { &[1e-2] });
    check(if is_full() { &COSTLY } else { &[] }, &[1e-2, 3e-3]);
}

#[test]
fn the_implicit_scheme_and_refinement_get_it() {
    let cases: [(&str, &[&str]); 4] = [
        ("the implicit scheme", &["time.scheme=implicit"]),
        ("order 2", &["grid.order=2"]),
        ("a level", &["grid.refinement.levels=1"]),
        ("levels on the wall alone", &["grid.refinement={levels: 2, sensors: [interface]}"]),
    ];
    for (label, more) in cases {
        let run = Run::new(&reference_scene("circle_hard"), &[&["grid={accuracy: 0.01}"], more].concat());
        at_most(
            &format!("`circle_hard` at accuracy 0.01 with {label}: error"),
            run.error_against("circle_hard"),
            1.5e-2,
        );
    }
}

#[test]
fn a_faint_echo_gets_it_when_that_is_what_is_recorded() {
    let scene = "
        medium: {speed: 340, density: 1.2}
        domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 1}}
        grid: {accuracy: 0.01}
        time: {end: 0.03}
        obstacles: [{shape: {type: ellipse, semi_axes: [0.3, 0.2]}, angle_degrees: 30, boundary: rigid}]
        sources: [{type: plane_wave, signal: {type: ricker, frequency: 200}}]
        outputs: [{type: probes, every: 0.0002, pressure: scattered, points: {a: [-1.5, 0.3], b: [1, 1]}}]";
    let [chosen, fine] =
        [&[][..], &["grid={spacing: 0.0125, order: 4}"]].map(|set| Run::new(scene, set).probes().values());
    at_most(
        "A plane wave's echo at accuracy 0.01, against a fine grid: error",
        error(&chosen, &fine),
        1.5e-2,
    );
}

#[test]
fn the_choice_follows_the_units_and_not_the_form_of_the_input() {
    let spacing = |more: &[&str]| {
        let scene =
            Scene::from_yaml(&reference_scene("pulse_soft"), [&["grid={accuracy: 0.01}"], more].concat())
                .unwrap();
        let (_, rest) = scene.to_yaml().split_once("spacing: ").unwrap();
        rest.lines().next().unwrap().parse::<f64>().unwrap()
    };
    let usual = spacing(&[]);
    let formula = spacing(&["initial.0={type: formula, pressure: 1e-9 * exp(-5 * ((x - 5)^2 + y^2))}"]);
    assert!((formula / usual - 1.0).abs() < 0.05, "{formula} {usual}");
    assert_eq!(
        spacing(&["medium={speed: 1300, density: 7}", "time.end=0.01", "outputs.0.every=1e-4"]),
        usual
    );
}

#[test]
fn what_cannot_be_promised_names_converge() {
    let cases: [(&str, &[&str], &str); 9] = [
        ("classic/wedge", &[], "corner"),
        ("classic/half_plane", &[], "thin part"),
        ("classic/barrier", &[], "thin part"),
        ("classic/duct", &[], "duct"),
        (
            "3d/sphere_hard",
            &["obstacles.0.shape={type: box, size: [1, 1, 1]}", "obstacles.0.boundary=rigid"],
            "corner",
        ),
        ("circle_soft", &["grid.spacing=0.2"], "`spacing` that is given"),
        ("circle_soft", &["obstacles.0.interface_width=0.9"], "`interface_width` that is given"),
        (
            "free_field",
            &["sources.0={type: point, position: [0, 0], signal: {type: formula, value: cos(30 * t)}}"],
            "abrupt",
        ),
        ("rigid/turning_ellipse", &["grid.accuracy=1e-3"], "hiss"),
    ];
    for (name, more, reason) in cases {
        let scene =
            Scene::from_yaml(&reference_scene(name), [&["grid={accuracy: 0.01}"], more].concat()).unwrap();
        let texts: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
        assert!(
            texts.iter().any(|text| text.contains(reason) && text.contains("soundwake converge")),
            "{name}: {texts:?}"
        );
    }
    for (set, cause) in
        [("grid={}", "`spacing` is missing"), ("grid.accuracy=2", "out of range"), ("sources=[]", "no sound")]
    {
        let refusal =
            Scene::from_yaml(&reference_scene("free_field"), ["grid={accuracy: 0.01}", set]).err().unwrap();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
}
