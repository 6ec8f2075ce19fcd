//! The numbers of weakly and strongly connected components. An isolate is one of each.

use super::{Statistic, scalar};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::parameters::Parameters;

#[derive(Clone, Default)]
struct DepthFirst {
    seen: Vec<bool>,
    /// Each open node, with how many of its neighbours have been tried.
    stack: Vec<(Node, usize)>,
    finished: Vec<Node>,
}

pub(super) fn weak(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, search: &mut DepthFirst, _| {
        search.count_trees(graph, graph.nodes(), |node| [graph.targets(node), graph.sources(node)])
    })
}

/// Kosaraju's algorithm: against the arcs, from the node that a search along them finishes last.
pub(super) fn strong(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, (along, against): &mut (DepthFirst, DepthFirst), _| {
        along.count_trees(graph, graph.nodes(), |node| [graph.targets(node), &[]]);
        against.count_trees(graph, along.finished.iter().rev().copied(), |node| {
            [graph.sources(node), &[]]
        })
    })
}

impl DepthFirst {
    /// Searches from each root that is still unseen, and counts those roots.
    fn count_trees<'a>(
        &mut self,
        graph: &Graph,
        roots: impl Iterator<Item = Node>,
        next: impl Fn(Node) -> [&'a [Node]; 2],
    ) -> f64 {
        self.seen.clear();
        self.seen.resize(graph.n_nodes(), false);
        self.finished.clear();
        let mut n_trees = 0.0;
        for root in roots {
            n_trees += f64::from(self.open(root));
            while let Some((node, tried)) = self.stack.last_mut() {
                let [first, second] = next(*node);
                if let Some(&neighbour) = first.iter().chain(second).nth(*tried) {
                    *tried += 1;
                    self.open(neighbour);
                } else {
                    self.finished.push(*node);
                    self.stack.pop();
                }
            }
        }
        n_trees
    }

    fn open(&mut self, node: Node) -> bool {
        let is_new = !std::mem::replace(&mut self.seen[node as usize], true);
        self.stack.extend(is_new.then_some((node, 0)));
        is_new
    }
}
