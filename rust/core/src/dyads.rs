//! Which dyads are free to change.

use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};

/// The dyad (i, j) is free if i ≠ j, i sends, j receives and the pair is not listed as fixed.
///
/// The two flags describe bipartite networks and non-respondents without listing their dyads.
#[derive(Debug, Clone)]
pub struct Dyads {
    sends: Vec<bool>,
    receives: Vec<bool>,
    /// Only pairs that the flags leave free, in sorted lists.
    fixed: Graph,
}

impl Dyads {
    /// All dyads of distinct nodes.
    pub fn all(n_nodes: usize, directed: bool) -> Self {
        Self {
            sends: vec![true; n_nodes],
            receives: vec![true; n_nodes],
            fixed: Graph::from_valid(n_nodes, &[], directed),
        }
    }

    /// The dyads from nodes that send to nodes that receive, less the arcs of `fixed`.
    pub fn new(sends: Vec<bool>, receives: Vec<bool>, fixed: &Graph) -> Result<Self> {
        let (n_nodes, directed) = (fixed.n_nodes(), fixed.is_directed());
        ensure(
            sends.len() == n_nodes && receives.len() == n_nodes,
            "each node needs one flag for sending and one for receiving",
        )?;
        ensure(
            directed || sends == receives,
            "in an undirected network, the nodes that send are those that receive",
        )?;
        let matters = |&[i, j]: &[Node; 2]| sends[i as usize] && receives[j as usize];
        let mut pairs: Vec<_> = fixed.links().filter(matters).collect();
        pairs.sort_unstable();
        Ok(Self { fixed: Graph::from_valid(n_nodes, &pairs, directed), sends, receives })
    }

    pub fn n_nodes(&self) -> usize {
        self.sends.len()
    }

    pub fn is_directed(&self) -> bool {
        self.fixed.is_directed()
    }

    #[inline]
    pub fn sends(&self, i: Node) -> bool {
        self.sends[i as usize]
    }

    #[inline]
    pub fn receives(&self, j: Node) -> bool {
        self.receives[j as usize]
    }

    /// The pairs that are fixed although the flags would leave them free.
    pub(crate) fn fixed(&self) -> &Graph {
        &self.fixed
    }

    #[inline]
    pub fn is_free(&self, i: Node, j: Node) -> bool {
        i != j
            && self.sends(i)
            && self.receives(j)
            && self.fixed.targets(i).binary_search(&j).is_err()
    }

    /// Whether `graph` is on these nodes, and of this kind.
    pub(crate) fn check(&self, graph: &Graph) -> Result<()> {
        ensure(
            graph.n_nodes() == self.n_nodes() && graph.is_directed() == self.is_directed(),
            "the network differs in its number of nodes or in being directed",
        )
    }
}
