//! Cycles: Q = Σ_ij d_ij w(n_ji), where n_ji counts the two-paths j→k→i and w is as in
//! `diminishing`. The arc ij has its own term, and adds to those of each cycle's other two arcs:
//!
//! s_ij = w(n_ji) + Σ_k d_jk d_ki (δ^(n_kj − d_ij) + δ^(n_ik − d_ij)).

use super::diminishing::{Row, TwoPaths, Worths};
use super::{Benefit, Terms};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Cycles {
    worths: Worths,
    paths: TwoPaths,
    targets: NodeSet,
    row: Row,
}

/// Takes `decay`, by default 0.5.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    ensure(
        !parameters.is_bipartite(),
        "a bipartite network has no cycles of three arcs; use the benefit 'closure'",
    )?;
    Ok(Box::new(Cycles {
        worths: Worths::new(parameters)?,
        paths: TwoPaths::default(),
        targets: NodeSet::default(),
        row: Row::new(parameters.n_nodes),
    }))
}

impl Benefit for Cycles {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        let Self { worths, paths, targets, row } = self;
        paths.count(graph, job.over(graph.nodes()), Graph::sources);
        for i in job.over(graph.nodes()) {
            targets.assign(graph, graph.targets(i));
            for (k, n_ik) in paths.along(i, graph.sources(i)) {
                for (j, n_kj) in paths.along(k, graph.sources(k)) {
                    let (cell, is_present) = (row.at(j), targets.contains(j));
                    cell.n_partners += 1;
                    cell.to_others +=
                        worths.of_one(n_kj, is_present) + worths.of_one(n_ik, is_present);
                }
            }
            row.pass_on(i, worths, 1.0, terms);
        }
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        ensure(
            graph.is_directed(),
            "in an undirected network a cycle is just a triangle; use the benefit 'closure'",
        )?;
        self.worths.check(graph)
    }
}
