//! The chain and its hub.

use std::collections::HashMap;

use numpy::{PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;
use schlaufen::internal::{Arms, ChainFit, Diminishing, FittedEffects, Tastes};
use schlaufen::{Hold, Links, Method, Observer, Overlap, Seed, Settings, Tally};

use crate::convert::{Controls, Graph, ReferenceSet, copied, filled, raise, vector};
use crate::statistic::{Statistic, gather};
use crate::watch::watch;

type Rows<'py, T> = Bound<'py, PyArray2<T>>;
/// Rows, with the numbers of moves proposed and accepted in making them.
type Tallied<'py, T> = (Rows<'py, T>, (u64, u64));

fn tallied<T>((rows, tally): (Rows<'_, T>, Tally)) -> Tallied<'_, T> {
    (rows, (tally.proposed, tally.accepted))
}

/// Reads A, B and Λ.
fn fitted_effects(effects: &[PyReadonlyArray1<f64>; 3]) -> PyResult<FittedEffects> {
    let [sending, receiving, homophily] = effects.each_ref().map(copied);
    Ok(FittedEffects { sending: sending?, receiving: receiving?, homophily: homophily? })
}

#[pyclass(module = "schlaufen._core")]
pub struct Sampler(pub schlaufen::Sampler);

#[pymethods]
impl Sampler {
    #[new]
    fn new(
        py: Python<'_>,
        set: &ReferenceSet,
        method: &str,
        kernel: &str,
        steps: Option<usize>,
        lazy: f64,
        seed: [u64; 4],
    ) -> PyResult<Self> {
        let method = Method::from_names(method, kernel).map_err(raise)?;
        let settings = Settings { method, steps, lazy };
        let sampler = py.detach(|| schlaufen::Sampler::new(&set.0, settings, Seed(seed)));
        sampler.map(Self).map_err(raise)
    }

    #[getter]
    fn steps(&self) -> usize {
        self.0.steps()
    }

    /// Switches to the chain under controls, tuned by the fitted null model. Each hold is a
    /// coefficient, a spread and an offset. The effects are A, B and Λ.
    fn set_chain_fit(
        &mut self,
        py: Python<'_>,
        controls: &Controls,
        holds: Vec<(f64, f64, Option<f64>)>,
        effects: [PyReadonlyArray1<f64>; 3],
        n_loose: f64,
    ) -> PyResult<()> {
        let hold = |(coefficient, spread, offset)| Hold { coefficient, spread, offset };
        let effects = fitted_effects(&effects)?;
        let chain_fit = ChainFit { effects, holds: holds.into_iter().map(hold).collect(), n_loose };
        py.detach(|| self.0.set_chain_fit(&controls.0, &chain_fit)).map_err(raise)
    }

    /// Switches to the stationary model. `tastes` has each one's strength by node and its decay,
    /// under the name of what it counts.
    fn set_stationary(
        &mut self,
        py: Python<'_>,
        tastes: HashMap<String, (PyReadonlyArray1<f64>, f64)>,
        covariates: &Controls,
        coefficients: Vec<f64>,
        effects: Option<[PyReadonlyArray1<f64>; 3]>,
    ) -> PyResult<()> {
        let taste = |name: &str| {
            let read = |(gammas, decay): &(_, f64)| -> PyResult<_> {
                Ok(Diminishing { gammas: copied(gammas)?, decay: *decay })
            };
            tastes.get(name).map(read).transpose()
        };
        let tastes = Tastes {
            reciprocity: taste("reciprocity")?.map(|own| own.gammas),
            closure: taste("closure")?,
            cycles: taste("cycles")?,
            shared_columns: taste("shared_columns")?,
        };
        let effects = effects.as_ref().map(fitted_effects).transpose()?;
        py.detach(|| self.0.set_stationary(&tastes, &covariates.0, &coefficients, effects.as_ref()))
            .map_err(raise)
    }

    /// The numbers of moves proposed and accepted so far.
    #[getter]
    fn tally(&self) -> (u64, u64) {
        (self.0.tally().proposed, self.0.tally().accepted)
    }

    #[getter]
    fn needed_steps(&self) -> Option<usize> {
        self.0.needed_steps()
    }

    fn drop_excursions(&mut self) {
        self.0.drop_excursions();
    }

    /// Drops the connecting moves, for tests of the diagnostics.
    fn drop_thawing_moves(&mut self) {
        self.0.drop_thawing_moves();
    }

    /// The links of the next `n` draws of the chain.
    fn links<'py>(&mut self, py: Python<'py>, n: usize) -> PyResult<Rows<'py, i64>> {
        self.follow(py, (n, 2 * self.0.graph().n_links()), Links::default(), None)
    }

    fn move_to(&mut self, network: &Graph) -> PyResult<()> {
        self.0.move_to(&network.0).map_err(raise)
    }

    /// The links of the network at which the chain stands, end to end.
    fn position<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        vector(py, self.0.graph().links().flatten().collect())
    }

    /// Statistics of the next `n` draws of the chain.
    #[pyo3(signature = (statistics, n, progress=None))]
    fn evaluate<'py>(
        &mut self,
        py: Python<'py>,
        statistics: Vec<PyRef<Statistic>>,
        n: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Rows<'py, f64>> {
        let statistics = gather(&statistics, self.0.graph())?;
        self.follow(py, (n, statistics.width()), statistics, progress)
    }

    fn hub(&self, py: Python<'_>) -> PyResult<Hub> {
        watch(py, None, |job| Hub(self.0.hub(job)))
    }
}

impl Sampler {
    fn follow<'py, O>(
        &mut self,
        py: Python<'py>,
        shape: (usize, usize),
        mut observer: O,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Rows<'py, O::Value>>
    where
        O: Observer<Value: numpy::Element>,
    {
        let (rows, ()) = filled(py, shape, |out| {
            watch(py, progress.as_ref(), |job| self.0.follow(shape.0, &mut observer, out, job))
        })?;
        Ok(rows)
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Hub(schlaufen::Hub);

#[pymethods]
impl Hub {
    /// The numbers of moves proposed and accepted on the way to the hub.
    #[getter]
    fn tally(&self) -> (u64, u64) {
        (self.0.tally().proposed, self.0.tally().accepted)
    }

    /// The links of draws `first` to `first + n`.
    fn links<'py>(
        &self,
        py: Python<'py>,
        first: usize,
        n: usize,
        workers: usize,
    ) -> PyResult<Rows<'py, i64>> {
        let fill = |out: &mut [_]| {
            watch(py, None, |job| {
                self.0.spokes(first..first + n, &Links::default(), out, workers, job)
            })
        };
        Ok(filled(py, (n, 2 * self.0.graph().n_links()), fill)?.0)
    }

    #[getter]
    fn is_independent(&self) -> bool {
        self.0.is_independent()
    }

    fn walk(&self) -> Sampler {
        Sampler(self.0.walk())
    }

    /// The row of hubs, as far as draws `first` to `first + n` need it. `arms` are their length and
    /// the observed network's place in its hub.
    fn spine(
        &self,
        py: Python<'_>,
        sizes: Vec<usize>,
        home: usize,
        arms: (usize, usize),
        first: usize,
        n: usize,
    ) -> PyResult<Spine> {
        let (length, observed) = arms;
        let (arms, draws) = (Arms { length, observed }, first..first + n);
        let build =
            |job: &_| schlaufen::Spine::with_arms(&self.0, (&sizes, home), arms, draws, job);
        watch(py, None, build)?.map(Spine).map_err(raise)
    }

    /// The overlap with the hub of the first `n` draws.
    fn overlaps<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        workers: usize,
    ) -> PyResult<Tallied<'py, f64>> {
        let overlap = Overlap(self.0.graph());
        filled(py, (n, 1), |out| {
            watch(py, None, |job| self.0.spokes(0..n, &overlap, out, workers, job))
        })
        .map(tallied)
    }

    /// Overlap with the hub along `n` runs of the default chain, each `length` draws long.
    fn probe<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        length: usize,
        workers: usize,
    ) -> PyResult<Tallied<'py, f64>> {
        filled(py, (n, length), |out| watch(py, None, |job| self.0.probe(n, out, workers, job)))
            .map(tallied)
    }
}

/// A row of hubs along one run of the chain, from which draws are made.
#[pyclass(frozen, module = "schlaufen._core")]
pub struct Spine(schlaufen::Spine);

#[pymethods]
impl Spine {
    /// The links of draws `first` to `first + n`.
    fn links<'py>(
        &self,
        py: Python<'py>,
        first: usize,
        n: usize,
        workers: usize,
    ) -> PyResult<Rows<'py, i64>> {
        let shape = (n, 2 * self.0.graph().n_links());
        self.observe(py, &Links::default(), first, shape, workers, None)
    }

    /// Statistics of draws `first` to `first + n`.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        statistics: Vec<PyRef<Statistic>>,
        first: usize,
        n: usize,
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Rows<'py, f64>> {
        let statistics = gather(&statistics, self.0.graph())?;
        self.observe(py, &statistics, first, (n, statistics.width()), workers, progress)
    }
}

impl Spine {
    fn observe<'py, O: Observer<Value: numpy::Element>>(
        &self,
        py: Python<'py>,
        observer: &O,
        first: usize,
        shape: (usize, usize),
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Rows<'py, O::Value>> {
        let draws = first..first + shape.0;
        let fill = |out: &mut [_]| {
            watch(py, progress.as_ref(), |job| self.0.observe(draws, observer, out, workers, job))?
                .map_err(raise)
        };
        Ok(filled(py, shape, fill)?.0)
    }
}
