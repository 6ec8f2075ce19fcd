//! Swaps in an undirected network without groups: i–j, k–l become i–l, k–j, or if that is refused,
//! i–k, l–j. Either way the same offer undoes the swap, since a refused pair of edges stays
//! refused.
//!
//! Any two edges may swap, so a plain list of the edges can stand in for the stubs, and no far end
//! need be kept up to date. A pass offers each edge one swap with a random end of an earlier one,
//! as in [`swap`](super::swap). The list is drawn anew for each run, uniformly from all orders and
//! orientations of the edges, so it remembers nothing but the network.

use std::hint::select_unpredictable;
use std::sync::Arc;

use rand::Rng as _;

use super::{Direction, Tally};
use crate::chain::layout::offers::Offers;
use crate::chain::layout::stubs::{End, Layout, SENDERS};
use crate::chain::layout::taken::is_cached_matrix;
use crate::cpu::tuned;
use crate::graph::Node;
use crate::job::Job;
use crate::random::{Rng, below};

/// A sweep offers each edge two swaps, as a pass over the stubs does.
const PASSES_PER_SWEEP: usize = 2;

/// The list of edges that the swaps work on, and a bit for each dyad.
#[derive(Debug, Clone)]
pub(in crate::chain) struct EdgeSwaps {
    n_nodes: usize,
    /// A bit for each dyad that never takes an edge, a node's with itself among them.
    barred: Arc<[u64]>,
    /// Those bits, and the edges'.
    taken: Vec<u64>,
    edges: Vec<[Node; 2]>,
    next_stub: Vec<u32>,
}

impl EdgeSwaps {
    /// Whether the network is undirected, has one group, and is small enough for a bit a dyad.
    pub fn suits(layout: &Layout) -> bool {
        let n_nodes = layout.dyads.n_nodes();
        !layout.is_directed()
            && layout.senders().groups.len() == 1
            && is_cached_matrix(n_nodes.saturating_mul(n_nodes).div_ceil(64), layout.owners.len())
    }

    pub fn new(layout: &Layout) -> Self {
        let n_nodes = layout.dyads.n_nodes();
        let mut barred = vec![0; n_nodes.pow(2).div_ceil(64)];
        for &i in &layout.senders().nodes {
            layout.barred(SENDERS, i).for_each(|j| set(&mut barred, cell(n_nodes, i, j)));
        }
        let (taken, next_stub) = (barred.clone(), vec![0; n_nodes]);
        Self { n_nodes, barred: barred.into(), taken, edges: Vec::new(), next_stub }
    }

    /// Makes `sweeps` sweeps of swaps on `state`.
    pub fn run(
        &mut self,
        layout: &Layout,
        state: &mut [End],
        (sweeps, direction): (usize, Direction),
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let mut tally = Tally::default();
        tuned(
            true,
            #[inline(always)]
            || self.load(layout, state, rng),
        );
        for _ in job.over(0..PASSES_PER_SWEEP * sweeps) {
            let offers = Offers::new(self.edges.len(), direction, rng);
            tally.proposed += self.edges.len() as u64;
            tally.accepted += tuned(
                true,
                #[inline(always)]
                || self.pass(offers),
            );
        }
        self.store(layout, state);
        tally
    }

    /// Lists the edges in a random order, each with a random end first.
    #[inline(always)]
    fn load(&mut self, layout: &Layout, state: &[End], rng: &mut Rng) {
        // One spare place lets the loop do without a branch, which would go either way at random.
        self.edges.resize(layout.n_links() + 1, [0; 2]);
        let (edges, mut n_listed) = (&mut self.edges[..], 0);
        for (&i, end) in layout.owners.iter().zip(state) {
            edges[n_listed] = [i, end.node];
            n_listed += usize::from(i < end.node);
        }
        self.edges.truncate(n_listed);

        self.taken.copy_from_slice(&self.barred);
        let (edges, taken, n_nodes) = (&mut self.edges[..], &mut self.taken[..], self.n_nodes);
        // A copy stays in registers.
        let mut own_rng = rng.clone();
        for last in 0..edges.len() {
            let ([i, j], (end, _)) = (edges[last], below(own_rng.next_u64(), 2 * (last + 1)));
            set(taken, cell(n_nodes, i, j));
            edges[last] = edges[end / 2];
            (edges[end / 2][end % 2], edges[end / 2][1 - end % 2]) = (i, j);
        }
        *rng = own_rng;
    }

    /// Makes the offered swaps that are open, and returns their number. It has no branch, since
    /// refusals cannot be predicted.
    #[inline(always)]
    fn pass(&mut self, mut offers: Offers) -> u64 {
        let (edges, taken, n_nodes) = (&mut self.edges[..], &mut self.taken[..], self.n_nodes);
        let mut accepted = 0;
        while let Some((s, end)) = offers.next_with_end() {
            let (t, far) = (end / 2, end % 2);
            let ([i, j], k, l) = (edges[s], edges[t][1 - far], edges[t][far]);
            let cell = |one, other| cell(n_nodes, one, other);
            let are_clear =
                |[a, b]: [usize; 2]| !(taken[a / 64] >> (a % 64) | taken[b / 64] >> (b % 64)) & 1;
            let (first, second) = ([cell(i, l), cell(k, j)], [cell(i, k), cell(l, j)]);
            let takes_first = are_clear(first);
            let takes_second = are_clear(second) & !takes_first;
            let open = takes_first | takes_second;
            let mut flip = |bits: [usize; 2], by: u64| {
                bits.into_iter().for_each(|bit| taken[bit / 64] ^= by << (bit % 64));
            };
            flip(first, takes_first);
            flip(second, takes_second);
            flip([cell(i, j), cell(k, l)], open);
            let (j, l) = select_unpredictable(takes_first == 1, (l, j), (j, l));
            let (j, k) = select_unpredictable(takes_second == 1, (k, j), (j, k));
            (edges[s][1], edges[t][1 - far], edges[t][far]) = (j, k, l);
            accepted += open;
        }
        accepted
    }

    /// Matches the stubs in the order of the list. As after trades, that is safe because no other
    /// move of this chain looks at the order of a node's stubs.
    fn store(&mut self, layout: &Layout, state: &mut [End]) {
        let next_stub = &mut self.next_stub[..];
        for &node in &layout.senders().nodes {
            next_stub[node as usize] = layout.senders().stubs(node).start as u32;
        }
        for edge in &self.edges {
            let [one, other] = edge.map(|node| {
                let stub = next_stub[node as usize];
                next_stub[node as usize] = stub + 1;
                End { node, stub }
            });
            (state[one.stub as usize], state[other.stub as usize]) = (other, one);
        }
    }
}

/// The number of a dyad's bit.
#[inline(always)]
fn cell(n_nodes: usize, i: Node, j: Node) -> usize {
    let (i, j) = (i as usize, j as usize);
    (i * n_nodes + j).min(j * n_nodes + i)
}

#[inline(always)]
fn set(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use rand::SeedableRng;

    use super::*;
    use crate::chain::tests::{Kind, LIMIT, excess_chi_square, random_set};
    use crate::chain::{Chain, Settings};
    use crate::{Dyads, Graph, Null, ReferenceSet};

    #[test]
    fn a_pass_makes_the_swaps_that_a_set_of_edges_allows() {
        let mut rng = Rng::seed_from_u64(0);
        let set = random_set(Kind::Undirected, 90, Null::Degrees, 0.1, &mut rng);
        let chain = Chain::new(&set, Settings::default(), &mut rng).unwrap();
        let mut swaps = EdgeSwaps::new(&chain.layout);
        swaps.load(&chain.layout, &chain.state, &mut rng);
        let mut ends = swaps.edges.as_flattened().to_vec();
        let both_ways = |i, j| [[i, j], [j, i]];
        let mut arcs: HashSet<_> = swaps.edges.iter().flat_map(|&[i, j]| both_ways(i, j)).collect();
        for direction in [Direction::Backward, Direction::Forward] {
            let mut offers = Offers::new(swaps.edges.len(), direction, &mut rng);
            assert!(swaps.pass(offers.clone()) > 100);
            while let Some((s, end)) = offers.next_with_end() {
                let [i, j, k, l] = [2 * s, 2 * s + 1, end ^ 1, end].map(|place| ends[place]);
                let is_open = |a, b| a != b && set.dyads.is_free(a, b) && !arcs.contains(&[a, b]);
                let ways = [(end, k, l), (end ^ 1, l, k)];
                let way = ways.into_iter().find(|&(_, k, l)| is_open(i, l) && is_open(k, j));
                if let Some((end, k, l)) = way {
                    for arc in [both_ways(i, j), both_ways(k, l)].as_flattened() {
                        arcs.remove(arc);
                    }
                    arcs.extend([both_ways(i, l), both_ways(k, j)].as_flattened());
                    ends.swap(2 * s + 1, end);
                }
            }
            assert!(swaps.edges.as_flattened() == ends);
        }
    }

    #[test]
    fn every_order_and_orientation_of_the_edges_is_equally_likely() {
        let mut rng = Rng::seed_from_u64(1);
        let path = Graph::new(4, &[[0, 1], [1, 2], [2, 3]], false).unwrap();
        let set = ReferenceSet::new(path, Dyads::all(4, false), Null::Degrees).unwrap();
        let chain = Chain::new(&set, Settings::default(), &mut rng).unwrap();
        let (mut swaps, mut counts) = (EdgeSwaps::new(&chain.layout), HashMap::new());
        for _ in 0..20_000 {
            swaps.load(&chain.layout, &chain.state, &mut rng);
            *counts.entry(swaps.edges.clone()).or_insert(0) += 1;
        }
        assert_eq!(counts.len(), 6 * 8);
        assert!(excess_chi_square(&counts.into_values().collect::<Vec<_>>()) < LIMIT);
    }
}
