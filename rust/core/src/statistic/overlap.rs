//! The measure of mixing: how much of one network is left in another.

use std::sync::Arc;

use super::Statistic;
use crate::graph::Graph;
use crate::job::Job;

/// The share of this network's arcs that a draw has too.
#[derive(Debug, Clone)]
pub struct Overlap(pub Arc<Graph>);

impl Statistic for Overlap {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], _: &Job) {
        values[0] = self.0.overlap(graph);
    }
}
