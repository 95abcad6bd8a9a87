//! The coefficients of all cut cells, worked out once before the run.

use std::array::from_fn;
use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use soundwake_grid::{DIM, Geometry, Index, IndexBox, Point, TILE};

use crate::body::obstacle::Body;
use crate::cut::faces::Share;
use crate::cut::neighbourhood::Neighbourhood;
use crate::cut::samples::{Content, SAMPLES, stepped};
use crate::cut::solid::{Solid, Wall};

/// In cells: how far from a wall any coefficient differs from open fluid's.
pub const CUT_REACH: f64 = 4.0;

/// Cells are worked out this far from walls, and this far beyond the domain.
const MARGIN: i64 = 5;

/// The factors that cut walls put on a cell and on its low faces.
#[derive(Clone, Copy)]
pub struct CutCell {
    /// For m. It is 0 in a cell without fluid.
    pub mass: f64,
    /// For w.
    pub weight: [f64; DIM],
    /// The walls' admittance times their length, over the cell's area.
    pub admittance: f64,
    /// Whether it and its neighbours are whole, as the fourth-order term needs.
    pub is_open: bool,
}

impl CutCell {
    fn whole(is_fluid: bool) -> Self {
        let share = f64::from(is_fluid);
        Self { mass: share, weight: [share; DIM], admittance: 0.0, is_open: is_fluid }
    }
}

/// The force and the torque on a body from a unit of pressure in one cell.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub force: Point,
    pub torque: f64,
}

/// Something for each cell of some tiles.
struct Tiles<T>(HashMap<Index, Vec<T>>);

fn cells_of(tile: Index) -> IndexBox {
    IndexBox::cell(tile).refine(TILE)
}

fn tile_of(cell: Index) -> Index {
    cell.map(|i| i.div_euclid(TILE))
}

impl<T> Tiles<T> {
    fn get(&self, cell: Index) -> Option<&T> {
        Some(&self.0.get(&tile_of(cell))?[cells_of(tile_of(cell)).offset(cell)])
    }

    fn get_mut(&mut self, cell: Index) -> Option<&mut T> {
        Some(&mut self.0.get_mut(&tile_of(cell))?[cells_of(tile_of(cell)).offset(cell)])
    }
}

/// All sharp rigid and impedance walls of a scene.
pub struct CutCells {
    pub(crate) walls: Vec<Wall>,
    /// On the finest level, near those walls.
    cells: Tiles<CutCell>,
    /// For each body, by tile and by cell.
    pub(crate) loads: Vec<BTreeMap<Index, BTreeMap<Index, Load>>>,
}

impl CutCells {
    /// Cuts the cells by those bodies that have such a wall, and by each side that has an impedance.
    pub fn new(bodies: &[Body], impedances: [[Option<f64>; 2]; DIM], geometry: &Geometry) -> Self {
        let cutting = bodies.iter().enumerate().filter(|(_, body)| body.cuts_cells());
        let sides = [(0, false), (0, true), (1, false), (1, true)].into_iter().filter_map(|(axis, upper)| {
            Some(Wall::of_side(axis, upper, impedances[axis][usize::from(upper)]?, geometry))
        });
        let walls: Vec<Wall> = cutting
            .map(|(number, body)| Wall::of_body(number, body, body.track.pose(0.0)))
            .chain(sides)
            .collect();

        let (level, domain) = (geometry.finest(), geometry.domain(geometry.finest()));
        let region = (0..DIM)
            .filter(|&axis| geometry.period(level, axis).is_some())
            .fold(domain.grow(MARGIN), |region, axis| region.with_range(axis, domain.range(axis)));
        let mut tiles = Vec::new();
        find_tiles(region.coarsen(TILE), &Solid { geometry, walls: walls.iter().collect() }, &mut tiles);
        let of_tile = |(tile, solid): &(Index, Solid)| {
            (*tile, cells_of(*tile).indices().map(|cell| Content::of(cell, solid)).collect())
        };
        let contents = Tiles(tiles.par_iter().map(of_tile).collect());
        let content = |cell: Index| contents.get(geometry.wrap(level, cell)).unwrap_or(&Content::Solid);
        let faces = tiles
            .iter()
            .flat_map(|(tile, _)| cells_of(*tile).intersect(&region).indices())
            .flat_map(|cell| [(cell, 0), (cell, 1)]);
        let is_cut = |&(cell, axis): &(Index, usize)| {
            [stepped(cell, axis, -1), cell].into_iter().any(|cell| matches!(content(cell), Content::Both(_)))
        };
        let faces: Vec<(Index, usize)> = faces.filter(is_cut).collect();
        let shares: Vec<Vec<Share>> =
            faces.par_iter().map(|&(cell, axis)| Neighbourhood::new(cell, content).shares(axis)).collect();

        let whole = |contents: &Vec<Content>| {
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

    fn change(&mut self, cell: Index, geometry: &Geometry, change: impl FnOnce(&mut CutCell)) {
        self.cells.get_mut(geometry.wrap(geometry.finest(), cell)).map(change);
    }

    /// Takes away what a face would have in open fluid.
    fn empty_face(&mut self, above: Index, axis: usize, geometry: &Geometry) {
        self.change(above, geometry, |cell| cell.weight[axis] = 0.0);
        for cell in [stepped(above, axis, -1), above] {
            self.change(cell, geometry, |cell| cell.mass = (cell.mass - 0.25).max(0.0));
        }
    }

    fn add(&mut self, share: &Share, middle: Index, axis: usize, bodies: &[Body], geometry: &Geometry) {
        let (level, cells) = (geometry.finest(), share.cells.map(|cell| from_fn(|a| middle[a] + cell[a])));
        let (spacing, physical) = (geometry.spacing(level), geometry.bounds(0, &geometry.physical(0)));
        self.change(cells[1], geometry, |cell| cell.weight[axis] += share.weight);
        for (side, cell) in cells.into_iter().enumerate() {
            self.change(cell, geometry, |cell| cell.mass += share.area / 4.0);
            for (piece, upper) in &share.pieces {
                let part = [1.0 - upper, *upper][side] / SAMPLES as f64;
                self.change(cell, geometry, |cell| {
                    cell.admittance += piece.admittance * part * piece.length / spacing[axis]
                });
                let is_periodic = |axis: usize| geometry.period(0, axis).is_some();
                let is_inside = |a: usize| {
                    is_periodic(a) || (physical.low[a]..physical.high[a]).contains(&piece.point[a])
                };
                if let Some(body) = piece.body.filter(|_| (0..DIM).all(is_inside)) {
                    let (force, cell) = (
                        piece.sense * part * spacing[1 - axis] * geometry.circumference(piece.point[1]),
                        geometry.wrap(level, cell),
                    );
                    let arm = piece.point[1 - axis] - bodies[body].track.pose(0.0).origin()[1 - axis];
                    let load = self.loads[body].entry(tile_of(cell)).or_default().entry(cell).or_default();
                    load.force[axis] += force;
                    load.torque += [-arm, arm][axis] * force;
                }
            }
        }
    }

    fn find_open_cells(&mut self, geometry: &Geometry) {
        let is_whole = |cell: Index| {
            let shares = |cell: &CutCell| [cell.mass, cell.weight[0], cell.weight[1]];
            let cell = self.cells.get(geometry.wrap(geometry.finest(), cell));
            cell.is_none_or(|cell| shares(cell).iter().all(|share| (share - 1.0).abs() < 1e-12))
        };
        let is_open = |cell: Index| {
            is_whole(cell)
                && (0..DIM).all(|axis| is_whole(stepped(cell, axis, -1)) && is_whole(stepped(cell, axis, 1)))
        };
        let closed: Vec<Index> = self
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
    pub(crate) fn is_near(&self, point: Point, geometry: &Geometry) -> bool {
        let level = geometry.finest();
        self.cells
            .get(geometry.wrap(level, geometry.locate(level, point).map(|x| x.floor() as i64)))
            .is_some()
    }

    /// The factors on a box of cells, unless no wall is near. Coarser levels lie away from walls but for the
    /// ledger's average, so there a cell is solid if its centre is.
    pub(crate) fn on(&self, level: usize, cells: IndexBox, geometry: &Geometry) -> Option<Vec<CutCell>> {
        let area =
            geometry.bounds(level, &cells).grow(CUT_REACH * geometry.widest_spacing(geometry.finest()));
        let solid = Solid::near(&self.walls, &area, geometry);
        if solid.walls.is_empty() {
            return None;
        }
        let mut found: Vec<CutCell> = Vec::with_capacity(cells.count());
        let (width, step) = (cells.size()[0], geometry.spacing(level)[0]);
        // The last tile that was looked up, and the last distance with the cell that it was taken at.
        let (mut tile, mut known): (Option<(Index, Option<&Vec<CutCell>>)>, _) = (None, (0.0_f64, cells.low));
        for cell in cells.indices() {
            let wrapped = geometry.wrap(level, cell);
            if level == geometry.finest() && tile.is_none_or(|(last, _)| last != tile_of(wrapped)) {
                tile = Some((tile_of(wrapped), self.cells.0.get(&tile_of(wrapped))));
            }
            if let Some((tile, Some(table))) = tile {
                found.push(table[cells_of(tile).offset(wrapped)]);
                continue;
            }
            if known.1[1] != cell[1] || known.0.abs() <= (cell[0] - known.1[0]) as f64 * step {
                known = (solid.distance(geometry.centre(level, cell)), cell);
            }
            let mut own = CutCell::whole(known.0 < -solid.tolerance());
            for (axis, back) in
                [1, width].into_iter().enumerate().filter(|(axis, _)| cell[*axis] > cells.low[*axis])
            {
                own.weight[axis] *= f64::from(found[found.len() - back].mass > 0.0);
            }
            found.push(own);
        }
        Some(found)
    }
}

/// Lists the tiles of a box that lie near walls, each with those walls.
fn find_tiles<'a>(tiles: IndexBox, solid: &Solid<'a>, found: &mut Vec<(Index, Solid<'a>)>) {
    let geometry = solid.geometry;
    let area = geometry.bounds(geometry.finest(), &tiles.refine(TILE).grow(MARGIN));
    let solid = Solid::near(solid.walls.iter().copied(), &area, geometry);
    if solid.distance(area.centre()).abs() > area.half_diagonal() {
        return;
    }
    let (size, axis) = (tiles.size(), usize::from(tiles.size()[1] > tiles.size()[0]));
    if size[axis] == 1 {
        return found.push((tiles.low, solid));
    }
    let middle = tiles.low[axis] + size[axis] as i64 / 2;
    find_tiles(tiles.with_range(axis, tiles.low[axis]..middle), &solid, found);
    find_tiles(tiles.with_range(axis, middle..tiles.high[axis]), &solid, found);
}
