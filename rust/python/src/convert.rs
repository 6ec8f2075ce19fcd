//! Networks, arrays and errors, from Python to the core and back.

use numpy::ndarray::Dimension;
use numpy::{
    Element, PyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray, PyReadonlyArray1,
    PyReadonlyArray2,
};
use pyo3::prelude::*;
use schlaufen::{Error, Null};

pyo3::import_exception!(schlaufen._base.errors, InputError);
pyo3::import_exception!(schlaufen._base.errors, LimitError);

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::TooLarge(_) => LimitError::new_err(error.to_string()),
        Error::Invalid(_) | Error::UnknownName { .. } => InputError::new_err(error.to_string()),
    }
}

/// An array's values, row by row. Arrays unpickled from a network buffer may be misaligned.
pub fn copied<T: Element + Copy, D: Dimension>(array: &PyReadonlyArray<T, D>) -> PyResult<Vec<T>> {
    let numpy = array.py().import("numpy")?;
    let plain = numpy.call_method1("require", (array.as_any(), array.py().None(), "CA"))?;
    Ok(plain.cast_into::<PyArray<T, D>>()?.to_vec()?)
}

/// A new array, filled by `fill`. NumPy allocates it, so that failure is a `MemoryError`.
pub fn filled<'py, T: Element, R>(
    py: Python<'py>,
    shape: (usize, usize),
    fill: impl FnOnce(&mut [T]) -> PyResult<R>,
) -> PyResult<(Bound<'py, PyArray2<T>>, R)> {
    let zeros = py.import("numpy")?.call_method1("zeros", (shape, T::get_dtype(py)))?;
    let array = zeros.cast_into::<PyArray2<T>>()?;
    let result = fill(array.readwrite().as_slice_mut()?)?;
    Ok((array, result))
}

pub fn vector<'py, T: Element>(py: Python<'py>, values: Vec<T>) -> Bound<'py, PyArray1<T>> {
    PyArray1::from_vec(py, values)
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Graph(pub schlaufen::Graph);

#[pymethods]
impl Graph {
    #[new]
    fn new(n_nodes: usize, links: PyReadonlyArray2<u32>, directed: bool) -> PyResult<Self> {
        let links = copied(&links)?;
        let (links, _) = links.as_chunks();
        schlaufen::Graph::new(n_nodes, links, directed).map(Self).map_err(raise)
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Dyads(pub schlaufen::Dyads);

#[pymethods]
impl Dyads {
    #[new]
    fn new(
        sends: PyReadonlyArray1<bool>,
        receives: PyReadonlyArray1<bool>,
        fixed: &Graph,
    ) -> PyResult<Self> {
        let dyads = schlaufen::Dyads::new(copied(&sends)?, copied(&receives)?, &fixed.0);
        dyads.map(Self).map_err(raise)
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct ReferenceSet(pub schlaufen::ReferenceSet);

#[pymethods]
impl ReferenceSet {
    /// Without groups, only the number of arcs is held fixed.
    #[new]
    fn new(
        observed: &Graph,
        dyads: &Dyads,
        groups: Option<PyReadonlyArray1<u32>>,
    ) -> PyResult<Self> {
        let null = match groups {
            Some(groups) => Null::Groups(copied(&groups)?),
            None => Null::Density,
        };
        let set = schlaufen::ReferenceSet::new(observed.0.clone(), dyads.0.clone(), null);
        set.map(Self).map_err(raise)
    }

    /// Holds the degrees, and each pair's number of arcs.
    #[staticmethod]
    fn pairs(observed: &Graph, dyads: &Dyads) -> PyResult<Self> {
        schlaufen::ReferenceSet::pairs(observed.0.clone(), dyads.0.clone()).map(Self).map_err(raise)
    }

    #[getter]
    fn n_turnable_arcs(&self) -> Option<usize> {
        self.0.n_turnable_arcs()
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Controls(pub schlaufen::Controls);

#[pymethods]
impl Controls {
    #[new]
    fn new(n_nodes: usize, values: PyReadonlyArray1<f32>, reciprocity: bool) -> PyResult<Self> {
        schlaufen::Controls::new(n_nodes, copied(&values)?, reciprocity).map(Self).map_err(raise)
    }
}
