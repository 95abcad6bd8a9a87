use soundwake_plugin::generic::SteeredMotion;
use soundwake_plugin::generic::prelude::*;

/// For a body that a Rust program steers as the run goes, through its `Steering` component. It starts from rest.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Steered {
    /// A speed that no point of its wall will exceed. The run stops if one does. Default: a tenth of the speed of sound.
    max_speed: Option<Positive>,
}

impl<const D: usize> Plugin<D> for Steered {
    type Kind = dyn Motion<D>;
    const NAME: &'static str = "steered";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Motion<D>>, Invalid> {
        if !context.body_moves {
            return Err(Invalid::new(
                "only a body can be steered",
                "let this one ride on a steered body, with `rides`",
            ));
        }
        match self.max_speed.get_or_insert(Positive(0.1 * context.speed)).0 {
            max_speed if max_speed < context.speed => Ok(Box::new(SteeredMotion::new(max_speed))),
            _ => Err(Invalid::new("this is not below the speed of sound", "lower it").at("max_speed")),
        }
    }
}

register!(Steered);
register!(Steered, 3);
