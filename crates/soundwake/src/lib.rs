//! Sound scattered by moving bodies in two dimensions.
