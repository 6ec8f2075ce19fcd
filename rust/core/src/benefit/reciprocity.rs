//! Reciprocity: g_i = Σ_j d_ij d_ji, so s_ij = d_ji.

use super::{Benefit, Terms};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Reciprocity;

pub(super) fn build(_: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Reciprocity))
}

impl Benefit for Reciprocity {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        for i in job.over(graph.nodes()) {
            terms.add(i, graph.sources(i), 1.0);
        }
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        ensure(
            graph.is_directed(),
            "every edge of an undirected network is reciprocated; choose another benefit",
        )
    }
}
