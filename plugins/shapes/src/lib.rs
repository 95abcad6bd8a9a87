//! The built-in shapes of soundwake.
