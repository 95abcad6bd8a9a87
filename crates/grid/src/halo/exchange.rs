//! All data that passes between blocks. Each block publishes its outermost values as [`Edges`] and
//! reads its neighbours' through its links, so blocks never touch each other's memory.

use crate::precision::{AnyField, Real};
use std::ops::Range;

use rayon::prelude::*;

use crate::Index;
use crate::amr::layout::Layout;
use crate::field::{Frame, Sheet};
use crate::halo::edges::{Edges, side_start};
use crate::index_box::{IndexBox, other_axes, sides, stepped};

/// What lies beyond a stretch of a block's side.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Beyond {
    Same,
    Coarser,
    Finer,
    /// The outer boundary, with the sign of the mirror image there.
    Outside(f64),
}

/// One stretch of one side of a block.
#[derive(Clone, Debug)]
struct Link<const D: usize> {
    beyond: Beyond,
    axis: usize,
    upper: bool,
    /// The own cells beside it.
    cells: IndexBox<D>,
    /// Their places.
    own: Sheet,
    neighbour: usize,
    /// The row of cells that the ghosts stand for, on the block's own level.
    row: i64,
    /// Where the neighbour's matching values start in its [`Edges`], and the length of a line there.
    source: [usize; 2],
}

impl<const D: usize> Link<D> {
    /// The neighbour's values from the start of a line on.
    #[inline(always)]
    fn theirs<'a>(&self, edges: &'a [Edges], line: usize) -> &'a [f64] {
        &edges[self.neighbour].values[self.source[0] + line * self.source[1]..]
    }
}

/// A part of a block's side that meets another level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoarseFineSide<const D: usize> {
    /// The axis across it.
    pub axis: usize,
    /// Its faces, each by the cell above it.
    pub faces: IndexBox<D>,
    /// Whether the other level is the coarser.
    pub meets_coarser: bool,
}

/// One face on the rim of a block, for building a matrix.
#[derive(Clone, Copy, Debug)]
pub struct Contact<const D: usize> {
    /// The axis across the face.
    pub axis: usize,
    /// The own cell beside it.
    pub cell: Index<D>,
    /// The cell above it, whose place it shares.
    pub face: Index<D>,
    /// The block and the cell on the other side, or `None` on the outer boundary.
    pub beyond: Option<(usize, Index<D>)>,
    /// The block's spacing over the distance that the gradient is taken across.
    pub factor: f64,
}

/// The links of every block of a layout.
#[derive(Clone, Debug)]
pub struct Exchange<const D: usize> {
    ratio: usize,
    links: Vec<Vec<Link<D>>>,
}

impl<const D: usize> Exchange<D> {
    /// Finds what lies beyond every side of every block.
    pub fn new(layout: &Layout<D>) -> Self {
        let of_block = |number: usize| {
            let mut links = Vec::with_capacity(8);
            sides::<D>().for_each(|(axis, upper)| Self::link_side(&mut links, layout, number, axis, upper));
            links
        };
        Self {
            ratio: layout.geometry().ratio() as usize,
            links: (0..layout.blocks().len()).into_par_iter().map(of_block).collect(),
        }
    }

    fn link_side(links: &mut Vec<Link<D>>, layout: &Layout<D>, number: usize, axis: usize, upper: bool) {
        let (geometry, block) = (layout.geometry(), layout.blocks()[number]);
        let (frame, side) = (Frame { cells: block.cells }, block.cells.side(axis, upper));
        let row = if upper { block.cells.high[axis] } else { block.cells.low[axis] - 1 };
        let row = geometry.period(block.level, axis).map_or(row, |period| row.rem_euclid(period));
        let ghosts = block.cells.with_range(axis, row..row + 1);
        let mut unlinked = ghosts.count();
        let outside = Link {
            beyond: Beyond::Outside(geometry.mirror_sign(axis, upper)),
            axis,
            upper,
            cells: side,
            own: frame.sheet(&side, axis),
            neighbour: number,
            row,
            source: [0; 2],
        };
        if !ghosts.overlaps(&geometry.domain(block.level)) {
            return links.push(outside);
        }
        let levels = [
            (Beyond::Same, Some(block.level)),
            (Beyond::Coarser, block.level.checked_sub(1)),
            (Beyond::Finer, Some(block.level + 1)),
        ];
        for (beyond, level) in levels {
            let Some(level) = level.filter(|_| unlinked > 0) else { continue };
            let wanted = geometry.convert(&ghosts, block.level, level);
            for neighbour in layout.overlapping(level, wanted) {
                let theirs = layout.blocks()[neighbour].cells;
                let shared = theirs.intersect(&wanted);
                let cells = geometry.convert(&shared, level, block.level).with_range(axis, side.range(axis));
                let first = side_start(&theirs, axis, !upper)
                    + theirs.layer(axis, shared.low[axis]).offset(shared.low);
                let source = [first, other_axes::<D>(axis).next().map_or(0, |along| theirs.size()[along])];
                links.push(Link {
                    beyond,
                    cells,
                    own: frame.sheet(&cells, axis),
                    neighbour,
                    source,
                    ..outside
                });
                unlinked -= cells.count();
            }
        }
        assert_eq!(unlinked, 0, "levels are properly nested");
    }

    fn links(&self, block: usize) -> &[Link<D>] {
        &self.links[block]
    }

    /// The blocks that share a side with a block, some more than once. On the outer boundary it is its own.
    pub fn neighbours(&self, block: usize) -> impl Iterator<Item = usize> + '_ {
        self.links(block).iter().map(|link| link.neighbour)
    }

    /// Whether every neighbour of a block has published only zeros.
    pub fn is_silent_around(&self, block: usize, edges: &[Edges]) -> bool {
        self.neighbours(block).all(|neighbour| edges[neighbour].silent)
    }

    /// Sets a block's ghosts so that plain differences give the gradient on every rim face.
    ///
    /// Between levels, the coarse face and its fine faces all get the one gradient from the coarse
    /// cell to the mean of the fine cells, which keeps the Laplacian symmetric. On the outer boundary
    /// the field is mirrored.
    pub fn fill_ghosts<T: Real>(&self, block: usize, frame: &Frame<D>, edges: &[Edges], field: &mut [T]) {
        self.fill_ghosts_across(0..D, block, frame, edges, field);
    }

    /// As [`Self::fill_ghosts`], on the sides across some axes.
    pub fn fill_ghosts_across<T: Real>(
        &self,
        axes: Range<usize>,
        block: usize,
        frame: &Frame<D>,
        edges: &[Edges],
        field: &mut [T],
    ) {
        for link in self.links(block).iter().filter(|link| axes.contains(&link.axis)) {
            let (own, across) = (link.own, frame.strides()[link.axis]);
            let ghosts =
                Sheet { first: if link.upper { own.first + across } else { own.first - across }, ..own };
            match link.beyond {
                Beyond::Same => {
                    for line in 0..own.counts[1] {
                        let (out, theirs) =
                            (&mut field[ghosts.place(0, line)..], &link.theirs(edges, line)[..own.counts[0]]);
                        if link.axis > 0 {
                            out.iter_mut().zip(theirs).for_each(|(out, &value)| *out = T::nearest(value));
                        } else {
                            let step = own.steps[0];
                            theirs
                                .iter()
                                .enumerate()
                                .for_each(|(i, value)| out[i * step] = T::nearest(*value));
                        }
                    }
                }
                Beyond::Outside(sign) => {
                    for line in 0..own.counts[1] {
                        (0..own.counts[0]).for_each(|i| {
                            field[ghosts.place(i, line)] = T::nearest(sign * field[own.place(i, line)].into())
                        });
                    }
                }
                _ if self.ratio == 2 => fill_coarse_fine::<T, 2, D>(link, ghosts, edges, field),
                _ => fill_coarse_fine::<T, 4, D>(link, ghosts, edges, field),
            }
        }
    }

    /// Makes the two copies of each rim face agree: the coarser block's value holds, or else the
    /// upper block's. Face values scale with the spacing, as undivided differences do.
    pub fn match_faces(&self, block: usize, frame: &Frame<D>, edges: &[Edges], fields: &mut [AnyField; D]) {
        for link in self.links(block) {
            let ratio = match link.beyond {
                Beyond::Same if link.upper => 1,
                Beyond::Coarser => self.ratio,
                _ => continue,
            };
            let faces = link.own.shifted(usize::from(link.upper) * frame.strides()[link.axis]);
            for line in 0..faces.counts[1] {
                let theirs = link.theirs(edges, line / ratio);
                (0..faces.counts[0]).for_each(|i| {
                    fields[link.axis].set(faces.place(i, line), theirs[i / ratio] / ratio as f64)
                });
            }
        }
    }

    /// Zeroes each own cell beside another level, or on one of the `closed` sides.
    pub fn clear_closed_cells<T: Real>(&self, block: usize, closed: [[bool; 2]; D], field: &mut [T]) {
        for link in self.links(block).iter().filter(|link| {
            matches!(link.beyond, Beyond::Coarser | Beyond::Finer)
                || closed[link.axis][usize::from(link.upper)]
        }) {
            for line in 0..link.own.counts[1] {
                let (from, count) = (&mut field[link.own.place(0, line)..], link.own.counts[0]);
                match link.axis {
                    0 => from
                        .iter_mut()
                        .step_by(link.own.steps[0])
                        .take(count)
                        .for_each(|value| *value = T::default()),
                    _ => from[..count].fill(T::default()),
                }
            }
        }
    }

    /// The rim faces that a block answers for. Over all blocks, each comes once.
    pub fn contacts(&self, block: usize) -> impl Iterator<Item = Contact<D>> + '_ {
        let ratio = self.ratio as i64;
        let answers =
            |link: &&Link<D>| link.beyond != Beyond::Finer && !(link.beyond == Beyond::Same && link.upper);
        self.links(block).iter().filter(answers).flat_map(move |link| {
            link.cells.indices().map(move |cell| {
                let (axis, mut ghost) = (link.axis, cell);
                ghost[axis] = link.row;
                let (beyond, factor) = match link.beyond {
                    Beyond::Outside(sign) => (None, 1.0 - sign),
                    Beyond::Coarser => (Some(ghost.map(|i| i.div_euclid(ratio))), 2.0 / (ratio + 1) as f64),
                    _ => (Some(ghost), 1.0),
                };
                let face = stepped(cell, axis, i64::from(link.upper));
                Contact { axis, cell, face, beyond: beyond.map(|cell| (link.neighbour, cell)), factor }
            })
        })
    }

    /// The parts of a block's sides that meet another level.
    pub fn coarse_fine_sides(&self, block: usize) -> impl Iterator<Item = CoarseFineSide<D>> + '_ {
        let links =
            self.links(block).iter().filter(|link| matches!(link.beyond, Beyond::Coarser | Beyond::Finer));
        links.map(|link| CoarseFineSide {
            axis: link.axis,
            faces: link.cells.shift(stepped([0; D], link.axis, i64::from(link.upper))),
            meets_coarser: link.beyond == Beyond::Coarser,
        })
    }
}

/// Fills the ghosts where a block meets another level.
fn fill_coarse_fine<T: Real, const RATIO: usize, const D: usize>(
    link: &Link<D>,
    ghosts: Sheet,
    edges: &[Edges],
    field: &mut [T],
) {
    let (own, lines, fine_reach) = (link.own, if D == 2 { 1 } else { RATIO }, 2.0 / (RATIO + 1) as f64);
    let children = || (0..RATIO * lines).map(|child| (child % RATIO, child / RATIO));
    let is_fine = link.beyond == Beyond::Coarser;
    let parents = if is_fine { [own.counts[0] / RATIO, own.counts[1] / lines] } else { own.counts };
    for line in 0..parents[1] {
        let theirs = link.theirs(edges, if is_fine { line } else { line * lines });
        for i in 0..parents[0] {
            if is_fine {
                let place = |sheet: &Sheet, (a, b)| sheet.place(i * RATIO + a, line * lines + b);
                let sum: f64 = children().map(|child| field[place(&own, child)].into()).sum();
                let gradient = fine_reach * (theirs[i] - sum / (RATIO * lines) as f64);
                children().for_each(|child| {
                    field[place(&ghosts, child)] = T::nearest(field[place(&own, child)].into() + gradient)
                });
            } else {
                let sum: f64 = children().map(|(a, b)| theirs[i * RATIO + a + b * link.source[1]]).sum();
                let (coarse, mean): (f64, f64) =
                    (field[own.place(i, line)].into(), sum / (RATIO * lines) as f64);
                field[ghosts.place(i, line)] =
                    T::nearest(coarse + RATIO as f64 * fine_reach * (mean - coarse));
            }
        }
    }
}
