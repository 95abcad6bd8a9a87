//! Built-in outputs that people look at: pictures, an animation and a report.

mod animation;
mod canvas;
mod frame;
mod keys;
mod layout;
mod overlay;
mod plot;
mod report;
mod series;
mod stills;
mod web;

pub use canvas::is_our_png;
pub use layout::{Mark, layout_png};
pub use overlay::overlay_page;
