//! The built-in sources of soundwake.
