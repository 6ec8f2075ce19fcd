//! Popularity: g_i = Σ_j d_ij Σ_{k≠i} d_kj, so s_ij is the in-degree of j, less d_ij.

use super::{Benefit, Terms};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Popularity;

pub(super) fn build(_: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Popularity))
}

impl Benefit for Popularity {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        for node in job.over(graph.nodes()) {
            terms.add_to_column(node, graph.sources(node).len() as f64);
            terms.add(node, graph.targets(node), -1.0);
        }
    }
}
