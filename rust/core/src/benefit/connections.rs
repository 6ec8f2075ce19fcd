//! Connections (Bala and Goyal 2000): g_i = Σ_{k≠i} φ(ℓ_ik), where ℓ is distance with the arcs'
//! directions ignored, and φ decreases.
//!
//! A new tie ij brings each k to within 1 + ℓ_jk, so s_ij = Σ_{k≠i} max(0, φ(1 + ℓ_jk) − φ(ℓ_ik)).
//! That is T_j = Σ_k φ(1 + ℓ_jk), the same for every i, less min(φ(1 + ℓ_jk), φ(ℓ_ik)) for the k
//! that i reaches already. An existing tie is worth the detours that its loss would cause, and
//! one search from i finds those for all of its ties. So no search is made for a dyad.
//!
//! The sums are taken `InLists`, or `InBits` where much of the network is near each node. Both
//! give the same terms, so that draws tie whichever is used.

use super::{Benefit, Terms};
use crate::error::{Result, ensure};
use crate::graph::{Graph, Lists, Node};
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;
use crate::search::{Balls, FirstSteps, Search};

#[derive(Clone, Default)]
struct Connections {
    /// φ(ℓ) at index ℓ − 1; it is 0 beyond.
    phi: Vec<f64>,
    ties: Lists,
    targets: NodeSet,
    lists: InLists,
    bits: InBits,
    /// T_j.
    totals: Vec<f64>,
    /// s_ij − T_j for the current i, and the j for which it may be other than 0.
    row: Vec<f64>,
    near: Vec<Node>,
    values: Vec<f64>,
}

/// Takes `phi`: φ(1), φ(2), … up to the cutoff.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    let phi = parameters.array("phi")?.to_vec();
    ensure(
        phi.is_sorted_by(|a, b| a >= b) && phi.last().is_some_and(|&last| last >= 0.0),
        "phi must be non-negative and must not increase",
    )?;
    Ok(Box::new(Connections { phi, ..Connections::default() }))
}

impl Benefit for Connections {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        graph.write_ties(&mut self.ties, &mut self.targets);
        let radius = self.affordable_radius(graph);
        self.value_ties(graph, radius, terms, job);
    }
}

impl Connections {
    /// Passes on s_ij, from bit sets if their balls need no more than this radius.
    fn value_ties(&mut self, graph: &Graph, radius: usize, terms: &mut dyn Terms, job: &Job) {
        let Self { phi, ties, lists, bits, totals, row, near, values, .. } = self;
        totals.clear();
        totals.resize(graph.n_nodes(), 0.0);
        row.resize(graph.n_nodes(), 0.0);
        let in_bits = bits.balls.grow(ties, phi.len(), radius, job);
        match in_bits {
            true => bits.prepare(ties, phi, totals),
            false => lists.prepare(graph, ties, phi, totals, job),
        }
        for i in job.over(graph.nodes()) {
            near.clear();
            match in_bits {
                true => bits.value_new_ties(phi, i, row, near),
                false => near.extend(lists.value_new_ties(graph, ties, phi, i, row, job)),
            }
            ties.of(i).iter().for_each(|&j| row[j as usize] = -totals[j as usize]);
            match in_bits {
                true => bits.value_existing_ties(ties, phi, i, row),
                false => lists.value_existing_ties(ties, phi, i, row),
            }
            if graph.is_directed() {
                // If j links to i, the tie is there with or without the arc ij.
                graph.sources(i).iter().for_each(|&j| row[j as usize] = -totals[j as usize]);
            }
            values.clear();
            values.extend(near.iter().map(|&j| std::mem::take(&mut row[j as usize])));
            terms.add_to_column(i, totals[i as usize]);
            terms.add_each(i, near, values);
        }
    }

    /// The largest radius up to which bit sets beat lists. A word of a set takes at most half the
    /// time of an entry of a list, and half its memory, so up to this radius the sets also take
    /// about as little memory. It is judged by the median of a few nodes, which no hub can sway.
    fn affordable_radius(&mut self, graph: &Graph) -> usize {
        let (n, cutoff, search) = (graph.n_nodes(), self.phi.len() as u32, &mut self.lists.search);
        let radius = |i| {
            search.reach(graph, i, cutoff, |node| self.ties.of(node));
            let ball = search.reached();
            let inner = ball.partition_point(|&k| search.distances[k as usize] < cutoff);
            // Weighing a count costs as much as two more words.
            2 * ball.len() as u64 * inner as u64 / (n as u64 * (n.div_ceil(64) as u64 + 2))
        };
        let mut radii: Vec<_> = graph.nodes().step_by(n.div_ceil(9).max(16)).map(radius).collect();
        radii.sort_unstable();
        radii.get(radii.len() / 2).map_or(0, |&radius| radius as usize)
    }
}

/// In `first_steps`: no path is known yet, or no more are needed.
const NONE: Node = Node::MAX;
const SETTLED: Node = Node::MAX - 1;

/// The sums over k, taken by searches along adjacency lists.
#[derive(Clone, Default)]
struct InLists {
    search: Search,
    /// For each j, each k that a tie to j is of use for, with φ(1 + ℓ_jk).
    offers: Vec<Vec<(Node, f64)>>,
    /// (node, the first step of a path to it, its length), in order of length.
    paths: Vec<(Node, Node, u32)>,
    /// For each node, the first step of its shortest path, until a detour is known.
    first_steps: Vec<Node>,
}

impl InLists {
    /// Finds each node's `offers`, and writes T_j to `totals`.
    fn prepare(&mut self, graph: &Graph, ties: &Lists, phi: &[f64], totals: &mut [f64], job: &Job) {
        self.offers.resize(graph.n_nodes(), Vec::new());
        self.first_steps.resize(graph.n_nodes(), NONE);
        for j in job.over(graph.nodes()) {
            self.search.reach(graph, j, phi.len() as u32 - 1, |node| ties.of(node));
            let worth = |&k: &Node| (k, phi[self.search.distances[k as usize] as usize]);
            let offers = &mut self.offers[j as usize];
            offers.clear();
            offers.extend(self.search.reached().iter().map(worth));
            totals[j as usize] = offers.iter().map(|&(_, worth)| worth).sum();
        }
    }

    /// Fills `row` as if each tie were new, for the nodes returned.
    #[inline(never)] // Inlined, its inner loop runs out of registers.
    fn value_new_ties(
        &mut self,
        graph: &Graph,
        ties: &Lists,
        phi: &[f64],
        i: Node,
        row: &mut [f64],
        job: &Job,
    ) -> &[Node] {
        self.search.reach(graph, i, 2 * phi.len() as u32 - 1, |node| ties.of(node));
        for &k in job.over(self.search.reached().iter()) {
            let present = match self.search.distances[k as usize] as usize {
                0 => f64::INFINITY,
                distance if distance <= phi.len() => phi[distance - 1],
                _ => break,
            };
            for &(j, offered) in &self.offers[k as usize] {
                row[j as usize] -= if offered < present { offered } else { present };
            }
        }
        self.search.reached()
    }

    /// Adds to `row` the worth of the ties of `i`. The search keeps two paths to each node: the
    /// shortest, and the shortest with another first step.
    fn value_existing_ties(&mut self, ties: &Lists, phi: &[f64], i: Node, row: &mut [f64]) {
        let first_steps = &mut self.first_steps[..];
        first_steps[i as usize] = SETTLED;
        for &j in ties.of(i) {
            row[j as usize] += phi[0];
            first_steps[j as usize] = j;
            self.paths.push((j, j, 1));
        }
        let mut done = 0;
        while let Some(&(node, step, length)) = self.paths.get(done) {
            let Some(&worth) = phi.get(length as usize) else { break };
            for &k in ties.of(node) {
                let first = &mut first_steps[k as usize];
                if *first == NONE {
                    *first = step;
                    row[step as usize] += worth;
                } else if *first != step && *first != SETTLED {
                    row[std::mem::replace(first, SETTLED) as usize] -= worth;
                } else {
                    continue;
                }
                self.paths.push((k, step, length + 1));
            }
            done += 1;
        }
        self.paths.drain(..).for_each(|(k, ..)| first_steps[k as usize] = NONE);
        first_steps[i as usize] = NONE;
    }
}

/// The sums over k, taken by counting bits.
///
/// With B_r(j) the ball of nodes within r steps of j, the sum of the minima is
/// Σ_{r≥1} (φ(r) − φ(r + 1)) |B_{r−1}(j) ∩ B_r(i)|, and T_j is that without B_r(i).
#[derive(Clone, Default)]
struct InBits {
    balls: Balls,
    first_steps: FirstSteps,
}

impl InBits {
    /// Each r with φ(r) − φ(r + 1). The last r stands for all larger ones, whose balls are the
    /// same.
    fn drops(phi: &[f64], radius: usize) -> impl Iterator<Item = (usize, f64)> {
        let phi = &phi[..phi.len().min(radius + 1)];
        (1..=phi.len()).map(|r| (r, phi[r - 1] - phi.get(r).unwrap_or(&0.0)))
    }

    /// Stores the ties, and adds T_j to `totals`.
    fn prepare(&mut self, ties: &Lists, phi: &[f64], totals: &mut [f64]) {
        self.first_steps.set(ties);
        for (r, drop) in Self::drops(phi, self.balls.radius()) {
            self.balls.add_sizes(r - 1, drop, totals);
        }
    }

    /// Fills `row` as if each tie were new. `near` gets every tie of i, unless φ is 0 throughout.
    fn value_new_ties(&mut self, phi: &[f64], i: Node, row: &mut [f64], near: &mut Vec<Node>) {
        for (r, drop) in Self::drops(phi, self.balls.radius()) {
            self.balls.add_overlaps(r - 1, (i, r), -drop, row);
        }
        near.extend((0..row.len() as Node).filter(|&j| row[j as usize] != 0.0));
    }

    fn value_existing_ties(&mut self, ties: &Lists, phi: &[f64], i: Node, row: &mut [f64]) {
        self.first_steps.count(ties, i, phi.len(), |length, j, change| {
            row[j as usize] += phi[length - 1] * change;
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::benefit::marginal_matrix;
    use crate::search::samples::{assert_close, networks, toggled};

    /// The benefit with a given limit on the radius of its bit sets.
    #[derive(Clone)]
    struct Limited(Connections, usize);

    impl Benefit for Limited {
        fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
            graph.write_ties(&mut self.0.ties, &mut self.0.targets);
            self.0.value_ties(graph, self.1, terms, job);
        }
    }

    fn utility(graph: &Graph, phi: &[f64], i: Node) -> f64 {
        let (mut ties, mut search) = (Lists::default(), Search::default());
        graph.write_ties(&mut ties, &mut NodeSet::default());
        search.reach(graph, i, phi.len() as u32, |node| ties.of(node));
        search.reached()[1..].iter().map(|&k| phi[search.distances[k as usize] as usize - 1]).sum()
    }

    #[test]
    fn bits_and_lists_give_the_difference_of_utilities() {
        let slow_decay = (1..200).map(|distance| 1.0 / f64::from(distance)).collect();
        for phi in
            [vec![0.0], vec![0.7], vec![0.9, 0.5, 0.1], vec![3.0, 3.0, 1.0, 1.0, 0.0], slow_decay]
        {
            for graph in &networks(&[1, 2, 9, 64, 65, 130]) {
                let n = graph.n_nodes();
                let mut benefit =
                    Limited(Connections { phi: phi.clone(), ..Default::default() }, 0);
                let [lists, bits, either] = [0, usize::MAX, 4].map(|radius| {
                    let mut matrix = vec![0.0; n * n];
                    benefit.1 = radius;
                    marginal_matrix(&mut benefit, graph, &mut matrix, &Job::default());
                    matrix
                });
                for other in [&bits, &either] {
                    other.iter().zip(&lists).for_each(|(&a, &b)| assert_close(a, b, n as f64));
                }
                for cell in (0..n * n).step_by(1 + n * n / 50).filter(|cell| cell % (n + 1) > 0) {
                    let [i, j] = [cell / n, cell % n].map(|node| node as Node);
                    let [with, without] =
                        toggled(graph, [i, j]).map(|graph| utility(&graph, &phi, i));
                    assert_close(bits[cell], with - without, n as f64);
                }
            }
        }
    }
}
