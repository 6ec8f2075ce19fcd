//! Depth-first search, and the strong components that two such searches find.

use crate::graph::{Graph, Node};

const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(crate) struct DepthFirst {
    /// The number of each node's tree.
    trees: Vec<u32>,
    /// Each open node, with how many of its neighbours have been tried.
    stack: Vec<(Node, usize)>,
    finished: Vec<Node>,
}

impl DepthFirst {
    /// Searches from each root that is still unseen, and counts those roots.
    pub fn count_trees<'a>(
        &mut self,
        graph: &Graph,
        roots: impl Iterator<Item = Node>,
        next: impl Fn(Node) -> [&'a [Node]; 2],
    ) -> u32 {
        self.trees.clear();
        self.trees.resize(graph.n_nodes(), UNSEEN);
        self.finished.clear();
        let mut n_trees = 0;
        for root in roots {
            let is_new = self.open(root, n_trees);
            while let Some((node, tried)) = self.stack.last_mut() {
                let [first, second] = next(*node);
                if let Some(&neighbour) = first.iter().chain(second).nth(*tried) {
                    *tried += 1;
                    self.open(neighbour, n_trees);
                } else {
                    self.finished.push(*node);
                    self.stack.pop();
                }
            }
            n_trees += u32::from(is_new);
        }
        n_trees
    }

    fn open(&mut self, node: Node, tree: u32) -> bool {
        let is_new = self.trees[node as usize] == UNSEEN;
        if is_new {
            self.trees[node as usize] = tree;
            self.stack.push((node, 0));
        }
        is_new
    }
}

/// Kosaraju's algorithm: against the arcs, from the node that a search along them finishes last.
#[derive(Clone, Default)]
pub(crate) struct StrongComponents {
    along: DepthFirst,
    against: DepthFirst,
}

impl StrongComponents {
    /// Finds the components, and counts them.
    pub fn find(&mut self, graph: &Graph) -> u32 {
        self.along.count_trees(graph, graph.nodes(), |node| [graph.targets(node), &[]]);
        let roots = self.along.finished.iter().rev().copied();
        self.against.count_trees(graph, roots, |node| [graph.sources(node), &[]])
    }

    /// The number of a node's component, after `find`.
    pub fn of(&self, node: Node) -> u32 {
        self.against.trees[node as usize]
    }
}
