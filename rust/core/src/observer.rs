//! What is kept of each draw: its arcs, or some statistics.

use crate::graph::Graph;
use crate::job::Job;
use crate::sorted_links::{Sorter, sorts_each_list};
use crate::statistic::Statistic;

/// Writes one row of values for each network. Every thread works on its own clone.
pub trait Observer: Clone + Send + Sync {
    type Value: Send;

    fn observe(&mut self, graph: &Graph, row: &mut [Self::Value], job: &Job);

    /// Whether `observe` reads who is in `Graph::sources` on a network like this one. If not, those
    /// lists may be of an earlier draw, which saves time.
    fn reads_sources(&self, _graph: &Graph) -> bool {
        true
    }
}

/// Keeps the links, sorted: source, target, source, target, …
#[derive(Debug, Clone, Default)]
pub struct Links {
    sorter: Sorter,
}

impl Observer for Links {
    type Value = i64;

    fn observe(&mut self, graph: &Graph, row: &mut [i64], _: &Job) {
        self.sorter.write(graph, row.as_chunks_mut().0);
    }

    fn reads_sources(&self, graph: &Graph) -> bool {
        !sorts_each_list(graph)
    }
}

/// Keeps the values of several statistics, side by side.
#[derive(Clone)]
pub struct Statistics(pub Vec<Box<dyn Statistic>>);

impl Statistics {
    pub fn width(&self) -> usize {
        self.0.iter().map(|statistic| statistic.width()).sum()
    }
}

impl Observer for Statistics {
    type Value = f64;

    fn observe(&mut self, graph: &Graph, mut row: &mut [f64], job: &Job) {
        for statistic in &mut self.0 {
            let (values, rest) = row.split_at_mut(statistic.width());
            statistic.evaluate(graph, values, job);
            row = rest;
        }
    }

    fn reads_sources(&self, _: &Graph) -> bool {
        self.0.iter().any(|statistic| statistic.reads_sources())
    }
}

/// Keeps the share of this network's arcs that a draw has too: the measure of mixing.
#[derive(Debug, Clone, Copy)]
pub struct Overlap<'a>(pub &'a Graph);

impl Observer for Overlap<'_> {
    type Value = f64;

    fn observe(&mut self, graph: &Graph, row: &mut [f64], _: &Job) {
        row[0] = self.0.overlap(graph);
    }

    fn reads_sources(&self, _: &Graph) -> bool {
        false
    }
}
