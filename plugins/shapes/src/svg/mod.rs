mod drawing;
mod path;

use std::path::PathBuf;

use kurbo::{BezPath, Rect, Shape as _};
use soundwake_plugin::engine::read_text;
use soundwake_plugin::prelude::*;

use self::drawing::Fill;

const LIMIT_MB: u64 = 20;

/// Drawing programs round their numbers, so a path may miss its start by this share of its size.
const ROUNDING: f64 = 1e-3;

/// The area inside an SVG path, or all that an SVG file paints. SVG has y downward, so it is flipped to look as
/// drawn. Give `path` or `file`.
#[derive(Deserialize, Serialize, JsonSchema)]
struct SvgPath {
    /// The `d` attribute of a `<path>` element. A subpath inside another is a hole.
    path: Option<String>,
    /// An `.svg` file. Its filled shapes unite, white ones cut them, and closed lines count as outlines.
    file: Option<PathBuf>,
    /// Scene units per SVG unit, which in a file is that of its `viewBox`. Default: 1.
    scale: Option<Positive>,
    /// The point, in SVG units, that becomes the origin. Default: the middle of the drawing.
    origin: Option<Point>,
}

impl SvgPath {
    /// Fills in the scale and the origin from what is `drawn`, and returns what turns a path into loops in the scene.
    fn placing(
        &mut self,
        drawn: &[&BezPath],
    ) -> Result<impl Fn(&BezPath) -> Vec<Vec<Point>> + use<>, Invalid> {
        let around = |of: fn(&BezPath) -> Rect| {
            drawn.iter().map(|path| of(path)).reduce(|a, b| a.union(b)).unwrap_or_default()
        };
        let extent = around(BezPath::control_box);
        if drawn.iter().any(|path| !path.is_finite()) || !(1e-30..1e30).contains(&extent.area()) {
            return Err(Invalid::new("the path encloses no finite area", "draw a closed outline"));
        }
        let scale = self.scale.get_or_insert(Positive(1.0)).0;
        let [left, top] = *self
            .origin
            .get_or_insert_with(|| <(f64, f64)>::from(around(BezPath::bounding_box).center()).into());
        Ok(move |path: &BezPath| {
            let size = extent.size().max_side().max(path.control_box().size().max_side());
            let mut loops =
                path::flatten(path, size, |point| [(point.x - left) * scale, (top - point.y) * scale]);
            if Outline::crossing(&loops).is_some() {
                path::close(&mut loops, ROUNDING);
            }
            loops
        })
    }

    fn of_path(&mut self, text: &str) -> Result<Outline, Invalid> {
        let path = path::parse(text).map_err(|error| {
            Invalid::new(
                format!("cannot read the path: {error}"),
                "copy the whole of one `d` attribute, starting with M",
            )
        })?;
        let loops = self.placing(&[&path])?(&path);
        if let (Some([(number, vertex), _]), Some(scale), Some([left, top])) =
            (Outline::crossing(&loops), self.scale, self.origin)
        {
            let [x, y] = loops[number][vertex];
            let cause =
                format!("the path crosses itself near ({:.4}, {:.4})", x / scale.0 + left, top - y / scale.0);
            return Err(Invalid::new(cause, "unite its parts in your drawing program"));
        }
        Outline::new(loops)
    }

    fn of_drawing(&mut self, text: &str, context: &Context) -> Result<Outline, Invalid> {
        let paths = drawing::parse(text)?;
        // A white page is no part of the drawing.
        let is_white = |fill: &Fill| matches!(fill, Fill::White(_));
        let is_all_white = paths.iter().all(|(_, fill)| is_white(fill));
        let drawn: Vec<&BezPath> =
            paths.iter().filter(|(_, fill)| is_all_white || !is_white(fill)).map(|(path, _)| path).collect();
        let place = self.placing(&drawn)?;
        let layers: Vec<_> = paths
            .iter()
            .filter(|(path, _)| path.is_finite())
            .map(|(path, fill)| (place(path), *fill))
            .collect();
        drawing::painted(&layers, context)
    }
}

impl Plugin for SvgPath {
    type Kind = dyn Shape;
    const NAME: &'static str = "svg_path";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Shape>, Invalid> {
        let outline = match (self.path.clone(), &mut self.file) {
            (Some(text), None) => self.of_path(&text).map_err(|invalid| invalid.at("path")),
            (None, Some(file)) => {
                let file = context.locate(file).to_owned();
                let text = read_text(&file, LIMIT_MB).map_err(|invalid| invalid.at("file"))?;
                let naming = |invalid: Invalid| {
                    Invalid::new(format!("{}: {}", file.display(), invalid.cause), invalid.cure)
                };
                self.of_drawing(&text, context).map_err(|invalid| naming(invalid).at("file"))
            }
            (None, None) => Err(Invalid::new("it has no outline", "add `path` or `file`")),
            (Some(_), Some(_)) => Err(Invalid::new("it has both `path` and `file`", "keep one of them")),
        };
        Ok(Box::new(outline?))
    }
}

register!(SvgPath);
