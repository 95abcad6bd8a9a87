//! The built-in motions of soundwake.
