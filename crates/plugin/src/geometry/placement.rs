//! Where a source or a probe is, from its keys.

use soundwake_config::{Invalid, choose_from, short};
use soundwake_grid::Point;

use crate::context::Context;
use crate::kinds::motion::Motion;
use crate::kinds::track::Track;
use crate::registry::Spec;

impl Track {
    /// This track, checked to stay in the physical region.
    pub fn kept_inside(self, context: &Context) -> Result<Self, Invalid> {
        let region = context.domain.grow(1e-9 * context.spacing);
        let is_inside = |point: Point| point.iter().all(|x| x.is_finite()) && region.clearance(point) >= 0.0;
        let mut times = context.path_times().take(if self.moves() { usize::MAX } else { 1 });
        let Some(time) = times.find(|&time| !is_inside(self.position(time))) else { return Ok(self) };
        let [x, y] = self.position(time).map(short);
        let ([left, bottom], [right, top]) = (context.domain.low.map(short), context.domain.high.map(short));
        let when = if time > 0.0 { format!(" at t = {}", short(time)) } else { String::new() };
        Err(Invalid::new(
            format!("({x}, {y}) is outside the domain{when}"),
            format!("keep it within x = [{left}, {right}] and y = [{bottom}, {top}], or enlarge `domain`"),
        ))
    }
}

/// The keys that place a source or a probe.
pub struct Placement<'a> {
    /// Its position at time 0.
    pub position: Point,
    /// Its own `motion`.
    pub motion: &'a mut Option<Spec<dyn Motion>>,
    /// The name or number of the obstacle that it `rides`.
    pub rides: &'a Option<String>,
}

impl Placement<'_> {
    /// Its track, checked to stay in the physical region.
    pub fn track(self, context: &Context) -> Result<Track, Invalid> {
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

fn carrier<'a>(name: &str, context: &'a Context) -> Result<&'a Track, Invalid> {
    let named = context.bodies.iter().find(|(own, _)| own == name);
    let found = named.or_else(|| context.bodies.get(name.parse::<usize>().ok()?));
    found.map(|(_, track)| track).ok_or_else(|| {
        let names: Vec<&str> = context.bodies.iter().map(|(name, _)| name.as_str()).collect();
        Invalid::new(format!("no obstacle has the name or number `{name}`"), choose_from(name, &names))
    })
}
