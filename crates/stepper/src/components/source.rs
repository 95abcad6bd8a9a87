use bevy_ecs::prelude::*;
use soundwake_model::SourceTerm;
use soundwake_plugin::generic::Emitter;

/// One emitter of a source. An array has one for each of its elements.
#[derive(Component)]
pub struct Source<const D: usize>(pub(crate) SourceTerm<D>);

impl<const D: usize> Source<D> {
    /// Its path, footprint, amplitude and signal.
    pub fn emitter(&self) -> &Emitter<D> {
        &self.0.emitter
    }
}

/// A factor on an emitter's signal from the next step on. It starts as 1, and checkpoints keep it.
#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Gain(pub f64);
