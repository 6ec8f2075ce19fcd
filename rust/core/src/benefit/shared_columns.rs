//! Closure in a bipartite network: Q = Σ_{i<k} w(n_ik), where n_ik counts the columns that the rows
//! i and k share and w is as in `diminishing`. So s_ij = Σ_{k≠i} d_kj δ^(n_ik − d_ij).
//!
//! Most k share no column with i, and add 1. That goes to the whole column at once, and only the k
//! that share some are corrected.

use super::diminishing::{Row, Worths};
use super::{Benefit, Terms};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;

#[derive(Clone)]
struct SharedColumns {
    n_rows: Node,
    worths: Worths,
    /// n_ik for the current i.
    shared: Vec<u32>,
    targets: NodeSet,
    row: Row,
}

/// Takes `n_rows`, and `decay`, by default 0.5.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(SharedColumns {
        n_rows: parameters.n_rows()?,
        worths: Worths::new(parameters)?,
        shared: vec![0; parameters.n_nodes],
        targets: NodeSet::default(),
        row: Row::new(parameters.n_nodes),
    }))
}

impl Benefit for SharedColumns {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        let Self { n_rows, worths, shared, targets, row } = self;
        for j in job.over(*n_rows..graph.nodes().end) {
            terms.add_to_column(j, graph.sources(j).len() as f64);
        }
        for i in job.over(0..*n_rows) {
            let columns = graph.targets(i);
            // The column's count included i itself.
            terms.add(i, columns, -1.0);
            targets.assign(graph, columns);
            let others = || columns.iter().flat_map(|&j| graph.sources(j)).filter(|&&k| k != i);
            others().for_each(|&k| shared[k as usize] += 1);
            for &k in others() {
                let n_ik = std::mem::take(&mut shared[k as usize]);
                if n_ik == 0 {
                    continue;
                }
                for &j in graph.targets(k) {
                    row.at(j).to_others += worths.of_one(n_ik, targets.contains(j)) - 1.0;
                }
            }
            row.pass_on(i, worths, 1.0, terms);
        }
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        self.worths.check(graph)
    }
}
