//! Connections (Bala and Goyal 2000): g_i = Σ_{k≠i} φ(ℓ_ik), where ℓ is distance with the arcs'
//! directions ignored, and φ decreases.
//!
//! A new tie ij brings each k to within 1 + ℓ_jk, so s_ij = Σ_{k≠i} max(0, φ(1 + ℓ_jk) − φ(ℓ_ik)).
//! That is T_j = Σ_k φ(1 + ℓ_jk), the same for every i, less min(φ(1 + ℓ_jk), φ(ℓ_ik)) for the k
//! that i reaches already. An existing tie is worth the detours that its loss would cause, and
//! one search from i finds those for all of its ties. So no search is made for a dyad.

use super::{Benefit, Terms};
use crate::error::{Result, ensure};
use crate::graph::{Graph, Lists, Node};
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;
use crate::search::Search;

const NONE: Node = Node::MAX;

#[derive(Clone, Default)]
struct Connections {
    /// φ(ℓ) at index ℓ − 1; it is 0 beyond.
    phi: Vec<f64>,
    ties: Lists,
    targets: NodeSet,
    search: Search,
    /// For each j, each k that a tie to j is of use for, with φ(1 + ℓ_jk).
    balls: Vec<Vec<(Node, f64)>>,
    totals: Vec<f64>,
    /// s_ij − T_j for the current i.
    row: Vec<f64>,
    values: Vec<f64>,
    /// (node, the first step of a path to it, its length), in order of length.
    paths: Vec<(Node, Node, u32)>,
    /// For each node, the first step of its shortest path, and whether a detour is known.
    first_steps: Vec<(Node, bool)>,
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

impl Connections {
    fn find_balls(&mut self, graph: &Graph, job: &Job) {
        self.balls.resize(graph.n_nodes(), Vec::new());
        self.totals.resize(graph.n_nodes(), 0.0);
        for j in job.over(graph.nodes()) {
            self.search.run(graph, j, self.phi.len() as u32 - 1, |node| self.ties.of(node));
            let worth = |&k: &Node| (k, self.phi[self.search.distances[k as usize] as usize]);
            let ball = &mut self.balls[j as usize];
            ball.clear();
            ball.extend(self.search.reached().iter().map(worth));
            self.totals[j as usize] = ball.iter().map(|entry| entry.1).sum();
        }
    }

    /// Fills `row` as if each tie were new, for the nodes that the search reaches.
    fn value_new_ties(&mut self, graph: &Graph, i: Node, job: &Job) {
        self.search.run(graph, i, 2 * self.phi.len() as u32 - 1, |node| self.ties.of(node));
        for &k in job.over(self.search.reached().iter()) {
            let present = match self.search.distances[k as usize] as usize {
                0 => f64::INFINITY,
                distance if distance <= self.phi.len() => self.phi[distance - 1],
                _ => break,
            };
            for &(j, offered) in &self.balls[k as usize] {
                self.row[j as usize] -= if offered < present { offered } else { present };
            }
        }
    }

    /// Overwrites `row` at the ties of `i`. The search keeps two paths to each node: the
    /// shortest, and the shortest with another first step.
    fn value_existing_ties(&mut self, graph: &Graph, i: Node) {
        let ties = self.ties.of(i);
        for &j in ties {
            self.row[j as usize] = self.phi[0] - self.totals[j as usize];
            self.first_steps[j as usize] = (j, false);
        }
        self.paths.extend(ties.iter().map(|&j| (j, j, 1)));
        let mut done = 0;
        while let Some(&(node, step, length)) = self.paths.get(done) {
            let Some(&worth) = self.phi.get(length as usize) else { break };
            for &k in self.ties.of(node).iter().filter(|&&k| k != i) {
                let (first, has_detour) = &mut self.first_steps[k as usize];
                if *first == NONE {
                    *first = step;
                    self.row[step as usize] += worth;
                } else if *first != step && !*has_detour {
                    *has_detour = true;
                    self.row[*first as usize] -= worth;
                } else {
                    continue;
                }
                self.paths.push((k, step, length + 1));
            }
            done += 1;
        }
        self.paths.drain(..).for_each(|(k, ..)| self.first_steps[k as usize] = (NONE, false));
        if graph.is_directed() {
            // If j links to i, the tie is there with or without the arc ij.
            graph.sources(i).iter().for_each(|&j| self.row[j as usize] = -self.totals[j as usize]);
        }
    }
}

impl Benefit for Connections {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        graph.write_ties(&mut self.ties, &mut self.targets);
        self.find_balls(graph, job);
        self.row.resize(graph.n_nodes(), 0.0);
        self.first_steps.resize(graph.n_nodes(), (NONE, false));
        for i in job.over(graph.nodes()) {
            terms.add_to_column(i, self.totals[i as usize]);
            self.value_new_ties(graph, i, job);
            self.value_existing_ties(graph, i);
            let near = self.search.reached();
            self.values.clear();
            self.values.extend(near.iter().map(|&j| std::mem::take(&mut self.row[j as usize])));
            terms.add_each(i, near, &self.values);
        }
    }
}
