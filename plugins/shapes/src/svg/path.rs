//! Path strings. They are read by usvg's own parser, since its tree rounds to f32 and drops what it cannot read.

use kurbo::{BezPath, PathEl};
use soundwake_plugin::{Bounds, Point};
use svgtypes::{PathParser, PathSegment, SimplePathSegment, SimplifyingPathParser};

/// The parser takes an arc of a much smaller radius for a line.
const LEAST_RADIUS: f64 = 1e-3;

/// No drawing has larger numbers, and an arc's cost grows with its radius.
const LARGEST: f64 = 1e15;

/// A segment as text, `factor` times as large.
fn enlarged(segment: &PathSegment, factor: f64) -> String {
    let (letter, abs, numbers) = match *segment {
        PathSegment::MoveTo { abs, x, y } => ('m', abs, vec![x, y]),
        PathSegment::LineTo { abs, x, y } => ('l', abs, vec![x, y]),
        PathSegment::HorizontalLineTo { abs, x } => ('h', abs, vec![x]),
        PathSegment::VerticalLineTo { abs, y } => ('v', abs, vec![y]),
        PathSegment::CurveTo { abs, x1, y1, x2, y2, x, y } => ('c', abs, vec![x1, y1, x2, y2, x, y]),
        PathSegment::SmoothCurveTo { abs, x2, y2, x, y } => ('s', abs, vec![x2, y2, x, y]),
        PathSegment::Quadratic { abs, x1, y1, x, y } => ('q', abs, vec![x1, y1, x, y]),
        PathSegment::SmoothQuadratic { abs, x, y } => ('t', abs, vec![x, y]),
        PathSegment::EllipticalArc { abs, rx, ry, x_axis_rotation, large_arc, sweep, x, y } => {
            let [large_arc, sweep] = [large_arc, sweep].map(|flag| f64::from(flag) / factor);
            ('a', abs, vec![rx, ry, x_axis_rotation / factor, large_arc, sweep, x, y])
        }
        PathSegment::ClosePath { abs } => ('z', abs, Vec::new()),
    };
    let numbers: String = numbers.iter().map(|number| format!(" {}", number * factor)).collect();
    format!("{}{numbers} ", if abs { letter.to_ascii_uppercase() } else { letter })
}

/// Reads all of a `d` attribute. The error is a cause.
pub fn parse(text: &str) -> Result<BezPath, String> {
    let segments: Vec<PathSegment> =
        PathParser::from(text).collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    let radii = segments.iter().flat_map(|segment| match *segment {
        PathSegment::EllipticalArc { rx, ry, .. } => [rx.abs(), ry.abs()],
        _ => [0.0; 2],
    });
    let least = radii.filter(|&radius| radius > 0.0).fold(LEAST_RADIUS, f64::min);
    // A power of two scales without rounding.
    let factor = (LEAST_RADIUS / least).log2().ceil().min(100.0).exp2();
    let text: String = segments.iter().map(|segment| enlarged(segment, factor)).collect();
    if text.contains(['A', 'a'])
        && text.split(' ').filter_map(|word| word.parse::<f64>().ok()).any(|number| number.abs() > LARGEST)
    {
        return Err("its numbers differ too much in size".into());
    }
    let point = |x: f64, y: f64| kurbo::Point::new(x / factor, y / factor);
    let element = |segment| match segment {
        SimplePathSegment::MoveTo { x, y } => PathEl::MoveTo(point(x, y)),
        SimplePathSegment::LineTo { x, y } => PathEl::LineTo(point(x, y)),
        SimplePathSegment::Quadratic { x1, y1, x, y } => PathEl::QuadTo(point(x1, y1), point(x, y)),
        SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
            PathEl::CurveTo(point(x1, y1), point(x2, y2), point(x, y))
        }
        SimplePathSegment::ClosePath => PathEl::ClosePath,
    };
    SimplifyingPathParser::from(text.as_str())
        .map(|segment| segment.map(element).map_err(|error| error.to_string()))
        .collect()
}

/// The subpaths as polygons that stray a millionth of `size` at most, with each point put in its `place`.
pub fn flatten(path: &BezPath, size: f64, place: impl Fn(kurbo::Point) -> Point) -> Vec<Vec<Point>> {
    let mut loops: Vec<Vec<Point>> = Vec::new();
    kurbo::flatten(path, 1e-6 * size, |element| {
        if let PathEl::MoveTo(_) = element {
            loops.push(Vec::new());
        }
        if let (Some(points), Some(point)) = (loops.last_mut(), element.end_point()) {
            points.push(place(point));
        }
    });
    close(&mut loops, 1e-9);
    loops
}

/// Drops the last points of each loop that miss its first by less than `share` of the whole's size.
pub fn close(loops: &mut Vec<Vec<Point>>, share: f64) {
    let size = Bounds::of(loops.iter().flatten().copied()).size().into_iter().fold(0.0, f64::max);
    let apart = |a: &Point, b: &Point| (a[0] - b[0]).hypot(a[1] - b[1]) / size;
    for points in loops.iter_mut() {
        points.dedup_by(|a, b| apart(a, b) <= 1e-9);
        while points.len() > 1 && apart(&points[0], &points[points.len() - 1]) <= share {
            points.pop();
        }
    }
    loops.retain(|points| points.len() > 2);
}
