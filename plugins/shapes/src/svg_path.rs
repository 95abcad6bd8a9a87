use kurbo::{BezPath, PathEl, Shape as _};
use soundwake_plugin::prelude::*;

/// The area inside an SVG path. A subpath inside another is a hole. SVG has y downward, so the path is
/// flipped to style as drawn.
#[derive(Deserialize, Serialize, JsonSchema)]
struct SvgPath {
    /// The `d` attribute of a `<path>` element.
    path: String,
    /// Scene units per SVG unit. Default: 1.
    scale: Option<Positive>,
    /// The point, in SVG units, that becomes the origin. Default: the middle of the path.
    origin: Option<Point>,
}

impl Plugin for SvgPath {
    type Kind = dyn Shape;
    const NAME: &'static str = "svg_path";

    fn build(&mut self, _: &Context) -> Result<Box<dyn Shape>, Invalid> {
        let at_path = |cause: String, cure: &str| Invalid::new(cause, cure).at("path");
        let path = BezPath::from_svg(&self.path).map_err(|error| {
            at_path(format!("cannot read the path: {error}"), "copy the whole `d` attribute, starting with M")
        })?;
        let extent = path.control_box();
        if !path.is_finite() || !(1e-30..1e30).contains(&extent.area()) {
            return Err(at_path("the path encloses no finite area".into(), "draw a closed outline"));
        }
        let (scale, [left, top]) = (
            self.scale.get_or_insert(Positive(1.0)).0,
            *self.origin.get_or_insert_with(|| <(f64, f64)>::from(path.bounding_box().center()).into()),
        );
        let mut loops: Vec<Vec<Point>> = Vec::new();
        kurbo::flatten(&path, 1e-6 * extent.size().max_side(), |element| {
            if let PathEl::MoveTo(_) = element {
                loops.push(Vec::new());
            }
            if let (Some(points), Some(point)) = (loops.last_mut(), element.end_point()) {
                points.push([(point.x - left) * scale, (top - point.y) * scale]);
            }
        });
        let near = 1e-9 * extent.size().max_side() * scale;
        let same = |a: &Point, b: &Point| (a[0] - b[0]).hypot(a[1] - b[1]) <= near;
        for points in &mut loops {
            points.dedup_by(|a, b| same(a, b));
            points.truncate(points.len() - usize::from(same(&points[0], &points[points.len() - 1])));
        }
        loops.retain(|points| points.len() > 2);
        if let Some([(number, vertex), _]) = Outline::crossing(&loops) {
            let [x, y] = loops[number][vertex];
            let cause =
                format!("the path crosses itself near ({:.4}, {:.4})", x / scale + left, top - y / scale);
            return Err(at_path(cause, "unite its parts in your drawing program"));
        }
        Ok(Box::new(Outline::new(loops)?))
    }
}

register!(SvgPath);
