//! Block-structured grids: index boxes, fields, levels, clustering and ghost exchange.
//!
//! Only leaf cells are stored. A [`Hierarchy`] says which tiles are refined, a [`Layout`] cuts the
//! leaves into rectangular blocks, an [`Exchange`] joins neighbouring blocks, and a [`Gather`] reads
//! any box on any level out of them. Nothing here knows about sound.

mod exchange;
mod field;
mod gather;
mod geometry;
mod hierarchy;
mod index_box;
mod layout;
mod region;
pub mod team;

pub use exchange::{Contact, Edges, Exchange};
pub use field::{Field, Frame};
pub use gather::{Centring, CubicStencil, Gather, cubic_weights};
pub use geometry::{Bounds, Geometry, Side};
pub use hierarchy::Hierarchy;
pub use index_box::IndexBox;
pub use layout::{Block, Layout, MAX_BLOCK};
pub use region::{Region, TILE};

/// The number of space dimensions.
pub const DIM: usize = 2;

/// A cell's position on its level.
pub type Index = [i64; DIM];

/// A position or a vector in space.
pub type Point = [f64; DIM];

/// Adds one value per block, in block order. Every global sum goes through here, which makes
/// results independent of the number of threads.
pub fn total<T: std::iter::Sum>(per_block: impl IntoIterator<Item = T>) -> T {
    per_block.into_iter().sum()
}
