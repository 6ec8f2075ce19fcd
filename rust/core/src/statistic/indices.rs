//! The usual indices: shares between 0 and 1.

use super::{Statistic, ratio, scalar};
use crate::error::Result;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;
use crate::triangles::{reciprocated_sum, transitive_triples};

/// The share of arcs i→j with an arc j→i.
pub(super) fn reciprocity(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, set, _| ratio(reciprocated_sum(graph, set, |_| 1.0), graph.n_arcs() as f64))
}

/// The share of two-paths i→k→j, with i ≠ j, that have an arc i→j.
pub(super) fn transitivity(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, set, job| {
        let two_paths = graph.n_two_paths() - reciprocated_sum(graph, set, |_| 1.0);
        ratio(transitive_triples(graph, set, job), two_paths)
    })
}

/// The share of arcs i→j with some k that links to both i and j.
pub(super) fn support(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, sources: &mut NodeSet, job| {
        let mut supported = 0;
        for i in job.over(graph.nodes()) {
            sources.assign(graph, graph.sources(i));
            let is_supported = |&&j: &&_| graph.sources(j).iter().any(|&k| sources.contains(k));
            supported += graph.targets(i).iter().filter(is_supported).count();
        }
        ratio(supported as f64, graph.n_arcs() as f64)
    })
}
