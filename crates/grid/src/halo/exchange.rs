//! All data that passes between blocks. Each block publishes its outermost values as [`Edges`] and
//! reads its neighbours' through its links, so blocks never touch each other's memory.

use rayon::prelude::*;

use crate::amr::layout::Layout;
use crate::field::Frame;
use crate::halo::edges::{Edges, side_cells, side_start};
use crate::{DIM, Index};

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
struct Link {
    beyond: Beyond,
    axis: usize,
    upper: bool,
    /// The first own cell, counted along the side.
    start: usize,
    length: usize,
    neighbour: usize,
    /// The row of cells that the ghosts stand for, on the block's own level.
    row: i64,
    /// Where the neighbour's matching values start in its [`Edges`].
    source: usize,
}

/// One face on the rim of a block, for building a matrix.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// The axis across the face.
    pub axis: usize,
    /// The own cell beside it.
    pub cell: Index,
    /// The cell above it, whose place it shares.
    pub face: Index,
    /// The block and the cell on the other side, or `None` on the outer boundary.
    pub beyond: Option<(usize, Index)>,
    /// The block's spacing over the distance that the gradient is taken across.
    pub factor: f64,
}

/// The links of every block of a layout.
#[derive(Clone, Debug)]
pub struct Exchange {
    ratio: usize,
    links: Vec<Vec<Link>>,
}

impl Exchange {
    /// Finds what lies beyond every side of every block.
    pub fn new(layout: &Layout) -> Self {
        let of_block = |number: usize| {
            let mut links = Vec::with_capacity(8);
            for axis in 0..DIM {
                Self::link_side(&mut links, layout, number, axis, false);
                Self::link_side(&mut links, layout, number, axis, true);
            }
            links
        };
        Self {
            ratio: layout.geometry().ratio() as usize,
            links: (0..layout.blocks().len()).into_par_iter().map(of_block).collect(),
        }
    }

    fn link_side(links: &mut Vec<Link>, layout: &Layout, number: usize, axis: usize, upper: bool) {
        let (geometry, block, along) = (layout.geometry(), layout.blocks()[number], 1 - axis);
        let row = if upper { block.cells.high[axis] } else { block.cells.low[axis] - 1 };
        let row = geometry.period(block.level, axis).map_or(row, |period| row.rem_euclid(period));
        let ghosts = block.cells.with_range(axis, row..row + 1);
        let mut unlinked = ghosts.count();
        let outside = Link {
            beyond: Beyond::Outside(geometry.mirror_sign(axis, upper)),
            axis,
            upper,
            start: 0,
            length: unlinked,
            neighbour: number,
            row,
            source: 0,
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
                let ours = geometry.convert(&shared, level, block.level);
                let length = ours.size()[along];
                let source =
                    side_start(&theirs, axis, !upper) + (shared.low[along] - theirs.low[along]) as usize;
                let start = (ours.low[along] - block.cells.low[along]) as usize;
                links.push(Link { beyond, start, length, neighbour, source, ..outside });
                unlinked -= length;
            }
        }
        assert_eq!(unlinked, 0, "levels are properly nested");
    }

    fn links(&self, block: usize) -> &[Link] {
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
    pub fn fill_ghosts(&self, block: usize, frame: &Frame, edges: &[Edges], field: &mut [f64]) {
        for link in self.links(block) {
            let (first, step) = side_cells(frame, link.axis, link.upper);
            let own = first + link.start * step;
            let across = frame.strides()[link.axis];
            let ghost = if link.upper { own + across } else { own - across };
            let theirs = &edges[link.neighbour].values[link.source..];
            match link.beyond {
                Beyond::Same if step == 1 => {
                    field[ghost..][..link.length].copy_from_slice(&theirs[..link.length])
                }
                Beyond::Same => field[ghost..]
                    .iter_mut()
                    .step_by(step)
                    .zip(&theirs[..link.length])
                    .for_each(|(ghost, value)| *ghost = *value),
                Beyond::Outside(sign) => {
                    (0..link.length).for_each(|i| field[ghost + i * step] = sign * field[own + i * step])
                }
                _ if self.ratio == 2 => fill_coarse_fine::<2>(link, [own, ghost, step], theirs, field),
                _ => fill_coarse_fine::<4>(link, [own, ghost, step], theirs, field),
            }
        }
    }

    /// Makes the two copies of each rim face agree: the coarser block's value holds, or else the
    /// upper block's. Face values scale with the spacing, as undivided differences do.
    pub fn match_faces(&self, block: usize, frame: &Frame, edges: &[Edges], fields: [&mut [f64]; DIM]) {
        for link in self.links(block) {
            let ratio = match link.beyond {
                Beyond::Same if link.upper => 1,
                Beyond::Coarser => self.ratio,
                _ => continue,
            };
            let (first, step) = side_cells(frame, link.axis, link.upper);
            let face = first + link.start * step + usize::from(link.upper) * frame.strides()[link.axis];
            let theirs = &edges[link.neighbour].values[link.source..];
            (0..link.length)
                .for_each(|i| fields[link.axis][face + i * step] = theirs[i / ratio] / ratio as f64);
        }
    }

    /// Visits the place of each own cell beside another level, or on one of the `closed` sides.
    pub fn for_each_closed_cell(
        &self,
        block: usize,
        frame: &Frame,
        closed: [[bool; 2]; DIM],
        mut visit: impl FnMut(usize),
    ) {
        for link in self
            .links(block)
            .iter()
            .filter(|link| link.beyond != Beyond::Same || closed[link.axis][usize::from(link.upper)])
        {
            let (first, step) = side_cells(frame, link.axis, link.upper);
            (link.start..link.start + link.length).for_each(|along| visit(first + along * step));
        }
    }

    /// The rim faces that a block answers for. Over all blocks, each comes once.
    pub fn contacts(&self, block: usize, frame: &Frame) -> impl Iterator<Item = Contact> + '_ {
        let (cells, ratio) = (frame.cells, self.ratio as i64);
        let answers =
            |link: &&Link| link.beyond != Beyond::Finer && !(link.beyond == Beyond::Same && link.upper);
        self.links(block).iter().filter(answers).flat_map(move |link| {
            (link.start..link.start + link.length).map(move |along| {
                let (axis, mut cell) = (link.axis, cells.low);
                cell[1 - axis] += along as i64;
                cell[axis] = if link.upper { cells.high[axis] - 1 } else { cells.low[axis] };
                let mut ghost = cell;
                ghost[axis] = link.row;
                let (beyond, factor) = match link.beyond {
                    Beyond::Outside(sign) => (None, 1.0 - sign),
                    Beyond::Coarser => (Some(ghost.map(|i| i.div_euclid(ratio))), 2.0 / (ratio + 1) as f64),
                    _ => (Some(ghost), 1.0),
                };
                let mut face = cell;
                face[axis] += i64::from(link.upper);
                Contact { axis, cell, face, beyond: beyond.map(|cell| (link.neighbour, cell)), factor }
            })
        })
    }

    /// The stretches of a block's sides that meet another level. Each has its axis, whether it is on the
    /// upper side, its cells along that side, and whether the other level is the coarser.
    pub fn coarse_fine_sides(
        &self,
        block: usize,
    ) -> impl Iterator<Item = (usize, bool, std::ops::Range<usize>, bool)> + '_ {
        let coarse_fine_sides =
            self.links(block).iter().filter(|link| matches!(link.beyond, Beyond::Coarser | Beyond::Finer));
        coarse_fine_sides.map(|link| {
            (link.axis, link.upper, link.start..link.start + link.length, link.beyond == Beyond::Coarser)
        })
    }
}

/// Fills the ghosts where a block meets another level. They and its own cells lie `step` apart.
fn fill_coarse_fine<const RATIO: usize>(
    link: &Link,
    [own, ghost, step]: [usize; 3],
    theirs: &[f64],
    field: &mut [f64],
) {
    let mean = |values: &[f64; RATIO]| values.iter().sum::<f64>() / RATIO as f64;
    let fine_reach = 2.0 / (RATIO + 1) as f64;
    if link.beyond == Beyond::Coarser {
        for (parent, &coarse) in theirs[..link.length / RATIO].iter().enumerate() {
            let place = |child: usize| (parent * RATIO + child) * step;
            let children = std::array::from_fn(|child| field[own + place(child)]);
            let gradient = fine_reach * (coarse - mean(&children));
            (0..RATIO).for_each(|child| field[ghost + place(child)] = children[child] + gradient);
        }
    } else {
        for (i, children) in theirs.as_chunks().0[..link.length].iter().enumerate() {
            let coarse = field[own + i * step];
            field[ghost + i * step] = coarse + RATIO as f64 * fine_reach * (mean(children) - coarse);
        }
    }
}
