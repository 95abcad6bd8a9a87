use soundwake_plugin::SteeredMotion;
use soundwake_plugin::prelude::*;

/// Several motions at once: their displacements add, and so do their turns.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Sum {
    /// The motions.
    motions: Vec<Spec<dyn Motion>>,
}

struct Together(Vec<Box<dyn Motion>>);

impl Motion for Together {
    fn at(&self, time: f64) -> Kinematics {
        self.0.iter().fold(Kinematics::default(), |sum, motion| sum + motion.at(time))
    }

    fn steered(&self) -> Option<&SteeredMotion> {
        self.0.iter().find_map(|motion| motion.steered())
    }
}

impl Plugin for Sum {
    type Kind = dyn Motion;
    const NAME: &'static str = "sum";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Motion>, Invalid> {
        Ok(Box::new(Together(context.build_all("motions", &mut self.motions)?)))
    }
}

register!(Sum);
