use soundwake_plugin::generic::SteeredMotion;
use soundwake_plugin::generic::prelude::*;

/// Several motions at once: their displacements add, and so do their turns.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Sum<const D: usize> {
    /// The motions.
    motions: Vec<Spec<dyn Motion<D>>>,
}

struct Together<const D: usize>(Vec<Box<dyn Motion<D>>>);

impl<const D: usize> Motion<D> for Together<D> {
    fn at(&self, time: f64) -> Kinematics<D> {
        self.0.iter().fold(Kinematics::default(), |sum, motion| sum + motion.at(time))
    }

    fn steered(&self) -> Option<&SteeredMotion<D>> {
        self.0.iter().find_map(|motion| motion.steered())
    }
}

impl<const D: usize> Plugin<D> for Sum<D> {
    type Kind = dyn Motion<D>;
    const NAME: &'static str = "sum";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Motion<D>>, Invalid> {
        Ok(Box::new(Together(context.build_all("motions", &mut self.motions)?)))
    }
}

register!(Sum<2>);
register!(Sum<3>, 3);
