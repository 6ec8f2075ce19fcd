//! The arguments of a built-in benefit or statistic.

use std::collections::HashMap;

use crate::error::{Error, Result};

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
}
