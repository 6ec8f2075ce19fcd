//! The paper's ad hoc statistic for bridging: the spread of betweenness centrality.

use super::{Statistic, scalar};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;
use crate::search::{Search, UNREACHED};

#[derive(Clone, Default)]
struct Scratch {
    search: Search,
    centrality: Vec<f64>,
    /// (1 + a node's dependency) / its number of shortest paths.
    credit: Vec<f64>,
}

/// The 90th less the 50th percentile of raw betweenness, over ordered pairs if the network is
/// directed and over unordered pairs if not.
pub(super) fn gap(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, scratch: &mut Scratch, job| {
        brandes(graph, scratch, job);
        scratch.centrality.sort_unstable_by(f64::total_cmp);
        let gap = quantile(&scratch.centrality, 0.9) - quantile(&scratch.centrality, 0.5);
        if graph.is_directed() { gap } else { gap / 2.0 }
    })
}

/// Brandes (2001): one search from each source, then back from its farthest nodes.
fn brandes(graph: &Graph, scratch: &mut Scratch, job: &Job) {
    let Scratch { search, centrality, credit } = scratch;
    centrality.clear();
    centrality.resize(graph.n_nodes(), 0.0);
    credit.resize(graph.n_nodes(), 0.0);
    for source in job.over(graph.nodes()) {
        search.run(graph, source, UNREACHED, |node| graph.targets(node));
        for &node in search.reached()[1..].iter().rev() {
            let (next, paths) = (search.distances[node as usize] + 1, search.paths[node as usize]);
            let onward = graph.targets(node).iter().map(|&j| j as usize);
            let shares = onward.map(|j| if search.distances[j] == next { credit[j] } else { 0.0 });
            let share: f64 = shares.sum();
            centrality[node as usize] += paths * share;
            credit[node as usize] = 1.0 / paths + share;
        }
    }
}

/// Interpolates linearly, as NumPy does by default.
fn quantile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return 0.0 };
    let place = level * last as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}
