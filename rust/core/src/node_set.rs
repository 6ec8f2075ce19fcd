//! A set of nodes that is refilled again and again.

use crate::graph::{Graph, Node};

/// A bit for each node, so that even a large network's set stays in the fastest cache.
#[derive(Debug, Clone, Default)]
pub(crate) struct NodeSet {
    words: Vec<u64>,
    members: Vec<Node>,
}

impl NodeSet {
    /// Makes the set `members`, among the nodes of `graph`.
    #[inline(always)]
    pub fn assign(&mut self, graph: &Graph, members: &[Node]) {
        self.members.drain(..).for_each(|node| self.words[node as usize / 64] = 0);
        self.words.resize(graph.n_nodes().div_ceil(64), 0);
        self.members.extend_from_slice(members);
        members.iter().for_each(|&node| self.words[node as usize / 64] |= 1 << (node % 64));
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.words[node as usize / 64] >> (node % 64) & 1 == 1
    }

    /// How many of `nodes` are in the set.
    #[inline]
    pub fn count(&self, nodes: &[Node]) -> usize {
        nodes.iter().filter(|&&node| self.contains(node)).count()
    }
}
