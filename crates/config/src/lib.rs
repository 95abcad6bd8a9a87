//! Reads what people wrote: values, numbers, text, tables, rasters and formulas. Every error has its place, cause and cure.

mod error;
mod formula;
mod numbers;
mod raster;
mod table;
mod text;
mod values;

pub use error::{Invalid, choose_from, short};
pub use formula::Formula;
pub use numbers::{NonNegative, Positive};
pub use raster::{Raster, Transparent};
pub use table::{TableFile, Title, parse_table, read_table};
pub use text::read_text;
pub use values::{normalise, read};
