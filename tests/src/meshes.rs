//! Meshes for the tests, and their files.

use std::f64::consts::PI;

/// Three corners, anticlockwise from outside.
pub type Triangle = [[f64; 3]; 3];

/// An ellipsoid of so many parallels, with collapsed triangles at its poles.
pub fn ellipsoid(semi_axes: [f64; 3], parallels: u32) -> Vec<Triangle> {
    let point = |i: u32, j: u32| {
        let [(sin, cos), (z, y)] = [i, j].map(|step| (PI * f64::from(step) / f64::from(parallels)).sin_cos());
        [semi_axes[0] * cos, semi_axes[1] * sin * y, semi_axes[2] * sin * z]
    };
    let quads = (0..parallels).flat_map(|i| (0..2 * parallels).map(move |j| (i, j)));
    quads
        .flat_map(|(i, j)| {
            [
                [point(i, j), point(i + 1, j), point(i + 1, j + 1)],
                [point(i, j), point(i + 1, j + 1), point(i, j + 1)],
            ]
        })
        .collect()
}

/// A box between two corners.
pub fn cuboid(low: [f64; 3], high: [f64; 3]) -> Vec<Triangle> {
    let corner = |number: usize| [0, 1, 2].map(|axis| [low, high][number >> axis & 1][axis]);
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c].map(corner), [a, c, d].map(corner)]).collect()
}

/// A binary STL file, whose header starts as that of a text file does.
pub fn binary_stl(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes =
        [format!("{:80}", "solid part\n").as_bytes(), &(triangles.len() as u32).to_le_bytes()].concat();
    for triangle in triangles {
        bytes.extend(
            [0; 12]
                .into_iter()
                .chain(triangle.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()))
                .chain([0; 2]),
        );
    }
    bytes
}

/// A text STL file with seven digits.
pub fn text_stl(triangles: &[Triangle]) -> String {
    let facet = |triangle: &Triangle| {
        let vertices = triangle.map(|[x, y, z]| format!("vertex {x:.6e} {y:.6e} {z:.6e}\n")).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    format!("solid\n{}endsolid\n", triangles.iter().map(facet).collect::<String>())
}

/// An OBJ file.
pub fn obj(triangles: &[Triangle]) -> String {
    triangles
        .iter()
        .map(|triangle| triangle.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat() + "f -3 -2 -1\n")
        .collect()
}
