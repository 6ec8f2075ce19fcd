//! Competition in the same market, from the paper's entry game: g_i = −Σ_j e_ij Σ_k e_kj.
//!
//! The firm counts among the entrants, so s_ij is −1 less the number of its rivals in j.

use super::{Benefit, Terms};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Competition {
    n_firms: Node,
}

/// Takes `n_rows`, the number of firms.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Competition { n_firms: parameters.n_rows()? }))
}

impl Benefit for Competition {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        for node in job.over(graph.nodes()) {
            if node < self.n_firms {
                terms.add(node, graph.targets(node), 1.0);
            } else {
                terms.add_to_column(node, -1.0 - graph.sources(node).len() as f64);
            }
        }
    }
}
