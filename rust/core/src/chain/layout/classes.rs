//! A hidden trait: a deal of the nodes into classes, inside which links have higher odds.

use rand::seq::SliceRandom;

use super::stubs::Layout;
use crate::graph::Node;
use crate::random::Rng;

/// Equal classes of nodes, each link inside which multiplies a network's weight by `odds_ratio`.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Classes {
    n_classes: usize,
    /// The nodes before this one are dealt apart from the others, as a bipartite network's rows.
    n_rows: usize,
    pub odds_ratio: f64,
    pub log_odds_ratio: f64,
    of_node: Vec<u32>,
    /// All stubs, by side, class and group, and where each such part begins.
    stubs: Vec<u32>,
    starts: Vec<usize>,
    /// Whether offers that favour a class get their Hastings factor. Only tests leave it out.
    pub is_corrected: bool,
}

impl Classes {
    /// Sets up the classes, which are empty until the first `deal`.
    pub fn new(n_classes: usize, n_rows: usize, odds_ratio: f64) -> Self {
        Self {
            n_classes,
            n_rows,
            odds_ratio,
            log_odds_ratio: odds_ratio.ln(),
            of_node: Vec::new(),
            stubs: Vec::new(),
            starts: Vec::new(),
            is_corrected: true,
        }
    }

    /// Deals the nodes anew, so that the classes' sizes differ by at most one.
    pub fn deal(&mut self, layout: &Layout, rng: &mut Rng) {
        let classes = (0..self.n_classes as u32).cycle();
        self.of_node = classes.take(layout.dyads.n_nodes()).collect();
        let (rows, others) = self.of_node.split_at_mut(self.n_rows);
        rows.shuffle(rng);
        others.shuffle(rng);

        let part = |(stub, &node): (usize, &Node)| {
            self.part(layout, layout.side_of(stub), node, layout.group(node))
        };
        let parts: Vec<usize> = layout.owners.iter().enumerate().map(part).collect();
        // A counting sort. Each entry is first the end of its part, and then falls to the start.
        self.starts = vec![0; layout.sides.len() * self.n_classes * layout.n_groups + 1];
        parts.iter().for_each(|&part| self.starts[part] += 1);
        for part in 1..self.starts.len() {
            self.starts[part] += self.starts[part - 1];
        }
        self.stubs.resize(parts.len(), 0);
        for (stub, &part) in parts.iter().enumerate() {
            self.starts[part] -= 1;
            self.stubs[self.starts[part]] = stub as u32;
        }
    }

    #[inline(always)]
    fn part(&self, layout: &Layout, side: usize, node: Node, group: usize) -> usize {
        (side * self.n_classes + self.of_node[node as usize] as usize) * layout.n_groups + group
    }

    /// The stubs on `side` whose nodes are in `group`, and in the class of `node`.
    #[inline(always)]
    pub fn stubs_like(&self, layout: &Layout, side: usize, node: Node, group: usize) -> &[u32] {
        let part = self.part(layout, side, node, group);
        &self.stubs[self.starts[part]..self.starts[part + 1]]
    }

    /// 1 if a dyad lies inside a class, and otherwise 0.
    #[inline(always)]
    pub fn inside(&self, [i, j]: [Node; 2]) -> f64 {
        f64::from(self.of_node[i as usize] == self.of_node[j as usize])
    }
}
