use soundwake_grid::Point;

/// Where a body's own frame lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    origin: Point,
    sin: f64,
    cos: f64,
}

impl Pose {
    /// The frame at `origin`, turned anticlockwise by `angle` radians.
    pub fn new(origin: Point, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self { origin, sin, cos }
    }

    /// The same frame, turned further by `angle` radians.
    #[must_use]
    pub fn turned(&self, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self {
            origin: self.origin,
            sin: self.sin * cos + self.cos * sin,
            cos: self.cos * cos - self.sin * sin,
        }
    }

    /// The frame's origin.
    pub fn origin(&self) -> Point {
        self.origin
    }

    /// A point of the scene, in this frame.
    #[inline(always)]
    pub fn to_body(&self, point: Point) -> Point {
        let [x, y] = [point[0] - self.origin[0], point[1] - self.origin[1]];
        [self.cos * x + self.sin * y, self.cos * y - self.sin * x]
    }

    /// A point of this frame, in the scene.
    #[inline(always)]
    pub fn to_scene(&self, [x, y]: Point) -> Point {
        [self.origin[0] + self.cos * x - self.sin * y, self.origin[1] + self.sin * x + self.cos * y]
    }
}
