use bevy_ecs::prelude::*;

/// Something that writes results.
#[derive(Component)]
pub struct Output<const D: usize>(pub Box<dyn soundwake_plugin::Output<D>>);
