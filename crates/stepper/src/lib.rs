//! The bevy_ecs schedule that steps a soundwake scene.
