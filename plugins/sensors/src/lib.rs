//! The built-in sensors of soundwake.
