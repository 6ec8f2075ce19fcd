//! A *spine*: a row of hubs along one run of the chain, each with its own draws.
//!
//! The hubs, their draws and the observed network form a tree, in which each network is one
//! forward run from its parent. If the observed network takes a place among the draws that is
//! chosen uniformly, then under the null every place is as likely to hold it, and its rank is
//! uniform at any run length. This joins Besag and Clifford's serial and parallel methods. Unlike
//! one hub, several average out, and show how much the choice of a hub matters.
//!
//! Where runs are costly, a hub's draws follow each other along *arms*, a part of a run apart. That
//! is a tree as well, whose shape does not depend on the observed network's place in it.

use std::ops::Range;

use crate::chain::{Chain, Direction, State};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::observer::Observer;
use crate::random::{Purpose, Seed};
use crate::sampler::Hub;

/// How a hub's draws are arranged in arms: series of draws, each made from the one before.
#[derive(Debug, Clone, Copy)]
pub struct Arms {
    /// The networks along each arm, but a hub's last. At 1, each is a whole run from the hub.
    pub length: usize,
    /// The observed network's place among those of its hub, which must be chosen uniformly.
    pub observed: usize,
}

/// The network that a draw is one run from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Parent {
    Hub(usize),
    Observed,
    /// The draw with the number before.
    Previous,
    /// The draw lies between its hub and the observed network, so its run is made backwards.
    Further,
}

/// A row of hubs, each one run of the chain from the next, from which draws are made.
///
/// Each run has its own random stream, so a draw is the same on any number of threads or machines.
#[derive(Debug, Clone)]
pub struct Spine {
    chain: Chain,
    seed: Seed,
    /// For each hub, the number of the first draw after its own.
    ends: Vec<usize>,
    /// The number of the observed network's hub.
    home: usize,
    arms: Arms,
    /// Empty for the hubs that `draws` do not need.
    states: Vec<State>,
    /// The observed network, and then the draws on the way back to its hub. Empty without arms.
    way_back: Vec<State>,
    draws: Range<usize>,
}

impl Spine {
    /// Builds the hubs that the draws numbered `draws` need. Hub h has `sizes[h]` draws, numbered
    /// on from the hub before. `hub` is number `home`.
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
        Self::with_arms(hub, (sizes, home), Arms { length: 1, observed: 0 }, draws, job)
    }

    /// As `new`, with draws along arms.
    #[doc(hidden)]
    pub fn with_arms(
        hub: &Hub,
        (sizes, home): (&[usize], usize),
        arms: Arms,
        draws: Range<usize>,
        job: &Job,
    ) -> Result<Self> {
        let running_sum = |sum: &mut usize, &size| {
            *sum = sum.saturating_add(size);
            Some(*sum)
        };
        let ends: Vec<usize> = sizes.iter().scan(0, running_sum).collect();
        ensure(home < sizes.len() && draws.end <= ends[sizes.len() - 1], "there is no such hub")?;
        ensure(arms.length > 0 && arms.observed <= sizes[home], "there is no such arm")?;
        let (chain, states) = (hub.chain.clone(), vec![State::new(); sizes.len()]);
        let mut spine =
            Self { chain, seed: hub.seed, ends, home, arms, states, way_back: Vec::new(), draws };
        if arms.length > 1 {
            spine.chain.steps = hub.chain.steps_between_draws();
            spine.run_back_to_hub(&hub.observed, job);
        }
        spine.states[home] = spine.chain.state().clone();
        let between_draws = std::mem::replace(&mut spine.chain.steps, hub.chain.steps);
        spine.run_to_other_hubs(job);
        spine.chain.steps = between_draws;
        Ok(spine)
    }

    /// Runs backwards from the observed network along its arm to its hub, and keeps the way.
    fn run_back_to_hub(&mut self, observed: &State, job: &Job) {
        self.chain.restart_from(observed);
        self.way_back.push(observed.clone());
        let after = self.draw_after_observed();
        for draw in (after - self.arms.observed % self.arms.length..after).rev() {
            self.chain.run(Direction::Backward, &mut self.seed.stream(Purpose::Draw, draw), job);
            self.way_back.push(self.chain.state().clone());
        }
        self.chain.run(Direction::Backward, &mut self.seed.stream(Purpose::Hub, 0), job);
    }

    /// Runs forwards from the home hub to the later hubs that are needed, and backwards to the
    /// earlier ones.
    fn run_to_other_hubs(&mut self, job: &Job) {
        let needed = self.hub_of(self.draws.start)..=self.hub_of(self.draws.end.max(1) - 1);
        let later: Vec<_> = (self.home + 1..=*needed.end()).collect();
        let earlier: Vec<_> = (*needed.start()..self.home).rev().collect();
        for (direction, numbers) in [(Direction::Forward, later), (Direction::Backward, earlier)] {
            self.chain.restart_from(&self.states[self.home]);
            for number in numbers {
                self.chain.run(direction, &mut self.seed.stream(Purpose::Spine, number), job);
                if needed.contains(&number) {
                    self.states[number] = self.chain.state().clone();
                }
            }
        }
    }

    /// The number of the hub that a draw belongs to.
    fn hub_of(&self, draw: usize) -> usize {
        self.ends.partition_point(|&end| end <= draw).min(self.ends.len() - 1)
    }

    fn first_draw_of(&self, hub: usize) -> usize {
        hub.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// The number of the draw whose place follows the observed network's.
    fn draw_after_observed(&self) -> usize {
        self.first_draw_of(self.home) + self.arms.observed
    }

    fn parent(&self, draw: usize) -> Parent {
        let (hub, Arms { length, observed }) = (self.hub_of(draw), self.arms);
        let mut place = draw - self.first_draw_of(hub);
        if hub == self.home {
            if place >= observed {
                place += 1;
            } else if place / length == observed / length {
                return Parent::Further;
            }
        }
        if place.is_multiple_of(length) {
            Parent::Hub(hub)
        } else if hub == self.home && place == observed + 1 {
            Parent::Observed
        } else {
            Parent::Previous
        }
    }

    /// The nearest draw, up to this one, that is not made from the draw before it.
    fn start_of_arm(&self, mut draw: usize) -> usize {
        while draw > 0 && self.parent(draw) == Parent::Previous {
            draw -= 1;
        }
        draw
    }

    /// Makes a draw. If its parent is the previous one, `chain` must stand there.
    fn run_to(&self, draw: usize, chain: &mut Chain, job: &Job) {
        let mut direction = Direction::Forward;
        match self.parent(draw) {
            Parent::Hub(hub) => chain.restart_from(&self.states[hub]),
            Parent::Observed => chain.restart_from(&self.way_back[0]),
            Parent::Previous => {}
            Parent::Further => {
                chain.restart_from(&self.way_back[self.draw_after_observed() - 1 - draw]);
                direction = Direction::Backward;
            }
        }
        chain.run(direction, &mut self.seed.stream(Purpose::Draw, draw), job);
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
        let begins = |draw: usize| self.parent(draw) != Parent::Previous;
        let rows = (draws.len(), |row| begins(draws.start + row));
        let scratch = || (self.chain.clone(), observer.clone());
        job.fill_stretches(out, rows, workers, scratch, |(chain, observer), row, out| {
            let draw = draws.start + row;
            if self.arms.length == 1 {
                // No draw goes on from this one, so it need only write what the observer reads.
                chain.restart_from(&self.states[self.hub_of(draw)]);
                chain.draw(observer, out, &mut self.seed.stream(Purpose::Draw, draw), job);
                return;
            }
            // The first draw that is wanted may lie part of the way along an arm.
            let first = if row == 0 { self.start_of_arm(draw) } else { draw };
            (first..=draw).for_each(|draw| self.run_to(draw, chain, job));
            observer.observe(chain.graph(), out, job);
        });
        Ok(())
    }
}
