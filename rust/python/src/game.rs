//! The game, and the results of a run.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use schlaufen::Seed;
use schlaufen::internal::{self, Plan};

use crate::convert::{Controls, ReferenceSet, copied, raise, vector};
use crate::sampler::Sampler;
use crate::watch::watch;

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Game(internal::Game);

/// The results of a run. All arrays are flat. `links` and `needs` are the state at the end.
#[pyclass(frozen, get_all, module = "schlaufen._core")]
pub struct Play {
    scores: Py<PyArray1<f64>>,
    totals: Py<PyArray1<f64>>,
    chances: Py<PyArray1<f64>>,
    benefits: Py<PyArray1<f64>>,
    n_helped: f64,
    kept: Py<PyArray1<u32>>,
    tally: (u64, u64),
    links: Py<PyArray1<u32>>,
    needs: Py<PyArray1<f64>>,
}

#[pymethods]
impl Game {
    #[new]
    fn new(
        py: Python<'_>,
        set: &ReferenceSet,
        log_odds: PyReadonlyArray1<f64>,
        covariates: &Controls,
        tastes: Vec<(String, f64)>,
        needs: PyReadonlyArray1<f64>,
        seed: [u64; 4],
    ) -> PyResult<Self> {
        let (log_odds, needs) = (copied(&log_odds)?, copied(&needs)?);
        let (covariates, seed) = (covariates.0.clone(), Seed(seed));
        py.detach(|| internal::Game::new(&set.0, &log_odds, covariates, &tastes, &needs, seed))
            .map(Self)
            .map_err(raise)
    }

    /// Runs a copy of the game; without a sampler, only its shocks.
    fn play(
        &self,
        py: Python<'_>,
        mut sampler: Option<PyRefMut<Sampler>>,
        n_warm_up: usize,
        n_draws: usize,
        keep_every: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Play> {
        let plan = Plan { n_warm_up, n_draws, keep_every };
        let sampler = sampler.as_mut().map(|sampler| &mut sampler.0);
        let run =
            watch(py, progress.as_ref(), |job| internal::play(self.0.clone(), sampler, plan, job))?
                .map_err(raise)?;
        Ok(Play {
            scores: vector(py, run.scores).unbind(),
            totals: vector(py, run.totals).unbind(),
            chances: vector(py, run.averages.chances).unbind(),
            benefits: vector(py, run.averages.benefits).unbind(),
            n_helped: run.averages.n_helped,
            kept: vector(py, run.kept.into_flattened()).unbind(),
            tally: (run.tally.proposed, run.tally.accepted),
            links: vector(py, run.game.links().into_flattened()).unbind(),
            needs: vector(py, run.game.needs()).unbind(),
        })
    }
}
