//! Reads and checks soundwake scenes.
