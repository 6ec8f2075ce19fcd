//! How many nodes can be reached in time through one first step only, counted in bit sets.
//!
//! One search goes out from each tie of the start. A node that two of them have reached stops the
//! others, since all that lies beyond it has two first steps as well.

use crate::cpu::tuned;
use crate::graph::{Lists, Node};

/// The searches from one node's ties.
#[derive(Debug, Clone, Default)]
pub(crate) struct FirstSteps {
    /// The number of words in a set.
    width: usize,
    /// For each node, the set of its ties.
    adjacent: Vec<u64>,
    /// For each first step, the nodes that its search has reached, and the latest of them.
    reached: Vec<u64>,
    frontiers: Vec<u64>,
    /// The nodes that at least one search has reached, and at least two.
    once: Vec<u64>,
    twice: Vec<u64>,
    next: Vec<u64>,
    counts: Vec<u32>,
}

impl FirstSteps {
    /// Stores a network's ties as bit sets.
    pub fn set(&mut self, ties: &Lists) {
        let n = ties.starts.len() - 1;
        self.width = n.div_ceil(64);
        zero(&mut self.adjacent, n * self.width);
        for node in 0..n {
            let set = &mut self.adjacent[node * self.width..];
            ties.of(node as Node).iter().for_each(|&k| insert(set, k));
        }
    }

    /// For lengths from 1 to `depth`, calls `visit(length, j, change)` with the change in the
    /// number of nodes that `start` reaches within that length only by stepping to j first.
    pub fn count(
        &mut self,
        ties: &Lists,
        start: Node,
        depth: usize,
        mut visit: impl FnMut(usize, Node, f64),
    ) {
        let (firsts, width) = (ties.of(start), self.width);
        zero(&mut self.reached, firsts.len() * width);
        zero(&mut self.once, width);
        zero(&mut self.twice, width);
        zero(&mut self.next, width);
        zero(&mut self.counts, firsts.len());
        insert(&mut self.twice, start);
        for (&j, reached) in firsts.iter().zip(self.reached.chunks_mut(width)) {
            insert(reached, j);
            insert(&mut self.once, j);
        }
        self.frontiers.clone_from(&self.reached);
        tuned(
            true,
            #[inline(always)]
            || {
                for length in 1..=depth {
                    if length > 1 && !self.advance() {
                        break;
                    }
                    for (place, &j) in firsts.iter().enumerate() {
                        let sole = self.reached[place * width..].iter().zip(&self.twice);
                        let count = sole.map(|(own, twice)| (own & !twice).count_ones()).sum();
                        let before = std::mem::replace(&mut self.counts[place], count);
                        visit(length, j, f64::from(count) - f64::from(before));
                    }
                }
            },
        );
    }

    /// Moves every search on by one step, and returns whether any found a node.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let (width, mut found) = (self.width, 0);
        let [next, once, twice] =
            [&mut self.next[..width], &mut self.once[..width], &mut self.twice[..width]];
        for first in 0..self.counts.len() {
            let frontier = &mut self.frontiers[first * width..][..width];
            let reached = &mut self.reached[first * width..][..width];
            for (place, mut word) in frontier.iter().copied().enumerate() {
                while word != 0 {
                    let node = 64 * place + word.trailing_zeros() as usize;
                    let ties = &self.adjacent[node * width..][..width];
                    next.iter_mut().zip(ties).for_each(|(next, ties)| *next |= ties);
                    word &= word - 1;
                }
            }
            for place in 0..width {
                let new = std::mem::take(&mut next[place]) & !reached[place] & !twice[place];
                frontier[place] = new;
                reached[place] |= new;
                twice[place] |= once[place] & new;
                once[place] |= new;
                found |= new;
            }
        }
        found != 0
    }
}

fn zero<T: Clone + Default>(items: &mut Vec<T>, length: usize) {
    items.clear();
    items.resize(length, T::default());
}

fn insert(set: &mut [u64], node: Node) {
    set[node as usize / 64] |= 1 << (node % 64);
}
