//! Distances along the arcs, over the ordered pairs that have a path.

use super::{Statistic, ratio, scalar};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

/// Searches from 64 sources at once: each node has a bit for each of them.
#[derive(Clone, Default)]
pub(super) struct Searches {
    /// Whether a path may also go against an arc.
    pub goes_both_ways: bool,
    seen: Vec<u64>,
    frontier: Vec<(u32, u64)>,
    arriving: Vec<u64>,
    touched: Vec<u32>,
    /// The number of pairs at distance 1, 2, ….
    pairs: Vec<u64>,
}

pub(super) fn diameter(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, searches: &mut Searches, job| searches.count_pairs(graph, job).len() as f64)
}

pub(super) fn mean(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, searches: &mut Searches, job| {
        let pairs = searches.count_pairs(graph, job);
        let total: f64 =
            pairs.iter().zip(1_u32..).map(|(&n, distance)| n as f64 * f64::from(distance)).sum();
        ratio(total, pairs.iter().sum::<u64>() as f64)
    })
}

impl Searches {
    pub fn both_ways() -> Self {
        Self { goes_both_ways: true, ..Self::default() }
    }

    /// The number of ordered pairs at distance 1, 2, ….
    pub fn count_pairs(&mut self, graph: &Graph, job: &Job) -> &[u64] {
        self.pairs.clear();
        self.arriving.resize(graph.n_nodes(), 0);
        for first in job.over(graph.nodes().step_by(64)) {
            self.seen.clear();
            self.seen.resize(graph.n_nodes(), 0);
            self.frontier.extend((first..graph.nodes().end).zip((0..64).map(|bit| 1 << bit)));
            self.frontier.iter().for_each(|&(node, bit)| self.seen[node as usize] = bit);
            for step in 0.. {
                match self.advance(graph) {
                    0 => break,
                    found if step == self.pairs.len() => self.pairs.push(found),
                    found => self.pairs[step] += found,
                }
            }
        }
        &self.pairs
    }

    /// Moves the frontier on by one step, and returns the number of new pairs.
    fn advance(&mut self, graph: &Graph) -> u64 {
        for (node, sources) in self.frontier.drain(..) {
            let mut arrive = |&next: &u32| {
                if self.arriving[next as usize] == 0 {
                    self.touched.push(next);
                }
                self.arriving[next as usize] |= sources;
            };
            graph.targets(node).iter().for_each(&mut arrive);
            if self.goes_both_ways {
                graph.sources(node).iter().for_each(arrive);
            }
        }
        for node in self.touched.drain(..) {
            let new = std::mem::take(&mut self.arriving[node as usize]) & !self.seen[node as usize];
            self.seen[node as usize] |= new;
            self.frontier.extend((new != 0).then_some((node, new)));
        }
        self.frontier.iter().map(|(_, new)| u64::from(new.count_ones())).sum()
    }
}
