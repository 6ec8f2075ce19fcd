//! Independent draws from a reference set that is small enough to list.

use std::sync::Arc;

use crate::enumeration::Enumeration;
use crate::graph::{Graph, Node};
use crate::random::{Rng, one_of};
use crate::reference_set::ReferenceSet;

/// The search gives up after about a millisecond's worth of decisions, and is not begun with more
/// links than this. Whether it ends depends only on what the null holds fixed.
const MOST_DECISIONS: u64 = 100_000;
const MOST_LINKS: usize = 40;

#[derive(Debug, Clone)]
pub(in crate::chain) struct Listed {
    members: Arc<Enumeration>,
    links: Vec<[Node; 2]>,
}

impl Listed {
    pub fn new(set: &ReferenceSet, n_links: usize) -> Option<Self> {
        let search = || Enumeration::within(set, MOST_DECISIONS, &Default::default()).ok();
        let members = Arc::new((n_links <= MOST_LINKS).then(search)??);
        Some(Self { members, links: Vec::new() })
    }

    /// Returns whether the set has other members.
    pub fn draw(&mut self, graph: &mut Graph, rng: &mut Rng) -> bool {
        let n = self.members.n_networks();
        self.members.write(one_of(0..n, rng), &mut self.links, graph);
        n > 1
    }
}
