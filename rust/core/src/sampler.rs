//! Draws from the reference set: along one chain, or exchangeable with the observed network.

use std::ops::Range;

use crate::chain::{Chain, Direction, Settings, State, Tally};
use crate::controls::{ChainFit, Controls, FittedEffects, Hold};
use crate::error::Result;
use crate::game::Game;
use crate::graph::Graph;
use crate::job::Job;
use crate::observer::{Observer, Overlap};
use crate::random::{Purpose, Rng, Seed};
use crate::reference_set::ReferenceSet;
use crate::stationary::Tastes;

/// One chain that starts at the observed network.
#[derive(Debug, Clone)]
pub struct Sampler {
    pub(crate) chain: Chain,
    rng: Rng,
    pub(crate) seed: Seed,
    tally: Tally,
}

impl Sampler {
    pub fn new(set: &ReferenceSet, settings: Settings, seed: Seed) -> Result<Self> {
        Ok(Self {
            chain: Chain::new(set, settings, &mut seed.stream(Purpose::Start, 0))?,
            rng: seed.stream(Purpose::Continuing, 0),
            seed,
            tally: Tally::default(),
        })
    }

    /// Transitions per draw.
    pub fn steps(&self) -> usize {
        self.chain.steps
    }

    /// Makes a network's long-run probability proportional to the product of its links' weights,
    /// given as an N × N matrix. The chain must have been built with `Kernel::Trades`.
    pub fn set_weights(&mut self, weights: Vec<f64>) -> Result<()> {
        self.chain.set_weights(weights)
    }

    /// Holds further totals, one `Hold` for each. A step is then one visit to the networks whose
    /// counts are those where the chain stands now.
    ///
    /// A default draw tries about `swaps` swaps, if a visit takes `moves_per_visit` moves. Like the
    /// holds, these may depend only on what the null holds fixed.
    pub fn set_controls(
        &mut self,
        controls: &Controls,
        holds: &[Hold],
        swaps: f64,
        moves_per_visit: f64,
    ) -> Result<()> {
        self.chain.set_controls(controls, holds, swaps, moves_per_visit)
    }

    /// As `set_controls`, with the counts' spreads and the run length chosen from the fit. If no
    /// total is held, a draw is shorter, and a chain of trades without reciprocity keeps its
    /// trades.
    #[doc(hidden)]
    pub fn set_chain_fit(&mut self, controls: &Controls, chain_fit: &ChainFit) -> Result<()> {
        self.chain.set_chain_fit(controls, chain_fit)
    }

    /// Makes the chain follow the stationary model with these tastes, and these coefficients of the
    /// covariates. The null model's `effects` only guide its offers. A step is then one sweep.
    #[doc(hidden)]
    pub fn set_stationary(
        &mut self,
        tastes: &Tastes,
        covariates: &Controls,
        coefficients: &[f64],
        effects: Option<&FittedEffects>,
    ) -> Result<()> {
        self.chain.set_stationary(tastes, covariates, coefficients, effects)
    }

    /// Jumps to another network of the reference set. The moves stay as they were tuned, so a run's
    /// start does not choose them.
    #[doc(hidden)]
    pub fn move_to(&mut self, network: &Graph) -> Result<()> {
        self.chain.move_to(network, &mut self.rng)
    }

    /// The moves that `follow` has tried and made.
    #[doc(hidden)]
    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// The steps that a draw needs to forget its start, if a default run falls short of them.
    #[doc(hidden)]
    pub fn needed_steps(&self) -> Option<usize> {
        self.chain.needed_steps
    }

    /// Drops the excursions, so that clusters can freeze the chain. For tests of the diagnostics.
    #[doc(hidden)]
    pub fn drop_excursions(&mut self) {
        self.chain.drop_excursions();
    }

    /// Drops all the connecting moves, so that small groups and masks can freeze the chain. For
    /// tests of the diagnostics.
    #[doc(hidden)]
    pub fn drop_thawing_moves(&mut self) {
        self.chain.drop_thawing_moves();
    }

    /// Where the chain stands.
    pub fn graph(&self) -> &Graph {
        self.chain.graph()
    }

    /// Moves on by one draw.
    pub fn advance(&mut self, job: &Job) -> Tally {
        self.chain.run(Direction::Forward, &mut self.rng, job)
    }

    /// Moves on by one draw of a game, which is handed back.
    pub(crate) fn advance_in(&mut self, game: Box<Game>, job: &Job) -> Result<(Box<Game>, Tally)> {
        *self.chain.game()? = Some(game);
        let tally = self.advance(job);
        Ok((self.chain.game()?.take().expect("a run keeps its game"), tally))
    }

    /// Moves on by `n` draws, and observes each.
    pub fn follow<O: Observer>(
        &mut self,
        n: usize,
        observer: &mut O,
        out: &mut [O::Value],
        job: &Job,
    ) {
        let width = out.len() / n.max(1);
        for draw in job.over(0..n) {
            let row = &mut out[draw * width..][..width];
            self.tally += self.chain.draw(observer, row, &mut self.rng, job);
        }
        if !observer.reads_sources(self.graph()) {
            self.chain.write_sources();
        }
    }

    /// Runs the chain backwards by one draw from where it stands.
    pub fn hub(&self, job: &Job) -> Hub {
        let mut chain = self.chain.clone();
        let tally = chain.run(Direction::Backward, &mut self.seed.stream(Purpose::Hub, 0), job);
        Hub { chain, tally, seed: self.seed, observed: self.chain.state().clone() }
    }
}

/// The centre of Besag and Clifford's parallel method.
///
/// The observed network is one forward run from here, and so is each draw. Under the null they
/// are therefore exchangeable, however short the runs. Draw b has its own random stream, so it
/// is the same on any number of threads or machines.
#[derive(Debug, Clone)]
pub struct Hub {
    pub(crate) chain: Chain,
    tally: Tally,
    pub(crate) seed: Seed,
    /// Where the backward run began.
    pub(crate) observed: State,
}

impl Hub {
    pub fn graph(&self) -> &Graph {
        self.chain.graph()
    }

    /// The moves of the backward run.
    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// Makes the draws numbered `draws`, and writes a row of `out` for each. A *spoke* is one
    /// forward run from the hub.
    pub fn spokes<O: Observer>(
        &self,
        draws: Range<usize>,
        observer: &O,
        out: &mut [O::Value],
        workers: usize,
        job: &Job,
    ) -> Tally {
        let scratch = || (self.chain.clone(), observer.clone(), Tally::default());
        let threads = job.fill_rows(
            out,
            draws.len(),
            workers,
            scratch,
            |(chain, observer, tally), row, out| {
                chain.restart_from(self.chain.state());
                let mut rng = self.seed.stream(Purpose::Draw, draws.start + row);
                *tally += chain.draw(observer, out, &mut rng, job);
            },
        );
        total(threads.iter().map(|&(_, _, tally)| tally))
    }

    /// Whether the draws are independent by construction, so that no chain has to mix.
    pub fn is_independent(&self) -> bool {
        self.chain.is_independent()
    }

    /// Returns a chain that goes on from the hub, on a random stream of its own.
    pub fn walk(&self) -> Sampler {
        let rng = self.seed.stream(Purpose::Walk, 0);
        Sampler { chain: self.chain.clone(), rng, seed: self.seed, tally: Tally::default() }
    }

    /// Follows the default chain from the hub in `n_probes` runs, each a row of `overlaps`, and
    /// writes the overlap with the hub after each default draw.
    pub fn probe(&self, n_probes: usize, overlaps: &mut [f64], workers: usize, job: &Job) -> Tally {
        let start = self.chain.with_default_moves();
        let scratch = || (start.clone(), Tally::default());
        let threads =
            job.fill_rows(overlaps, n_probes, workers, scratch, |(chain, tally), row, out| {
                chain.restart_from(start.state());
                let mut rng = self.seed.stream(Purpose::Probe, row);
                for overlap in job.over(out.iter_mut()) {
                    let row = std::slice::from_mut(overlap);
                    *tally += chain.draw(&mut Overlap(self.graph()), row, &mut rng, job);
                }
            });
        total(threads.iter().map(|&(_, tally)| tally))
    }
}

fn total(tallies: impl Iterator<Item = Tally>) -> Tally {
    let mut sum = Tally::default();
    tallies.for_each(|tally| sum += tally);
    sum
}
