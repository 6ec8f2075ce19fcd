//! Closure: Q = Σ_ij d_ij w(n_ij), where n_ij counts the two-paths i→k→j and w is as in
//! `diminishing`. The arc ij has its own term, and is a step of two-paths beside other arcs:
//!
//! s_ij = w(n_ij) + Σ_k d_ik d_jk δ^(n_ik − d_ij) + Σ_k d_ki d_kj δ^(n_kj − d_ij).
//!
//! In an undirected network Q sums over the edges. An edge changes it by the same expression, and
//! each end gets half.

use super::diminishing::{Row, TwoPaths, Worths};
use super::{Benefit, Terms, arcs_per_link, shared_columns};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Closure {
    worths: Worths,
    paths: TwoPaths,
    targets: NodeSet,
    row: Row,
}

/// Takes `decay`, by default 0.5, and `n_rows` if the network is bipartite.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    if parameters.is_bipartite() {
        return shared_columns::build(parameters);
    }
    Ok(Box::new(Closure {
        worths: Worths::new(parameters)?,
        paths: TwoPaths::default(),
        targets: NodeSet::default(),
        row: Row::new(parameters.n_nodes),
    }))
}

impl Benefit for Closure {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        let Self { worths, paths, targets, row } = self;
        paths.count(graph, job.over(graph.nodes()), Graph::targets);
        for i in job.over(graph.nodes()) {
            targets.assign(graph, graph.targets(i));
            for (k, n_ik) in paths.along(i, graph.targets(i)) {
                for &j in graph.targets(k) {
                    row.at(j).n_partners += 1;
                }
                for &j in graph.sources(k) {
                    row.at(j).to_others += worths.of_one(n_ik, targets.contains(j));
                }
            }
            for &k in graph.sources(i) {
                for (j, n_kj) in paths.along(k, graph.targets(k)) {
                    row.at(j).to_others += worths.of_one(n_kj, targets.contains(j));
                }
            }
            row.pass_on(i, worths, 1.0 / arcs_per_link(graph), terms);
        }
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        self.worths.check(graph)
    }
}
