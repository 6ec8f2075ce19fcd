//! s_ij written out, as a dense or a sparse matrix.

use std::collections::HashMap;

use super::{Benefit, Terms};
use crate::error::{Error, Result};
use crate::graph::{Graph, Node};
use crate::job::Job;

/// Adds the N × N matrix s_ij to `matrix`, row by row, and sets the diagonal to zero.
pub fn marginal_matrix(benefit: &mut dyn Benefit, graph: &Graph, matrix: &mut [f64], job: &Job) {
    let n_nodes = graph.n_nodes();
    benefit.marginal(graph, &mut Dense { matrix, n_nodes }, job);
    matrix.iter_mut().step_by(n_nodes + 1).for_each(|cell| *cell = 0.0);
}

struct Dense<'a> {
    matrix: &'a mut [f64],
    n_nodes: usize,
}

impl Dense<'_> {
    fn row(&mut self, i: Node) -> &mut [f64] {
        &mut self.matrix[i as usize * self.n_nodes..][..self.n_nodes]
    }
}

impl Terms for Dense<'_> {
    fn add(&mut self, i: Node, receivers: &[Node], value: f64) {
        let row = self.row(i);
        receivers.iter().for_each(|&j| row[j as usize] += value);
    }

    fn add_each(&mut self, i: Node, receivers: &[Node], values: &[f64]) {
        let row = self.row(i);
        receivers.iter().zip(values).for_each(|(&j, value)| row[j as usize] += value);
    }

    fn add_to_row(&mut self, i: Node, value: f64) {
        self.row(i).iter_mut().for_each(|cell| *cell += value);
    }

    fn add_to_column(&mut self, j: Node, value: f64) {
        let column = self.matrix[j as usize..].iter_mut().step_by(self.n_nodes);
        column.for_each(|cell| *cell += value);
    }
}

/// s_ij as the sum of a constant for row i, one for column j, and the listed entries.
#[derive(Debug, Default)]
pub struct SparseMarginal {
    pub by_row: Vec<f64>,
    pub by_column: Vec<f64>,
    /// By dyad, in no order. Entries with i = j mean nothing.
    pub entries: HashMap<[Node; 2], f64>,
    most_entries: usize,
}

impl SparseMarginal {
    /// s_ij without N² memory, or an error if it has more than `most_entries` entries.
    pub fn new(
        benefit: &mut dyn Benefit,
        graph: &Graph,
        most_entries: usize,
        job: &Job,
    ) -> Result<Self> {
        let zeros = vec![0.0; graph.n_nodes()];
        let mut marginal =
            Self { by_row: zeros.clone(), by_column: zeros, entries: HashMap::new(), most_entries };
        benefit.marginal(graph, &mut marginal, job);
        if marginal.entries.len() > most_entries {
            return Err(Error::TooLarge(format!(
                "over {most_entries} dyads have a marginal benefit of their own, too many for this machine's memory"
            )));
        }
        Ok(marginal)
    }

    fn add_all(&mut self, i: Node, entries: impl Iterator<Item = (Node, f64)>) {
        if self.entries.len() <= self.most_entries {
            entries.for_each(|(j, value)| *self.entries.entry([i, j]).or_default() += value);
        }
    }
}

impl Terms for SparseMarginal {
    fn add(&mut self, i: Node, receivers: &[Node], value: f64) {
        self.add_all(i, receivers.iter().map(|&j| (j, value)));
    }

    fn add_each(&mut self, i: Node, receivers: &[Node], values: &[f64]) {
        self.add_all(i, receivers.iter().copied().zip(values.iter().copied()));
    }

    fn add_to_row(&mut self, i: Node, value: f64) {
        self.by_row[i as usize] += value;
    }

    fn add_to_column(&mut self, j: Node, value: f64) {
        self.by_column[j as usize] += value;
    }
}
