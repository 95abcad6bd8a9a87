use rayon::prelude::*;

use crate::amr::hierarchy::Hierarchy;
use crate::amr::region::Region;
use crate::geometry::Geometry;
use crate::index_box::{IndexBox, stepped};
use crate::vector::resized;
use crate::{Index, Point};

/// No block crosses a multiple of these sizes. Long rows vectorise well, and the arrays of one
/// block fit in a core's own cache.
pub fn max_block<const D: usize>() -> Index<D> {
    resized(if D == 2 { [MAX_WIDTH, 64, 0] } else { [MAX_WIDTH, 32, 32] })
}

/// The most cells in a row of a block.
pub const MAX_WIDTH: i64 = 256;

/// A level, and a place along z, y and x in the lattice of [`max_block`].
type Bin = (usize, [i64; 3]);

fn bin<const D: usize>(level: usize, place: Index<D>) -> Bin {
    let [x, y, z] = resized(place);
    (level, [z, y, x])
}

/// A box of leaf cells, wholly inside or wholly outside the physical region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block<const D: usize> {
    /// The level of its cells.
    pub level: usize,
    /// Its cells.
    pub cells: IndexBox<D>,
    /// The first of the marked regions given to [`Layout::new`] that holds it.
    pub mark: Option<usize>,
}

impl<const D: usize> Block<D> {
    /// Where it comes among the blocks.
    fn bin(&self) -> Bin {
        bin(self.level, self.cells.coarsen_by(max_block()).low)
    }
}

/// Blocks that cover the domain exactly once.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout<const D: usize> {
    geometry: Geometry<D>,
    blocks: Vec<Block<D>>,
    /// Each block's bin, by which they are sorted.
    bins: Vec<Bin>,
    cell_count: usize,
}

impl<const D: usize> Layout<D> {
    /// Cuts the leaves into blocks. `marks[level]` lists regions whose outlines no block may cross.
    pub fn new(hierarchy: &Hierarchy<D>, marks: &[Vec<Region<D>>]) -> Self {
        let geometry = hierarchy.geometry().clone();
        let of_level = |level: usize| {
            let mut blocks = Vec::new();
            let mut add = |region: &Region<D>, mark| {
                let boxes = cluster(region, &geometry, level);
                blocks.extend(boxes.into_iter().map(|cells| Block { level, cells, mark }));
            };
            let mut rest = hierarchy.leaves(level);
            for (mark, marked) in marks.get(level).into_iter().flatten().enumerate() {
                add(&rest.intersect(marked), Some(mark));
                rest = rest.subtract(marked);
            }
            add(&rest, None);
            blocks.sort_by_cached_key(|block| (block.bin(), block.cells));
            blocks
        };
        let blocks = (0..=geometry.finest()).into_par_iter().flat_map_iter(of_level).collect();
        Self::from_blocks(geometry, blocks)
    }

    /// The layout that [`Self::blocks`] came from.
    pub fn from_blocks(geometry: Geometry<D>, blocks: Vec<Block<D>>) -> Self {
        let (bins, cell_count) =
            (blocks.iter().map(Block::bin).collect(), blocks.iter().map(|block| block.cells.count()).sum());
        Self { geometry, blocks, bins, cell_count }
    }

    /// Where the cells lie.
    pub fn geometry(&self) -> &Geometry<D> {
        &self.geometry
    }

    /// All blocks, coarsest first. A block's number is its place here.
    pub fn blocks(&self) -> &[Block<D>] {
        &self.blocks
    }

    /// The number of leaf cells.
    pub fn cell_count(&self) -> usize {
        self.cell_count
    }

    /// The numbers of the blocks on `level` that overlap `cells`.
    pub fn overlapping(&self, level: usize, cells: IndexBox<D>) -> impl Iterator<Item = usize> + '_ {
        let bins = cells.coarsen_by(max_block());
        bins.row_starts().flat_map(move |row| {
            let [start, end] = [row, stepped(row, 0, bins.size()[0] as i64)].map(|place| bin(level, place));
            (self.bins.partition_point(|&bin| bin < start)..self.blocks.len())
                .take_while(move |&number| self.bins[number] < end)
                .filter(move |&number| self.blocks[number].cells.overlaps(&cells))
        })
    }

    /// The number of a block, if it is one of this layout's.
    pub fn find(&self, block: &Block<D>) -> Option<usize> {
        self.overlapping(block.level, IndexBox::cell(block.cells.low))
            .find(|&number| self.blocks[number] == *block)
    }

    /// Boxes that cover all of one level, also where finer levels lie over it.
    pub fn level_boxes(&self, level: usize) -> Vec<IndexBox<D>> {
        let over = self.blocks.iter().filter(|block| block.level >= level);
        let region =
            Region::covering(over.map(|block| self.geometry.convert(&block.cells, block.level, level)));
        cluster(&region, &self.geometry, level)
    }

    /// The level of the leaf cell at a point, or 0 outside the domain.
    pub fn level_at(&self, point: Point<D>) -> usize {
        let holds = |&level: &usize| {
            let cell = self.geometry.locate(level, point).map(|x| x.floor() as i64);
            self.overlapping(level, IndexBox::cell(cell)).next().is_some()
        };
        (1..=self.geometry.finest()).rev().find(holds).unwrap_or(0)
    }
}

/// Cuts a region's strips at every line that blocks must not cross, and stacks equal pieces.
fn cluster<const D: usize>(region: &Region<D>, geometry: &Geometry<D>, level: usize) -> Vec<IndexBox<D>> {
    let (domain, physical) = (geometry.domain(level), geometry.physical(level));
    let next_cut = |axis: usize, from: i64| {
        let lattice = (from.div_euclid(max_block::<D>()[axis]) + 1) * max_block::<D>()[axis];
        // The low edge of the physical region is index 0, which is on the lattice.
        if from < physical.high[axis] { lattice.min(physical.high[axis]) } else { lattice }
    };
    let mut pieces: Vec<IndexBox<D>> =
        region.strips().map(|strip| strip.intersect(&domain)).filter(|strip| !strip.is_empty()).collect();
    for axis in 0..D {
        for whole in std::mem::take(&mut pieces) {
            let mut from = whole.low[axis];
            while from < whole.high[axis] {
                let to = next_cut(axis, from).min(whole.high[axis]);
                pieces.push(whole.with_range(axis, from..to));
                from = to;
            }
        }
    }
    for axis in 1..D {
        pieces.sort_unstable_by_key(|piece| (piece.layer(axis, 0), piece.low[axis]));
        pieces.dedup_by(|next, kept| {
            let stacks = next.layer(axis, 0) == kept.layer(axis, 0)
                && next.low[axis] == kept.high[axis]
                && next.high[axis] <= next_cut(axis, kept.low[axis]);
            if stacks {
                kept.high[axis] = next.high[axis];
            }
            stacks
        });
    }
    pieces
}
