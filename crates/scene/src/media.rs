//! Makes the media of a scene.

use soundwake_model::Media;
use soundwake_plugin::{Context, Invalid, Material, short};

use crate::keys::SceneKeys;

pub fn build(keys: &mut SceneKeys, context: &Context) -> Result<Media, Invalid> {
    let parts = context.build_all("media", &mut keys.media)?;
    Media::new(Material::new(context.speed, context.density), parts, &context.geometry).map_err(|point| {
        let cause = format!("the material at ({}, {}) is unfit for sound", short(point[0]), short(point[1]));
        Invalid::new(
            cause,
            "keep speed and density within a million times those of `medium`, and absorption at 0 or more",
        )
        .at("media")
    })
}
