//! The `pairs` null: turns directed cycles of one-way arcs round.
//!
//! A walk starts at a random node and follows random arcs until a node recurs. The cycle that it
//! closed is then reversed, which keeps the degrees and each pair's number of arcs. Two networks
//! that share those differ by such cycles, so the move reaches them all.
//!
//! The walk that undoes a move takes the same way to the cycle, and goes round it the other way.
//! It picks among the stubs of the same nodes, so it is as likely, and no move is refused. Any
//! number of moves is thus its own time reversal.

use std::sync::Arc;

use rand::RngExt;

use super::Tally;
use crate::chain::layout::stubs::{End, Layout, RECEIVERS, SENDERS};
use crate::graph::Node;
use crate::job::Job;
use crate::random::{Rng, one_of};

/// A strong component of the arcs that can turn. No walk leaves it, or gets stuck in it.
#[derive(Debug)]
pub(in crate::chain) struct Tangle {
    /// Where a walk may start: each node once for each of its arcs, in order.
    pub starts: Vec<Node>,
    /// The walks that turn each arc about once.
    pub walks_per_sweep: usize,
}

#[derive(Debug, Clone)]
pub(in crate::chain) struct Turns {
    tangles: Arc<[Tangle]>,
    /// The arcs of the walk, each as the stub that it left by and the stub that it arrived at.
    path: Vec<[u32; 2]>,
    /// Each node's place in the last walk that left it.
    places: Vec<u32>,
}

impl Turns {
    pub fn new(n_nodes: usize, tangles: Vec<Tangle>) -> Self {
        Self { tangles: tangles.into(), path: Vec::new(), places: vec![0; n_nodes] }
    }

    /// Makes `sweeps` sweeps of each tangle.
    pub fn run(
        &mut self,
        layout: &Layout,
        state: &mut [End],
        sweeps: usize,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let mut n_moves = 0;
        for tangle in Arc::clone(&self.tangles).iter() {
            // A lone cycle turns at every move, so a fixed number of moves would decide its fate.
            let n_walks = sweeps.saturating_mul(tangle.walks_per_sweep);
            for _ in job.over(0..n_walks.saturating_add(rng.random::<bool>().into())) {
                let start = tangle.starts[one_of(0..tangle.starts.len(), rng)];
                // Walks along the arcs drift down a hierarchy, and those against them up.
                let side = if rng.random() { SENDERS } else { RECEIVERS };
                self.turn_cycle(layout, state, start, side, rng);
                n_moves += 1;
            }
        }
        Tally { proposed: n_moves, accepted: n_moves }
    }

    /// Walks from `node` by the stubs of `side` until it closes a cycle, and reverses that.
    pub fn turn_cycle(
        &mut self,
        layout: &Layout,
        state: &mut [End],
        mut node: Node,
        side: usize,
        rng: &mut Rng,
    ) {
        let side = &layout.sides[side];
        self.path.clear();
        let cycle = loop {
            let (stubs, place) = (side.stubs(node), self.places[node as usize] as usize);
            if self.path.get(place).is_some_and(|&[left, _]| stubs.contains(&(left as usize))) {
                break &self.path[place..];
            }
            let stub = one_of(stubs, rng);
            self.places[node as usize] = self.path.len() as u32;
            self.path.push([stub as u32, state[stub].stub]);
            node = state[stub].node;
        };
        // Each node now leaves for the node before it, by the same stub.
        let n = cycle.len();
        let (mut earlier, mut last) = (cycle[n - 2][1], cycle[n - 1][1]);
        for &[left, arrived] in cycle {
            layout.join(state, left as usize, earlier as usize);
            (earlier, last) = (last, arrived);
        }
    }
}
