//! SVG paths and files, and airfoil files, by the areas that they give.

use std::f64::consts::PI;

use soundwake::plugin::{Invalid, Shape, testing};
use soundwake_tests::in_repository;

use crate::Desk;

fn area(keys: serde_json::Value) -> Result<f64, Invalid> {
    const SAMPLES: u32 = 8000;
    let shape = testing::build::<dyn Shape>(&keys.to_string())?;
    let (low, size) = (shape.bounds().low, shape.bounds().size());
    let point = |sample: u32| {
        let shares =
            [(f64::from(sample) + 0.5) / f64::from(SAMPLES), (f64::from(sample) * 0.618_033_988_75).fract()];
        [0, 1].map(|axis| low[axis] + shares[axis] * size[axis])
    };
    let inside = (0..SAMPLES).filter(|&sample| shape.distance(point(sample)) > 0.0).count();
    Ok(size[0] * size[1] * inside as f64 / f64::from(SAMPLES))
}

#[track_caller]
fn assert_area(found: Result<f64, Invalid>, expected: f64, what: &str) {
    assert!(found.as_ref().is_ok_and(|area| (area / expected - 1.0).abs() < 6e-3), "{what}: {found:?}");
}

#[test]
fn paths_are_read_as_browsers_read_them() {
    let of =
        |path: &str, scale: f64| area(serde_json::json!({"type": "svg_path", "path": path, "scale": scale}));
    let circle = "m 1,0 c 0,0.55228 -0.44772,1 -1,1 -0.55228,0 -1,-0.44772 -1,-1 0,-0.55228 0.44772,-1 1,-1 0.55228,0 1,0.44772 1,1.00001 z";
    for (path, scale, expected) in [
        (circle, 1.0, PI),
        ("M0 0 L2 0 2 2 +0 2 Z", 1.0, 4.0),
        ("M-1e-5 0 A1e-5 1e-5 0 0 0 1e-5 0 L0 -1e-5 z", 1e5, 1.0 + PI / 2.0),
        ("M0 0 Q1 -2 2 0 S2 2 0 2 Z", 1.0, 68.0 / 15.0),
    ] {
        assert_area(of(path, scale), expected, path);
    }
    for path in ["M0 0 L2 0 2 2&#10;0 2 Z", r#"M0 0 h2 v2 z"/><path d="M5 5 h1 v1 z"#, "M0 0 h2 v2 h"] {
        assert!(of(path, 1.0).unwrap_err().cause.contains("cannot read"), "{path}");
    }
}

#[test]
fn files_give_what_they_paint() {
    let desk = Desk::new("");
    let of = |content: &str| {
        desk.put("a.svg", format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="20mm" viewBox="-5 -5 20 10">{content}</svg>"#));
        area(serde_json::json!({"type": "svg_path", "file": desk.path("a.svg")}))
    };
    for (content, expected) in [
        (r#"<g transform="rotate(30) scale(2 1)"><circle r="1" transform="translate(1)"/></g>"#, 2.0 * PI),
        (
            r#"<rect width="2" height="2"/><path d="M1 1h2v2h-2z"/><rect x="9" width="1" height="1" display="none"/>"#,
            7.0,
        ),
        (r#"<rect width="2" height="2"/><rect x="2" width="2" height="2"/>"#, 8.0),
        (
            r#"<rect x="-5" y="-5" width="20" height="10" fill="white"/><circle r="2"/><circle r="1" fill="white"/>"#,
            3.0 * PI,
        ),
        (r#"<g fill="none" stroke="red"><circle r="2"/><circle r="1"/></g>"#, 3.0 * PI),
        (r#"<path d="M0 0h3v3h-3z M1 1h1v1h-1z"/>"#, 9.0),
        (r#"<path fill-rule="evenodd" d="M0 0h3v3h-3z M1 1h1v1h-1z"/>"#, 8.0),
    ] {
        assert_area(of(content), expected, content);
    }
    for (content, cause) in [
        (r#"<path d="M0 0h3v3 oops h-3z"/>"#, "cannot read"),
        (r#"<circle r="1"/><text>bow</text>"#, "no outline"),
        (r#"<path d="M0 0h3v3" fill="none" stroke="red"/>"#, "neither closed"),
        (
            r#"<clipPath id="c"><rect width="1" height="1"/></clipPath><circle r="2" clip-path="url(#c)"/>"#,
            "clipped",
        ),
    ] {
        assert!(of(content).unwrap_err().cause.contains(cause), "{content}");
    }
}

#[test]
fn airfoil_files_give_the_airfoil() {
    for case in ["airfoil_lednicer", "airfoil_selig_title"] {
        let file = in_repository(&format!("tests/cases/{case}/foil.dat"));
        assert_area(
            area(serde_json::json!({"type": "polygon", "file": file, "scale": 3})),
            9.0 * 0.0821,
            case,
        );
    }
}
