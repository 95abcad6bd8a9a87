//! Built-in shapes. Each is described about its own origin, which an obstacle's `position` places.

mod capsule;
mod circle;
mod combination;
mod cylinder;
mod ellipse;
mod ellipsoid;
mod extrude;
mod formula;
mod mesh;
mod naca;
mod polygon;
mod rectangle;
mod revolve;
mod ship;
mod star;
mod svg;
