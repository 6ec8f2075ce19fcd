//! Counts of closed two-paths, which indices and scores share.

use crate::cpu::{prefetch, tuned};
use crate::graph::{Graph, Node, TARGETS};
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
    tuned(
        true,
        #[inline(always)]
        || match graph.n_nodes() {
            ..=128 => triples_by_rows(graph),
            _ => triples_by_lists(graph, targets, job),
        },
    )
}

/// Counts transitive triples in a network of up to 128 nodes, where a row of the matrix fits a
/// number.
#[inline(always)]
fn triples_by_rows(graph: &Graph) -> f64 {
    let mut rows = [0u128; 128];
    for (row, i) in rows.iter_mut().zip(graph.nodes()) {
        *row = graph.targets(i).iter().fold(0, |row, &j| row | 1 << j);
    }
    let mut triples = 0;
    for (row, i) in rows.iter().zip(graph.nodes()) {
        for &k in graph.targets(i) {
            triples += (row & rows[k as usize % 128]).count_ones();
        }
    }
    triples.into()
}

/// Counts transitive triples along the adjacency lists.
#[inline(always)]
fn triples_by_lists(graph: &Graph, targets: &mut NodeSet, job: &Job) -> f64 {
    let lists = &graph.lists[TARGETS];
    let mut triples = 0;
    for i in job.over(graph.nodes()) {
        targets.assign(graph, graph.targets(i));
        for (place, &k) in (lists.starts[i as usize] as usize..).zip(graph.targets(i)) {
            if let Some(&[soon, .., later]) = lists.items.get(place + 10..place + 20) {
                prefetch(&lists.starts, later as usize);
                let first = lists.starts[soon as usize] as usize;
                prefetch(&lists.items, first);
                prefetch(&lists.items, first + 12);
            }
            triples += targets.count(graph.targets(k));
        }
    }
    triples as f64
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::random::Rng;

    #[test]
    fn triples_are_those_of_the_matrix() {
        let (mut rng, mut targets) = (Rng::seed_from_u64(0), NodeSet::default());
        for n in [200, 1, 64, 65, 128, 129] {
            let d: Vec<Vec<bool>> =
                (0..n).map(|i| (0..n).map(|j| i != j && rng.random_bool(0.1)).collect()).collect();
            let pairs = (0..n).flat_map(|i| (0..n).map(move |j| [i, j]));
            let arcs: Vec<_> = pairs.filter(|&[i, j]| d[i][j]).collect();
            let through = |&[i, j]: &[usize; 2]| (0..n).filter(|&k| d[i][k] && d[k][j]).count();
            let plain: usize = arcs.iter().map(through).sum();
            let arcs: Vec<_> = arcs.iter().map(|arc| arc.map(|node| node as Node)).collect();
            let graph = Graph::new(n, &arcs, true).unwrap();
            assert_eq!(transitive_triples(&graph, &mut targets, &Job::default()), plain as f64);
        }
    }
}
