use rayon::prelude::*;

use crate::amr::hierarchy::Hierarchy;
use crate::amr::region::Region;
use crate::geometry::Geometry;
use crate::index_box::IndexBox;
use crate::{DIM, Index, Point};

/// No block crosses a multiple of these sizes. Long rows vectorise well, and the arrays of one
/// block fit in a core's own cache.
pub const MAX_BLOCK: Index = [256, 64];

/// A rectangle of leaf cells, wholly inside or wholly outside the physical region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// The level of its cells.
    pub level: usize,
    /// Its cells.
    pub cells: IndexBox,
    /// The first of the marked regions given to [`Layout::new`] that holds it.
    pub mark: Option<usize>,
}

impl Block {
    /// The level and the row and column of the [`MAX_BLOCK`] lattice that hold this block.
    fn bin(&self) -> (usize, i64, i64) {
        let [column, row] = self.cells.coarsen_by(MAX_BLOCK).low;
        (self.level, row, column)
    }
}

/// Blocks that cover the domain exactly once.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    geometry: Geometry,
    blocks: Vec<Block>,
    /// Each block's bin, by which they are sorted.
    bins: Vec<(usize, i64, i64)>,
    cell_count: usize,
}

impl Layout {
    /// Cuts the leaves into blocks. `marks[level]` lists regions whose outlines no block may cross.
    pub fn new(hierarchy: &Hierarchy, marks: &[Vec<Region>]) -> Self {
        let geometry = hierarchy.geometry().clone();
        let of_level = |level: usize| {
            let mut blocks = Vec::new();
            let mut add = |region: &Region, mark| {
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
    pub fn from_blocks(geometry: Geometry, blocks: Vec<Block>) -> Self {
        let (bins, cell_count) =
            (blocks.iter().map(Block::bin).collect(), blocks.iter().map(|block| block.cells.count()).sum());
        Self { geometry, blocks, bins, cell_count }
    }

    /// Where the cells lie.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// All blocks, coarsest first. A block's number is its place here.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The number of leaf cells.
    pub fn cell_count(&self) -> usize {
        self.cell_count
    }

    /// The numbers of the blocks on `level` that overlap `cells`.
    pub fn overlapping(&self, level: usize, cells: IndexBox) -> impl Iterator<Item = usize> + '_ {
        let bins = cells.coarsen_by(MAX_BLOCK);
        bins.range(1).flat_map(move |row| {
            let first = self.bins.partition_point(|&bin| bin < (level, row, bins.low[0]));
            (first..self.blocks.len())
                .take_while(move |&number| self.bins[number] < (level, row, bins.high[0]))
                .filter(move |&number| self.blocks[number].cells.overlaps(&cells))
        })
    }

    /// The number of a block, if it is one of this layout's.
    pub fn find(&self, block: &Block) -> Option<usize> {
        self.overlapping(block.level, IndexBox::cell(block.cells.low))
            .find(|&number| self.blocks[number] == *block)
    }

    /// Boxes that cover all of one level, also where finer levels lie over it.
    pub fn level_boxes(&self, level: usize) -> Vec<IndexBox> {
        let over = self.blocks.iter().filter(|block| block.level >= level);
        let region =
            Region::covering(over.map(|block| self.geometry.convert(&block.cells, block.level, level)));
        cluster(&region, &self.geometry, level)
    }

    /// The level of the leaf cell at a point, or 0 outside the domain.
    pub fn level_at(&self, point: Point) -> usize {
        let holds = |&level: &usize| {
            let cell = self.geometry.locate(level, point).map(|x| x.floor() as i64);
            self.overlapping(level, IndexBox::cell(cell)).next().is_some()
        };
        (1..=self.geometry.finest()).rev().find(holds).unwrap_or(0)
    }
}

/// Cuts a region's strips at every line that blocks must not cross, and stacks equal pieces.
fn cluster(region: &Region, geometry: &Geometry, level: usize) -> Vec<IndexBox> {
    let (domain, physical) = (geometry.domain(level), geometry.physical(level));
    let next_cut = |axis: usize, from: i64| {
        let lattice = (from.div_euclid(MAX_BLOCK[axis]) + 1) * MAX_BLOCK[axis];
        // The low edge of the physical region is index 0, which is on the lattice.
        if from < physical.high[axis] { lattice.min(physical.high[axis]) } else { lattice }
    };
    let mut pieces: Vec<IndexBox> =
        region.strips().map(|strip| strip.intersect(&domain)).filter(|strip| !strip.is_empty()).collect();
    for axis in 0..DIM {
        for whole in std::mem::take(&mut pieces) {
            let mut from = whole.low[axis];
            while from < whole.high[axis] {
                let to = next_cut(axis, from).min(whole.high[axis]);
                pieces.push(whole.with_range(axis, from..to));
                from = to;
            }
        }
    }
    pieces.sort_unstable_by_key(|piece| (piece.low[0], piece.high[0], piece.low[1]));
    pieces.dedup_by(|next, kept| {
        let stacks = next.range(0) == kept.range(0)
            && next.low[1] == kept.high[1]
            && next.high[1] <= next_cut(1, kept.low[1]);
        if stacks {
            kept.high[1] = next.high[1];
        }
        stacks
    });
    pieces
}
