//! The arguments of a built-in benefit or statistic.

use std::collections::HashMap;

use crate::error::{Error, Result, ensure};

/// Named arrays of numbers, for a network of `n_nodes` nodes.
#[derive(Debug, Clone, Default)]
pub struct Parameters {
    pub n_nodes: usize,
    pub arrays: HashMap<String, Vec<f64>>,
}

impl Parameters {
    /// No arguments.
    pub fn none(n_nodes: usize) -> Self {
        Self { n_nodes, arrays: HashMap::new() }
    }

    pub fn with(mut self, name: &str, values: Vec<f64>) -> Self {
        self.arrays.insert(name.to_owned(), values);
        self
    }

    pub(crate) fn array(&self, name: &str) -> Result<&[f64]> {
        let missing = || Error::Invalid(format!("the parameter '{name}' is missing"));
        self.arrays.get(name).map(Vec::as_slice).ok_or_else(missing)
    }

    /// An array of whole numbers below `bound`.
    pub(crate) fn indices(&self, name: &str, bound: usize) -> Result<Vec<u32>> {
        let values = self.array(name)?;
        let in_range = values.iter().all(|value| (0.0..bound as f64).contains(value));
        ensure(in_range, &format!("the parameter '{name}' is out of range"))?;
        Ok(values.iter().map(|&value| value as u32).collect())
    }

    /// Whether `n_rows` is given.
    pub(crate) fn is_bipartite(&self) -> bool {
        self.arrays.contains_key("n_rows")
    }

    /// The number of nodes on the first side of a bipartite network, which come first.
    pub(crate) fn n_rows(&self) -> Result<u32> {
        Ok(self.indices("n_rows", self.n_nodes + 1)?.first().copied().unwrap_or(0))
    }
}
