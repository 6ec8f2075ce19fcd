//! Support: g_i = Σ_j d_ij Σ_k d_ki d_kj, so s_ij = Σ_k d_ki d_kj.
//!
//! An edge counts twice: k supports ij, and j supports ik.

use super::{Benefit, Terms, Triangle, arcs_per_link};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Support;

pub(super) fn build(_: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Support))
}

impl Benefit for Support {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        terms.add_triangles(graph, Triangle::FromSource, arcs_per_link(graph), job);
    }
}
