use bevy_ecs::prelude::*;
use soundwake_plugin::{OnRanks, Ranks};

/// Something that writes results.
#[derive(Component)]
pub struct Output<const D: usize>(pub Box<dyn soundwake_plugin::Output<D>>);

impl<const D: usize> Output<D> {
    /// Whether it is called on this rank.
    pub fn runs_on(&self, ranks: &Ranks) -> bool {
        ranks.is_first() || self.0.on_ranks() == OnRanks::All
    }
}
