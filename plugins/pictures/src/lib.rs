//! Built-in outputs that people style at: pictures, an animation and a report.

mod animation;
mod canvas;
mod frame;
mod keys;
mod layout;
mod plot;
mod report;
mod series;
mod stills;

pub use canvas::is_our_png;
pub use layout::{Mark, layout_png};
