//! The Gaussian profile that sources and initial fields share.

use soundwake_plugin::prelude::*;
use soundwake_plugin::{Feature, Profile};

/// In standard deviations: beyond this it is below 2e-8 of its peak, and is left out.
const CUT: f64 = 6.0;

/// In standard deviations: beyond this it is too faint to need refinement.
const CORE: f64 = 4.5;

pub struct GaussianProfile {
    centre: Point,
    variance: f64,
    height: f64,
}

impl GaussianProfile {
    pub fn new(centre: Point, variance: Positive, height: f64, context: &Context) -> Self {
        if variance.0.sqrt() < context.spacing {
            let cause = format!(
                "its standard deviation is only {:.2} cells, so the grid cannot show it",
                variance.0.sqrt() / context.spacing
            );
            context.warn(Invalid::new(cause, "widen it, or refine the grid").at("variance"));
        }
        Self { centre, variance: variance.0, height }
    }

    fn factor(&self, axis: usize, coordinate: f64) -> f64 {
        (-(coordinate - self.centre[axis]).powi(2) / (2.0 * self.variance)).exp()
    }
}

impl Profile for GaussianProfile {
    fn value(&self, [x, y]: Point) -> f64 {
        self.height * self.factor(0, x) * self.factor(1, y)
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.centre, [CUT * self.variance.sqrt(); 2])
    }

    fn feature(&self) -> Option<Feature> {
        Some(Feature::new(
            Bounds::around(self.centre, [CORE * self.variance.sqrt(); 2]),
            self.variance.sqrt(),
        ))
    }

    fn values(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let row: Vec<f64> = xs.iter().map(|&x| self.height * self.factor(0, x)).collect();
        let mut values = Vec::with_capacity(xs.len() * ys.len());
        for factor in ys.iter().map(|&y| self.factor(1, y)) {
            values.extend(row.iter().map(|value| value * factor));
        }
        values
    }
}
