//! The built-in boundaries of soundwake.
