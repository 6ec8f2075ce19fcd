//! `schlaufen._core`: conversions between Python and the core crate, and nothing else.

mod convert;
mod enumeration;
mod game;
mod hidden;
mod sampler;
mod statistic;
mod watch;

// Nothing tests the module on a free-threaded Python, so importing it there turns the GIL on.
#[pyo3::pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use super::convert::{Controls, Dyads, Graph, ReferenceSet};
    #[pymodule_export]
    use super::enumeration::Enumeration;
    #[pymodule_export]
    use super::game::{Game, Play};
    #[pymodule_export]
    use super::hidden::Deals;
    #[pymodule_export]
    use super::sampler::{Hub, Sampler, Spine};
    #[pymodule_export]
    use super::statistic::{
        Benefit, Probabilities, ScoreStatistic, Statistic, benefit_names, statistic_names,
        triad_names,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const CERTAIN: f64 = schlaufen::CERTAIN;
    #[pymodule_export]
    const MAX_CONTROLS: usize = schlaufen::MAX_CONTROLS;
    #[pymodule_export]
    const MAX_GROUPS: usize = schlaufen::MAX_GROUPS;
}
