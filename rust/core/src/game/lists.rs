//! A network that changes one link at a time, as adjacency lists and as rows of bits.

use crate::graph::{Graph, Node};

pub(crate) type Dyad = [Node; 2];

/// Each node's targets, or each node's sources.
#[derive(Debug, Clone)]
struct Neighbours {
    lists: Vec<Vec<Node>>,
    /// The words of a row of `bits`.
    width: usize,
    bits: Vec<u64>,
}

impl Neighbours {
    fn new(n_nodes: usize) -> Self {
        let width = n_nodes.div_ceil(64);
        Self { lists: vec![Vec::new(); n_nodes], width, bits: vec![0; n_nodes * width] }
    }

    #[inline(always)]
    fn row(&self, node: Node) -> &[u64] {
        &self.bits[node as usize * self.width..][..self.width]
    }

    fn flip(&mut self, node: Node, other: Node) {
        self.bits[node as usize * self.width + other as usize / 64] ^= 1 << (other % 64);
    }

    fn insert(&mut self, node: Node, other: Node) {
        self.lists[node as usize].push(other);
        self.flip(node, other);
    }

    fn remove(&mut self, node: Node, other: Node) {
        let list = &mut self.lists[node as usize];
        let place = list.iter().rposition(|&member| member == other).expect("the link is there");
        list.swap_remove(place);
        self.flip(node, other);
    }
}

/// Each node's neighbours, in both directions.
#[derive(Debug, Clone)]
pub(super) struct Lists {
    directed: bool,
    targets: Neighbours,
    /// Empty if the network is undirected.
    sources: Neighbours,
}

impl Lists {
    pub fn new(graph: &Graph) -> Self {
        let none = Neighbours::new(graph.n_nodes());
        let mut lists =
            Self { directed: graph.is_directed(), targets: none.clone(), sources: none };
        graph.links().for_each(|link| lists.insert(link));
        lists
    }

    /// A dyad's place in an N × N matrix. An edge has the one above the diagonal.
    #[inline(always)]
    pub fn cell(&self, [i, j]: Dyad) -> usize {
        let (i, j) = if self.directed { (i, j) } else { (i.min(j), i.max(j)) };
        i as usize * self.targets.lists.len() + j as usize
    }

    /// Every arc, or every edge once, in ascending order.
    pub fn links(&self) -> Vec<Dyad> {
        let mut links = Vec::new();
        for i in 0..self.targets.lists.len() as Node {
            for_each_common(self.target_bits(i), self.target_bits(i), |j| {
                if self.directed || i < j {
                    links.push([i, j]);
                }
            });
        }
        links
    }

    #[inline(always)]
    pub fn has(&self, [i, j]: Dyad) -> bool {
        self.target_bits(i)[j as usize / 64] >> (j % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn targets(&self, i: Node) -> &[Node] {
        &self.targets.lists[i as usize]
    }

    #[inline(always)]
    pub fn sources(&self, j: Node) -> &[Node] {
        &self.sources.lists[j as usize]
    }

    #[inline(always)]
    pub fn target_bits(&self, i: Node) -> &[u64] {
        self.targets.row(i)
    }

    #[inline(always)]
    pub fn source_bits(&self, j: Node) -> &[u64] {
        self.sources.row(j)
    }

    /// The lists that hold a link at its second node.
    fn far_side(&mut self) -> &mut Neighbours {
        if self.directed { &mut self.sources } else { &mut self.targets }
    }

    pub fn insert(&mut self, [i, j]: Dyad) {
        self.targets.insert(i, j);
        self.far_side().insert(j, i);
    }

    pub fn remove(&mut self, [i, j]: Dyad) {
        self.targets.remove(i, j);
        self.far_side().remove(j, i);
    }
}

/// Visits the nodes that two rows of bits share, in ascending order.
#[inline(always)]
pub(super) fn for_each_common(first: &[u64], second: &[u64], mut visit: impl FnMut(Node)) {
    for ((a, b), base) in first.iter().zip(second).zip((0..).step_by(64)) {
        let mut common = a & b;
        while common != 0 {
            visit(base + common.trailing_zeros());
            common &= common - 1;
        }
    }
}
