//! Puts soundwake's bodies, sources and sensors on the grid.
