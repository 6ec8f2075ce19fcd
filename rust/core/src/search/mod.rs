//! Breadth-first search that counts shortest paths, and the faster ways to make many searches.

mod balls;
mod brandes;
pub(crate) mod depth_first;
mod detours;
mod first_steps;
mod lanes;
#[cfg(test)]
pub(crate) mod samples;

pub(crate) use self::balls::Balls;
pub(crate) use self::brandes::Brandes;
pub(crate) use self::detours::{Detours, Paths};
pub(crate) use self::first_steps::FirstSteps;
use crate::graph::{Graph, Node};

/// The distance to a node that cannot be reached. Two of them add without overflow.
pub(crate) const UNREACHED: u32 = 1 << 30;

/// One breadth-first search at a time, in memory that is reused.
#[derive(Debug, Clone, Default)]
pub(crate) struct Search {
    queue: Vec<Node>,
    found: usize,
    pub distances: Vec<u32>,
    /// Each node's number of shortest paths, after `count_paths_to`.
    pub paths: Vec<f64>,
}

impl Search {
    /// Finds the distances from `source` up to `depth`, along the lists that `next` gives.
    pub fn reach<'a>(
        &mut self,
        graph: &Graph,
        source: Node,
        depth: u32,
        next: impl Fn(Node) -> &'a [Node],
    ) {
        self.run::<false>(graph, source, depth, next);
    }

    /// Finds the distance and the number of shortest paths from every node to `end`.
    pub fn count_paths_to(&mut self, graph: &Graph, end: Node) {
        self.paths.clear();
        self.paths.resize(graph.n_nodes(), 0.0);
        self.paths[end as usize] = 1.0;
        self.run::<true>(graph, end, UNREACHED, |node| graph.sources(node));
    }

    fn run<'a, const COUNT: bool>(
        &mut self,
        graph: &Graph,
        source: Node,
        depth: u32,
        next: impl Fn(Node) -> &'a [Node],
    ) {
        for &node in &self.queue[..self.found] {
            self.distances[node as usize] = UNREACHED;
        }
        self.distances.resize(graph.n_nodes(), UNREACHED);
        // One spare place lets each neighbour be written without a branch.
        self.queue.resize(graph.n_nodes() + 1, 0);
        self.queue[0] = source;
        let (order, distances, paths) =
            (&mut self.queue[..], &mut self.distances[..], &mut self.paths[..]);
        distances[source as usize] = 0;
        let (mut done, mut found) = (0, 1);
        while done < found && distances[order[done] as usize] < depth {
            let node = order[done];
            let distance = distances[node as usize] + 1;
            for &neighbour in next(node) {
                let known = distances[neighbour as usize];
                order[found] = neighbour;
                found += usize::from(known == UNREACHED);
                distances[neighbour as usize] = known.min(distance);
                if COUNT && known >= distance {
                    paths[neighbour as usize] += paths[node as usize];
                }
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
