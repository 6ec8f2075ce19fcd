//! Writes a network's links in ascending order.

use crate::cpu::{prefetch, tuned};
use crate::graph::{Graph, Node, SOURCES, TARGETS};

/// From this many arcs on, the output is too large for the cache, and is best written in order.
const LARGE_ARCS: usize = 1 << 16;
/// That holds if the lists are this short on average, so that sorting them is quick.
const SHORT_LIST: usize = 24;
/// The longest list that is sorted by comparing all its pairs.
const RANKED_LIST: usize = 128;
/// The nodes that are ranked at once, in vector lanes.
const LANES: usize = 16;

/// Whether `Sorter` sorts each node's targets, and so reads no sources.
pub(crate) fn sorts_each_list(graph: &Graph) -> bool {
    graph.is_directed() && (LARGE_ARCS..=SHORT_LIST * graph.n_nodes()).contains(&graph.n_arcs())
}

/// Sorts a network's links, in memory that is reused.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sorter {
    /// Where each node's next link goes.
    cursors: Vec<u32>,
    nodes: Vec<Node>,
}

impl Sorter {
    /// Writes each link of `graph` to `out`, in ascending order.
    pub fn write(&mut self, graph: &Graph, out: &mut [[i64; 2]]) {
        tuned(
            true,
            #[inline(always)]
            || match graph.is_directed() {
                true if sorts_each_list(graph) => self.sort_each_list(graph, out),
                true => self.bucket_sort_arcs(graph, out),
                false => self.bucket_sort_edges(graph, out),
            },
        )
    }

    /// Takes the receivers in order, and appends each to the arcs of its sources.
    #[inline(always)]
    fn bucket_sort_arcs(&mut self, graph: &Graph, out: &mut [[i64; 2]]) {
        self.cursors.clone_from(&graph.lists[TARGETS].starts);
        let (cursors, sources) = (&mut self.cursors[..], &graph.lists[SOURCES]);
        let is_large = graph.n_arcs() >= LARGE_ARCS;
        for j in graph.nodes() {
            for (place, &i) in (sources.starts[j as usize] as usize..).zip(sources.of(j)) {
                if is_large && let Some(&ahead) = sources.items.get(place + 48) {
                    prefetch(out, cursors[ahead as usize] as usize);
                }
                out[cursors[i as usize] as usize] = [i.into(), j.into()];
                cursors[i as usize] += 1;
            }
        }
    }

    /// Takes the nodes in order, and appends each to the edges of its earlier neighbours.
    #[inline(always)]
    fn bucket_sort_edges(&mut self, graph: &Graph, out: &mut [[i64; 2]]) {
        self.cursors.resize(graph.n_nodes(), 0);
        self.nodes.resize(graph.n_nodes(), 0);
        let (cursors, earlier) = (&mut self.cursors[..], &mut self.nodes[..]);
        let mut n_edges = 0;
        for j in graph.nodes() {
            // Without a branch, which would go either way at random.
            let mut n_earlier = 0;
            for &i in graph.targets(j) {
                earlier[n_earlier] = i;
                n_earlier += usize::from(i < j);
            }
            for &i in &earlier[..n_earlier] {
                out[cursors[i as usize] as usize] = [i.into(), j.into()];
                cursors[i as usize] += 1;
            }
            cursors[j as usize] = n_edges;
            n_edges += (graph.targets(j).len() - n_earlier) as u32;
        }
    }

    /// Sorts each node's targets by themselves.
    #[inline(always)]
    fn sort_each_list(&mut self, graph: &Graph, out: &mut [[i64; 2]]) {
        let lists = &graph.lists[TARGETS];
        for i in graph.nodes() {
            let (first, targets) = (lists.starts[i as usize] as usize, lists.of(i));
            let out = &mut out[first..][..targets.len()];
            // Lanes past the end of a list hold the next list's nodes, and are ignored.
            match lists.items.get(first..first + targets.len().next_multiple_of(LANES)) {
                Some(padded) if targets.len() <= RANKED_LIST => {
                    for (lanes, own) in padded.as_chunks().0.iter().zip(targets.chunks(LANES)) {
                        for (&j, rank) in own.iter().zip(ranks(lanes, targets)) {
                            out[rank as usize] = [i.into(), j.into()];
                        }
                    }
                }
                _ => {
                    targets.clone_into(&mut self.nodes);
                    self.nodes.sort_unstable();
                    for (link, &j) in out.iter_mut().zip(&self.nodes) {
                        *link = [i.into(), j.into()];
                    }
                }
            }
        }
    }
}

/// How many nodes of `list` come before each of `nodes`.
#[inline(always)]
fn ranks(nodes: &[Node; LANES], list: &[Node]) -> [u32; LANES] {
    let mut ranks = [0; LANES];
    for &other in list {
        // Keeps the compiler from putting `list` in the lanes, which suits only long lists.
        let other = std::hint::black_box(other);
        for (rank, &node) in ranks.iter_mut().zip(nodes) {
            // Nodes are below 2³⁰, and vectors compare signed numbers in one step.
            *rank += u32::from((other as i32) < node as i32);
        }
    }
    ranks
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::random::Rng;

    #[test]
    fn links_are_written_as_a_plain_sort_orders_them() {
        let (mut rng, mut sorter) = (Rng::seed_from_u64(0), Sorter::default());
        for (n_nodes, n_tries) in [(9000, 90_000), (2, 0), (30, 400), (1000, 120_000)] {
            for directed in [true, false] {
                let mut node = || (f64::from(n_nodes) * rng.random::<f64>().powi(2)) as Node;
                let pairs = (0..n_tries).map(|_| [node(), node()]);
                let mut links: Vec<_> =
                    pairs.filter(|&[i, j]| i < j || directed && i > j).collect();
                links.sort_unstable();
                links.dedup();
                let expected: Vec<_> = links.iter().map(|link| link.map(i64::from)).collect();
                links.shuffle(&mut rng);
                let graph = Graph::new(n_nodes as usize, &links, directed).unwrap();
                assert_eq!(sorts_each_list(&graph), directed && n_nodes == 9000);
                let mut out = vec![[0; 2]; links.len()];
                sorter.write(&graph, &mut out);
                assert!(out == expected, "{n_nodes} nodes, directed: {directed}");
            }
        }
    }
}
