//! Keeps a mesh within the machine's memory.

use std::sync::LazyLock;

use soundwake_plugin::Invalid;
use soundwake_plugin::short;
use soundwake_scheme::Scheme;
use sysinfo::System;

/// Bytes that were free when first asked, within the limit of any container.
static AVAILABLE: LazyLock<f64> = LazyLock::new(|| {
    let ask = |mut system: System| {
        system.refresh_memory();
        system.available_memory().min(system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory))
    };
    // If the system does not say, only absurd sizes are refused.
    System::new().map(ask).ok().filter(|&bytes| bytes > 0).map_or(1e12, |bytes| bytes as f64)
});

/// What a cell costs.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    bytes_per_cell: f64,
}

/// A mesh that would not fit.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge {
    cells: f64,
    bytes: f64,
}

impl Memory {
    pub(crate) fn new(bytes_per_cell: f64) -> Self {
        Self { bytes_per_cell }
    }

    /// The cost for a scheme. A regrid briefly holds both old and new patches, so refinement costs more.
    pub fn of(scheme: Scheme, refined: bool) -> Self {
        let state = if scheme == Scheme::Explicit { 28.0 } else { 80.0 };
        Self::new(state + if refined { 20.0 } else { 0.0 })
    }

    /// About how many bytes so many cells take.
    pub fn bytes(&self, cells: f64) -> f64 {
        cells * self.bytes_per_cell
    }

    /// Whether so many cells fit.
    pub fn check(&self, cells: f64) -> Result<(), TooLarge> {
        let bytes = self.bytes(cells);
        // Small meshes need not wait for the system's answer.
        if bytes < 5e7 || bytes <= *AVAILABLE { Ok(()) } else { Err(TooLarge { cells, bytes }) }
    }
}

impl TooLarge {
    /// The cause and the cure.
    pub fn into_invalid(self) -> Invalid {
        Invalid::new(
            format!(
                "the mesh would have {} cells or more and need {} GB of memory, but {} GB is free",
                short(self.cells),
                short(self.bytes / 1e9),
                short(*AVAILABLE / 1e9)
            ),
            "raise `grid.spacing`, use fewer `grid.refinement.levels`, or shrink the domain",
        )
    }
}
