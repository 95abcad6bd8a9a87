use std::array::from_fn;

use crate::index_box::IndexBox;
use crate::{DIM, Index, Point};

/// A rectangle in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the smallest coordinates.
    pub low: Point,
    /// The opposite corner.
    pub high: Point,
}

impl Bounds {
    /// The rectangle that reaches `half_size` from `centre` along each axis.
    pub fn around(centre: Point, half_size: Point) -> Self {
        Self { low: from_fn(|a| centre[a] - half_size[a]), high: from_fn(|a| centre[a] + half_size[a]) }
    }

    /// The smallest rectangle that holds all the points.
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self { low: [f64::INFINITY; DIM], high: [f64::NEG_INFINITY; DIM] };
        points.into_iter().fold(empty, |bounds, point| Self {
            low: from_fn(|a| bounds.low[a].min(point[a])),
            high: from_fn(|a| bounds.high[a].max(point[a])),
        })
    }

    /// The rectangle with `margin` more on every side.
    pub fn grow(&self, margin: f64) -> Self {
        Self { low: self.low.map(|x| x - margin), high: self.high.map(|x| x + margin) }
    }

    /// The part that lies in both rectangles. If there is none, a side has no positive length.
    pub fn intersect(&self, other: &Self) -> Self {
        Self {
            low: from_fn(|a| self.low[a].max(other.low[a])),
            high: from_fn(|a| self.high[a].min(other.high[a])),
        }
    }

    /// Whether the rectangles share any area.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.intersect(other).size().iter().all(|&side| side > 0.0)
    }

    /// The middle.
    pub fn centre(&self) -> Point {
        from_fn(|a| (self.low[a] + self.high[a]) / 2.0)
    }

    /// The length along each axis.
    pub fn size(&self) -> Point {
        from_fn(|a| self.high[a] - self.low[a])
    }

    /// The distance from the middle to a corner.
    pub fn half_diagonal(&self) -> f64 {
        self.size().iter().map(|side| side * side).sum::<f64>().sqrt() / 2.0
    }

    /// The four corners, anticlockwise.
    pub fn corners(&self) -> [Point; 4] {
        [self.low, [self.high[0], self.low[1]], self.high, [self.low[0], self.high[1]]]
    }

    /// The distance from `point` to the nearest side; negative outside.
    pub fn clearance(&self, point: Point) -> f64 {
        (0..DIM).map(|a| (point[a] - self.low[a]).min(self.high[a] - point[a])).fold(f64::INFINITY, f64::min)
    }
}

/// What bounds the physical region on one side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// The absorbing layer, with zero pressure behind it.
    #[default]
    Pml,
    /// Zero pressure.
    Soft,
    /// Zero normal gradient.
    Hard,
    /// The opposite side, which is periodic too.
    Periodic,
    /// A locally reacting wall. One more row of cells lies behind it, as behind the wall of a body.
    Impedance,
}

/// Where the cells of every level lie. Index 0 is at the low corner of the physical region, so the
/// absorbing layer on the low sides has negative indices.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    origin: Point,
    spacing: Point,
    cells: Index,
    layer_cells: Index,
    sides: [[Side; 2]; DIM],
    ratio: i64,
    finest: usize,
    is_axisymmetric: bool,
}

impl Geometry {
    /// One level over `physical`, with a layer of at least `thickness` around it. The spacing
    /// shrinks as far as it must for whole cells to fill the region.
    pub fn new(physical: Bounds, spacing: Point, thickness: f64) -> Self {
        // The allowance keeps 10 / 0.025 from becoming 401 cells.
        let whole = |cells: f64| (cells * (1.0 - 1e-9)).ceil() as i64;
        let size = physical.size();
        let cells: Index = from_fn(|a| whole(size[a] / spacing[a]).max(1));
        let spacing: Point = from_fn(|a| size[a] / cells[a] as f64);
        let layer_cells = spacing.map(|h| whole(thickness / h));
        Self {
            origin: physical.low,
            spacing,
            cells,
            layer_cells,
            sides: Default::default(),
            ratio: 2,
            finest: 0,
            is_axisymmetric: false,
        }
    }

    /// The same with `finest` levels above level 0, each `ratio` times finer than the one below. The ratio is 2 or 4.
    pub fn with_levels(self, finest: usize, ratio: i64) -> Self {
        Self { finest, ratio, ..self }
    }

    /// The same with these low and high sides on each axis.
    pub fn with_sides(self, sides: [[Side; 2]; DIM]) -> Self {
        Self { sides, ..self }
    }

    /// The same turned about the x axis, which must be the lower side in y. That side becomes a mirror.
    pub fn revolved(mut self) -> Self {
        (self.sides[1][0], self.is_axisymmetric) = (Side::Hard, true);
        self
    }

    /// Whether it is turned about the x axis, with y as the radius.
    pub fn is_axisymmetric(&self) -> bool {
        self.is_axisymmetric
    }

    /// The volume that a unit of area at `y` stands for: the length of its circle, or 1 in a plane.
    #[inline]
    pub fn circumference(&self, y: f64) -> f64 {
        if self.is_axisymmetric { std::f64::consts::TAU * y.abs() } else { 1.0 }
    }

    /// The low and the high side on each axis.
    pub fn sides(&self) -> [[Side; 2]; DIM] {
        self.sides
    }

    /// The factor between a field's value beyond a side and that of its mirror image inside.
    pub fn mirror_sign(&self, axis: usize, upper: bool) -> f64 {
        if matches!(self.sides[axis][usize::from(upper)], Side::Pml | Side::Soft) { -1.0 } else { 1.0 }
    }

    /// Whether the PML lies beyond a side.
    pub fn is_open(&self, axis: usize, upper: bool) -> bool {
        self.sides[axis][usize::from(upper)] == Side::Pml && self.layer_cells[axis] > 0
    }

    /// Whether any of these cells lies in the PML.
    pub fn reaches_layer(&self, level: usize, cells: &IndexBox) -> bool {
        let physical = self.physical(level);
        (0..DIM).any(|axis| {
            (self.is_open(axis, false) && cells.low[axis] < physical.low[axis])
                || (self.is_open(axis, true) && cells.high[axis] > physical.high[axis])
        })
    }

    /// After how many cells an axis repeats, if it is periodic.
    #[inline]
    pub fn period(&self, level: usize, axis: usize) -> Option<i64> {
        (self.sides[axis][0] == Side::Periodic).then(|| self.cells[axis] * self.factor(level))
    }

    /// The cell of the domain that a cell beyond a periodic side stands for.
    #[inline]
    pub fn wrap(&self, level: usize, index: Index) -> Index {
        from_fn(|axis| self.period(level, axis).map_or(index[axis], |period| index[axis].rem_euclid(period)))
    }

    /// The parts of the domain that a box covers, counting what it reaches across periodic sides.
    pub fn wrapped(&self, level: usize, cells: IndexBox) -> impl Iterator<Item = IndexBox> + use<> {
        let (domain, periods): (_, Index) =
            (self.domain(level), from_fn(|axis| self.period(level, axis).unwrap_or(0)));
        let copies = IndexBox::new(periods.map(|n| -n.signum()), periods.map(|n| n.signum() + 1));
        copies
            .indices()
            .map(move |copy| cells.shift(from_fn(|axis| copy[axis] * periods[axis])).intersect(&domain))
            .filter(|part| !part.is_empty())
    }

    /// The point of the domain whose image a point beyond it is: across a periodic side, or else in a mirror.
    pub fn fold(&self, point: Point) -> Point {
        let Bounds { low, high } = self.bounds(0, &self.domain(0));
        from_fn(|axis| match point[axis] {
            x if (low[axis]..=high[axis]).contains(&x) => x,
            x if self.sides[axis][0] == Side::Periodic => {
                low[axis] + (x - low[axis]).rem_euclid(high[axis] - low[axis])
            }
            x => 2.0 * x.clamp(low[axis], high[axis]) - x,
        })
    }

    /// The highest level allowed.
    pub fn finest(&self) -> usize {
        self.finest
    }

    /// How many times finer each level is than the one below.
    pub fn ratio(&self) -> i64 {
        self.ratio
    }

    /// How many times finer a level is than the one `levels` below it.
    pub fn factor(&self, levels: usize) -> i64 {
        1 << (self.ratio.trailing_zeros() * levels as u32)
    }

    /// The cell size on a level.
    pub fn spacing(&self, level: usize) -> Point {
        self.spacing.map(|h| h / self.factor(level) as f64)
    }

    /// The longer side of a cell on a level.
    pub fn widest_spacing(&self, level: usize) -> f64 {
        self.spacing(level).into_iter().fold(0.0, f64::max)
    }

    /// The cells of the physical region.
    pub fn physical(&self, level: usize) -> IndexBox {
        IndexBox::new([0; DIM], self.cells).refine(self.factor(level))
    }

    /// All cells, the PML's included.
    pub fn domain(&self, level: usize) -> IndexBox {
        let layer = |axis: usize, side: usize| match self.sides[axis][side] {
            Side::Pml => self.layer_cells[axis],
            Side::Impedance => 1,
            _ => 0,
        };
        IndexBox::new(from_fn(|a| -layer(a, 0)), from_fn(|a| self.cells[a] + layer(a, 1)))
            .refine(self.factor(level))
    }

    /// The thickness of the PML across each axis, on the sides that have it.
    pub fn layer_thickness(&self) -> Point {
        from_fn(|a| self.layer_cells[a] as f64 * self.spacing[a])
    }

    /// The coordinate at a fractional index: whole numbers are faces, halves are cell centres.
    #[inline]
    pub fn coordinate(&self, level: usize, axis: usize, index: f64) -> f64 {
        self.origin[axis] + index * (self.spacing[axis] / self.factor(level) as f64)
    }

    /// The centre of a cell.
    pub fn centre(&self, level: usize, index: Index) -> Point {
        from_fn(|a| self.coordinate(level, a, index[a] as f64 + 0.5))
    }

    /// The fractional index of a point: the inverse of [`Self::coordinate`].
    pub fn locate(&self, level: usize, point: Point) -> Point {
        let spacing = self.spacing(level);
        from_fn(|a| (point[a] - self.origin[a]) / spacing[a])
    }

    /// The area that a box of cells covers.
    pub fn bounds(&self, level: usize, cells: &IndexBox) -> Bounds {
        let corner = |index: Index| from_fn(|a| self.coordinate(level, a, index[a] as f64));
        Bounds { low: corner(cells.low), high: corner(cells.high) }
    }

    /// The cells of the domain that overlap `bounds`.
    pub fn covering(&self, level: usize, bounds: &Bounds) -> IndexBox {
        let low = self.locate(level, bounds.low).map(|x| (x + 1e-6).floor() as i64);
        let high = self.locate(level, bounds.high).map(|x| (x - 1e-6).ceil() as i64);
        let domain = self.domain(level);
        let clamp = |index: Index| from_fn(|a| index[a].clamp(domain.low[a], domain.high[a]));
        IndexBox::new(clamp(low), clamp(high))
    }

    /// The cells on level `to` that cover `cells` on level `from`.
    pub fn convert(&self, cells: &IndexBox, from: usize, to: usize) -> IndexBox {
        if to >= from { cells.refine(self.factor(to - from)) } else { cells.coarsen(self.factor(from - to)) }
    }
}
