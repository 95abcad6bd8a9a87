//! Merged cells as a graph: each has a mass, and conducts to its neighbours. A rank holds its own nodes, and every edge
//! that ends at one. All sums go by the nodes' names, so they are the same on any number of ranks.

use std::array::from_fn;

use soundwake_grid::vector::resized;
use soundwake_grid::{Index, Layout, Ranks};

use crate::linear::import::{Import, Name, deliver, name, owner};

/// A share of an edge: its two nodes, two numbers that order its shares, and the bits of its conductance.
pub type EdgeShare = [u64; 5];

#[derive(Debug, Default)]
pub struct Graph<const D: usize> {
    pub names: Vec<Name>,
    /// The low corner and the side of each node, in cells of the finest level.
    pub places: Vec<(Index<D>, i64)>,
    pub mass: Vec<f64>,
    /// Conductance to cells that are held at zero.
    pub grounding: Vec<f64>,
    pub edges: Vec<(u32, u32, f64)>,
    /// The far ends of the edges that lead to other ranks.
    pub neighbours: Import,
}

/// How the nodes of a graph fall into those of the next coarser.
#[derive(Debug, Default)]
pub struct Transfer {
    /// For each own node, the place of its coarse one.
    pub parents: (Import, Vec<u32>),
    /// The place of each node that falls into an own coarse one.
    pub children: (Import, Vec<u32>),
    /// For each of those, that coarse one.
    pub sums: Vec<u32>,
}

impl<const D: usize> Graph<D> {
    /// Takes the edges that end at its nodes, from the shares that all ranks have found.
    pub fn connect(&mut self, shares: impl Iterator<Item = EdgeShare>, ranks: &Ranks) {
        let mut lists = vec![Vec::new(); ranks.count()];
        for share in shares {
            let [from, to] = [share[0], share[1]].map(|name| owner(name, ranks));
            lists[from].push(share);
            lists[to].extend((from != to).then_some(share));
        }
        let mut edges = deliver(lists, ranks);
        merge(&mut edges);
        let ends;
        (self.neighbours, ends) =
            Import::new(&self.names, edges.iter().flat_map(|edge| [edge[0], edge[1]]), ranks);
        self.edges = ends
            .chunks(2)
            .zip(edges)
            .map(|(ends, edge)| (ends[0], ends[1], f64::from_bits(edge[4])))
            .collect();
    }

    /// The graph with nodes no smaller than `side`. Each belongs to the rank that holds its corner.
    pub fn coarsen(&self, side: i64, layout: &Layout<D>) -> (Self, Transfer) {
        let (geometry, ranks) = (layout.geometry(), layout.ranks());
        let lattice =
            geometry.domain(geometry.finest()).grow(2 * geometry.factor(geometry.finest())).coarsen(side);
        let (mut parents, mut lists) = (Vec::new(), vec![Vec::new(); ranks.count()]);
        for (node, &(corner, own_side)) in self.places.iter().enumerate() {
            let place = corner.map(|i| i.div_euclid(side));
            let (rank, [x, y, z]) =
                (layout.owner_of(place.map(|i| i * side)), resized(place.map(|i| i as u64)));
            parents.push(name(lattice.offset(place), rank, ranks));
            let [mass, grounding] = [self.mass[node], self.grounding[node]].map(f64::to_bits);
            lists[rank].push([parents[node], self.names[node], own_side as u64, mass, grounding, x, y, z]);
        }
        let (children, mut coarse, mut sums) = (deliver(lists, ranks), Self::default(), Vec::new());
        for family in children.chunk_by(|a, b| a[0] == b[0]) {
            let [name, _, first_side, _, _, place @ ..] = family[0];
            let own_side = side.max(first_side as i64);
            sums.extend(family.iter().map(|_| coarse.names.len() as u32));
            coarse.names.push(name);
            coarse.places.push((from_fn(|axis| place[axis] as i64 * side), own_side));
            coarse.mass.push(family.iter().map(|child| f64::from_bits(child[3])).sum());
            let grounding = |child: &[u64; 8]| f64::from_bits(child[4]) * child[2] as f64 / own_side as f64;
            coarse.grounding.push(family.iter().map(grounding).sum());
        }
        let transfer = Transfer {
            parents: Import::new(&coarse.names, parents.iter().copied(), ranks),
            children: Import::new(&self.names, children.iter().map(|child| child[1]), ranks),
            sums,
        };
        self.pass_edges_on(&parents, &mut coarse, ranks);
        (coarse, transfer)
    }

    /// Conductance falls as the distance between the centres grows.
    fn pass_edges_on(&self, parents: &[Name], coarse: &mut Self, ranks: &Ranks) {
        let sides = |graph: &Self| graph.neighbours.extended(graph.places.iter().map(|place| place.1 as u64));
        let [names, parents] =
            [&self.names[..], parents].map(|own| self.neighbours.extended(own.iter().copied()));
        let fine = sides(self);
        let share = |&(from, to, conductance): &(u32, u32, f64)| {
            let (from, to) = (from as usize, to as usize);
            let (a, b, scaled) = (parents[from], parents[to], conductance * (fine[from] + fine[to]) as f64);
            // Two ranks may hold an edge, and that of its first node passes it on.
            (a != b && from < self.names.len())
                .then(|| [a.min(b), a.max(b), names[from], names[to], scaled.to_bits()])
        };
        coarse.connect(self.edges.iter().filter_map(share), ranks);
        let sides = sides(coarse);
        for (from, to, conductance) in &mut coarse.edges {
            *conductance /= (sides[*from as usize] + sides[*to as usize]) as f64;
        }
    }
}

/// Sums the shares that follow each other and join the same two nodes.
pub fn merge(shares: &mut Vec<EdgeShare>) {
    shares.dedup_by(|next, kept| {
        let same = next[..2] == kept[..2];
        if same {
            kept[4] = (f64::from_bits(kept[4]) + f64::from_bits(next[4])).to_bits();
        }
        same
    });
}
