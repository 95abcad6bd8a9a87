//! The built-in outputs of soundwake.
