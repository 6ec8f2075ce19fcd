//! The `density` null: independent draws with the observed number of free arcs.

use std::sync::Arc;

use rand::RngExt;

use crate::dyads::Dyads;
use crate::graph::{Graph, Node};
use crate::random::Rng;

#[derive(Debug, Clone)]
pub(in crate::chain) struct Density {
    receivers: Arc<[Node]>,
    n_dyads: u64,
    n_free_links: usize,
    n_fixed_links: usize,
    /// The fixed links, then the free ones.
    links: Vec<[Node; 2]>,
    ranks: Vec<u64>,
    barred: Vec<usize>,
}

impl Density {
    pub fn new(dyads: &Dyads, fixed_links: Vec<[Node; 2]>, n_free_links: usize) -> Self {
        let nodes = 0..dyads.n_nodes() as Node;
        let mut density = Self {
            receivers: nodes.clone().filter(|&j| dyads.receives(j)).collect(),
            n_dyads: 0,
            n_free_links,
            n_fixed_links: fixed_links.len(),
            links: fixed_links,
            ranks: Vec::new(),
            barred: Vec::new(),
        };
        density.n_dyads = nodes.map(|i| density.open_row(dyads, i).1).sum();
        density
    }

    /// Whether the reference set has more than one network.
    pub fn can_move(&self) -> bool {
        0 < self.n_free_links && (self.n_free_links as u64) < self.n_dyads
    }

    /// Returns the first place in `receivers` open to `i` and the number of its free dyads, and
    /// lists in `barred` the later places that are not free.
    fn open_row(&mut self, dyads: &Dyads, i: Node) -> (usize, u64) {
        self.barred.clear();
        if !dyads.sends(i) {
            return (0, 0);
        }
        let first = match dyads.is_directed() {
            true => 0,
            false => self.receivers.partition_point(|&j| j <= i),
        };
        let barred = dyads.fixed().targets(i).iter().copied().chain([i]);
        let places = barred.filter_map(|j| self.receivers.binary_search(&j).ok());
        self.barred.extend(places.filter(|&place| place >= first));
        self.barred.sort_unstable();
        (first, (self.receivers.len() - first - self.barred.len()) as u64)
    }

    /// Fills `ranks` with a sorted uniform choice among the free dyads.
    fn choose_ranks(&mut self, rng: &mut Rng) {
        let wanted = self.n_free_links;
        self.ranks.clear();
        if self.n_dyads <= 4 * wanted as u64 {
            for rank in 0..self.n_dyads {
                if rng.random_range(0..self.n_dyads - rank) < (wanted - self.ranks.len()) as u64 {
                    self.ranks.push(rank);
                }
            }
        }
        while self.ranks.len() < wanted {
            let missing = self.ranks.len()..wanted;
            self.ranks.extend(missing.map(|_| rng.random_range(0..self.n_dyads)));
            self.ranks.sort_unstable();
            self.ranks.dedup();
        }
    }

    pub fn draw(&mut self, dyads: &Dyads, graph: &mut Graph, rng: &mut Rng) {
        self.choose_ranks(rng);
        self.links.truncate(self.n_fixed_links);
        let (mut next, mut row_start) = (0, 0);
        for i in graph.nodes() {
            let (first, n_free) = self.open_row(dyads, i);
            let mut skipped = 0;
            while let Some(rank) = self.ranks.get(next).filter(|&&rank| rank < row_start + n_free) {
                let place = first + (rank - row_start) as usize;
                while self.barred.get(skipped).is_some_and(|&barred| barred <= place + skipped) {
                    skipped += 1;
                }
                self.links.push([i, self.receivers[place + skipped]]);
                next += 1;
            }
            row_start += n_free;
        }
        graph.set_arcs(&self.links);
    }
}
