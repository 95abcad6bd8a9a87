//! Every motion's velocity matches its path, and the path goes where it is asked to.

use soundwake_motions as _;
use soundwake_plugin::engine::registrations;
use soundwake_plugin::generic::Track;
use soundwake_plugin::testing::{build, check_motion, check_motion_in};
use soundwake_plugin::{Kinematics, Motion};

const QUARTER: f64 = std::f64::consts::FRAC_PI_2;

/// Each motion's type and parameters, with its offset and angle at t = 0.5.
const CASES: [(&str, &str, [f64; 3]); 8] = [
    ("constant_acceleration", r#""velocity": [1, 0], "acceleration": [0, 8]"#, [0.5, 1.0, 0.0]),
    ("formula", r#""x": "t^2", "y": "sin(pi * t)", "angle_degrees": "180 * t""#, [0.25, 1.0, QUARTER]),
    ("linear", r#""velocity": [2, -1]"#, [1.0, -0.5, 0.0]),
    ("orbit", r#""centre": [-1, 0], "angular_velocity": 3.141592653589793"#, [-1.0, 1.0, 0.0]),
    (
        "oscillation",
        r#""amplitude": [1, 2], "angle_degrees": 90, "frequency": 0.5, "phase_degrees": -90"#,
        [1.0, 2.0, QUARTER],
    ),
    ("rotation", r#""centre": [-1, 0], "angular_velocity": 3.141592653589793"#, [-1.0, 1.0, QUARTER]),
    (
        "sum",
        r#""motions": [{"type": "linear", "velocity": [2, 0]}, {"type": "rotation", "angular_velocity": 3}]"#,
        [1.0, 0.0, 1.5],
    ),
    (
        "waypoints",
        r#""points": [[0, 0, 0, 0], [0.2, 1, 0, 0], [0.5, 2, 1, 90], [1, 0, 0, 0]]"#,
        [2.0, 1.0, QUARTER],
    ),
];

#[test]
fn every_motion_matches_its_path() {
    for (name, parameters, exact) in CASES {
        let motion = build::<dyn Motion>(&format!(r#"{{"type": "{name}", {parameters}}}"#)).unwrap();
        assert_eq!(check_motion(&*motion, 1.0), Ok(()), "{name}");
        let (start, halfway) = (motion.at(0.0), motion.at(0.5));
        assert_eq!((start.offset, start.angle), ([0.0; 2], 0.0), "{name}");
        let reached = [halfway.offset[0], halfway.offset[1], halfway.angle];
        assert!(
            reached.iter().zip(exact).all(|(reached, exact)| (reached - exact).abs() < 1e-12),
            "{name}: {reached:?}"
        );
    }
    // A steered motion has no path of its own. The tests of systems cover it.
    let with_paths = registrations()
        .unwrap()
        .into_iter()
        .filter(|entry| entry.dimension == 2)
        .map(|entry| entry.name)
        .filter(|name| *name != "steered");
    assert!(with_paths.eq(CASES.map(|case| case.0)));
}

#[test]
fn the_check_sees_a_wrong_velocity() {
    struct Careless;

    impl Motion for Careless {
        fn at(&self, time: f64) -> Kinematics {
            Kinematics::moving([time * time, 0.0], [time, 0.0], [1.0, 0.0])
        }
    }

    assert!(check_motion(&Careless, 1.0).unwrap_err().contains("x velocity"));
}

#[test]
fn motions_turn_about_any_axis() {
    // Each with where it has taken the point (1, 0, 0) by t = 0.5.
    let spin = |axis: &str| format!(r#""axis": {axis}, "angular_velocity": 3.141592653589793"#);
    let both = format!(
        r#""motions": [{{"type": "rotation", {}}}, {{"type": "rotation", {}}}]"#,
        spin("[0, 0, 1]"),
        spin("[2, 0, 0]")
    );
    let cases = [
        ("rotation", spin("[0, 1, 0]") + r#", "centre": [0, 5, 1]"#, [-1.0, 0.0, 0.0]),
        ("orbit", spin("[0, 1, 0]") + r#", "centre": [0, 5, 1]"#, [0.0, 0.0, 1.0]),
        ("sum", both, [0.0, 0.0, 1.0]),
        (
            "formula",
            r#""z": "4 * t^2", "angle_degrees": "360 * t", "axis": [1, 1, 0]"#.into(),
            [0.0, 1.0, 1.0],
        ),
        (
            "oscillation",
            r#""angle_degrees": 90, "axis": [0, -1, 0], "frequency": 0.5"#.into(),
            [0.0, 0.0, 1.0],
        ),
        (
            "waypoints",
            r#""points": [[0, 0, 0, 0, 0, 0, 0], [0.5, 0, 0, 2, 90, -30, 70], [1, 1, 0, 0, 400, 10, 0]]"#
                .into(),
            [0.0, 0.75_f64.sqrt(), 2.5],
        ),
    ];
    for (name, parameters, exact) in cases {
        let motion = build::<dyn Motion<3>>(&format!(r#"{{"type": "{name}", {parameters}}}"#)).unwrap();
        assert_eq!(check_motion_in(&*motion, 1.0), Ok(()), "{name}");
        let reached = Track::new([0.0; 3], 0.0, Some(motion)).carrying([1.0, 0.0, 0.0]).position(0.5);
        assert!((0..3).all(|axis| (reached[axis] - exact[axis]).abs() < 1e-12), "{name}: {reached:?}");
    }
}
