use soundwake_grid::{Bounds, Point};
use soundwake_plugin::{Boundary, Context, Invalid, Pose, Shape, Track};

use crate::distance_table::DistanceTable;
use crate::inspection;
use crate::phase::REACH;

/// An obstacle: a shape on a track, with a wall treatment.
pub struct Body {
    /// The user's name for it.
    pub name: String,
    /// Its path.
    pub track: Track,
    /// The interface width, ε.
    pub width: f64,
    /// Its wall in its own frame, as closed loops.
    pub outline: Vec<Vec<Point>>,
    /// The distance from its origin to the farthest point of its wall.
    pub radius: f64,
    pub(crate) boundary: Box<dyn Boundary>,
    /// Exact near the wall. Farther off it may understate the distance.
    pub(crate) shape: Box<dyn Shape>,
}

impl Body {
    /// Checks the body along its whole path, and tabulates its distance if that is costly.
    pub fn new(
        name: String,
        shape: Box<dyn Shape>,
        track: Track,
        boundary: Box<dyn Boundary>,
        context: &Context,
    ) -> Result<Self, Invalid> {
        let width = context.interface_width;
        let outline = inspection::trace_wall(&*shape, context).map_err(|invalid| invalid.at("shape"))?;
        let radius = outline.iter().flatten().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max);
        let mut body = Self { name, track, width, outline, radius, boundary, shape };
        inspection::check_path(&body, context)?;
        inspection::check_size(&body, context)?;
        if !body.shape.is_cheap() {
            body.shape = Box::new(DistanceTable::new(&*body.shape, context.spacing, body.reach()));
        }
        inspection::warn_of_thin_features(&body, context);
        Ok(body)
    }

    /// How far to each side of the wall the coefficients vary.
    pub fn reach(&self) -> f64 {
        REACH * self.width
    }

    /// The length of its wall.
    pub(crate) fn perimeter(&self) -> f64 {
        let sides = self.outline.iter().flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)));
        sides.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).sum()
    }

    /// Whether the body at `pose` may change any coefficient within `area`.
    pub(crate) fn touches(&self, pose: &Pose, area: &Bounds) -> bool {
        area.clearance(pose.origin()) > -(self.radius * 1.01 + self.reach())
            && self.shape.distance(pose.to_body(area.centre())) > -(self.reach() + area.half_diagonal())
    }
}
