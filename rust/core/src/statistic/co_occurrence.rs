//! Ecologists' statistics of a species-by-site matrix: means over pairs of rows, in terms of the
//! rows' sums r and the number S of columns that they share.

use super::overlaps::{Mode, Overlaps};
use super::{Statistic, ratio};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct PairMean {
    n_rows: Node,
    /// The pair's value from r_i, r_k and S. If S = 0 it must be `apart` · r_i · r_k.
    value: fn(f64, f64, f64) -> f64,
    apart: f64,
    overlaps: Overlaps,
}

/// Stone and Roberts's C-score, the mean of (r_i − S)(r_k − S). Takes `n_rows`.
pub(super) fn c_score(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    build(parameters, |a, b, shared| (a - shared) * (b - shared))
}

/// Roberts and Stone's mean of S². Takes `n_rows`.
pub(super) fn s_bar_squared(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    build(parameters, |_, _, shared| shared * shared)
}

fn build(parameters: &Parameters, value: fn(f64, f64, f64) -> f64) -> Result<Box<dyn Statistic>> {
    let (n_rows, overlaps) = (parameters.n_rows()?, Overlaps::default());
    Ok(Box::new(PairMean { n_rows, value, apart: value(1.0, 1.0, 0.0), overlaps }))
}

impl Statistic for PairMean {
    /// Sums as if no rows shared a column, and corrects the pairs that do.
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        let sum_of = |row: Node| graph.targets(row).len() as f64;
        let rows = 0..self.n_rows;
        let with_others = |i| self.apart * sum_of(i) * (graph.n_arcs() as f64 - sum_of(i));
        let mut total: f64 = rows.clone().map(with_others).sum();
        self.overlaps.for_each(graph, (Mode::Rows, rows), job, |i, k, shared| {
            let (a, b) = (sum_of(i), sum_of(k));
            total += 2.0 * ((self.value)(a, b, shared.into()) - self.apart * a * b);
        });
        let n = f64::from(self.n_rows);
        values[0] = ratio(total, n * (n - 1.0));
    }
}
