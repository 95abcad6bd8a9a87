use soundwake_plugin::prelude::*;
use soundwake_plugin::vectorised;
use soundwake_plugin::{Area, Feature, PatchView, RegridContext, Zone};

/// Follows waves. A wave of wavenumber k and amplitude A reads about (kh)² A on cells of size h, which
/// is in proportion to the error that they make.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Pressure {
    /// Cells are refined while they read above this share of the largest pressure so far. Default: 1e-4.
    threshold: Option<Positive>,
    /// The highest level that it asks for. Default: the finest.
    level: Option<u32>,
}

struct Waves {
    threshold: f64,
    highest: usize,
}

impl Waves {
    /// The first level on which a relative reading, as level 0 would have it, is within the threshold.
    fn level_for(&self, mut reading: f64, regrid: &RegridContext) -> usize {
        let mut level = 0;
        while reading > self.threshold && level < regrid.geometry.finest().min(self.highest) {
            reading /= regrid.geometry.ratio().pow(2) as f64;
            level += 1;
        }
        level
    }
}

impl Sensor for Waves {
    fn zones(&self, regrid: &RegridContext) -> Vec<Zone> {
        let level = |feature: &Feature| {
            self.level_for((regrid.geometry.widest_spacing(0) / feature.length).powi(2), regrid)
        };
        regrid
            .features
            .iter()
            .map(|feature| Zone::new(Area::Sounding(feature.bounds), level(feature)))
            .collect()
    }

    fn measure(&self, patch: &PatchView, out: &mut [f64]) -> bool {
        vectorised!(curvature(patch, out));
        true
    }

    fn level(&self, reading: f64, level: usize, regrid: &RegridContext) -> usize {
        self.level_for(reading / regrid.peak * regrid.geometry.factor(level).pow(2) as f64, regrid)
    }
}

/// Second differences in space, plus mixed ones in space and time. The two are a quarter period
/// apart in a standing wave, so their sum does not vanish when the pressure passes through zero.
#[inline(always)]
fn curvature(patch: &PatchView<'_>, out: &mut [f64]) {
    let span = patch.span();
    let (start, length) = (span.start, span.len());
    let places = [start, start - 1, start + 1, start - patch.stride, start + patch.stride];
    let [p, west, east, south, north] = places.map(|place| &patch.now[place..][..length]);
    let [_, old_west, old_east, old_south, old_north] = places.map(|place| &patch.before[place..][..length]);
    let (out, [per_x, per_y]) = (&mut out[start..][..length], patch.courant.map(|courant| 0.5 / courant));
    for i in 0..length {
        let space = (west[i] + east[i] - 2.0 * p[i]).abs() + (south[i] + north[i] - 2.0 * p[i]).abs();
        let across = ((east[i] - west[i]) - (old_east[i] - old_west[i])).abs() * per_x;
        let up = ((north[i] - south[i]) - (old_north[i] - old_south[i])).abs() * per_y;
        out[i] = 0.5 * (space + across + up);
    }
}

impl Plugin for Pressure {
    type Kind = dyn Sensor;
    const NAME: &'static str = "pressure";
    const BY_DEFAULT: bool = true;

    fn build(&mut self, _: &Context) -> Result<Box<dyn Sensor>, Invalid> {
        let threshold = self.threshold.get_or_insert(Positive(1e-4)).0;
        Ok(Box::new(Waves { threshold, highest: self.level.map_or(usize::MAX, |level| level as usize) }))
    }
}

register!(Pressure);
