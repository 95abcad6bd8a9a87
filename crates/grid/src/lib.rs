//! Block-structured grids: index boxes, fields, levels, clustering and ghost exchange.
//!
//! Only leaf cells are stored. A [`Hierarchy`] says which tiles are refined, a [`Layout`] cuts the
//! leaves into rectangular blocks, an [`Exchange`] joins neighbouring blocks, and a [`Gather`] reads
//! any box on any level out of them. Nothing here knows about sound.

mod amr;
mod field;
mod geometry;
mod halo;
mod index_box;
mod parallel;

pub use amr::gather::{CubicStencil, Gather, cubic_weights};
pub use amr::hierarchy::Hierarchy;
pub use amr::layout::{Block, Layout, MAX_BLOCK};
pub use amr::region::{Region, TILE};
pub use field::{Centring, Field, Frame};
pub use geometry::{Bounds, Geometry, Side};
pub use halo::edges::Edges;
pub use halo::exchange::{Contact, Exchange};
pub use index_box::IndexBox;
pub use parallel::sums::total;
pub use parallel::{simd, threads};

/// The number of space dimensions.
pub const DIM: usize = 2;

/// A cell's position on its level.
pub type Index = [i64; DIM];

/// A position or a vector in space.
pub type Point = [f64; DIM];
