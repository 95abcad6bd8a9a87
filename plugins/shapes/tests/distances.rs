//! Every shape gives a true distance, and has the size that it is asked for.

use soundwake_plugin::Shape;
use soundwake_plugin::engine::registrations;
use soundwake_plugin::testing::{build, check_distance, check_distance_in};
use soundwake_shapes as _;

const PARTS: &str = r#""parts": [{"shape": {"type": "circle", "radius": 1}},
    {"shape": {"type": "box", "size": [1, 2]}, "position": [1, 0], "angle_degrees": 90}]"#;

/// Each shape's type and parameters, with a point and its exact distance.
fn cases() -> Vec<(&'static str, &'static str, [f64; 2], f64)> {
    vec![
        ("box", r#""size": [4, 2], "corner_radius": 0.5"#, [4.5, 4.5], -4.5),
        ("capsule", r#""length": 2, "radius": 0.5"#, [4.0, 4.0], -4.5),
        ("circle", r#""radius": 2"#, [3.0, 4.0], -3.0),
        ("difference", PARTS, [0.5, 0.1], -0.4),
        ("ellipse", r#""semi_axes": [2, 1]"#, [0.75, 0.0], (1.0_f64 - 0.75 * 0.75 / 3.0).sqrt()),
        ("formula", r#""distance": "1 - x^4 - y^4", "x": [-1, 1], "y": [-1, 1]"#, [3.0, 0.0], -2.0),
        ("intersection", PARTS, [0.25, 0.0], 0.25),
        ("naca", r#""code": 12, "chord": 2"#, [-0.4, 0.0], 0.12003),
        ("naca", r#""code": "4412", "chord": 2"#, [2.0, 0.0], -1.0),
        ("polygon", r#""vertices": [[0, 0], [4, 0], [4, 4], [2, 1], [0, 4]]"#, [2.0, 0.75], 0.25),
        ("polygon", r#""vertices": [[0, 0], [0, 4], [2, 1], [4, 4], [4, 0], [0, 0]]"#, [2.0, 0.75], 0.25),
        ("ship", r#""length": 4"#, [3.0, -0.5], -1.0),
        ("star", r#""radius": 1, "depth": 0.25, "lobes": 5"#, [0.0, 0.0], 0.75),
        (
            "svg_path",
            r#""path": "M0 0 h8 v8 h-8 z M3 2 a1 1 0 0 0 2 0 a1 1 0 0 0 -2 0 z", "scale": 0.5"#,
            [0.0, 0.6],
            -0.1,
        ),
        ("union", PARTS, [0.5, 0.0], (0.25 + (0.75_f64.sqrt() - 0.5).powi(2)).sqrt()),
    ]
}

#[test]
fn every_shape_gives_its_true_distance() {
    for (name, parameters, point, exact) in cases() {
        let shape = build::<dyn Shape>(&format!(r#"{{"type": "{name}", {parameters}}}"#)).unwrap();
        assert_eq!(check_distance(&*shape), Ok(()), "{name}");
        assert!((shape.distance(point) - exact).abs() < 2e-3, "{name}: {}", shape.distance(point));
    }
    assert!(
        registrations()
            .unwrap()
            .iter()
            .filter(|entry| entry.dimension == 2)
            .all(|entry| cases().iter().any(|case| case.0 == entry.name))
    );
}

#[test]
fn the_check_sees_through_a_level_set() {
    struct Squashed;

    impl Shape for Squashed {
        fn distance(&self, [x, y]: [f64; 2]) -> f64 {
            1.0 - x.hypot(2.0 * y)
        }

        fn bounds(&self) -> soundwake_plugin::Bounds {
            soundwake_plugin::Bounds::around([0.0; 2], [1.0; 2])
        }
    }

    assert!(check_distance(&Squashed).unwrap_err().contains("gradient"));
}

#[test]
fn every_solid_gives_its_true_distance() {
    let cases = [
        ("box", r#""size": [4, 2, 2], "corner_radius": 0.5"#, [3.5, 2.5, 1.5], -2.5),
        ("capsule", r#""length": 2, "radius": 0.5"#, [3.0, 1.0, 2.0], -2.5),
        ("cylinder", r#""length": 2, "radius": 1"#, [4.0, 3.0, 4.0], -5.0),
        ("ellipsoid", r#""semi_axes": [2, 1.5, 1]"#, [0.75, 0.0, 0.0], (1.0_f64 - 0.75 * 0.75 / 3.0).sqrt()),
        ("extrude", r#""length": 2, "shape": {"type": "circle", "radius": 1}"#, [3.0, 4.0, 4.0], -5.0),
        ("revolve", r#""position": [0, 2], "shape": {"type": "circle", "radius": 1}"#, [4.0, 3.0, 4.0], -4.0),
        (
            "revolve",
            r#""position": [0, 0.5], "shape": {"type": "box", "size": [4, 1]}"#,
            [0.0, 0.0, 0.1],
            0.9,
        ),
        ("sphere", r#""radius": 2"#, [2.0, 1.0, 2.0], -1.0),
    ];
    let solid = |name: &str, parameters: &str| {
        build::<dyn Shape<3>>(&format!(r#"{{"type": "{name}", {parameters}}}"#)).unwrap()
    };
    for (name, parameters, point, exact) in cases {
        assert_eq!(check_distance_in(&*solid(name, parameters)), Ok(()), "{name}");
        assert!((solid(name, parameters).distance(point) - exact).abs() < 1e-3, "{name}");
    }
    // These are traced, to within a cell of 0.02.
    let parts = r#""parts": [{"shape": {"type": "box", "size": [0.4, 0.4, 0.4]}},
        {"shape": {"type": "box", "size": [0.4, 0.4, 0.6]}, "position": [0.4, 0, 0], "axis": [0, 1, 0], "angle_degrees": 90}]"#;
    let traced = [
        ("union", parts, [0.15, 0.0, 0.0], 0.2),
        ("intersection", parts, [0.4, 0.0, 0.0], -0.2),
        ("difference", parts, [0.4, 0.0, 0.0], -0.3),
        (
            "formula",
            r#""distance": "1e-4 - x^4 - y^4 - z^4", "x": [-0.1, 0.1], "y": [-0.1, 0.1], "z": [-0.1, 0.1]"#,
            [0.0, 0.0, 0.3],
            -0.2,
        ),
    ];
    for (name, parameters, point, exact) in traced {
        let distance = solid(name, parameters).distance(point);
        assert!((distance - exact).abs() < 0.01, "{name}: {distance}");
    }
}
