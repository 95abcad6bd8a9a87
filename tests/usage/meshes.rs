//! Meshes as CAD programs export them.

use soundwake::plugin::generic::{Shape, testing};
use soundwake_tests::meshes::*;

use crate::Desk;
use crate::space::SPACE;

fn shape(content: impl AsRef<[u8]>) -> Box<dyn Shape<3>> {
    let desk = Desk::new("");
    desk.put("part", content);
    testing::build(
        &serde_json::json!({"type": "mesh", "file": desk.path("part"), "scale": 0.001}).to_string(),
    )
    .unwrap()
}

fn block(half_length: f64) -> Box<dyn Shape<3>> {
    testing::build(&format!(r#"{{"type": "box", "size": [{}, 0.4, 0.6]}}"#, 2.0 * half_length)).unwrap()
}

fn part(from: f64, to: f64) -> Vec<Triangle> {
    cuboid([from, -200.0, -300.0], [to, 200.0, 300.0])
}

/// Compares two shapes on a lattice that meets their edges and corners.
#[track_caller]
fn assert_same(own: &dyn Shape<3>, exact: &dyn Shape<3>, tolerance: f64) {
    for node in soundwake::plugin::generic::IndexBox::new([-6; 3], [7; 3]).indices() {
        let point = node.map(|i| 0.1 * i as f64);
        let (own, exact) = (own.distance(point), exact.distance(point));
        assert!((own - exact).abs() < tolerance + 0.011 * exact.abs(), "{own} for {exact} at {point:?}");
    }
}

#[test]
fn every_format_gives_the_same_solid() {
    let whole = part(-500.0, 500.0);
    let two_solids = (text_stl(&whole[..5]) + &text_stl(&whole[5..])).to_uppercase().replace('\n', "\r\n");
    let quads = "mtllib absent.mtl\no part\nv -500 -200 -300\nv 500 -200 -300\nv -500 200 -300\nv 500 200 -300\nv -500 -200 300\nv 500 -200 300\n\
        v -500 200 300\nv 500 200 300\nvn 0 0 1\nusemtl steel\nf 1//1 3//1 4//1 2//1\ng rest\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
    for content in
        [binary_stl(&whole), text_stl(&whole).into(), two_solids.into(), obj(&whole).into(), quads.into()]
    {
        assert_same(&*shape(content), &*block(0.5), 1e-9);
    }
}

#[test]
fn flipped_repeated_and_split_faces_are_repaired() {
    let whole = part(-500.0, 500.0);
    let flipped = |every: usize| {
        (0..)
            .zip(&whole)
            .map(|(number, &[a, b, c])| if number % every == 0 { [c, b, a] } else { [a, b, c] })
            .collect::<Vec<_>>()
    };
    let [a, b, c] = whole[0];
    let middle = [0, 1, 2].map(|axis| (a[axis] + b[axis]) / 2.0);
    let junction = [&whole[1..], &[[a, middle, c], [middle, b, c]]].concat();
    let sliver = [&junction[..], &[[a, b, middle], [a, a, c]]].concat();
    let shaken = (0..)
        .zip(&whole)
        .map(|(number, face)| face.map(|corner| corner.map(|x| x + 1e-4 * f64::from(number % 3))))
        .collect();
    for triangles in
        [flipped(1), flipped(2), flipped(5), [&whole[..], &whole[2..7]].concat(), junction, sliver, shaken]
    {
        assert_same(&*shape(obj(&triangles)), &*block(0.5), 1e-6);
    }
}

#[test]
fn shells_are_joined_and_cavities_kept() {
    let inverted =
        |triangles: Vec<Triangle>| triangles.into_iter().map(|[a, b, c]| [c, b, a]).collect::<Vec<_>>();
    let touching = [part(-500.0, 0.0), part(0.0, 500.0)];
    for shells in [
        touching,
        [part(-500.0, 200.0), part(-100.0, 500.0)],
        [part(-500.0, 300.0), inverted(part(100.0, 500.0))],
    ] {
        assert_same(&*shape(obj(&shells.concat())), &*block(0.5), 0.012);
    }
    let hollow = shape(obj(&[part(-500.0, 500.0), inverted(cuboid([-100.0; 3], [100.0; 3]))].concat()));
    assert!(
        (hollow.distance([0.0; 3]) + 0.1).abs() < 1e-3
            && (hollow.distance([0.15, 0.0, 0.0]) - 0.05).abs() < 1e-3
    );
}

#[test]
fn faults_are_named_with_their_place() {
    let (desk, ball) = (Desk::new(SPACE), ellipsoid([500.0; 3], 20));
    let check = |content: Vec<u8>, scale: &str| {
        desk.put("part.stl", content);
        desk.call(&[
            "check",
            "scene.yaml",
            "--set",
            &format!("obstacles.0.shape={{type: mesh, file: part.stl{scale}}}"),
        ])
    };
    let millimetres = ", scale: 0.001";
    check(binary_stl(&ball), "").expect(2, &["shape.scale", "millimetres"]);
    check(binary_stl(&ball[..800]), millimetres).expect(2, &["shape.file", "is open", "1414 across near ("]);
    check(binary_stl(&[&ball[..800], &ball[802..]].concat()), millimetres)
        .expect(0, &["holes in the mesh were closed"]);
    check(binary_stl(&ball)[..999].into(), millimetres).expect(2, &["cut short"]);
    check(text_stl(&ball).replacen("vertex ", "vertex x", 1).into(), millimetres).expect(2, &["line 4"]);
    check("v 0 0 0\nf 1 2 3\n".into(), millimetres).expect(2, &["OBJ"]);
    check(Vec::new(), millimetres).expect(2, &["no triangles"]);
    let pierced = |corner: [f64; 3]| {
        if corner[0] > 100.0 { [100.0 - 4.0 * (corner[0] - 100.0), corner[1], corner[2]] } else { corner }
    };
    check(binary_stl(&ball.iter().map(|face| face.map(pierced)).collect::<Vec<_>>()), millimetres)
        .expect(2, &["crosses itself", "near ("]);
}
