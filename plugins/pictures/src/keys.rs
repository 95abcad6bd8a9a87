//! The keys that `png`, `animation` and `report` share.

/// Declares a plugin's keys with the shared ones after its own, or between two groups of its own. Flattening a
/// struct into them would lose the places of errors.
macro_rules! picture_keys {
    ($(#[$meta:meta])* struct $name:ident { $($first:tt)* } $({ $($last:tt)* })?) => {
        $(#[$meta])*
        #[derive(Deserialize, Serialize, JsonSchema)]
        struct $name {
            $($first)*
            /// The pressure at the ends of the colour scale. Default: one that suits the whole run.
            range: Option<Positive>,
            /// Pixels along the longer side of the plot.
            #[serde(default = "crate::keys::usual_size")]
            size: u32,
            /// Whether to include the PML.
            #[serde(default)]
            pml: bool,
            /// Whether to outline the patches.
            #[serde(default)]
            patches: bool,
            /// Whether to show the scattered field alone, without the incident plane waves.
            #[serde(default)]
            scattered: bool,
            /// In 3D, the plane to show, such as `{y: 0}`. Default: that across z through the middle of the domain.
            slice: Option<soundwake_plugin::Plane>,
            $($($last)*)?
        }

        impl $name {
            /// The frames that these keys ask for, kept under `name`.
            fn series<const D: usize>(&self, name: &str, every: Option<Positive>, context: &Context<D>) -> Result<FrameSeries, Invalid> {
                let middle = context.domain.centre().get(2).map(|&z| soundwake_plugin::Slice::new(2, z));
                let style =  $crate::frame::Style {
                    pixels: self.size as usize,
                    with_layer: self.pml,
                    with_patches: self.patches,
                    scattered: self.scattered,
                    slice: soundwake_plugin::Slice::of(self.slice, context)?.or(middle),
                    is_scalable: false,
                };
                if self.scattered {
                    context.warn_of_direct_sound(false);
                }
                FrameSeries::new(name, every, self.range, style, context)
            }
        }
    };
}

pub(crate) use picture_keys;

/// The default of the key `size`.
pub fn usual_size() -> u32 {
    480
}
