//! Breadth-first search that counts shortest paths.

use crate::graph::{Graph, Node};

/// The distance to a node that cannot be reached. Two of them add without overflow.
pub(crate) const UNREACHED: u32 = 1 << 30;

#[derive(Debug, Clone, Default)]
pub(crate) struct Search {
    queue: Vec<Node>,
    found: usize,
    pub distances: Vec<u32>,
    /// The number of shortest paths to each node.
    pub paths: Vec<f64>,
}

impl Search {
    /// Searches from `source`, along the lists that `next` gives, up to `depth` steps.
    pub fn run<'a>(
        &mut self,
        graph: &Graph,
        source: Node,
        depth: u32,
        next: impl Fn(Node) -> &'a [Node],
    ) {
        for &node in &self.queue[..self.found] {
            self.distances[node as usize] = UNREACHED;
            self.paths[node as usize] = 0.0;
        }
        self.distances.resize(graph.n_nodes(), UNREACHED);
        self.paths.resize(graph.n_nodes(), 0.0);
        // One spare place lets each neighbour be written without a branch.
        self.queue.resize(graph.n_nodes() + 1, 0);
        self.queue[0] = source;
        let (order, distances, paths) =
            (&mut self.queue[..], &mut self.distances[..], &mut self.paths[..]);
        distances[source as usize] = 0;
        paths[source as usize] = 1.0;
        let (mut done, mut found) = (0, 1);
        while done < found && distances[order[done] as usize] < depth {
            let node = order[done];
            let (distance, count) = (distances[node as usize] + 1, paths[node as usize]);
            for &neighbour in next(node) {
                let known = distances[neighbour as usize];
                order[found] = neighbour;
                found += usize::from(known == UNREACHED);
                distances[neighbour as usize] = known.min(distance);
                paths[neighbour as usize] += if known >= distance { count } else { 0.0 };
            }
            done += 1;
        }
        self.found = found;
    }

    /// The nodes reached, nearest first.
    pub fn reached(&self) -> &[Node] {
        &self.queue[..self.found]
    }
}
