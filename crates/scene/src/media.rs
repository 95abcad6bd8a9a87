//! Makes the media of a scene.

use soundwake_model::Media;
use soundwake_plugin::{Context, Invalid, Material, short};

use crate::keys::SceneKeys;

pub fn build(keys: &mut SceneKeys, context: &Context) -> Result<Media, Invalid> {
    let parts = context.build_all("media", &mut keys.media)?;
    if !parts.is_empty() && keys.grid.order == 4 {
        return Err(Invalid::new("order 4 holds for a uniform fluid only", "use order 2 with `media`")
            .under("grid.order"));
    }
    Media::new(Material::new(context.speed, context.density), parts, &context.geometry).map_err(|point| {
        let cause = format!("the material at ({}, {}) is unfit for sound", short(point[0]), short(point[1]));
        Invalid::new(
            cause,
            "keep speed and density within a million times those of `medium`, and absorption at 0 or more",
        )
        .at("media")
    })
}
