//! The partners that two nodes on one side of a bipartite network have in common.

use std::ops::Range;

use crate::graph::{Graph, Node};
use crate::job::Job;

/// A side of a bipartite network, whose arcs lead from the rows to the columns.
#[derive(Debug, Clone, Copy)]
pub(super) enum Mode {
    Rows,
    Columns,
}

impl Mode {
    /// The neighbours of a node of this side.
    pub fn partners(self, graph: &Graph, node: Node) -> &[Node] {
        match self {
            Self::Rows => graph.targets(node),
            Self::Columns => graph.sources(node),
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Rows => Self::Columns,
            Self::Columns => Self::Rows,
        }
    }
}

/// Scratch memory, with a count for each node that is 0 between calls.
#[derive(Debug, Clone, Default)]
pub(super) struct Overlaps {
    shared: Vec<u32>,
}

impl Overlaps {
    /// Calls `visit(i, k, S)` for each pair i < k of `nodes` that has S > 0 partners in common.
    pub fn for_each(
        &mut self,
        graph: &Graph,
        (mode, nodes): (Mode, Range<Node>),
        job: &Job,
        mut visit: impl FnMut(Node, Node, u32),
    ) {
        self.shared.resize(graph.n_nodes(), 0);
        for i in job.over(nodes) {
            let partners = mode.partners(graph, i).iter();
            let others = partners.flat_map(|&j| mode.other().partners(graph, j));
            others.clone().for_each(|&k| self.shared[k as usize] += 1);
            for &k in others {
                let shared = std::mem::take(&mut self.shared[k as usize]);
                if shared > 0 && i < k {
                    visit(i, k, shared);
                }
            }
        }
    }
}

/// The number of unordered pairs among so many nodes.
pub(super) fn n_pairs(n_nodes: usize) -> f64 {
    n_nodes as f64 * (n_nodes as f64 - 1.0) / 2.0
}
