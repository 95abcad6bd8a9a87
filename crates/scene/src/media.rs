//! Makes the media of a scene.

use soundwake_model::Media;
use soundwake_plugin::generic::{Context, Invalid, Material, show_point};

use crate::keys::SceneKeys;

pub fn build<const D: usize>(keys: &mut SceneKeys<D>, context: &Context<D>) -> Result<Media<D>, Invalid> {
    let parts = context.build_all("media", &mut keys.media)?;
    Media::new(Material::new(context.speed, context.density), parts, &context.geometry).map_err(|point| {
        let cause = format!("the material at {} is unfit for sound", show_point(point));
        Invalid::new(
            cause,
            "keep speed and density within a million times those of `medium`, and absorption at 0 or more",
        )
        .at("media")
    })
}
