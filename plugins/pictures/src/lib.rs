//! Built-in outputs that people look at: pictures, an animation and a report.

mod animation;
mod canvas;
mod film;
mod frame;
mod layout;
mod painting;
mod report;
mod stills;

pub use canvas::is_our_png;
pub use layout::{Mark, layout_png};
