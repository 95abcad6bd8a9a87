//! What each block costs.

use soundwake_grid::{Block, Layout};
use soundwake_scheme::Scheme;

use crate::setup::Setup;

/// The mark of blocks near resting walls, deep inside bodies or in media, which keep their coefficients.
/// A moving wall may reach any other marked block before the next layout. Checkpoints hold the marks.
pub(crate) const RESTING: usize = 1;

/// The mark of blocks behind a moving wall, where the explicit scheme needs a solve.
const WAKE: usize = 2;

/// A layout of more cells than this is cut finer, so that a thousand ranks get even shares. Results depend on the blocks,
/// so those must not depend on the ranks.
const LARGE: usize = 1 << 27;

/// The most that a block of such a layout may cost in a step, and in the other stages.
const LARGEST: [f64; 2] = [1.5e5, 3e4];

/// Work in each stage of a step. Its unit is an explicit update of one cell of open fluid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Load {
    /// New coefficients beside moving walls.
    pub walls: f64,
    /// The solve in their wakes.
    pub wakes: f64,
    /// The step itself.
    pub step: f64,
}

impl Load {
    /// That of all stages.
    pub fn sum(&self) -> f64 {
        self.walls + self.wakes + self.step
    }

    /// The work that ranks with these loads wait for: the largest of each stage.
    pub fn slowest(loads: &[Self]) -> f64 {
        let most = |stage: fn(&Self) -> f64| loads.iter().map(stage).fold(0.0, f64::max);
        most(|load| load.walls) + most(|load| load.wakes) + most(|load| load.step)
    }

    pub(crate) fn add(&mut self, other: &Self) {
        *self = Self {
            walls: self.walls + other.walls,
            wakes: self.wakes + other.wakes,
            step: self.step + other.step,
        };
    }
}

impl<const D: usize> Setup<D> {
    pub(crate) fn is_in_pml(&self, block: &Block<D>) -> bool {
        self.geometry.reaches_layer(block.level, &block.cells)
    }

    /// Whether a moving wall may reach a block before the next layout.
    pub fn has_moving_wall(&self, block: &Block<D>) -> bool {
        block.mark.is_some_and(|mark| mark != RESTING) && !self.is_in_pml(block)
    }

    /// What a block costs once sound has reached it. The factors are rounded from timings of single patches.
    pub fn load(&self, block: &Block<D>) -> Load {
        let (physical, cells) = (self.geometry.physical(block.level), block.cells);
        let damped =
            (0..D).filter(|&axis| !physical.with_range(axis, cells.range(axis)).overlaps(&physical)).count();
        let is_band = block.mark.is_some() || self.geometry.is_axisymmetric();
        let factor = match (self.is_in_pml(block), is_band) {
            (true, _) if self.layer_varies => 8.0,
            (true, _) if D == 2 => 1.4 + 0.8 * damped as f64,
            (true, _) => 1.0 + 1.4 * damped as f64,
            (false, true) if self.method.fourth_order => 8.5,
            (false, true) => 3.2,
            (false, false) if self.method.fourth_order => 0.5 + D as f64,
            (false, false) => 1.0,
        };
        let is_implicit = self.method.scheme == Scheme::Implicit;
        // Ghost cells and the ends of rows make small blocks dearer.
        let rows = cells.layer(0, 0).count() as f64;
        let size = cells.grow(1).count() as f64 + 8.0 * rows;
        let moving = if self.has_moving_wall(block) { size } else { 0.0 };
        Load {
            walls: if D == 2 { 25.0 } else { 11.0 } * moving,
            wakes: if block.mark == Some(WAKE) && !is_implicit { 20.0 * moving } else { 0.0 },
            step: 15.0 * rows + size * if is_implicit { 12.0 + 3.0 * factor } else { factor },
        }
    }

    /// About how many bytes a block's fields and coefficients take.
    pub fn bytes_of(&self, block: &Block<D>) -> f64 {
        let is_band = block.mark.is_some() || self.geometry.is_axisymmetric();
        let fields = match self.is_in_pml(block) {
            true if self.layer_varies => 12 + 4 * D,
            true => 2 + D,
            false => 2 + if is_band { 6 + 2 * D } else { 0 } + if self.method.fourth_order { D } else { 0 },
        };
        let solver = if self.method.scheme == Scheme::Implicit || block.mark == Some(WAKE) { 6 } else { 0 };
        (8 * (fields + solver) * block.cells.grow(1).count()) as f64
    }

    /// Cuts the dear blocks of a large layout.
    pub(crate) fn limit_blocks(&self, layout: Layout<D>) -> Layout<D> {
        if layout.cell_count() <= LARGE {
            return layout;
        }
        let scale = if self.method.scheme == Scheme::Implicit { 15.0 } else { 1.0 };
        layout.split(|block| {
            let load = self.load(block);
            load.step > scale * LARGEST[0] || load.walls.max(load.wakes) > LARGEST[1]
        })
    }
}
