//! The shortest paths to one node, and what becomes of them when another node is closed.

use super::{Search, UNREACHED};
use crate::graph::{Graph, Node};

/// The shortest paths between two nodes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Paths {
    pub length: u32,
    pub count: f64,
}

impl Paths {
    pub const NONE: Self = Self { length: UNREACHED, count: 0.0 };

    /// The shortest of these paths and of `other` made one step longer.
    #[inline]
    pub fn or_via(self, other: Self) -> Self {
        let length = self.length.min(other.length + 1);
        // In bits, because a choice between floats compiles to a branch.
        let count = |paths: Self, own| {
            f64::from_bits(paths.count.to_bits() & u64::from(own == length).wrapping_neg())
        };
        Self { length, count: count(self, self.length) + count(other, other.length + 1) }
    }
}

/// The shortest paths to one destination that avoid one closed node.
#[derive(Debug, Clone, Default)]
pub(crate) struct Detours {
    /// From each node to the destination.
    paths: Vec<Paths>,
    /// The closed node and those with a shortest path through it, with their paths before.
    changed: Vec<(Node, Paths)>,
    /// Changed nodes, each with its paths that step straight to an unchanged one.
    exits: Vec<(Node, Paths)>,
    queue: Vec<Node>,
}

impl Detours {
    /// Starts from a whole search against the arcs, with no node closed.
    pub fn set(&mut self, search: &Search) {
        let paths = search.distances.iter().zip(&search.paths);
        self.paths.clear();
        self.paths.extend(paths.map(|(&length, &count)| Paths { length, count }));
        self.changed.clear();
    }

    /// From each node to the destination, avoiding the closed node.
    pub fn paths(&self) -> &[Paths] {
        &self.paths
    }

    /// The shortest paths whose first step is to one of `firsts`.
    pub fn via<'a>(&self, firsts: impl IntoIterator<Item = &'a Node>) -> Paths {
        firsts.into_iter().fold(Paths::NONE, |best, &k| best.or_via(self.paths[k as usize]))
    }

    /// Closes this node, in place of the last. Only the nodes with a shortest path through it are
    /// searched again. Their paths are counted afresh: subtracting the lost ones from a huge
    /// count would leave only rounding.
    pub fn close(&mut self, graph: &Graph, closed: Node) {
        self.changed.drain(..).for_each(|(node, paths)| self.paths[node as usize] = paths);
        self.forget_paths_through(graph, closed);
        let mut exits = std::mem::take(&mut self.exits);
        exits.clear();
        let leave = |&(node, _): &(Node, Paths)| (node, self.via(graph.targets(node)));
        let candidates = self.changed[1..].iter().map(leave);
        exits.extend(candidates.filter(|(_, paths)| paths.length < UNREACHED));
        exits.sort_unstable_by_key(|&(node, paths)| (paths.length, node));
        self.spread(graph, closed, &exits);
        self.exits = exits;
    }

    /// Clears the paths of `closed`, and of every node with a shortest path through it.
    fn forget_paths_through(&mut self, graph: &Graph, closed: Node) {
        let forget = |paths: &mut Paths| std::mem::replace(paths, Paths::NONE);
        self.changed.push((closed, forget(&mut self.paths[closed as usize])));
        let mut done = 0;
        while let Some(&(node, before)) = self.changed.get(done) {
            for &source in graph.sources(node) {
                if self.paths[source as usize].length == before.length + 1 {
                    self.changed.push((source, forget(&mut self.paths[source as usize])));
                }
            }
            done += 1;
        }
    }

    /// Finds the changed nodes' paths, by a breadth-first search that each exit joins when its
    /// length comes up. It leaves the unchanged nodes alone, as their paths are shorter than any
    /// through a changed one.
    fn spread(&mut self, graph: &Graph, closed: Node, exits: &[(Node, Paths)]) {
        exits.iter().for_each(|&(node, paths)| self.paths[node as usize] = paths);
        self.queue.clear();
        let (mut exits, mut done) = (exits.iter().peekable(), 0);
        loop {
            let queued = self.queue.get(done).map(|&node| self.paths[node as usize].length);
            let next_length = queued.unwrap_or(UNREACHED);
            let node = match exits.next_if(|(_, paths)| paths.length <= next_length) {
                // A shorter path has put this one in the queue.
                Some(&(node, paths)) if self.paths[node as usize].length < paths.length => continue,
                Some(&(node, _)) => node,
                None if queued.is_none() => return,
                None => {
                    done += 1;
                    self.queue[done - 1]
                }
            };
            let onward = self.paths[node as usize];
            for &source in graph.sources(node) {
                let paths = &mut self.paths[source as usize];
                if paths.length > onward.length && source != closed {
                    if paths.length > onward.length + 1 {
                        self.queue.push(source);
                    }
                    *paths = paths.or_via(onward);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::{assert_close, layers, networks};

    #[test]
    fn closing_a_node_gives_the_paths_of_the_network_without_it() {
        let mut graphs = networks(&[2, 9, 40]);
        graphs.extend([layers(45, true), layers(45, false)]);
        let mut detours = Detours::default();
        for graph in &graphs {
            for end in graph.nodes().rev().step_by(19) {
                let mut search = Search::default();
                search.count_paths_to(graph, end);
                detours.set(&search);
                for closed in graph.nodes().filter(|&node| node != end) {
                    detours.close(graph, closed);
                    let links: Vec<_> =
                        graph.links().filter(|link| !link.contains(&closed)).collect();
                    let (rest, mut plain) = (
                        Graph::from_valid(graph.n_nodes(), &links, graph.is_directed()),
                        Search::default(),
                    );
                    plain.count_paths_to(&rest, end);
                    for (node, paths) in detours.paths().iter().enumerate() {
                        assert_eq!(paths.length, plain.distances[node]);
                        assert_close(paths.count, plain.paths[node], plain.paths[node]);
                    }
                }
            }
        }
    }
}
