//! Transitivity: g_i = Σ_j d_ij Σ_k d_ik d_kj, so s_ij = Σ_k d_ik (d_kj + d_jk).

use super::{Benefit, Terms, Triangle};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Transitivity;

pub(super) fn build(_: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Transitivity))
}

impl Benefit for Transitivity {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        terms.add_triangles(graph, Triangle::ThroughTarget, 1.0, job);
    }
}
