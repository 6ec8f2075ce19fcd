//! s_ij written out in full.

use super::{Benefit, Terms};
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
