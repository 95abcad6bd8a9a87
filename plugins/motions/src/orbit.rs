use soundwake_plugin::Pose;
use soundwake_plugin::prelude::*;

/// Around a circle through `position`, without turning.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Orbit {
    /// The centre of the circle, in the scene.
    centre: Point,
    /// Radians per unit time, anticlockwise.
    angular_velocity: f64,
}

/// Steady motion around a point.
pub struct Circling {
    /// From the centre to the starting position.
    arm: Point,
    rate: f64,
    turns: bool,
}

impl Circling {
    pub fn new(centre: Point, rate: f64, turns: bool, context: &Context) -> Self {
        Self { arm: [0, 1].map(|axis| context.start[axis] - centre[axis]), rate, turns }
    }
}

impl Motion for Circling {
    fn at(&self, time: f64) -> Kinematics {
        let (rate, spin) = (self.rate, if self.turns { self.rate } else { 0.0 });
        let [x, y] = Pose::new([0.0; 2], rate * time).to_scene(self.arm);
        Kinematics::moving(
            [x - self.arm[0], y - self.arm[1]],
            [-rate * y, rate * x],
            [-rate * rate * x, -rate * rate * y],
        )
        .turning(spin * time, spin, 0.0)
    }
}

impl Plugin for Orbit {
    type Kind = dyn Motion;
    const NAME: &'static str = "orbit";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Motion>, Invalid> {
        Ok(Box::new(Circling::new(self.centre, self.angular_velocity, false, context)))
    }
}

register!(Orbit);
