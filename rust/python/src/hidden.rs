//! Draws under a hidden trait.

use std::collections::BTreeMap;

use numpy::PyArray2;
use pyo3::prelude::*;
use schlaufen::internal::{HiddenTrait, Settling};
use schlaufen::{Links, Observer};

use crate::convert::{filled, raise};
use crate::sampler::Sampler;
use crate::statistic::{Statistic, gather};
use crate::watch::watch;

type Rows<'py, T> = Bound<'py, PyArray2<T>>;

#[pyclass(module = "schlaufen._core")]
pub struct Deals {
    deals: schlaufen::internal::Deals,
    /// The runs that were made, by their draws' numbers.
    runs: BTreeMap<usize, Settling>,
}

#[pymethods]
impl Deals {
    #[new]
    fn new(
        py: Python<'_>,
        sampler: &Sampler,
        n_classes: usize,
        odds_ratio: f64,
        n_rows: usize,
        n_runs: usize,
    ) -> PyResult<Self> {
        let hidden = HiddenTrait { n_classes, odds_ratio, n_rows };
        let build = |job: &_| schlaufen::internal::Deals::new(&sampler.0, hidden, n_runs, job);
        Ok(Self { deals: watch(py, None, build)?.map_err(raise)?, runs: BTreeMap::new() })
    }

    /// Leaves out a Hastings factor, to show that the tests of the draws can fail.
    fn drop_correction(&mut self) {
        self.deals.drop_correction();
    }

    /// The links of draws `first` to `first + n`.
    fn links<'py>(
        &mut self,
        py: Python<'py>,
        first: usize,
        n: usize,
        workers: usize,
    ) -> PyResult<Rows<'py, i64>> {
        let shape = (n, 2 * self.deals.graph().n_links());
        self.observe(py, &Links::default(), first, shape, workers, None)
    }

    /// Statistics of draws `first` to `first + n`.
    fn evaluate<'py>(
        &mut self,
        py: Python<'py>,
        statistics: Vec<PyRef<Statistic>>,
        first: usize,
        n: usize,
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Rows<'py, f64>> {
        let statistics = gather(&statistics, self.deals.graph())?;
        self.observe(py, &statistics, first, (n, statistics.width()), workers, progress)
    }

    /// A row for each draw so far: its links inside classes halfway and at the end, those kept from
    /// the start likewise, its free links, and 1 if its run gave up.
    fn settling(&self) -> Vec<[f64; 6]> {
        let row = |&Settling { inside, kept, n_links, gave_up }: &Settling| {
            [inside[0], inside[1], kept[0], kept[1], n_links, gave_up.into()]
        };
        self.runs.values().map(row).collect()
    }
}

impl Deals {
    fn observe<'py, O: Observer<Value: numpy::Element>>(
        &mut self,
        py: Python<'py>,
        observer: &O,
        first: usize,
        shape: (usize, usize),
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Rows<'py, O::Value>> {
        let draws = first..first + shape.0;
        let (rows, runs) = filled(py, shape, |out| {
            watch(py, progress.as_ref(), |job| {
                self.deals.observe(draws, observer, out, workers, job)
            })
        })?;
        self.runs.extend(runs);
        Ok(rows)
    }
}
