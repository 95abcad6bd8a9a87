//! Keeps a mesh within the machine's memory.

use std::path::Path;
use std::sync::LazyLock;

use soundwake_grid::{Capacity, Precision, Region};
use soundwake_plugin::generic::{Invalid, short};
use soundwake_scheme::Scheme;
use sysinfo::System;

use crate::setup::Setup;

/// Bytes that were free on this machine when first asked, within the limits of the process's control groups.
static ON_MACHINE: LazyLock<f64> = LazyLock::new(|| {
    let ask = |mut system: System| {
        system.refresh_memory();
        system.available_memory().min(system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory))
    };
    // If the system does not say, only absurd sizes are refused.
    let free = System::new().map(ask).ok().filter(|&bytes| bytes > 0).map_or(1e12, |bytes| bytes as f64);
    free.min(group_limit())
});

/// What the program takes before it has any cells.
const PROGRAM: f64 = 1.3e7;

/// What `ulimit` leaves.
#[cfg(unix)]
fn process_limit() -> f64 {
    let limit = |resource: rlimit::Resource| resource.get_soft().map_or(f64::INFINITY, |bytes| bytes as f64);
    // The allocator reserves addresses for each thread, as long as there are any to spare.
    let (addresses, reserved) =
        (limit(rlimit::Resource::AS), 7e7 * (rayon::current_num_threads() + 1) as f64);
    (addresses - reserved).max(addresses / 4.0).min(limit(rlimit::Resource::DATA))
}

#[cfg(not(unix))]
fn process_limit() -> f64 {
    f64::INFINITY
}

/// The least limit of the groups that the process is in, such as a batch job's. sysinfo reads only the outermost.
fn group_limit() -> f64 {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let files = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some((format!("/sys/fs/cgroup{group}"), "memory.max")),
        [_, "memory", group] => Some((format!("/sys/fs/cgroup/memory{group}"), "memory.limit_in_bytes")),
        _ => None,
    });
    let least = |(group, file): (String, &str)| {
        let limit = |folder: &Path| std::fs::read_to_string(folder.join(file)).ok()?.trim().parse().ok();
        Path::new(&group).ancestors().filter_map(limit).fold(f64::INFINITY, f64::min)
    };
    files.map(least).fold(f64::INFINITY, f64::min)
}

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
    ranks: usize,
    /// On all of those.
    free: f64,
}

impl Memory {
    pub(crate) fn new(bytes_per_cell: f64) -> Self {
        Self { bytes_per_cell }
    }

    /// The cost for a scheme. A regrid briefly holds both old and new patches, so refinement costs more.
    pub fn of(scheme: Scheme, precision: Precision, refined: bool, dimensions: usize) -> Self {
        // In 3D the PML and the ghosts are a far larger share.
        let state =
            if scheme == Scheme::Explicit { 28.0 } else { 80.0 } + if dimensions > 2 { 14.0 } else { 0.0 };
        let share = if precision == Precision::Single { 0.57 } else { 1.0 };
        Self::new(share * (state + if refined { 20.0 } else { 0.0 }))
    }

    /// About how many bytes so many cells take.
    pub fn bytes(&self, cells: f64) -> f64 {
        cells * self.bytes_per_cell
    }

    /// Whether so many cells fit.
    pub fn check(&self, cells: f64, capacity: Capacity) -> Result<(), TooLarge> {
        Self::check_total(cells, self.bytes(cells), capacity)
    }

    /// The bytes that this process may take, as one of so many on its machine.
    pub fn available(processes: usize) -> f64 {
        (*ON_MACHINE / processes as f64).min(process_limit())
    }

    /// About how many bytes a run of so many leaf cells takes, without its outputs.
    pub fn of_run<const D: usize>(setup: &Setup<D>, cells: f64) -> f64 {
        let geometry = &setup.geometry;
        let share = |count: usize| count as f64 / geometry.domain(0).count() as f64;
        let in_media = share(
            Region::covering(setup.media.footprint(geometry, 0)).strips().map(|strip| strip.count()).sum(),
        );
        let in_media = if geometry.is_axisymmetric() { 1.0 } else { in_media };
        let in_layer = if setup.layer_varies { 1.0 - share(geometry.physical(0).count()) } else { 0.0 };
        let more = (in_media + in_layer).min(1.0) * if setup.layer_varies { 180.0 } else { 120.0 }
            + if setup.steps_potential() { 4.0 } else { 0.0 };
        PROGRAM
            + Self::of(setup.method.scheme, setup.method.precision, geometry.finest() > 0, D).bytes(cells)
            + more * cells
    }

    /// The part of [`Self::of_run`] that every rank needs.
    pub const PER_RANK: f64 = PROGRAM;

    /// Whether a run of so many cells fits, if it takes so many bytes.
    pub fn check_total(cells: f64, bytes: f64, capacity: Capacity) -> Result<(), TooLarge> {
        // Small meshes need not wait for the system's answer.
        if bytes < 5e7 {
            return Ok(());
        }
        let Capacity { ranks, bytes_per_rank } = capacity;
        let free = ranks as f64 * bytes_per_rank.unwrap_or_else(|| Self::available(1));
        if bytes <= free { Ok(()) } else { Err(TooLarge { cells, bytes, ranks, free }) }
    }
}

impl TooLarge {
    /// The cause and the cure.
    pub fn into_invalid(self) -> Invalid {
        Invalid::new(
            format!(
                "the mesh would have {} cells or more and need {} GB of memory, but {} GB is free{}",
                short(self.cells),
                short(self.bytes / 1e9),
                short(self.free / 1e9),
                if self.ranks > 1 { format!(" on these {} ranks", self.ranks) } else { String::new() }
            ),
            format!(
                "raise `grid.spacing`, use fewer `grid.refinement.levels`, shrink the domain, ask less of the outputs, or run on more machines{}",
                if self.ranks > 1 { ", with fewer ranks and more threads on each" } else { "" }
            ),
        )
    }
}
