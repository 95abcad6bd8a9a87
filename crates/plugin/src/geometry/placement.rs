//! Where a source or a probe is, from its keys.

use soundwake_config::{Invalid, choose_from, short};
use soundwake_grid::{AXES, Bounds, Point};

use crate::context::Context;
use crate::dimension::show_point;
use crate::kinds::motion::Motion;
use crate::kinds::track::Track;
use crate::registry::Spec;

impl<const D: usize> Track<D> {
    /// This track, checked to stay in the physical region.
    pub fn kept_inside(self, context: &Context<D>) -> Result<Self, Invalid> {
        let region = context.domain.grow(1e-9 * context.spacing);
        let is_inside =
            |point: Point<D>| point.iter().all(|x| x.is_finite()) && region.clearance(point) >= 0.0;
        let mut times = context.path_times().take(if self.moves() { usize::MAX } else { 1 });
        let Some(time) = times.find(|&time| !is_inside(self.position(time))) else { return Ok(self) };
        let Bounds { low, high } = context.domain;
        let ranges: Vec<_> =
            (0..D).map(|a| format!("{} = [{}, {}]", AXES[a], short(low[a]), short(high[a]))).collect();
        let when = if time > 0.0 { format!(" at t = {}", short(time)) } else { String::new() };
        Err(Invalid::new(
            format!("{} is outside the domain{when}", show_point(self.position(time))),
            format!("keep it within {}, or enlarge `domain`", ranges.join(" and ")),
        ))
    }
}

/// The keys that place a source or a probe.
pub struct Placement<'a, const D: usize> {
    /// Its position at time 0.
    pub position: Point<D>,
    /// Its own `motion`.
    pub motion: &'a mut Option<Spec<dyn Motion<D>>>,
    /// The name or number of the obstacle that it `rides`.
    pub rides: &'a Option<String>,
}

impl<const D: usize> Placement<'_, D> {
    /// Its track, checked to stay in the physical region.
    pub fn track(self, context: &Context<D>) -> Result<Track<D>, Invalid> {
        let track = match (self.motion, self.rides) {
            (Some(_), Some(_)) => {
                return Err(Invalid::new("it has both `motion` and `rides`", "keep one of them").at("rides"));
            }
            (None, Some(name)) => {
                carrier(name, context).map_err(|invalid| invalid.at("rides"))?.carrying(self.position)
            }
            (motion, None) => {
                let mut context = context.clone();
                context.start = self.position;
                Track::new(
                    self.position,
                    0.0,
                    motion.as_mut().map(|spec| context.build("motion", spec)).transpose()?,
                )
            }
        };
        track.kept_inside(context)
    }
}

fn carrier<'a, const D: usize>(name: &str, context: &'a Context<D>) -> Result<&'a Track<D>, Invalid> {
    let named = context.bodies.iter().find(|(own, _)| own == name);
    let found = named.or_else(|| context.bodies.get(name.parse::<usize>().ok()?));
    found.map(|(_, track)| track).ok_or_else(|| {
        let names: Vec<&str> = context.bodies.iter().map(|(name, _)| name.as_str()).collect();
        Invalid::new(format!("no obstacle has the name or number `{name}`"), choose_from(name, &names))
    })
}
