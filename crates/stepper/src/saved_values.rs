//! The numbers that follow a checkpoint's header: the patches, their defects, and the outputs' arrays. They pass through
//! the first rank a few blocks at a time, so the file is the same for any number of ranks.

use std::io;

use soundwake_model::{Model, ReadAt};
use soundwake_plugin::Ranks;
use soundwake_scheme as scheme;

use crate::components::output::Output;
use crate::components::patch::{self, Patch};
use crate::components::source::Source;
use crate::components::{Number, in_order};
use crate::resources::{CurrentMesh, Settings};
use crate::stepper::Stepper;

/// About so many cells go to the first rank at once.
const BATCH: usize = 1 << 17;

type Write<'a> = &'a mut dyn FnMut(&[f64]) -> io::Result<()>;

impl<const D: usize> Stepper<D> {
    /// On the first rank, passes all values to `write`, in the order that [`Self::resume`] reads them. Every rank must
    /// call it.
    pub fn write_values(&mut self, with_defect: &[usize], write: Write) -> io::Result<()> {
        let all: Vec<usize> = (0..self.world.resource::<CurrentMesh<D>>().0.layout.blocks().len()).collect();
        self.write_patches(&all, write, |patch, write| patch.save(write))?;
        let defect = self.defect_number();
        self.write_patches(with_defect, write, |patch, write| {
            let profile = patch.forcing.profile(defect).unwrap_or_default();
            patch.frame().rows().try_for_each(|row| write(&profile[row]))
        })?;
        self.for_each_array(|array, ranks| ranks.stream(array, &mut *write))
    }

    fn write_patches(
        &self,
        mut numbers: &[usize],
        write: Write,
        save: impl Fn(&scheme::Patch<D>, Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let (layout, patches) = (&self.world.resource::<CurrentMesh<D>>().0.layout, self.patches());
        while !numbers.is_empty() {
            let (mut cells, batch) = (0, numbers);
            let is_full = |&number: &usize| {
                cells += layout.blocks()[number].cells.count();
                cells >= BATCH
            };
            let batch =
                numbers.split_off(..batch.iter().position(is_full).map_or(batch.len(), |last| last + 1));
            let (batch, mut sent) = (batch.unwrap_or_default(), Vec::new());
            for place in batch
                .iter()
                .filter_map(|&number| layout.own_place(number))
                .filter(|_| !layout.ranks().is_first())
            {
                let start = sent.len();
                sent.push(0.0);
                save(patches[place], &mut |row| {
                    sent.extend_from_slice(row);
                    Ok(())
                })?;
                sent[start] = (sent.len() - start - 1) as f64;
            }
            let received = layout.ranks().collect(sent)?;
            let mut received: Vec<&[f64]> = received.iter().map(Vec::as_slice).collect();
            for &number in batch.iter().filter(|_| layout.ranks().is_first()) {
                let rest = &mut received[layout.owners()[number]];
                match layout.own_place(number) {
                    Some(place) => save(patches[place], write)?,
                    None => {
                        let length = rest.split_off_first().map_or(0, |&length| length as usize);
                        write(rest.split_off(..length).unwrap_or_default())?
                    }
                }
            }
        }
        Ok(())
    }

    /// The numbers of all ranks' patches that hold a regrid's defect.
    pub(crate) fn with_defect(&self) -> Vec<usize> {
        let defect = self.defect_number();
        let own = self.patches().into_iter().filter(|patch| patch.forcing.profile(defect).is_some());
        self.folder()
            .ranks()
            .in_order(own.map(|patch| (patch.number, [])))
            .into_iter()
            .map(|(number, [])| number)
            .collect()
    }

    fn defect_number(&self) -> usize {
        let source_terms = self.listed::<&Source<D>>().into_iter().map(|source| &source.0).collect();
        Model { setup: &self.world.resource::<Settings<D>>().0, bodies: Vec::new(), source_terms }
            .defect_number()
    }

    fn patches(&self) -> Vec<&scheme::Patch<D>> {
        self.world
            .try_query::<&Patch<D>>()
            .map_or(Vec::new(), |mut query| patch::in_order(query.iter(&self.world)))
    }

    /// Visits this rank's stretch of each array of each output, even if that is empty.
    fn for_each_array(
        &mut self,
        mut visit: impl FnMut(&mut [f64], &Ranks) -> io::Result<()>,
    ) -> io::Result<()> {
        let (folder, mut query) = (self.folder().clone(), self.world.query::<(&Number, &mut Output<D>)>());
        let ranks = folder.ranks();
        for mut output in in_order(query.iter_mut(&mut self.world)) {
            let mut arrays = if output.runs_on(ranks) { output.0.arrays(&folder) } else { Vec::new() };
            let count = ranks.share(vec![arrays.len() as f64])?.concat().into_iter().fold(0.0, f64::max);
            arrays.resize_with(count as usize, Default::default);
            arrays.into_iter().try_for_each(|array| visit(array, ranks))?;
        }
        Ok(())
    }

    pub(crate) fn array_lengths(&mut self) -> io::Result<Vec<usize>> {
        let mut lengths = Vec::new();
        self.for_each_array(|array, ranks| {
            lengths.push(ranks.total([(ranks.rank(), array.len() as f64)]) as usize);
            Ok(())
        })?;
        Ok(lengths)
    }

    /// Fills the outputs' arrays from the values that start at `place`.
    pub(crate) fn read_arrays(
        &mut self,
        lengths: &[usize],
        mut place: usize,
        read: ReadAt,
    ) -> io::Result<()> {
        if self.array_lengths()? != lengths {
            return Err(io::Error::other("an output's arrays are not of the length that was saved"));
        }
        let outcome = self.for_each_array(|array, ranks| {
            let stretches: Vec<usize> =
                ranks.share(vec![array.len() as f64])?.iter().map(|own| own[0] as usize).collect();
            read(place + stretches[..ranks.rank()].iter().sum::<usize>(), array)?;
            place += stretches.iter().sum::<usize>();
            Ok(())
        });
        self.folder().ranks().finish(outcome)
    }
}
