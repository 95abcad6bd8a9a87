//! Built-in motions. Each gives a displacement and a turn, which are added to a `position` and an angle.

mod accelerating;
mod formula;
mod linear;
mod monotone;
mod orbit;
mod oscillation;
mod rotation;
mod steered;
mod sum;
mod waypoints;
