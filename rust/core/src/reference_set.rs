//! The networks that a null hypothesis makes equally likely.

use crate::dyads::Dyads;
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};
use crate::search::depth_first::StrongComponents;

/// The most groups: a violation matrix has a cell for each pair of them.
pub const MAX_GROUPS: usize = 2000;

/// What the reference set shares with the observed network, besides the dyads that are not free.
/// [`ReferenceSet::pairs`] makes one more null.
#[derive(Debug, Clone)]
pub enum Null {
    /// The number of arcs.
    Density,
    /// The degrees.
    Degrees,
    /// The degrees, and the cross links between these groups, one for each node.
    Groups(Vec<u32>),
}

/// The paper's 𝔻_{s,m}, given by one of its members.
#[derive(Debug, Clone)]
pub struct ReferenceSet {
    pub(crate) observed: Graph,
    pub(crate) dyads: Dyads,
    pub(crate) groups: Vec<u32>,
    pub(crate) keeps_degrees: bool,
    /// Whether each pair keeps its number of arcs.
    pub(crate) keeps_pairs: bool,
}

impl ReferenceSet {
    pub fn new(observed: Graph, dyads: Dyads, null: Null) -> Result<Self> {
        dyads.check(&observed)?;
        let keeps_degrees = !matches!(null, Null::Density);
        let groups = match null {
            Null::Groups(groups) => groups,
            Null::Density | Null::Degrees => vec![0; observed.n_nodes()],
        };
        ensure(groups.len() == observed.n_nodes(), "each node needs one group")?;
        ensure(groups.iter().all(|&g| (g as usize) < MAX_GROUPS), "there are too many groups")?;
        Ok(Self { observed, dyads, groups, keeps_degrees, keeps_pairs: false })
    }

    /// The networks with the observed degrees, and the observed number of arcs in each pair. They
    /// differ only in the directions of one-way arcs, and are equally likely whatever draws a pair
    /// together, if it does so both ways.
    pub fn pairs(observed: Graph, dyads: Dyads) -> Result<Self> {
        ensure(observed.is_directed(), "only a directed network has arcs to turn")?;
        Ok(Self { keeps_pairs: true, ..Self::new(observed, dyads, Null::Degrees)? })
    }

    /// The number of arcs that face the other way in some member, if the set holds the pairs.
    pub fn n_turnable_arcs(&self) -> Option<usize> {
        self.keeps_pairs.then(|| self.turnable_arcs().len())
    }

    /// The arcs on directed cycles of one-way arcs whose pairs are free both ways, sorted.
    ///
    /// Turning a cycle changes no strong component, so every member gives the same pairs.
    fn turnable_arcs(&self) -> Vec<[Node; 2]> {
        let mut free: Vec<_> =
            self.observed.arcs().filter(|&[i, j]| self.dyads.is_free(i, j)).collect();
        free.sort_unstable();
        let is_one_way =
            |&[i, j]: &[Node; 2]| self.dyads.is_free(j, i) && free.binary_search(&[j, i]).is_err();
        let mut arcs: Vec<_> = free.iter().copied().filter(is_one_way).collect();
        let mut components = StrongComponents::default();
        components.find(&Graph::from_valid(self.observed.n_nodes(), &arcs, true));
        arcs.retain(|&[i, j]| components.of(i) == components.of(j));
        arcs
    }

    pub fn observed(&self) -> &Graph {
        &self.observed
    }

    /// The links that may move, and the others.
    pub(crate) fn free_and_fixed_links(&self) -> (Vec<[Node; 2]>, Vec<[Node; 2]>) {
        if self.keeps_pairs {
            let turnable = self.turnable_arcs();
            return self.observed.links().partition(|arc| turnable.binary_search(arc).is_ok());
        }
        self.observed.links().partition(|&[i, j]| self.dyads.is_free(i, j))
    }
}
