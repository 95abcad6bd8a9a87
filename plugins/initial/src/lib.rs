//! The built-in initial fields of soundwake.
