//! A row of hubs along one run of the chain, each with its own draws.
//!
//! The hubs, their draws and the observed network form a tree, in which each network is one
//! forward run from its parent. If the observed network takes a place among the draws that is
//! chosen uniformly, then under the null every place is as likely to hold it, and its rank is
//! uniform at any run length. This joins Besag and Clifford's serial and parallel methods. Unlike
//! one hub, several average out, and show how much the choice of a hub matters.

use std::ops::Range;

use crate::chain::{Chain, Direction, State};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::observer::Observer;
use crate::random::{Purpose, Seed};
use crate::sampler::Hub;

/// The hubs of some draws. Each run has its own random stream, so a draw is the same on any number
/// of threads or machines.
#[derive(Debug, Clone)]
pub struct Spine {
    chain: Chain,
    seed: Seed,
    /// For each hub, the number of the first draw after its own.
    ends: Vec<usize>,
    /// Empty for the hubs that `draws` do not need.
    states: Vec<State>,
    draws: Range<usize>,
}

impl Spine {
    /// Hub h has `sizes[h]` draws, numbered on from the hub before. `hub` is number `home`.
    ///
    /// For an exact test, divide the draws and the observed network among the hubs beforehand, and
    /// pick `home` in proportion to those numbers.
    pub fn new(
        hub: &Hub,
        sizes: &[usize],
        home: usize,
        draws: Range<usize>,
        job: &Job,
    ) -> Result<Self> {
        let running_sum = |sum: &mut usize, &size| {
            *sum = sum.saturating_add(size);
            Some(*sum)
        };
        let ends: Vec<usize> = sizes.iter().scan(0, running_sum).collect();
        ensure(home < sizes.len() && draws.end <= ends[sizes.len() - 1], "there is no such hub")?;
        let states = vec![State::new(); sizes.len()];
        let mut spine = Self { chain: hub.chain.clone(), seed: hub.seed, ends, states, draws };
        let needed = spine.hub_of(spine.draws.start)..=spine.hub_of(spine.draws.end.max(1) - 1);
        let later: Vec<_> = (home + 1..=*needed.end()).collect();
        let earlier: Vec<_> = (*needed.start()..home).rev().collect();
        for (direction, numbers) in [(Direction::Forward, later), (Direction::Backward, earlier)] {
            spine.chain.restart_from(hub.chain.state());
            for number in numbers {
                spine.chain.run(direction, &mut spine.seed.stream(Purpose::Spine, number), job);
                if needed.contains(&number) {
                    spine.states[number] = spine.chain.state().clone();
                }
            }
        }
        spine.states[home] = hub.chain.state().clone();
        Ok(spine)
    }

    fn hub_of(&self, draw: usize) -> usize {
        self.ends.partition_point(|&end| end <= draw).min(self.ends.len() - 1)
    }

    /// Some network of the reference set.
    pub fn graph(&self) -> &Graph {
        self.chain.graph()
    }

    /// Makes the draws numbered `draws`, and writes a row of `out` for each.
    pub fn observe<O: Observer>(
        &self,
        draws: Range<usize>,
        observer: &O,
        out: &mut [O::Value],
        workers: usize,
        job: &Job,
    ) -> Result<()> {
        let is_built = self.draws.start <= draws.start && draws.end <= self.draws.end;
        ensure(is_built, "the hubs of these draws were not built")?;
        let scratch = || (self.chain.clone(), observer.clone());
        job.fill_rows(out, draws.len(), workers, scratch, |(chain, observer), row, out| {
            let draw = draws.start + row;
            chain.restart_from(&self.states[self.hub_of(draw)]);
            chain.run(Direction::Forward, &mut self.seed.stream(Purpose::Spoke, draw), job);
            observer.observe(chain.graph(), out, job);
        });
        Ok(())
    }
}
