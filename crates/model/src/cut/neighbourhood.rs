//! The samples of the cells round one cell, and which of them the fluid connects.

use std::array::from_fn;
use std::sync::LazyLock;

use soundwake_grid::{DIM, Index, IndexBox};

use crate::cut::samples::{Content, Piece, SAMPLES};

/// Cells to each side of the middle one.
const RADIUS: i64 = 3;
const ROWS: usize = ((2 * RADIUS + 1) * SAMPLES) as usize;

/// Where the middle cell's centre lies, counted in samples.
pub const MIDDLE: Index = [RADIUS * SAMPLES + SAMPLES / 2; DIM];

/// The samples within a cell's width of a centre, nearest first.
static BY_DISTANCE: LazyLock<Vec<Index>> = LazyLock::new(|| {
    let mut offsets: Vec<Index> = IndexBox::new([-SAMPLES; DIM], [SAMPLES; DIM]).indices().collect();
    offsets.sort_by_key(|offset| offset.iter().map(|i| (2 * i + 1).pow(2)).sum::<i64>());
    offsets
});

/// A set of samples, with a bit for each.
#[derive(Clone, Copy)]
pub struct Set([u64; ROWS]);

impl Set {
    pub fn of(samples: impl IntoIterator<Item = Index>) -> Self {
        let mut rows = [0; ROWS];
        samples.into_iter().for_each(|[column, row]| rows[row as usize] |= 1 << column);
        Self(rows)
    }

    pub fn contains(&self, [column, row]: Index) -> bool {
        self.0[row as usize] >> column & 1 == 1
    }
}

/// Samples are counted from its low corner.
pub struct Neighbourhood<'a> {
    cells: Vec<&'a Content>,
    pub fluid: Set,
    /// The samples whose link to the next along each axis is open.
    pub open: [Set; DIM],
}

const CELLS: IndexBox = IndexBox { low: [0; DIM], high: [2 * RADIUS + 1; DIM] };

impl<'a> Neighbourhood<'a> {
    pub fn new(middle: Index, content: impl Fn(Index) -> &'a Content) -> Self {
        let cells: Vec<_> =
            CELLS.indices().map(|cell| content(from_fn(|a| middle[a] + cell[a] - RADIUS))).collect();
        let mut sets = [Set([0; ROWS]); 3];
        for ([column, row], content) in CELLS.indices().zip(&cells) {
            let masks = match content {
                Content::Fluid => [u64::MAX; 3],
                Content::Solid => continue,
                Content::Both(samples) => [samples.fluid, samples.open[0], samples.open[1]],
            };
            for (set, mask) in sets.iter_mut().zip(masks) {
                for (bits, byte) in set.0[(row * SAMPLES) as usize..].iter_mut().zip(mask.to_le_bytes()) {
                    *bits |= u64::from(byte) << (column * SAMPLES);
                }
            }
        }
        Self { cells, fluid: sets[0], open: [sets[1], sets[2]] }
    }

    fn content(&self, sample: Index) -> (&'a Content, Index) {
        (self.cells[CELLS.offset(sample.map(|i| i / SAMPLES))], sample.map(|i| i % SAMPLES))
    }

    /// The fluid that a sample stands for, as a share of a cell.
    pub fn area(&self, sample: Index) -> f64 {
        let own = match self.content(sample) {
            (Content::Fluid, _) => 1.0,
            (Content::Solid, _) => 0.0,
            (Content::Both(samples), [column, row]) => samples.area[(row * SAMPLES + column) as usize],
        };
        own / (SAMPLES * SAMPLES) as f64
    }

    /// The pieces of wall at a sample.
    pub fn pieces(&self, sample: Index) -> impl Iterator<Item = &'a Piece> + use<'a> {
        let (pieces, within) = match self.content(sample) {
            (Content::Both(samples), within) => (&samples.pieces[..], within),
            (_, within) => (&[][..], within),
        };
        pieces.iter().filter(move |piece| piece.sample == within)
    }

    /// The fluid sample that is nearest to a cell's centre. The cell belongs to the side of the wall that this is on.
    pub fn anchor(&self, centre: Index) -> Option<Index> {
        BY_DISTANCE
            .iter()
            .map(|offset| from_fn(|a| centre[a] + offset[a]))
            .find(|&sample| self.fluid.contains(sample))
    }

    /// All that can be reached from `start` without leaving a window.
    pub fn connected(&self, start: &Set, window: IndexBox) -> Set {
        let (mut reached, [across, up]) = (start.0, self.open.each_ref().map(|set| &set.0));
        let (columns, rows) =
            ((1 << window.high[0]) - (1 << window.low[0]), window.low[1] as usize..window.high[1] as usize);
        loop {
            let before = reached;
            for row in rows.clone().chain(rows.clone().rev()) {
                let from_below = if row > rows.start { reached[row - 1] & up[row - 1] } else { 0 };
                let from_above = if row + 1 < rows.end { reached[row + 1] & up[row] } else { 0 };
                let bits = reached[row] | from_below | from_above;
                reached[row] = (bits | (bits & across[row]) << 1 | bits >> 1 & across[row]) & columns;
            }
            if reached == before {
                return Set(reached);
            }
        }
    }
}
