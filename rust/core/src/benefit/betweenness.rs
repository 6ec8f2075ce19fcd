//! Betweenness centrality (Freeman 1977): g_i is the share of the shortest paths from a to b that
//! pass through i, averaged over the (N − 1)(N − 2) ordered pairs of other nodes.
//!
//! Paths that avoid i do not depend on its arcs, so they are found once for each i. Toggling ij
//! then changes only how i reaches some of the b, and only their pairs are summed again.

use super::{Benefit, Terms};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;
use crate::search::{Search, UNREACHED};

/// The shortest paths between two nodes.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Paths {
    length: u32,
    count: f64,
}

impl Paths {
    const NONE: Self = Self { length: UNREACHED, count: 0.0 };

    /// The shortest of these paths and of `other` made one step longer.
    fn or_via(self, other: Self) -> Self {
        let length = self.length.min(other.length + 1);
        let count = |paths: Self, own| if own == length { paths.count } else { 0.0 };
        Self { length, count: count(self, self.length) + count(other, other.length + 1) }
    }
}

#[derive(Clone, Default)]
struct Betweenness {
    search: Search,
    /// From a to b without i, at b · N + a.
    avoiding: Vec<Paths>,
    /// From each node to i, and from i to each node, before and after a toggle.
    inward: Vec<Paths>,
    outward: Vec<Paths>,
    toggled: Vec<Paths>,
    /// For each b, the sums over a found so far, by the paths from i to b. Few differ.
    known: Vec<Vec<(Paths, f64)>>,
}

pub(super) fn build(_: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Betweenness::default()))
}

/// The share of the shortest paths that take the two legs through i.
fn share(inward: Paths, outward: Paths, avoiding: Paths) -> f64 {
    let (length, count) = (inward.length + outward.length, inward.count * outward.count);
    if length > avoiding.length || count == 0.0 {
        0.0
    } else if length < avoiding.length {
        1.0
    } else {
        count / (count + avoiding.count)
    }
}

fn shortest(paths: impl Iterator<Item = Paths>) -> Paths {
    paths.fold(Paths::NONE, Paths::or_via)
}

impl Betweenness {
    fn prepare(&mut self, graph: &Graph, i: Node, job: &Job) {
        let n = graph.n_nodes();
        self.avoiding.resize(n * n, Paths::NONE);
        for (b, row) in job.over(graph.nodes().zip(self.avoiding.chunks_mut(n))) {
            self.search.run(
                graph,
                b,
                UNREACHED,
                |node| if node == i { &[] } else { graph.sources(node) },
            );
            for (a, paths) in row.iter_mut().enumerate() {
                *paths = Paths { length: self.search.distances[a], count: self.search.paths[a] };
            }
            row[i as usize] = Paths::NONE;
        }
        let between = |a: usize, b: usize| self.avoiding[b * n + a];
        self.inward.clear();
        self.inward.extend(
            (0..n).map(|a| shortest(graph.sources(i).iter().map(|&k| between(a, k as usize)))),
        );
        self.outward.clear();
        self.outward.extend(
            (0..n).map(|b| shortest(graph.targets(i).iter().map(|&k| between(k as usize, b)))),
        );
        self.known.resize(n, Vec::new());
        self.known.iter_mut().for_each(Vec::clear);
    }

    /// The change in the unscaled g_i from toggling ij, with the sign of adding it.
    fn toggle(&mut self, graph: &Graph, i: Node, j: Node) -> f64 {
        let (n, linked) = (graph.n_nodes(), graph.targets(i).contains(&j));
        self.toggled.clear();
        self.toggled.extend(self.avoiding.chunks(n).zip(&self.outward).map(|(to_b, now)| {
            match linked {
                true => shortest(
                    graph.targets(i).iter().filter(|&&k| k != j).map(|&k| to_b[k as usize]),
                ),
                false => now.or_via(to_b[j as usize]),
            }
        }));
        let mut change = 0.0;
        for b in 0..n {
            let (before, after) = (self.outward[b], self.toggled[b]);
            if before != after && graph.is_directed() {
                change += self.toward(b, after) - self.toward(b, before);
            } else if before != after {
                change += self.edge_change(b);
            }
        }
        if linked { -change } else { change }
    }

    /// The shares of all pairs that end at `b`, if these are the paths from i to `b`.
    fn toward(&mut self, b: usize, outward: Paths) -> f64 {
        if let Some(&(_, sum)) = self.known[b].iter().find(|known| known.0 == outward) {
            return sum;
        }
        let pairs = self.inward.iter().zip(&self.avoiding[b * self.inward.len()..]);
        let sum = pairs.map(|(&inward, &avoiding)| share(inward, outward, avoiding)).sum();
        self.known[b].push((outward, sum));
        sum
    }

    /// An edge changes the paths to i as well. A pair (a, b) whose a is unchanged stands for
    /// (b, a) too, which no other call counts.
    fn edge_change(&self, b: usize) -> f64 {
        let (before, after) = (&self.outward, &self.toggled);
        let pairs = self.avoiding[b * before.len()..].iter().zip(before.iter().zip(after));
        let changes = pairs.map(|(&avoiding, (&old, &new))| {
            let change = share(new, after[b], avoiding) - share(old, before[b], avoiding);
            if old == new { 2.0 * change } else { change }
        });
        changes.sum()
    }
}

impl Benefit for Betweenness {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        let n = graph.n_nodes() as f64;
        let n_pairs = ((n - 1.0) * (n - 2.0)).max(1.0);
        // No path passes through a node that nobody links to, even once it has one link.
        for i in job.over(graph.nodes()).filter(|&i| !graph.sources(i).is_empty()) {
            self.prepare(graph, i, job);
            for j in job.over(graph.nodes()).filter(|&j| j != i) {
                terms.add(i, &[j], self.toggle(graph, i, j) / n_pairs);
            }
        }
    }
}
