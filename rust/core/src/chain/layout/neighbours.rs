//! Each node's targets and sources, stored so that two nodes' common ones are quick to find.
//!
//! They are rows of bits where those take no more room than a few lists would, and else lists. The
//! choice changes the speed, never the draws, since both give common nodes in rising order.

use crate::graph::{Graph, Node, SOURCES, TARGETS};

/// Rows of bits are used up to this many words, and this many more for each arc of a mean node.
const FREE_WORDS: usize = 8;
const WORDS_PER_ARC: usize = 2;

/// Rows are read this many words at a time, which is one vector instruction.
const LANES: usize = 4;
type Block = [u64; LANES];
const BLOCK_BITS: usize = 64 * LANES;

/// The targets, or the sources, of one node.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain) struct Row(usize);

#[derive(Debug, Clone)]
pub(in crate::chain) struct Neighbours {
    /// The first row of sources; 0 in an undirected network, whose sources are its targets.
    first_sources: usize,
    /// The blocks in a row of bits; 0 if lists are used.
    width: usize,
    blocks: Vec<Block>,
    /// Sorted.
    lists: Vec<Vec<Node>>,
}

impl Neighbours {
    /// Whether a network's rows of bits take memory in proportion to its nodes and links.
    pub fn suit_bits(graph: &Graph) -> bool {
        let mean_degree = graph.n_arcs() / graph.n_nodes().max(1);
        graph.n_nodes().div_ceil(64) <= FREE_WORDS + WORDS_PER_ARC * mean_degree
    }

    /// Makes room for the nodes of `graph`, without any link.
    pub fn new(graph: &Graph, as_bits: bool) -> Self {
        let first_sources = if graph.is_directed() { graph.n_nodes() } else { 0 };
        let n_rows = first_sources + graph.n_nodes();
        let width = if as_bits { graph.n_nodes().div_ceil(BLOCK_BITS) } else { 0 };
        let lists = vec![Vec::new(); if as_bits { 0 } else { n_rows }];
        Self { first_sources, width, blocks: vec![[0; LANES]; n_rows * width], lists }
    }

    pub fn clear(&mut self) {
        self.blocks.fill([0; LANES]);
        self.lists.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    pub fn targets(&self, node: Node) -> Row {
        self.row(TARGETS, node)
    }

    #[inline(always)]
    pub fn sources(&self, node: Node) -> Row {
        self.row(SOURCES, node)
    }

    #[inline(always)]
    fn row(&self, side: usize, node: Node) -> Row {
        Row(side * self.first_sources + node as usize)
    }

    #[inline(always)]
    fn common(&self, a: Row, b: Row, block: usize) -> Block {
        let (x, y) = (self.blocks[a.0 * self.width + block], self.blocks[b.0 * self.width + block]);
        [x[0] & y[0], x[1] & y[1], x[2] & y[2], x[3] & y[3]]
    }

    #[inline(always)]
    pub fn has(&self, [i, j]: [Node; 2]) -> bool {
        if self.width == 0 {
            return self.lists[i as usize].binary_search(&j).is_ok();
        }
        self.blocks.as_flattened()[i as usize * self.width * LANES + j as usize / 64] >> (j % 64)
            & 1
            == 1
    }

    /// Adds a link that is absent, or removes one that is present.
    #[inline(always)]
    pub fn toggle(&mut self, [i, j]: [Node; 2]) {
        self.toggle_in(self.targets(i), j);
        self.toggle_in(self.sources(j), i);
    }

    #[inline(always)]
    fn toggle_in(&mut self, row: Row, node: Node) {
        if self.width > 0 {
            let word = row.0 * self.width * LANES + node as usize / 64;
            self.blocks.as_flattened_mut()[word] ^= 1 << (node % 64);
            return;
        }
        let list = &mut self.lists[row.0];
        match list.binary_search(&node) {
            Ok(place) => _ = list.remove(place),
            Err(place) => list.insert(place, node),
        }
    }

    /// The number of nodes that are in both rows.
    #[inline(always)]
    pub fn n_common(&self, a: Row, b: Row) -> usize {
        if self.width == 0 {
            let mut count = 0;
            merge(&self.lists[a.0], &self.lists[b.0], |_| count += 1);
            return count;
        }
        let mut count = 0;
        for block in 0..self.width {
            for word in self.common(a, b, block) {
                count += word.count_ones() as usize;
            }
        }
        count
    }

    /// Visits the nodes that are in both rows.
    #[inline(always)]
    pub fn for_each_common(&self, a: Row, b: Row, mut visit: impl FnMut(Node)) {
        if self.width == 0 {
            return merge(&self.lists[a.0], &self.lists[b.0], visit);
        }
        for block in 0..self.width {
            let mut words = self.common(a, b, block);
            // One loop over the words that have a bit left mispredicts less than one for each word.
            let mut filled = (0..LANES).fold(0u32, |all, k| all | u32::from(words[k] != 0) << k);
            while filled != 0 {
                let k = filled.trailing_zeros() as usize % LANES;
                visit((block * BLOCK_BITS + k * 64) as Node + words[k].trailing_zeros());
                words[k] &= words[k] - 1;
                filled ^= u32::from(words[k] == 0) << k;
            }
        }
    }
}

/// Visits the nodes that are in both of two sorted lists.
#[inline(always)]
fn merge(a: &[Node], b: &[Node], mut visit: impl FnMut(Node)) {
    let (mut in_a, mut in_b) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(in_a), b.get(in_b)) {
        if x == y {
            visit(x);
        }
        in_a += usize::from(x <= y);
        in_b += usize::from(y <= x);
    }
}
