//! Networks and plain computations, to hold the tuned searches against.

use rand::{RngExt, SeedableRng};

use super::{Search, UNREACHED};
use crate::graph::{Graph, Node};
use crate::random::Rng;

fn from_rule(n: Node, directed: bool, mut is_link: impl FnMut(Node, Node) -> bool) -> Graph {
    let dyads = (0..n).flat_map(|i| (0..n).map(move |j| [i, j]));
    let links: Vec<_> =
        dyads.filter(|&[i, j]| (i < j || directed && i > j) && is_link(i, j)).collect();
    Graph::new(n as usize, &links, directed).unwrap()
}

/// For each size, directed and not: random networks from empty through disconnected to dense, a
/// path, and a path with shortcuts.
pub(crate) fn networks(sizes: &[Node]) -> Vec<Graph> {
    let (mut rng, mut all) = (Rng::seed_from_u64(0), Vec::new());
    for (&n, directed) in sizes.iter().flat_map(|n| [(n, true), (n, false)]) {
        for (degree, has_path) in
            [(0.0, false), (1.2, false), (3.0, false), (9.0, false), (0.0, true), (0.2, true)]
        {
            all.push(from_rule(n, directed, |i, j| {
                has_path && j == i + 1 || rng.random::<f64>() * f64::from(n) < degree
            }));
        }
    }
    all
}

/// Layers of three nodes, each linked to all of the next, beside one thin path of the same length.
/// The ends are joined by about 3^`depth` shortest paths, and by just one once the layers are cut.
pub(crate) fn layers(depth: Node, directed: bool) -> Graph {
    from_rule(4 * depth, directed, |i, j| {
        let is_narrow = |node: Node| node / 4 == depth / 2 && node % 4 > 1;
        let side_by_side = (i % 4 == 0) == (j % 4 == 0) || i < 4 || j / 4 == depth - 1;
        j / 4 == i / 4 + 1 && side_by_side && !is_narrow(i) && !is_narrow(j)
    })
}

/// The network with the link ij and without it.
pub(crate) fn toggled(graph: &Graph, [i, j]: [Node; 2]) -> [Graph; 2] {
    let is_other = |&link: &[Node; 2]| link != [i, j] && (graph.is_directed() || link != [j, i]);
    let mut links = vec![[i, j]];
    links.extend(graph.links().filter(is_other));
    [0, 1].map(|skip| Graph::new(graph.n_nodes(), &links[skip..], graph.is_directed()).unwrap())
}

/// The raw betweenness of each of `nodes`, by its definition.
pub(crate) fn betweenness(graph: &Graph, nodes: impl Iterator<Item = Node>) -> Vec<f64> {
    let search = |end| {
        let mut search = Search::default();
        search.count_paths_to(graph, end);
        search
    };
    let to: Vec<_> = graph.nodes().map(search).collect();
    let through = |i: usize| {
        let others = (0..to.len()).filter(|&node| node != i);
        let from_all = |b: usize| {
            let length = |a: usize| to[i].distances[a] + to[b].distances[i];
            let on_way = others
                .clone()
                .filter(|&a| length(a) == to[b].distances[a] && length(a) < UNREACHED);
            on_way.map(|a| to[i].paths[a] * to[b].paths[i] / to[b].paths[a]).sum::<f64>()
        };
        others.clone().map(from_all).sum()
    };
    nodes.map(|i| through(i as usize)).collect()
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, scale: f64) {
    assert!((found - expected).abs() <= 1e-13 * scale, "{found} is not {expected}");
}
