//! A network as adjacency lists: what statistics and benefits read.

use crate::error::{Result, ensure};
use crate::node_set::NodeSet;

/// A node's position.
pub type Node = u32;

/// Index in `Graph::lists` of the nodes that each node links to.
pub(crate) const TARGETS: usize = 0;
/// Index of the nodes that link to each node. Those lists are empty in an undirected network.
pub(crate) const SOURCES: usize = 1;

/// One list of nodes for each node, end to end.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lists {
    pub starts: Vec<u32>,
    pub items: Vec<Node>,
}

impl Lists {
    /// Refills the lists from (owner, item) pairs, keeping their order within each list.
    pub fn fill(&mut self, n_nodes: usize, pairs: impl Iterator<Item = (Node, Node)> + Clone) {
        self.starts.clear();
        self.starts.resize(n_nodes + 2, 0);
        pairs.clone().for_each(|(owner, _)| self.starts[owner as usize + 2] += 1);
        for node in 2..n_nodes + 2 {
            self.starts[node] += self.starts[node - 1];
        }
        self.items.resize(self.starts[n_nodes + 1] as usize, 0);
        pairs.for_each(|(owner, item)| {
            let cursor = &mut self.starts[owner as usize + 1];
            self.items[*cursor as usize] = item;
            *cursor += 1;
        });
        self.starts.pop();
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Node] {
        &self.items[self.places(node)]
    }

    #[inline]
    fn places(&self, node: Node) -> std::ops::Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }
}

/// A simple digraph. An undirected network holds each edge as an arc in both directions.
#[derive(Debug, Clone)]
pub struct Graph {
    directed: bool,
    n_nodes: usize,
    /// Each node's targets and, if directed, its sources, in no particular order.
    pub(crate) lists: [Lists; 2],
}

impl Graph {
    /// Builds a graph from its arcs, or from its edges, each listed once.
    pub fn new(n_nodes: usize, arcs: &[[Node; 2]], directed: bool) -> Result<Self> {
        ensure(n_nodes < 1 << 30 && arcs.len() < 1 << 30, "the network is too large to index")?;
        ensure(
            arcs.iter().all(|&[i, j]| i != j && (i.max(j) as usize) < n_nodes),
            "each arc must join two different nodes of the network",
        )?;
        let graph = Self::from_valid(n_nodes, arcs, directed);
        let mut last_source = vec![Node::MAX; n_nodes];
        let mut is_new = |i, j: Node| std::mem::replace(&mut last_source[j as usize], i) != i;
        ensure(graph.arcs().all(|[i, j]| is_new(i, j)), "an arc is repeated")?;
        Ok(graph)
    }

    pub(crate) fn from_valid(n_nodes: usize, arcs: &[[Node; 2]], directed: bool) -> Self {
        let mut graph = Self { directed, n_nodes, lists: Default::default() };
        graph.set_arcs(arcs);
        graph
    }

    /// Replaces the arcs, reusing the memory. Each list keeps the order of `arcs`.
    pub(crate) fn set_arcs(&mut self, arcs: &[[Node; 2]]) {
        let n = self.n_nodes;
        if self.directed {
            self.lists[TARGETS].fill(n, arcs.iter().map(|&[i, j]| (i, j)));
            self.lists[SOURCES].fill(n, arcs.iter().map(|&[i, j]| (j, i)));
        } else {
            self.lists[TARGETS].fill(n, arcs.iter().flat_map(|&[i, j]| [(i, j), (j, i)]));
        }
    }

    pub fn is_directed(&self) -> bool {
        self.directed
    }

    pub fn n_nodes(&self) -> usize {
        self.n_nodes
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.n_nodes as Node
    }

    /// The number of arcs, an edge counting twice.
    pub fn n_arcs(&self) -> usize {
        self.lists[TARGETS].items.len()
    }

    /// The number of arcs, or of edges.
    pub fn n_links(&self) -> usize {
        self.n_arcs() / if self.directed { 1 } else { 2 }
    }

    /// The nodes that `i` links to.
    #[inline]
    pub fn targets(&self, i: Node) -> &[Node] {
        self.lists[TARGETS].of(i)
    }

    /// The nodes that link to `j`.
    #[inline]
    pub fn sources(&self, j: Node) -> &[Node] {
        self.lists[if self.directed { SOURCES } else { TARGETS }].of(j)
    }

    /// Every arc, an edge giving two.
    pub fn arcs(&self) -> impl Iterator<Item = [Node; 2]> + Clone {
        self.nodes().flat_map(|i| self.targets(i).iter().map(move |&j| [i, j]))
    }

    /// Every arc, or every edge once, with its smaller node first.
    pub fn links(&self) -> impl Iterator<Item = [Node; 2]> + Clone {
        self.arcs().filter(|&[i, j]| self.directed || i < j)
    }

    /// Makes `ties` the undirected network with an edge wherever this one has an arc.
    pub(crate) fn write_ties(&self, ties: &mut Lists, targets: &mut NodeSet) {
        ties.starts.clear();
        ties.items.clear();
        ties.starts.push(0);
        for i in self.nodes() {
            targets.assign(self, self.targets(i));
            ties.items.extend(self.targets(i));
            ties.items.extend(self.sources(i).iter().filter(|&&j| !targets.contains(j)));
            ties.starts.push(ties.items.len() as u32);
        }
    }

    /// The number of pairs that link both ways.
    pub(crate) fn n_mutual(&self) -> usize {
        self.arcs().filter(|&[i, j]| i < j && self.targets(j).contains(&i)).count()
    }

    /// The number of walks i→k→j, those with i = j included.
    pub(crate) fn n_two_paths(&self) -> f64 {
        let through = |k| self.sources(k).len() as f64 * self.targets(k).len() as f64;
        self.nodes().map(through).sum()
    }

    /// The share of this graph's arcs that `other` has too; 1 if it has none.
    pub fn overlap(&self, other: &Graph) -> f64 {
        let mut source = vec![Node::MAX; self.n_nodes];
        let mut shared = 0;
        for i in self.nodes() {
            self.targets(i).iter().for_each(|&j| source[j as usize] = i);
            let is_shared = |&&j: &&Node| source[j as usize] == i;
            shared += other.targets(i).iter().filter(is_shared).count();
        }
        match self.n_arcs() {
            0 => 1.0,
            n_arcs => shared as f64 / n_arcs as f64,
        }
    }
}
