//! NODF, the nestedness of a species-by-site matrix (Almeida-Neto et al. 2008).

use super::overlaps::{Mode, Overlaps, n_pairs};
use super::{Statistic, ratio};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Nodf {
    n_rows: Node,
    overlaps: Overlaps,
}

/// The mean, over pairs of rows and pairs of columns, of the percentage of the sparser one's links
/// that the other has too. A pair with equal sums counts as 0. Takes `n_rows`.
pub(super) fn nodf(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    Ok(Box::new(Nodf { n_rows: parameters.n_rows()?, overlaps: Overlaps::default() }))
}

impl Statistic for Nodf {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        let (rows, columns) = (0..self.n_rows, self.n_rows..graph.nodes().end);
        let (mut total, all_pairs) = (0.0, n_pairs(rows.len()) + n_pairs(columns.len()));
        for (mode, nodes) in [(Mode::Rows, rows), (Mode::Columns, columns)] {
            self.overlaps.for_each(graph, (mode, nodes), job, |i, k, shared| {
                let [a, b] = [i, k].map(|node| mode.partners(graph, node).len());
                if a != b {
                    total += f64::from(shared) / a.min(b) as f64;
                }
            });
        }
        values[0] = 100.0 * ratio(total, all_pairs);
    }
}
