//! The linear system of a step, and its solver.

pub mod conjugate_gradient;
pub mod graph;
pub mod import;
pub mod matrix;
pub mod multigrid;
pub mod solver;
pub mod solver_patch;
pub mod system;
