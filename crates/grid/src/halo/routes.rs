//! Which values of blocks' edges pass between two ranks, and how they lie in a message.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::halo::edges::Edges;

/// The part of a block's side that meets one other block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stretch {
    pub block: usize,
    /// Where it starts in that block's [`Edges`], and the length of a line there.
    pub source: [usize; 2],
    /// Its own cells in a line, and its lines.
    pub counts: [usize; 2],
}

impl Stretch {
    fn lines(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.counts[1]).map(|line| self.source[0] + line * self.source[1]);
        starts.map(|start| start..start + self.counts[0])
    }
}

/// What one rank and one of its neighbours have for each other. In a message each stretch is 0 if its block is silent,
/// or else 1 and its values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub rank: usize,
    pub sent: Vec<Stretch>,
    pub received: Vec<Stretch>,
}

/// The longest that the message of some stretches can be.
pub(crate) fn length(stretches: &[Stretch]) -> usize {
    stretches.iter().map(|stretch| 1 + stretch.counts[0] * stretch.counts[1]).sum()
}

impl Route {
    pub fn pack(&self, edges: &[Edges], message: &mut Vec<f64>) {
        message.clear();
        for stretch in &self.sent {
            let Edges { values, silent } = &edges[stretch.block];
            message.push(f64::from(!silent));
            stretch.lines().filter(|_| !silent).for_each(|line| message.extend_from_slice(&values[line]));
        }
    }

    pub fn unpack(&self, mut message: &[f64], edges: &mut [Edges]) {
        for stretch in &self.received {
            let edges = &mut edges[stretch.block];
            if message.split_off_first() == Some(&1.0) {
                for line in stretch.lines() {
                    edges.values[line]
                        .copy_from_slice(message.split_off(..stretch.counts[0]).unwrap_or_default());
                }
                edges.silent = false;
            } else if !edges.silent {
                edges.clear();
            }
        }
    }
}

/// The routes of a rank, from each of its stretches with the one that it meets. Meeting is mutual, so the other rank
/// finds the same ones.
pub(crate) fn routes(meetings: impl Iterator<Item = [Stretch; 2]>, owners: &[usize]) -> Vec<Route> {
    let mut by_rank: BTreeMap<usize, Route> = BTreeMap::new();
    for [own, theirs] in meetings.filter(|[own, theirs]| owners[own.block] != owners[theirs.block]) {
        let rank = owners[theirs.block];
        let route = by_rank.entry(rank).or_insert_with(|| Route { rank, ..Route::default() });
        route.sent.push(own);
        route.received.push(theirs);
    }
    for route in by_rank.values_mut() {
        route.sent.sort_unstable();
        route.received.sort_unstable();
    }
    by_rank.into_values().collect()
}

/// What a rank sends in one exchange.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// One for each neighbour.
    pub messages: usize,
    /// Their size, once sound is everywhere.
    pub bytes: usize,
}
