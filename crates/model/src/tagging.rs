//! Asks the sensors where the mesh must be fine, and lays it out.

use std::cell::RefCell;

use multiversion::multiversion;
use rayon::prelude::*;
use soundwake_grid::{Field, Frame, Geometry, Hierarchy, IndexBox, Layout, Region, TILE, team};
use soundwake_plugin::{Area, Feature, Outlook, PatchView, Sensor, Zone};
use soundwake_scheme::{Ghosts, Patch};

use crate::wall_tiles::Sweep;
use crate::{Memory, Scenery, TooLarge};

/// The mark of blocks near resting walls, deep inside bodies or in media, which keep their coefficients.
/// A moving wall may reach any other marked block before the next layout. Checkpoints hold the marks.
pub(crate) const RESTING: usize = 1;

/// How the mesh follows the solution.
#[derive(Default)]
pub struct Refinement {
    /// What asks for refinement.
    pub sensors: Vec<Box<dyn Sensor>>,
    /// The user's pinned boxes.
    pub zones: Vec<Zone>,
    /// The distance that is added around what the sensors tag.
    pub buffer: f64,
    /// Passes of averaging over each indicator.
    pub smoothing: usize,
}

/// The sensors, with what they remember from one regrid to the next.
pub struct Tagger {
    refinement: Refinement,
    /// What thresholds are relative to.
    pub heard: Heard,
}

/// The largest values so far.
#[derive(Clone, Debug, Default)]
pub struct Heard {
    /// Of the pressure in the water.
    pub pressure: f64,
    /// Of each emitter's signal.
    pub signals: Vec<f64>,
}

impl Refinement {
    /// The level that the loudest waves are followed on.
    pub fn wave_level(&self, geometry: &Geometry) -> usize {
        let levels =
            self.sensors.iter().map(|sensor| sensor.level(f64::MAX, 0, &Outlook::new(geometry, 1.0, &[])));
        levels.max().unwrap_or(0).min(geometry.finest())
    }
}

/// Where sensors read the pressure.
pub struct Pressures<'a, 'b> {
    /// The patches, in order.
    pub patches: &'a mut [&'b mut Patch],
    /// Their exchange.
    pub ghosts: &'a Ghosts,
    /// If they hold the potential, its next time level on each. Otherwise it is empty.
    pub next: &'a [Field],
}

/// For each level, the boxes of cells to refine.
struct Tags<'a> {
    geometry: &'a Geometry,
    boxes: Vec<Vec<IndexBox>>,
}

impl Tags<'_> {
    /// Asks for `cells` of `level`, with `margin` around them, to lie on level `wanted` or finer.
    fn demand(&mut self, cells: IndexBox, level: usize, wanted: usize, margin: f64) {
        let Some(parent) = wanted.min(self.geometry.finest()).checked_sub(1) else { return };
        let (cells, spacing) = (self.geometry.convert(&cells, level, parent), self.geometry.spacing(parent));
        let more = spacing.map(|h| (margin / h - 1e-9).ceil().min(1e15) as i64);
        let grown =
            IndexBox::new([0, 1].map(|a| cells.low[a] - more[a]), [0, 1].map(|a| cells.high[a] + more[a]));
        self.boxes[parent].push(grown.intersect(&self.geometry.domain(parent)));
    }
}

impl Tagger {
    /// A tagger that has seen no sound yet.
    pub fn new(refinement: Refinement) -> Self {
        Self { refinement, heard: Heard::default() }
    }

    /// The layout for the steps from `time` to the next regrid. `features` is detail that the
    /// patches may be too coarse to show.
    pub fn plan(
        &mut self,
        scenery: &Scenery,
        time: f64,
        mut features: Vec<Feature>,
        field: Option<Pressures>,
    ) -> Result<Layout, TooLarge> {
        let geometry = &scenery.setup.geometry;
        let memory = Memory::of(scenery.setup.method.scheme, geometry.finest() > 0);
        let mut tags = Tags { geometry, boxes: vec![Vec::new(); geometry.finest()] };
        if geometry.finest() > 0 {
            features.extend(scenery.scatterers(time));
            self.heard.signals.resize(scenery.drivers.len(), 0.0);
            let drivers = scenery.drivers.iter().zip(&mut self.heard.signals);
            features.extend(drivers.filter_map(|(driver, loudest)| {
                driver.feature(scenery.times_served(time), scenery.setup.regrid_time(), loudest)
            }));
            if let Some(field) = field {
                self.tag_field(&mut tags, scenery, &features, field);
            }
            self.tag_zones(&mut tags, scenery, time, &Outlook::new(geometry, self.heard.pressure, &features));
        }
        // A box is cheap to hold, but a region of that size may not be.
        let children = geometry.ratio().pow(2) as f64;
        let cells_in = |cells: &IndexBox| children * cells.size().iter().map(|&n| n as f64).product::<f64>();
        memory.check(tags.boxes.iter().flatten().map(cells_in).fold(0.0, f64::max))?;
        let hierarchy = Hierarchy::covering(geometry, &tags.boxes);
        memory.check(hierarchy.leaf_cell_bound())?;
        let parts = scenery.bodies.iter().flat_map(|body| Sweep::in_parts(body, scenery.times_served(time)));
        Ok(lay_out(&hierarchy, scenery, &parts.collect::<Vec<_>>()))
    }

    fn tag_zones(&self, tags: &mut Tags, scenery: &Scenery, time: f64, outlook: &Outlook) {
        let geometry = tags.geometry;
        let mut zones: Vec<Zone> =
            self.refinement.sensors.iter().flat_map(|sensor| sensor.zones(outlook)).collect();
        zones.extend(&self.refinement.zones);
        // The operator is symmetric only if no seam crosses an interface, whatever the sensors say.
        let covers_walls =
            |zone: &Zone| matches!(zone.area, Area::Walls(widths) if widths >= crate::phase::REACH);
        if !zones.iter().any(|zone| covers_walls(zone) && zone.level >= geometry.finest()) {
            zones.push(Zone::new(Area::Walls(crate::phase::REACH), geometry.finest()));
        }
        let sweeps: Vec<Sweep> =
            scenery.bodies.iter().map(|body| Sweep::new(body, scenery.times_served(time))).collect();
        for zone in zones {
            let Some(parent) = zone.level.min(geometry.finest()).checked_sub(1) else { continue };
            match zone.area {
                Area::Fixed(bounds) => {
                    tags.demand(geometry.covering(parent, &bounds), parent, zone.level, 0.0)
                }
                Area::Sounding(bounds) => {
                    let bounds = bounds.grow(self.refinement.buffer + geometry.widest_spacing(parent));
                    tags.demand(geometry.covering(parent, &bounds), parent, zone.level, 0.0);
                }
                Area::Walls(widths) => {
                    for (sweep, body) in sweeps.iter().zip(&scenery.bodies) {
                        tags.boxes[parent].extend(sweep.near_wall(geometry, parent, widths * body.width));
                    }
                }
                _ => {}
            }
        }
    }

    fn tag_field(
        &mut self,
        tags: &mut Tags,
        scenery: &Scenery,
        features: &[Feature],
        Pressures { patches, ghosts, next }: Pressures,
    ) {
        let (geometry, method, refinement) = (tags.geometry, &scenery.setup.method, &self.refinement);
        let read = |patch: &mut &mut Patch| {
            ghosts.refresh(patch);
            let courant = geometry.spacing(patch.block.level).map(|h| method.speed * method.step / h);
            let readings = match next.get(patch.number) {
                None => Readings::take(patch, [&patch.now, &patch.before], courant, refinement),
                Some(next) => {
                    let levels = [(next, &patch.now), (&patch.now, &patch.before)];
                    let [newer, older] =
                        levels.map(|(newer, older)| scenery.setup.pressure_between(newer, older));
                    let mut readings = Readings::take(patch, [&newer, &older], courant, refinement);
                    let steady = scenery.setup.pressure_of_regrid(&patch.now);
                    readings
                        .tiles
                        .extend(Readings::take(patch, [&steady, &steady], courant, refinement).tiles);
                    readings
                }
            };
            (patch.block, readings)
        };
        let awake = patches.iter_mut().map(|patch| &mut **patch).filter(|patch| !patch.is_asleep());
        let readings = team::map(&mut awake.collect::<Vec<_>>(), read);
        self.heard.pressure =
            readings.iter().map(|(_, readings)| readings.peak).fold(self.heard.pressure, f64::max);
        let outlook = Outlook::new(geometry, self.heard.pressure, features);
        for (block, readings) in &readings {
            let tiles = block.cells.coarsen(TILE);
            for (sensor, values) in &readings.tiles {
                let wanted = |&value: &f64| refinement.sensors[*sensor].level(value, block.level, &outlook);
                for (row, values) in tiles.range(1).zip(values.chunks(tiles.size()[0])) {
                    let mut start = tiles.low[0];
                    for run in values.iter().map(wanted).collect::<Vec<_>>().chunk_by(|a, b| a == b) {
                        let end = start + run.len() as i64;
                        let cells =
                            IndexBox::new([start, row], [end, row + 1]).refine(TILE).intersect(&block.cells);
                        tags.demand(cells, block.level, run[0], refinement.buffer);
                        start = end;
                    }
                }
            }
        }
    }
}

/// Cuts a hierarchy into blocks that are open water, moving band or resting band throughout.
pub(crate) fn lay_out(hierarchy: &Hierarchy, scenery: &Scenery, sweeps: &[Sweep]) -> Layout {
    let geometry = hierarchy.geometry();
    let marks = |level: usize| {
        let moving = sweeps.iter().filter(|sweep| sweep.moves() && level == geometry.finest());
        let wake = Region::covering(moving.clone().flat_map(|sweep| sweep.wake(geometry, level)));
        let moving = Region::covering(moving.flat_map(|sweep| sweep.interface(geometry, level)));
        let bodies = sweeps.iter().flat_map(|sweep| sweep.footprint(geometry, level));
        let resting = Region::covering(bodies.chain(scenery.setup.media.footprint(geometry, level)));
        vec![moving.subtract(&wake), resting.subtract(&wake), wake]
    };
    Layout::new(hierarchy, &(0..=geometry.finest()).into_par_iter().map(marks).collect::<Vec<_>>())
}

/// What the sensors read on one patch.
struct Readings {
    peak: f64,
    /// For each sensor that reads the field, its number and its largest indicator in each tile.
    tiles: Vec<(usize, Vec<f64>)>,
}

thread_local! {
    static INDICATOR: RefCell<Vec<f64>> = RefCell::default();
}

impl Readings {
    fn take(patch: &Patch, [now, before]: [&[f64]; 2], courant: [f64; 2], refinement: &Refinement) -> Self {
        let (frame, psi) = (patch.frame(), patch.band().map(|band| &*band.psi));
        let view = PatchView::new(now, before, frame.strides()[1], courant);
        let mut tiles = Vec::new();
        INDICATOR.with_borrow_mut(|indicator| {
            indicator.resize(indicator.len().max(patch.now.len()), 0.0);
            let indicator = &mut indicator[..patch.now.len()];
            for (number, sensor) in refinement.sensors.iter().enumerate() {
                if sensor.measure(&view, indicator) {
                    (0..refinement.smoothing).for_each(|_| smooth(&frame, indicator));
                    tiles.push((number, largest_per_tile(&frame, indicator, psi)));
                }
            }
        });
        let peak = if tiles.is_empty() {
            0.0
        } else {
            largest_per_tile(&frame, now, psi).into_iter().fold(0.0, f64::max)
        };
        Self { peak, tiles }
    }
}

/// One pass of 1-2-1 averaging along each axis, within the patch.
fn smooth(frame: &Frame, values: &mut [f64]) {
    let (size, strides) = (frame.cells.size(), frame.strides());
    for axis in 0..2 {
        for line in (0..size[1 - axis]).map(|line| frame.span().start + line * strides[1 - axis]) {
            let mut previous = values[line];
            for (i, at) in (0..size[axis]).map(|i| (i, line + i * strides[axis])) {
                let (own, next) =
                    (values[at], values[if i + 1 < size[axis] { at + strides[axis] } else { at }]);
                values[at] = (std::mem::replace(&mut previous, own) + 2.0 * own + next) / 4.0;
            }
        }
    }
}

/// The largest magnitude in each tile, leaving out what lies inside bodies.
#[multiversion(targets("x86_64+avx2"))]
fn largest_per_tile(frame: &Frame, values: &[f64], psi: Option<&[f64]>) -> Vec<f64> {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (cells, mut largest) = (frame.cells, Vec::with_capacity(frame.cells.coarsen(TILE).count()));
    let mut columns = [0.0; soundwake_grid::MAX_BLOCK[0] as usize];
    let columns = &mut columns[..cells.size()[0]];
    let first_width = ((TILE - cells.low[0].rem_euclid(TILE)) as usize).min(columns.len());
    for (row, j) in frame.rows().zip(cells.range(1)) {
        let pairs = columns.iter_mut().zip(&values[row.clone()]);
        match psi {
            None => pairs.for_each(|(top, value)| *top = larger(value.abs(), *top)),
            Some(psi) => pairs.zip(&psi[row]).for_each(|((top, value), &psi)| {
                *top = larger(if psi < 0.5 { 0.0 } else { value.abs() }, *top)
            }),
        }
        if (j + 1) % TILE == 0 || j + 1 == cells.high[1] {
            let (first, rest) = columns.split_at(first_width);
            largest.extend(
                [first]
                    .into_iter()
                    .chain(rest.chunks(TILE as usize))
                    .map(|tile| tile.iter().copied().fold(0.0, larger)),
            );
            columns.fill(0.0);
        }
    }
    largest
}
