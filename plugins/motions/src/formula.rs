use soundwake_plugin::Formula;
use soundwake_plugin::prelude::*;

/// A path from formulas in t, which are added to `position` and to the angle.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Formulas {
    /// The displacement along x, such as `0.5 * sin(3 * t)`. Default: 0.
    x: Option<String>,
    /// The displacement along y. Default: 0.
    y: Option<String>,
    /// The turn, anticlockwise. Default: 0.
    angle_degrees: Option<String>,
}

struct Path {
    formulas: [Formula; 3],
    /// The time over which derivatives are taken: well below any period that the grid can carry.
    nudge: f64,
}

impl Motion for Path {
    fn at(&self, time: f64) -> Kinematics {
        // A formula need not make sense before time 0.
        let middle = time.max(self.nudge);
        let [x, y, angle] = self.formulas.each_ref().map(|formula| {
            let [before, now, after] =
                [-1.0, 0.0, 1.0].map(|side| formula.value(&[middle + side * self.nudge]));
            let curvature = (after - 2.0 * now + before) / self.nudge.powi(2);
            [
                formula.value(&[time]),
                (after - before) / (2.0 * self.nudge) + (time - middle) * curvature,
                curvature,
            ]
        });
        let [angle, spin, spin_rate] = angle.map(f64::to_radians);
        Kinematics::moving([x[0], y[0]], [x[1], y[1]], [x[2], y[2]]).turning(angle, spin, spin_rate)
    }
}

impl Plugin for Formulas {
    type Kind = dyn Motion;
    const NAME: &'static str = "formula";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Motion>, Invalid> {
        let parse = |key: &str, text: &mut Option<String>| {
            Formula::parse(text.get_or_insert_with(|| "0".into()), &["t"]).map_err(|invalid| invalid.at(key))
        };
        let formulas = [
            parse("x", &mut self.x)?,
            parse("y", &mut self.y)?,
            parse("angle_degrees", &mut self.angle_degrees)?,
        ];
        Ok(Box::new(Path { formulas, nudge: 0.05 * context.spacing / context.speed }))
    }
}

register!(Formulas);
