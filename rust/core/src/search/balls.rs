//! The nodes within each distance of each node, as bit sets.

use crate::cpu::tuned;
use crate::graph::{Lists, Node};
use crate::job::Job;

/// Every node's ball, for each radius up to some largest one.
#[derive(Debug, Clone, Default)]
pub(crate) struct Balls {
    n_nodes: usize,
    /// For each radius from 0, the first word of every node's ball, then the second, and so on:
    /// the loops run over the nodes, and are long however few the words.
    words: Vec<u64>,
    radius: usize,
    counts: Vec<u64>,
}

impl Balls {
    /// Finds the balls up to the radius `wanted`, or until they stop growing. Gives up, and
    /// returns false, if that takes a radius beyond `limit`.
    pub fn grow(&mut self, ties: &Lists, wanted: usize, limit: usize, job: &Job) -> bool {
        if limit < wanted.min(2) {
            return false;
        }
        let n = ties.starts.len() - 1;
        (self.n_nodes, self.radius) = (n, 0);
        let size = self.size();
        self.words.clear();
        self.words.resize(size, 0);
        (0..n).for_each(|node| self.words[node / 64 * n + node] = 1 << (node % 64));
        while self.radius < wanted {
            if self.radius == limit {
                return false;
            }
            self.words.extend_from_within(self.radius * size..);
            let (inner, outer) = self.words[self.radius * size..].split_at_mut(size);
            for (inner, outer) in job.over(inner.chunks(n).zip(outer.chunks_mut(n))) {
                for (node, word) in (0..).zip(outer) {
                    *word = ties.of(node).iter().fold(*word, |word, &k| word | inner[k as usize]);
                }
            }
            if inner == outer {
                break;
            }
            self.radius += 1;
        }
        true
    }

    /// The largest radius held. A larger one is read as this one.
    pub fn radius(&self) -> usize {
        self.radius
    }

    /// Adds to each node's sum `weight` times the size of its ball.
    pub fn add_sizes(&mut self, radius: usize, weight: f64, sums: &mut [f64]) {
        self.add_counts(radius, |_, _| u64::MAX, weight, sums);
    }

    /// Adds to each node's sum `weight` times the number of nodes that its ball shares with the
    /// ball of `other_radius` around `centre`.
    pub fn add_overlaps(
        &mut self,
        radius: usize,
        (centre, other_radius): (Node, usize),
        weight: f64,
        sums: &mut [f64],
    ) {
        let (first, n) = (self.start(other_radius) + centre as usize, self.n_nodes);
        self.add_counts(radius, |words, place| words[first + place * n], weight, sums);
    }

    /// Adds to each node's sum `weight` times the number of its ball's nodes that are in a set,
    /// whose words `among` gives.
    fn add_counts(
        &mut self,
        radius: usize,
        among: impl Fn(&[u64], usize) -> u64,
        weight: f64,
        sums: &mut [f64],
    ) {
        let balls = &self.words[self.start(radius)..][..self.size()];
        self.counts.resize(self.n_nodes, 0);
        tuned(
            true,
            #[inline(always)]
            || {
                for (place, words) in balls.chunks(self.n_nodes).enumerate() {
                    let among = among(&self.words, place);
                    // A ball of radius 0 is its centre, which lies in one word.
                    let nodes = match radius {
                        _ if among == 0 => continue,
                        0 => 64 * place..words.len().min(64 * place + 64),
                        _ => 0..words.len(),
                    };
                    for (count, word) in self.counts[nodes.clone()].iter_mut().zip(&words[nodes]) {
                        *count += u64::from((word & among).count_ones());
                    }
                }
                for (sum, count) in sums.iter_mut().zip(&mut self.counts) {
                    *sum += weight * f64::from(std::mem::take(count) as i32);
                }
            },
        );
    }

    /// The number of words for one radius.
    fn size(&self) -> usize {
        self.n_nodes * self.n_nodes.div_ceil(64)
    }

    /// The place in `words` where the balls of this radius begin.
    fn start(&self, radius: usize) -> usize {
        radius.min(self.radius) * self.size()
    }
}
