//! Where ranks wait for each other, in work that may fail on some or read the cells of others.
//!
//! Each rank says why it waits. So none is left waiting for one that has failed, and all can answer one that reads.

use std::io;

use crate::parallel::ranks::Ranks;

/// It needs cells of other ranks.
pub(crate) const READING: u64 = 1;
/// It is about to do something with all the others.
const JOINING: u64 = 2;
/// It is at the end of the work, or has failed.
const FINISHED: u64 = 4;

/// The most values that [`Ranks::stream`] sends at once.
const CHUNK: usize = 1 << 19;

/// The error of the ranks that another has left behind. That one has the cause.
#[derive(Debug)]
struct OutOfStep;

impl std::fmt::Display for OutOfStep {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an output does not make the same calls on every rank")
    }
}

impl std::error::Error for OutOfStep {}

impl Ranks {
    /// The values of every rank. All must call it. Within an output's `record`, `Snapshot::synchronise` comes first.
    pub fn share(&self, own: Vec<f64>) -> io::Result<Vec<Vec<f64>>> {
        self.join().map(|()| self.all_gather(own))
    }

    /// As [`Self::share`], but only the first rank gets any.
    pub fn collect(&self, own: Vec<f64>) -> io::Result<Vec<Vec<f64>>> {
        let mut lists = vec![Vec::new(); self.count()];
        lists[0] = own;
        self.join().map(|()| self.deliver(lists))
    }

    /// As [`Self::collect`], for more than one rank can hold: the first passes all to `take`, in pieces and in order.
    pub fn stream(&self, own: &[f64], mut take: impl FnMut(&[f64]) -> io::Result<()>) -> io::Result<()> {
        let lengths = self.share(vec![own.len() as f64])?.concat();
        if self.is_first() {
            own.chunks(CHUNK).try_for_each(&mut take)?;
        }
        for (rank, length) in lengths.into_iter().map(|length| length as usize).enumerate().skip(1) {
            for part in (0..length).step_by(CHUNK).map(|start| start..length.min(start + CHUNK)) {
                self.join()?;
                if self.is_first() {
                    let mut incoming = [(rank, vec![0.0; part.len()])];
                    self.exchange(&[], &mut incoming, &mut || false);
                    take(&incoming[0].1)?;
                } else if self.rank() == rank {
                    self.exchange(&[(0, own[part].to_vec())], &mut [], &mut || false);
                }
            }
        }
        Ok(())
    }

    /// Waits for all ranks. It fails if one has.
    #[doc(hidden)]
    pub fn join(&self) -> io::Result<()> {
        match self.or(JOINING) {
            JOINING => return Ok(()),
            reasons if reasons & READING != 0 => self.refuse_reads(),
            _ => {}
        }
        Err(io::Error::other(OutOfStep))
    }

    /// Waits for all ranks to end some work, and fails on all if it did on any.
    #[doc(hidden)]
    pub fn finish<T>(&self, outcome: io::Result<T>) -> io::Result<T> {
        self.finish_serving(outcome, &mut || self.refuse_reads())
    }

    /// Takes part in a round of reads, with nothing to ask and nothing to give.
    fn refuse_reads(&self) {
        for _ in ["requests", "answers"] {
            self.deliver(vec![Vec::new(); self.count()]);
        }
    }

    pub(crate) fn join_serving(&self, serve: &mut dyn FnMut()) -> io::Result<()> {
        loop {
            match self.or(JOINING) {
                JOINING => return Ok(()),
                reasons if reasons & READING != 0 => serve(),
                _ => return Err(io::Error::other(OutOfStep)),
            }
        }
    }

    pub(crate) fn finish_serving<T>(&self, outcome: io::Result<T>, serve: &mut dyn FnMut()) -> io::Result<T> {
        const FAILED: u64 = 8;
        if self.is_alone() {
            return outcome;
        }
        let own = FINISHED | if outcome.is_err() { FAILED } else { 0 };
        loop {
            match self.or(own) {
                FINISHED => return outcome,
                reasons if reasons & READING != 0 => serve(),
                reasons if reasons & JOINING != 0 => {}
                _ => break,
            }
        }
        let is_cause = |error: &io::Error| !error.get_ref().is_some_and(|inner| inner.is::<OutOfStep>());
        let cause = self.first_message(outcome.err().filter(is_cause).map(|error| error.to_string()));
        Err(cause.map_or(io::Error::other(OutOfStep), io::Error::other))
    }
}
