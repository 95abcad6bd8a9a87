use crate::amr::region::{Region, TILE};
use crate::geometry::Geometry;
use crate::index_box::IndexBox;

/// Which tiles of each level are replaced by the next finer one.
#[derive(Clone, Debug, PartialEq)]
pub struct Hierarchy<const D: usize> {
    geometry: Geometry<D>,
    refined: Vec<Region<D>>,
}

impl<const D: usize> Hierarchy<D> {
    /// The smallest properly nested hierarchy that refines every box of `tags[level]`, given in
    /// that level's cells. At least one tile of each level lies between its two neighbouring levels.
    pub fn covering(geometry: &Geometry<D>, tags: &[Vec<IndexBox<D>>]) -> Self {
        let mut refined = vec![Region::default(); geometry.finest() + 1];
        for level in (0..geometry.finest()).rev() {
            let nested = refined[level + 1].strips().map(|strip| strip.grow(TILE).coarsen(geometry.ratio()));
            let tagged = tags.get(level).into_iter().flatten().copied();
            refined[level] =
                Region::covering(tagged.chain(nested).flat_map(|cells| geometry.wrapped(level, cells)));
        }
        Self { geometry: geometry.clone(), refined }
    }

    /// Where the cells lie.
    pub fn geometry(&self) -> &Geometry<D> {
        &self.geometry
    }

    /// The tiles of a level that exist, refined or not.
    pub fn present(&self, level: usize) -> Region<D> {
        match level {
            0 => Region::covering([self.geometry.domain(0)]),
            _ => self.refined[level - 1].refine(self.geometry.ratio()),
        }
    }

    /// The tiles of a level that hold data.
    pub fn leaves(&self, level: usize) -> Region<D> {
        self.present(level).subtract(&self.refined[level])
    }

    /// An upper bound on the leaf cells, found without listing them.
    pub fn leaf_cell_bound(&self) -> f64 {
        let gain = self.geometry.ratio().pow(D as u32) as f64 - 1.0;
        self.present(0).cell_count() + self.refined.iter().map(|tiles| gain * tiles.cell_count()).sum::<f64>()
    }
}
