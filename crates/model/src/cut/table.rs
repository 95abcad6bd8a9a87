//! The coefficients of all cut cells, worked out once before the run.

use soundwake_grid::vector::{along, cross, towards};
use std::array::from_fn;
use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use soundwake_grid::{Geometry, Index, IndexBox, Point, TILE, other_axes, sides, stepped};
use soundwake_plugin::generic::BodyForce;

use crate::body::obstacle::Body;
use crate::cut::faces::Share;
use crate::cut::neighbourhood::Neighbourhood;
use crate::cut::samples::{Content, per_side};
use crate::cut::solid::{Solid, Wall};

/// In cells: how far from a wall any coefficient differs from open fluid's.
pub const CUT_REACH: f64 = 4.0;

/// Cells are worked out this far from walls, and this far beyond the domain.
const MARGIN: i64 = 5;

/// The factors that cut walls put on a cell and on its low faces.
#[derive(Clone, Copy)]
pub struct CutCell<const D: usize> {
    /// For m. It is 0 in a cell without fluid.
    pub mass: f64,
    /// For w.
    pub weight: [f64; D],
    /// The walls' admittance times their area, over the cell's volume.
    pub admittance: f64,
    /// Whether it and its neighbours are whole, as the fourth-order term needs.
    pub is_open: bool,
}

impl<const D: usize> CutCell<D> {
    fn whole(is_fluid: bool) -> Self {
        let share = f64::from(is_fluid);
        Self { mass: share, weight: [share; D], admittance: 0.0, is_open: is_fluid }
    }
}

/// Something for each cell of some tiles.
struct Tiles<T, const D: usize>(HashMap<Index<D>, Vec<T>>);

fn cells_of<const D: usize>(tile: Index<D>) -> IndexBox<D> {
    IndexBox::cell(tile).refine(TILE)
}

fn tile_of<const D: usize>(cell: Index<D>) -> Index<D> {
    cell.map(|i| i.div_euclid(TILE))
}

impl<T, const D: usize> Tiles<T, D> {
    fn get(&self, cell: Index<D>) -> Option<&T> {
        Some(&self.0.get(&tile_of(cell))?[cells_of(tile_of(cell)).offset(cell)])
    }

    fn get_mut(&mut self, cell: Index<D>) -> Option<&mut T> {
        Some(&mut self.0.get_mut(&tile_of(cell))?[cells_of(tile_of(cell)).offset(cell)])
    }
}

/// All sharp rigid and impedance walls of a scene.
pub struct CutCells<const D: usize> {
    pub(crate) walls: Vec<Wall<D>>,
    /// On the finest level, near those walls.
    cells: Tiles<CutCell<D>, D>,
    /// For each body, by tile and by cell, what a unit of pressure there does to it.
    pub(crate) loads: Vec<BTreeMap<Index<D>, BTreeMap<Index<D>, BodyForce<D>>>>,
}

impl<const D: usize> CutCells<D> {
    /// About how many bytes it takes. Every rank has all of it.
    pub fn memory(&self) -> f64 {
        let loaded: usize = self.loads.iter().flat_map(BTreeMap::values).map(BTreeMap::len).sum();
        let cells: usize = self.cells.0.values().map(Vec::len).sum();
        (cells * size_of::<CutCell<D>>() + 2 * loaded * size_of::<(Index<D>, BodyForce<D>)>()) as f64
    }

    /// Cuts the cells by those bodies that have such a wall, and by each side that has an impedance.
    #[inline(never)]
    pub fn new(bodies: &[Body<D>], impedances: [[Option<f64>; 2]; D], geometry: &Geometry<D>) -> Self {
        let cutting = bodies.iter().enumerate().filter(|(_, body)| body.cuts_cells());
        let sides = sides::<D>().filter_map(|(axis, upper)| {
            Some(Wall::of_side(axis, upper, impedances[axis][usize::from(upper)]?, geometry))
        });
        let walls: Vec<Wall<D>> = cutting
            .map(|(number, body)| Wall::of_body(number, body, body.track.pose(0.0)))
            .chain(sides)
            .collect();

        let (level, domain) = (geometry.finest(), geometry.domain(geometry.finest()));
        let region = (0..D)
            .filter(|&axis| geometry.period(level, axis).is_some())
            .fold(domain.grow(MARGIN), |region, axis| region.with_range(axis, domain.range(axis)));
        let mut tiles = Vec::new();
        find_tiles(region.coarsen(TILE), &Solid { geometry, walls: walls.iter().collect() }, &mut tiles);
        let of_tile = |(tile, solid): &(Index<D>, Solid<D>)| {
            (*tile, cells_of(*tile).indices().map(|cell| Content::of(cell, solid)).collect())
        };
        let contents = Tiles(tiles.par_iter().map(of_tile).collect());
        let content = |cell: Index<D>| contents.get(geometry.wrap(level, cell)).unwrap_or(&Content::Solid);
        let faces = tiles
            .iter()
            .flat_map(|(tile, _)| cells_of(*tile).intersect(&region).indices())
            .flat_map(|cell| (0..D).map(move |axis| (cell, axis)));
        let is_cut = |&(cell, axis): &(Index<D>, usize)| {
            [stepped(cell, axis, -1), cell].into_iter().any(|cell| matches!(content(cell), Content::Both(_)))
        };
        let faces: Vec<(Index<D>, usize)> = faces.filter(is_cut).collect();
        let of_cell = |faces: &[(Index<D>, usize)]| {
            let neighbourhood = Neighbourhood::new(faces[0].0, content);
            faces.iter().map(|&(_, axis)| neighbourhood.shares(axis)).collect::<Vec<_>>()
        };
        let shares: Vec<Vec<Share<D>>> =
            faces.par_chunk_by(|a, b| a.0 == b.0).flat_map_iter(of_cell).collect();

        let whole = |contents: &Vec<Content<D>>| {
            contents.iter().map(|content| CutCell::whole(!matches!(content, Content::Solid))).collect()
        };
        let cells = Tiles(contents.0.iter().map(|(tile, contents)| (*tile, whole(contents))).collect());
        let mut table = Self { walls: walls.clone(), cells, loads: vec![BTreeMap::new(); bodies.len()] };
        faces.iter().for_each(|&(cell, axis)| table.empty_face(cell, axis, geometry));
        for (&(cell, axis), shares) in faces.iter().zip(&shares) {
            shares.iter().for_each(|share| table.add(share, cell, axis, bodies, geometry));
        }
        table.find_open_cells(geometry);
        table
    }

    fn change(&mut self, cell: Index<D>, geometry: &Geometry<D>, change: impl FnOnce(&mut CutCell<D>)) {
        self.cells.get_mut(geometry.wrap(geometry.finest(), cell)).map(change);
    }

    /// Takes away what a face would have in open fluid.
    fn empty_face(&mut self, above: Index<D>, axis: usize, geometry: &Geometry<D>) {
        self.change(above, geometry, |cell| cell.weight[axis] = 0.0);
        for cell in [stepped(above, axis, -1), above] {
            self.change(cell, geometry, |cell| cell.mass = (cell.mass - 0.5 / D as f64).max(0.0));
        }
    }

    fn add(
        &mut self,
        share: &Share<D>,
        middle: Index<D>,
        axis: usize,
        bodies: &[Body<D>],
        geometry: &Geometry<D>,
    ) {
        let (level, cells) = (geometry.finest(), share.cells.map(|cell| from_fn(|a| middle[a] + cell[a])));
        let (spacing, physical) = (geometry.spacing(level), geometry.bounds(0, &geometry.physical(0)));
        self.change(cells[1], geometry, |cell| cell.weight[axis] += share.weight);
        for (side, cell) in cells.into_iter().enumerate() {
            self.change(cell, geometry, |cell| cell.mass += share.area / (2 * D) as f64);
            for (piece, upper) in &share.pieces {
                let part = [1.0 - upper, *upper][side] / per_side::<D>().pow(D as u32 - 1) as f64;
                self.change(cell, geometry, |cell| {
                    cell.admittance += piece.admittance * part * piece.length / spacing[axis]
                });
                let is_periodic = |axis: usize| geometry.period(0, axis).is_some();
                let is_inside = |a: usize| {
                    is_periodic(a) || (physical.low[a]..physical.high[a]).contains(&piece.point[a])
                };
                if let Some(body) = piece.body.filter(|_| (0..D).all(is_inside)) {
                    let (force, cell) = (
                        piece.sense
                            * part
                            * other_axes::<D>(axis).map(|other| spacing[other]).product::<f64>()
                            * geometry.circumference(piece.point[1]),
                        geometry.wrap(level, cell),
                    );
                    let (arm, force) =
                        (towards(bodies[body].track.pose(0.0).origin(), piece.point), along(axis, force));
                    let load = self.loads[body].entry(tile_of(cell)).or_default().entry(cell).or_default();
                    load.add(force, cross(arm, force));
                }
            }
        }
    }

    fn find_open_cells(&mut self, geometry: &Geometry<D>) {
        let is_whole = |cell: Index<D>| {
            let cell = self.cells.get(geometry.wrap(geometry.finest(), cell));
            cell.is_none_or(|cell| {
                cell.weight.iter().chain([&cell.mass]).all(|share| (share - 1.0).abs() < 1e-12)
            })
        };
        let is_open = |cell: Index<D>| {
            is_whole(cell)
                && (0..D).all(|axis| is_whole(stepped(cell, axis, -1)) && is_whole(stepped(cell, axis, 1)))
        };
        let closed: Vec<Index<D>> = self
            .cells
            .0
            .keys()
            .flat_map(|tile| cells_of(*tile).indices())
            .filter(|&cell| !is_open(cell))
            .collect();
        for cell in closed {
            self.cells.get_mut(cell).into_iter().for_each(|cell| cell.is_open = false);
        }
    }

    /// Whether a point may lie within [`MARGIN`] cells of a wall.
    pub(crate) fn is_near(&self, point: Point<D>, geometry: &Geometry<D>) -> bool {
        let level = geometry.finest();
        self.cells
            .get(geometry.wrap(level, geometry.locate(level, point).map(|x| x.floor() as i64)))
            .is_some()
    }

    /// The factors on a box of cells, unless no wall is near. Coarser levels lie away from walls but for the
    /// ledger's average, so there a cell is solid if its centre is.
    pub(crate) fn on(
        &self,
        level: usize,
        cells: IndexBox<D>,
        geometry: &Geometry<D>,
    ) -> Option<Vec<CutCell<D>>> {
        let area =
            geometry.bounds(level, &cells).grow(CUT_REACH * geometry.widest_spacing(geometry.finest()));
        let solid = Solid::near(&self.walls, &area, geometry);
        if solid.walls.is_empty() {
            return None;
        }
        let mut found: Vec<CutCell<D>> = Vec::with_capacity(cells.count());
        let (strides, step): ([usize; D], _) =
            (from_fn(|a| cells.size()[..a].iter().product()), geometry.spacing(level)[0]);
        // The last tile that was looked up, and the last distance with the cell that it was taken at.
        let mut tile: Option<(Index<D>, Option<&Vec<CutCell<D>>>)> = None;
        let mut known = (0.0_f64, cells.low);
        for cell in cells.indices() {
            let wrapped = geometry.wrap(level, cell);
            if level == geometry.finest() && tile.is_none_or(|(last, _)| last != tile_of(wrapped)) {
                tile = Some((tile_of(wrapped), self.cells.0.get(&tile_of(wrapped))));
            }
            if let Some((tile, Some(table))) = tile {
                found.push(table[cells_of(tile).offset(wrapped)]);
                continue;
            }
            if known.1[1..] != cell[1..] || known.0.abs() <= (cell[0] - known.1[0]) as f64 * step {
                known = (solid.distance(geometry.centre(level, cell)), cell);
            }
            let mut own = CutCell::whole(known.0 < -solid.tolerance());
            for (axis, back) in
                strides.into_iter().enumerate().filter(|(axis, _)| cell[*axis] > cells.low[*axis])
            {
                own.weight[axis] *= f64::from(found[found.len() - back].mass > 0.0);
            }
            found.push(own);
        }
        Some(found)
    }
}

/// Lists the tiles of a box that lie near walls, each with those walls.
fn find_tiles<'a, const D: usize>(
    tiles: IndexBox<D>,
    solid: &Solid<'a, D>,
    found: &mut Vec<(Index<D>, Solid<'a, D>)>,
) {
    let geometry = solid.geometry;
    let area = geometry.bounds(geometry.finest(), &tiles.refine(TILE).grow(MARGIN));
    let solid = Solid::near(solid.walls.iter().copied(), &area, geometry);
    if solid.distance(area.centre()).abs() > area.half_diagonal() {
        return;
    }
    match tiles.halves() {
        Some(halves) => halves.into_iter().for_each(|half| find_tiles(half, &solid, found)),
        None => found.push((tiles.low, solid)),
    }
}
