//! A set of nodes that is refilled again and again.

use crate::graph::{Graph, Node};

/// Holds a stamp for each node, so that emptying the set is free.
#[derive(Debug, Clone, Default)]
pub(crate) struct NodeSet {
    stamps: Vec<u32>,
    current: u32,
}

impl NodeSet {
    /// Makes the set `members`, among the nodes of `graph`.
    #[inline]
    pub fn assign(&mut self, graph: &Graph, members: &[Node]) {
        if self.current == u32::MAX || self.stamps.len() != graph.n_nodes() {
            self.stamps = vec![0; graph.n_nodes()];
            self.current = 0;
        }
        self.current += 1;
        members.iter().for_each(|&node| self.stamps[node as usize] = self.current);
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.stamps[node as usize] == self.current
    }

    /// How many of `nodes` are in the set.
    #[inline]
    pub fn count(&self, nodes: &[Node]) -> usize {
        nodes.iter().filter(|&&node| self.contains(node)).count()
    }
}
