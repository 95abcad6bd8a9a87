//! The plugin traits and registry of soundwake.
