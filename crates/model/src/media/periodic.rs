//! Brings back what a medium has beyond a periodic side.

use std::sync::Arc;

use soundwake_grid::{Bounds, DIM, Geometry, Point};
use soundwake_plugin::{Material, Medium};

use crate::sources::term::sum;

/// A medium, moved.
struct Shifted(Arc<dyn Medium>, Point);

impl Shifted {
    fn own(&self, point: Point) -> Point {
        sum(point, self.1.map(|by| -by))
    }
}

impl Medium for Shifted {
    fn apply(&self, point: Point, material: &mut Material) {
        self.0.apply(self.own(point), material);
    }

    fn bounds(&self) -> Bounds {
        let Bounds { low, high } = self.0.bounds();
        Bounds { low: sum(low, self.1), high: sum(high, self.1) }
    }

    fn distance_to_interface(&self, point: Point) -> f64 {
        self.0.distance_to_interface(self.own(point))
    }
}

/// A medium and its copies. One that is as long as the period fills the domain as it is.
pub fn with_copies(part: Box<dyn Medium>, geometry: &Geometry) -> Vec<Box<dyn Medium>> {
    let (own, domain) = (part.bounds(), geometry.bounds(0, &geometry.physical(0)));
    let mut shifts = vec![[0.0; DIM]];
    for axis in
        (0..DIM).filter(|&axis| geometry.period(0, axis).is_some() && own.size()[axis] < domain.size()[axis])
    {
        let sense =
            f64::from(own.low[axis] < domain.low[axis]) - f64::from(own.high[axis] > domain.high[axis]);
        for mut shift in shifts.clone().into_iter().filter(|_| sense != 0.0) {
            shift[axis] = sense * domain.size()[axis];
            shifts.push(shift);
        }
    }
    if shifts.len() == 1 {
        return vec![part];
    }
    let part: Arc<dyn Medium> = part.into();
    shifts.into_iter().map(|shift| Box::new(Shifted(part.clone(), shift)) as _).collect()
}
