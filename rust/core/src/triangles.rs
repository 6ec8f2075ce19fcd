//! Counts of closed two-paths, which indices and scores share.

use crate::cpu::prefetch;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::node_set::NodeSet;

/// The sum of `weight(i)` over the arcs i→j that have an arc j→i.
pub(crate) fn reciprocated_sum(
    graph: &Graph,
    targets: &mut NodeSet,
    weight: impl Fn(Node) -> f64,
) -> f64 {
    let reciprocated = |i| {
        targets.assign(graph, graph.targets(i));
        weight(i) * targets.count(graph.sources(i)) as f64
    };
    graph.nodes().map(reciprocated).sum()
}

/// The number of triples with i→k, k→j and i→j.
pub(crate) fn transitive_triples(graph: &Graph, targets: &mut NodeSet, job: &Job) -> f64 {
    let lists = &graph.lists[0];
    let mut triples = 0;
    for i in job.over(graph.nodes()) {
        targets.assign(graph, graph.targets(i));
        for (place, &k) in (lists.starts[i as usize] as usize..).zip(graph.targets(i)) {
            if let Some(&[soon, .., later]) = lists.items.get(place + 6..place + 12) {
                prefetch(&lists.starts, later as usize);
                prefetch(&lists.items, lists.starts[soon as usize] as usize);
            }
            triples += targets.count(graph.targets(k));
        }
    }
    triples as f64
}
