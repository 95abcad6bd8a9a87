use soundwake_plugin::generic::Formula;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::vector::resized;

/// A path from formulas in t, which are added to `position` and to the angle.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Formulas {
    /// The displacement along x, such as `0.5 * sin(3 * t)`. Default: 0.
    x: Option<String>,
    /// The displacement along y. Default: 0.
    y: Option<String>,
    /// In 3D, the displacement along z. Default: 0.
    z: Option<String>,
    /// The turn, anticlockwise. Default: 0.
    angle_degrees: Option<String>,
    /// In 3D, the axis of that turn. Default: z.
    axis: Option<[f64; 3]>,
}

struct Path {
    formulas: [Formula; 4],
    axis: [f64; 3],
    /// The time over which derivatives are taken: well below any period that the grid can carry.
    nudge: f64,
}

impl<const D: usize> Motion<D> for Path {
    fn at(&self, time: f64) -> Kinematics<D> {
        // A formula need not make sense before time 0.
        let middle = time.max(self.nudge);
        let [x, y, z, angle] = self.formulas.each_ref().map(|formula| {
            let [before, now, after] =
                [-1.0, 0.0, 1.0].map(|side| formula.value(&[middle + side * self.nudge]));
            let curvature = (after - 2.0 * now + before) / self.nudge.powi(2);
            [
                formula.value(&[time]),
                (after - before) / (2.0 * self.nudge) + (time - middle) * curvature,
                curvature,
            ]
        });
        let [offset, velocity, acceleration] = [0, 1, 2].map(|order| resized([x[order], y[order], z[order]]));
        Kinematics::moving(offset, velocity, acceleration)
            .turning_about(self.axis, angle.map(f64::to_radians))
    }
}

impl<const D: usize> Plugin<D> for Formulas {
    type Kind = dyn Motion<D>;
    const NAME: &'static str = "formula";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Motion<D>>, Invalid> {
        let parse = |key: &str, text: &mut Option<String>| {
            Formula::parse(text.get_or_insert_with(|| "0".into()), &["t"]).map_err(|invalid| invalid.at(key))
        };
        context.only_in_3d("z", self.z.is_some())?;
        let formulas = [
            parse("x", &mut self.x)?,
            parse("y", &mut self.y)?,
            if D > 2 { parse("z", &mut self.z)? } else { parse("z", &mut None)? },
            parse("angle_degrees", &mut self.angle_degrees)?,
        ];
        Ok(Box::new(Path {
            formulas,
            axis: context.axis(self.axis)?,
            nudge: 0.05 * context.spacing / context.speed,
        }))
    }
}

register!(Formulas);
register!(Formulas, 3);
