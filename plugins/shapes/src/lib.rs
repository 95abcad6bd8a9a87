//! Built-in shapes. Each is described about its own origin, which an obstacle's `position` places.

mod capsule;
mod circle;
mod combination;
mod ellipse;
mod formula;
mod naca;
mod polygon;
mod rectangle;
mod ship;
mod star;
mod svg;
