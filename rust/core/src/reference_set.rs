//! The networks that a null hypothesis makes equally likely.

use crate::dyads::Dyads;
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};

/// The most groups: a violation matrix has a cell for each pair of them.
pub const MAX_GROUPS: usize = 2000;

/// What the reference set shares with the observed network, besides the dyads that are not free.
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
        Ok(Self { observed, dyads, groups, keeps_degrees })
    }

    pub fn observed(&self) -> &Graph {
        &self.observed
    }

    pub(crate) fn free_and_fixed_links(&self) -> (Vec<[Node; 2]>, Vec<[Node; 2]>) {
        self.observed.links().partition(|&[i, j]| self.dyads.is_free(i, j))
    }
}
