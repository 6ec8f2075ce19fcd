//! Bridging (Kleinberg et al. 2008): g_i = Σ_{k≠j} d_ki d_ij (1 − d_kj) φ(n_kj), where n_kj counts
//! the two-paths from k to j. So s_ij = Σ_{k≠i,j} d_ki (1 − d_kj) φ(1 + n_kj − d_ij).
//!
//! Most j are out of k's reach and get φ(1). That goes to the whole row at once, and only the j
//! within two steps of k are corrected. An edge counts twice, as it bridges both ways.

use super::{Benefit, Terms, arcs_per_link};
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;

/// In `paths`, marks k and its targets, which need no bridge from k.
const ADJACENT: u32 = u32::MAX;

#[derive(Clone)]
struct Bridging {
    /// φ(n) at index n − 1.
    phi: Vec<f64>,
    /// n_kj for the current k.
    paths: Vec<u32>,
    near: Vec<Node>,
    values: Vec<f64>,
    own: Vec<f64>,
}

/// Takes `phi`: φ(1), …, φ(N). The default shares the benefit equally, φ(n) = 1 / n.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    let n_nodes = parameters.n_nodes;
    let phi = match parameters.array("phi") {
        Ok(phi) => phi.to_vec(),
        Err(_) => (1..=n_nodes).map(|n| 1.0 / n as f64).collect(),
    };
    ensure(phi.len() == n_nodes, "phi needs one value for each node")?;
    Ok(Box::new(Bridging {
        phi,
        paths: vec![0; n_nodes],
        near: Vec::new(),
        values: Vec::new(),
        own: Vec::new(),
    }))
}

impl Bridging {
    /// Fills `paths`, and lists in `near` the nodes within two steps of `k`.
    fn look_around(&mut self, graph: &Graph, k: Node) {
        self.near.drain(..).for_each(|j| self.paths[j as usize] = 0);
        self.near.push(k);
        self.near.extend(graph.targets(k));
        self.near.iter().for_each(|&j| self.paths[j as usize] = ADJACENT);
        for &j in graph.targets(k).iter().flat_map(|&l| graph.targets(l)) {
            let paths = &mut self.paths[j as usize];
            if *paths == 0 {
                self.near.push(j);
            }
            *paths = paths.saturating_add(1);
        }
    }
}

impl Benefit for Bridging {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        let scale = arcs_per_link(graph);
        for k in job.over(graph.nodes()) {
            terms.add_to_row(k, scale * self.phi[0] * graph.sources(k).len() as f64);
            self.look_around(graph, k);
            // What a bridge from k to j earns, if `own` of the n_kj two-paths is the bridge's.
            let earns = |j: Node, own: u32| match self.paths[j as usize] {
                ADJACENT => 0.0,
                paths => scale * self.phi[(paths - own) as usize],
            };
            self.values.clear();
            self.values.extend(self.near.iter().map(|&j| earns(j, 0) - scale * self.phi[0]));
            for &i in job.over(graph.targets(k).iter()) {
                terms.add_each(i, &self.near, &self.values);
                self.own.clear();
                self.own.extend(graph.targets(i).iter().map(|&j| earns(j, 1) - earns(j, 0)));
                terms.add_each(i, graph.targets(i), &self.own);
            }
        }
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        ensure(graph.n_nodes() == self.paths.len(), "the benefit is for another number of nodes")
    }
}
