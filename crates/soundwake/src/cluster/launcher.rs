//! What `mpirun`, `srun` and the like tell a process through its environment.

/// Set, it makes a process ignore its launcher, as one of several separate runs.
pub const ALONE: &str = "SOUNDWAKE_ALONE";

/// The names of the rank and of their count. Slurm comes last, since it starts the others' helpers too. Its
/// `SLURM_NTASKS` is no sign, since a batch script has that without any launcher.
const VARIABLES: [[&str; 2]; 6] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"],
    ["PALS_RANKID", "PALS_WORLD_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
    ["PMIX_RANK", "PMIX_SIZE"],
];

/// A process that a launcher has started.
#[derive(Clone, Copy)]
pub struct Launch {
    pub rank: usize,
    /// How many it has started, if it says.
    pub count: Option<usize>,
}

impl Launch {
    pub fn of_this_process() -> Option<Self> {
        let number = |name: &str| std::env::var(name).ok()?.parse().ok();
        let found = |[rank, count]: [&str; 2]| {
            let launch = Self { rank: number(rank)?, count: number(count) };
            (launch.count.is_some() || rank != "SLURM_PROCID").then_some(launch)
        };
        VARIABLES.into_iter().find_map(found).filter(|_| std::env::var_os(ALONE).is_none())
    }

    /// Whether it is known to have company.
    pub fn is_one_of_several(&self) -> bool {
        self.rank > 0 || self.count.is_some_and(|count| count > 1)
    }
}
