use crate::Index;
use crate::index_box::IndexBox;
use crate::vector::resized;

/// Cells along each side of a tile, the unit in which levels are refined.
pub const TILE: i64 = 8;

/// Tiles `start..end` of one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    /// Its z and its y.
    row: [i64; 2],
    start: i64,
    end: i64,
}

/// A set of tiles on one level, kept as sorted runs so that its cost follows its outline, not its area.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region<const D: usize>(Vec<Run>);

impl<const D: usize> Region<D> {
    /// The tiles that touch any of these boxes of cells.
    pub fn covering(cells: impl IntoIterator<Item = IndexBox<D>>) -> Self {
        Self::of_tiles(cells.into_iter().filter(|cells| !cells.is_empty()).map(|cells| cells.coarsen(TILE)))
    }

    fn of_tiles(tiles: impl Iterator<Item = IndexBox<D>>) -> Self {
        let runs = |tiles: IndexBox<D>| {
            tiles.row_starts().map(resized).map(move |[start, y, z]| Run {
                row: [z, y],
                start,
                end: tiles.high[0],
            })
        };
        let mut runs: Vec<Run> = tiles.flat_map(runs).collect();
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let joins = next.row == kept.row && next.start <= kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        Self(runs)
    }

    fn tiles(&self) -> impl Iterator<Item = IndexBox<D>> + '_ {
        self.0.iter().map(|run| {
            let first: Index<D> = resized([run.start, run.row[1], run.row[0]]);
            IndexBox::cell(first).with_range(0, run.start..run.end)
        })
    }

    /// The region as boxes of cells, each one row of tiles, row by row.
    pub fn strips(&self) -> impl Iterator<Item = IndexBox<D>> + '_ {
        self.tiles().map(|tiles| tiles.refine(TILE))
    }

    /// Whether there are no tiles.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of cells, as a float because a refused hierarchy may overflow an integer.
    pub fn cell_count(&self) -> f64 {
        self.0.iter().map(|run| (run.end - run.start) as f64).sum::<f64>() * TILE.pow(D as u32) as f64
    }

    /// The tiles in either region.
    pub fn union(&self, other: &Self) -> Self {
        Self::of_tiles(self.tiles().chain(other.tiles()))
    }

    /// The tiles that are not in `other`.
    pub fn subtract(&self, other: &Self) -> Self {
        let mut left = Vec::new();
        let mut first = 0;
        for run in &self.0 {
            while other.0.get(first).is_some_and(|cut| (cut.row, cut.end) <= (run.row, run.start)) {
                first += 1;
            }
            let mut start = run.start;
            for cut in other.0[first..].iter().take_while(|cut| cut.row == run.row && cut.start < run.end) {
                if cut.start > start {
                    left.push(Run { start, end: cut.start, ..*run });
                }
                start = cut.end;
            }
            if start < run.end {
                left.push(Run { start, ..*run });
            }
        }
        Self(left)
    }

    /// The tiles in both regions.
    pub fn intersect(&self, other: &Self) -> Self {
        self.subtract(&self.subtract(other))
    }

    /// The same area on a level `ratio` times finer.
    pub fn refine(&self, ratio: i64) -> Self {
        Self::of_tiles(self.tiles().map(|tiles| tiles.refine(ratio)))
    }
}
