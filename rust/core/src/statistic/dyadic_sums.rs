//! Σ d_ij Z_ij for dyadic covariates Z: the sufficient statistic of their coefficients.

use std::sync::Arc;

use super::Statistic;
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct DyadicSums {
    covariates: Arc<[f64]>,
    width: usize,
    counts_mutual: bool,
}

/// Takes `covariates`, of shape N × N × P. An edge is summed once, from the upper triangle. With
/// the parameter `reciprocity`, the number of mutual dyads follows the sums.
pub(super) fn build(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    let (covariates, n_cells) = (parameters.array("covariates")?, parameters.n_nodes.pow(2).max(1));
    ensure(covariates.len() % n_cells == 0, "the covariates must be N × N × P")?;
    let (width, counts_mutual) =
        (covariates.len() / n_cells, parameters.array("reciprocity").is_ok());
    Ok(Box::new(DyadicSums { covariates: covariates.into(), width, counts_mutual }))
}

impl Statistic for DyadicSums {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], _: &Job) {
        values.fill(0.0);
        graph.links().for_each(|[i, j]| {
            let cell = i as usize * graph.n_nodes() + j as usize;
            values[..self.width]
                .iter_mut()
                .zip(&self.covariates[cell * self.width..])
                .for_each(|(sum, z)| *sum += z);
        });
        if self.counts_mutual {
            values[self.width] = graph.n_mutual() as f64;
        }
    }

    fn width(&self) -> usize {
        self.width + usize::from(self.counts_mutual)
    }

    fn reads_sources(&self) -> bool {
        false
    }
}
