//! The built-in signals of soundwake.
