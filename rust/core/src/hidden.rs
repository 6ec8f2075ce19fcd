//! Draws under a hidden trait, for the analysis of a test's sensitivity to one.
//!
//! Each draw deals the nodes at random into equal classes. It then comes from the reference set,
//! weighted by the trait's odds ratio to the power of the links inside classes.

use std::ops::Range;

use crate::chain::{Chain, Settling};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::observer::Observer;
use crate::random::{Purpose, Seed};
use crate::sampler::Sampler;

/// A trait that nobody observed.
#[derive(Debug, Clone, Copy)]
pub struct HiddenTrait {
    pub n_classes: usize,
    /// The factor on the odds of a link inside a class.
    pub odds_ratio: f64,
    /// The rows of a bipartite network, which come first and are dealt by themselves; or else 0.
    pub n_rows: usize,
}

/// Draws that each have their own deal, and their own run from one draw of the null.
///
/// Each has its own random stream too, so it is the same on any number of threads or machines.
#[derive(Debug, Clone)]
pub struct Deals {
    start: Chain,
    seed: Seed,
}

impl Deals {
    /// Takes the null, its controls and the seed from `sampler`. A draw's run is `n_runs` times as
    /// long as the shortest.
    pub fn new(sampler: &Sampler, hidden: HiddenTrait, n_runs: usize, job: &Job) -> Result<Self> {
        let HiddenTrait { n_classes, odds_ratio, n_rows } = hidden;
        ensure((1..=1 << 16).contains(&n_classes), "there must be 1 to 65,536 classes")?;
        ensure((1.0..=1e9).contains(&odds_ratio), "the odds ratio must lie between 1 and 1e9")?;
        ensure(n_rows <= sampler.graph().n_nodes(), "there are more rows than nodes")?;
        ensure(n_runs > 0, "steps must be at least 1")?;
        let (mut start, seed) = (sampler.chain.clone(), sampler.seed);
        let mut rng = seed.stream(Purpose::Hub, 0);
        start.set_hidden_trait((n_classes, n_rows, odds_ratio), n_runs, &mut rng, job)?;
        Ok(Self { start, seed })
    }

    /// Some network of the reference set.
    pub fn graph(&self) -> &Graph {
        self.start.graph()
    }

    /// Leaves out a Hastings factor, to show that the tests of the draws can fail.
    pub fn drop_correction(&mut self) {
        self.start.drop_class_correction();
    }

    /// Makes the draws numbered `draws`, and writes a row of `out` for each. Returns how each run
    /// settled, with its draw's number.
    pub fn observe<O: Observer>(
        &self,
        draws: Range<usize>,
        observer: &O,
        out: &mut [O::Value],
        workers: usize,
        job: &Job,
    ) -> Vec<(usize, Settling)> {
        let scratch = || (self.start.clone(), observer.clone(), Vec::new());
        let threads = job.fill_rows(out, draws.len(), workers, scratch, |own, row, out| {
            let ((chain, observer, runs), draw) = (own, draws.start + row);
            let mut rng = self.seed.stream(Purpose::Draw, draw);
            runs.push((draw, chain.run_under_new_deal(&self.start, &mut rng, job)));
            observer.observe(chain.graph(), out, job);
        });
        threads.into_iter().flat_map(|(_, _, runs)| runs).collect()
    }
}
