//! Statistics, benefits and the score.

use std::collections::HashMap;

use numpy::{PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;
use schlaufen::internal::stationary_total;
use schlaufen::{Effects, NullModel, Parameters, SparseMarginal, Statistic as _, Statistics};

use crate::convert::{Dyads, Graph, copied, filled, raise, vector};
use crate::watch::{watch, watch_on};

type Floats<'py> = PyReadonlyArray1<'py, f64>;

fn parameters(n_nodes: usize, arrays: HashMap<String, Floats>) -> PyResult<Parameters> {
    let mut parameters = Parameters::none(n_nodes);
    for (name, values) in arrays {
        parameters = parameters.with(&name, copied(&values)?);
    }
    Ok(parameters)
}

/// Copies of `statistics`, each checked against `graph`.
pub fn gather(statistics: &[PyRef<Statistic>], graph: &schlaufen::Graph) -> PyResult<Statistics> {
    let checked =
        |statistic: &PyRef<Statistic>| statistic.0.check(graph).map(|()| statistic.0.clone());
    let copies: Result<_, _> = statistics.iter().map(checked).collect();
    copies.map(Statistics).map_err(raise)
}

#[pyfunction]
pub fn statistic_names() -> Vec<&'static str> {
    schlaufen::statistic_names()
}

#[pyfunction]
pub fn triad_names() -> Vec<&'static str> {
    schlaufen::TRIADS.iter().map(|triad| triad.0).collect()
}

#[pyfunction]
pub fn benefit_names() -> Vec<&'static str> {
    schlaufen::benefit_names()
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Statistic(pub Box<dyn schlaufen::Statistic>);

#[pymethods]
impl Statistic {
    #[new]
    fn new(name: &str, n_nodes: usize, arrays: HashMap<String, Floats>) -> PyResult<Self> {
        schlaufen::build_statistic(name, &parameters(n_nodes, arrays)?).map(Self).map_err(raise)
    }

    /// A total of the stationary model, by the name of what it counts.
    #[staticmethod]
    fn stationary(
        name: &str,
        levels: PyReadonlyArray1<u32>,
        n_levels: usize,
        decay: f64,
    ) -> PyResult<Self> {
        stationary_total(name, copied(&levels)?, n_levels, decay).map(Self).map_err(raise)
    }

    fn evaluate<'py>(&self, py: Python<'py>, graph: &Graph) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.0.check(&graph.0).map_err(raise)?;
        let mut values = vec![0.0; self.0.width()];
        watch_on(py, &graph.0, |job| self.0.clone().evaluate(&graph.0, &mut values, job))?;
        Ok(vector(py, values))
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Benefit(Box<dyn schlaufen::Benefit>);

#[pymethods]
impl Benefit {
    #[new]
    fn new(name: &str, n_nodes: usize, arrays: HashMap<String, Floats>) -> PyResult<Self> {
        schlaufen::build_benefit(name, &parameters(n_nodes, arrays)?).map(Self).map_err(raise)
    }

    /// The N × N matrix s_ij.
    fn matrix<'py>(&self, py: Python<'py>, graph: &Graph) -> PyResult<Bound<'py, PyArray2<f64>>> {
        self.0.check(&graph.0).map_err(raise)?;
        let n = graph.0.n_nodes();
        let (matrix, ()) = filled(py, (n, n), |out| {
            watch(py, None, |job| {
                schlaufen::marginal_matrix(&mut *self.0.clone(), &graph.0, out, job)
            })
        })?;
        Ok(matrix)
    }

    /// s_ij as constants by row, constants by column, and entries: rows, columns and values.
    fn sparse<'py>(
        &self,
        py: Python<'py>,
        graph: &Graph,
        most_entries: usize,
    ) -> PyResult<[Bound<'py, PyAny>; 5]> {
        self.0.check(&graph.0).map_err(raise)?;
        let marginal = watch(py, None, |job| {
            SparseMarginal::new(&mut *self.0.clone(), &graph.0, most_entries, job)
        })?
        .map_err(raise)?;
        let ends = |end: usize| marginal.entries.keys().map(|dyad| dyad[end]).collect();
        Ok([
            vector(py, marginal.by_row.clone()).into_any(),
            vector(py, marginal.by_column.clone()).into_any(),
            vector(py, ends(0)).into_any(),
            vector(py, ends(1)).into_any(),
            vector(py, marginal.entries.values().copied().collect()).into_any(),
        ])
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct Probabilities(schlaufen::Probabilities);

#[pymethods]
impl Probabilities {
    #[staticmethod]
    fn from_table(classes: PyReadonlyArray1<u32>, table: Floats) -> PyResult<Self> {
        schlaufen::Probabilities::from_table(copied(&classes)?, copied(&table)?)
            .map(Self)
            .map_err(raise)
    }

    #[staticmethod]
    fn from_effects(
        groups: PyReadonlyArray1<u32>,
        values: [Floats; 3],
        ranks: [PyReadonlyArray1<i32>; 3],
    ) -> PyResult<Self> {
        let family = |index: usize| -> PyResult<_> {
            Ok(Effects { values: copied(&values[index])?, ranks: copied(&ranks[index])? })
        };
        let effects = [family(0)?, family(1)?, family(2)?];
        schlaufen::Probabilities::from_effects(copied(&groups)?, effects).map(Self).map_err(raise)
    }
}

#[pyclass(frozen, module = "schlaufen._core")]
pub struct ScoreStatistic(schlaufen::ScoreStatistic);

#[pymethods]
impl ScoreStatistic {
    #[new]
    fn new(
        benefits: Vec<(f64, PyRef<Benefit>)>,
        dyads: &Dyads,
        probabilities: &Probabilities,
        expected_degrees: [Floats; 2],
        returned: Option<&Probabilities>,
    ) -> PyResult<Self> {
        let expected = [copied(&expected_degrees[0])?, copied(&expected_degrees[1])?];
        let mut model =
            NullModel::new(dyads.0.clone(), probabilities.0.clone(), expected).map_err(raise)?;
        if let Some(returned) = returned {
            model = model.with_reciprocity(returned.0.clone()).map_err(raise)?;
        }
        let benefits = benefits.iter().map(|(weight, benefit)| (*weight, benefit.0.clone()));
        Ok(Self(schlaufen::ScoreStatistic::new(benefits.collect(), model)))
    }

    fn statistic(&self) -> Statistic {
        Statistic(Box::new(self.0.clone()))
    }

    /// The sum of the absolute values of the score's terms.
    fn magnitude(&self, py: Python<'_>, graph: &Graph) -> PyResult<f64> {
        self.0.check(&graph.0).map_err(raise)?;
        watch_on(py, &graph.0, |job| self.0.clone().magnitude(&graph.0, job))
    }
}
