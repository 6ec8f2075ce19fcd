//! The whole reference set. Its methods are those of `Hub`, without the tallies of moves.

use numpy::PyArray2;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use schlaufen::{Links, Observer};

use crate::convert::{Controls, ReferenceSet, filled, raise};
use crate::statistic::{Statistic, gather};
use crate::watch::watch;

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Enumeration(schlaufen::Enumeration);

#[pymethods]
impl Enumeration {
    #[new]
    fn new(py: Python<'_>, set: &ReferenceSet, controls: Option<&Controls>) -> PyResult<Self> {
        let enumerate = |job: &_| {
            let mut members = schlaufen::Enumeration::new(&set.0, job)?;
            controls.map_or(Ok(()), |controls| members.hold(&controls.0, job))?;
            Ok(Self(members))
        };
        watch(py, None, enumerate)?.map_err(raise)
    }

    fn __len__(&self) -> usize {
        self.0.n_networks()
    }

    /// The links of networks `first` to `first + n`.
    fn links<'py>(
        &self,
        py: Python<'py>,
        first: usize,
        n: usize,
        workers: usize,
    ) -> PyResult<Bound<'py, PyArray2<i64>>> {
        self.observe(
            py,
            &Links::default(),
            first,
            (n, 2 * self.0.observed().n_links()),
            workers,
            None,
        )
    }

    /// Statistics of networks `first` to `first + n`.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        statistics: Vec<PyRef<Statistic>>,
        first: usize,
        n: usize,
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let statistics = gather(&statistics, self.0.observed())?;
        self.observe(py, &statistics, first, (n, statistics.width()), workers, progress)
    }
}

impl Enumeration {
    fn observe<'py, O: Observer<Value: numpy::Element>>(
        &self,
        py: Python<'py>,
        observer: &O,
        first: usize,
        shape: (usize, usize),
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyArray2<O::Value>>> {
        let numbers = first..first + shape.0;
        if numbers.end > self.0.n_networks() {
            return Err(PyIndexError::new_err("the reference set has fewer networks"));
        }
        let fill = |out: &mut [_]| {
            watch(py, progress.as_ref(), |job| self.0.observe(numbers, observer, out, workers, job))
        };
        Ok(filled(py, shape, fill)?.0)
    }
}
