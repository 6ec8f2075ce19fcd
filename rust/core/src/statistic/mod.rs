//! Statistics of a network, evaluated on each draw as it is made.

mod betweenness;
mod co_occurrence;
mod components;
mod curves;
mod distances;
mod dyadic_sums;
mod indices;
mod mixing;
mod nestedness;
mod overlaps;
pub(crate) mod stationary;
mod triads;

use dyn_clone::DynClone;

pub use self::triads::TRIADS;
use crate::error::{Result, look_up};
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

type Builder = fn(&Parameters) -> Result<Box<dyn Statistic>>;

const REGISTRY: &[(&str, Builder)] = &[
    ("reciprocity_index", indices::reciprocity),
    ("transitivity_index", indices::transitivity),
    ("support_index", indices::support),
    ("betweenness_gap", betweenness::gap),
    ("triad_census", triads::census),
    ("diameter", distances::diameter),
    ("mean_distance", distances::mean),
    ("components", components::weak),
    ("strong_components", components::strong),
    ("degree_assortativity", mixing::degree_assortativity),
    ("arcs_between", mixing::arcs_between),
    ("c_score", co_occurrence::c_score),
    ("s_bar_squared", co_occurrence::s_bar_squared),
    ("nodf", nestedness::nodf),
    ("shared_partners", curves::shared_partners),
    ("geodesics", curves::geodesics),
    ("rich_club", curves::rich_club),
    ("dyadic_sums", dyadic_sums::build),
];

/// The names of the built-in statistics.
pub fn statistic_names() -> Vec<&'static str> {
    REGISTRY.iter().map(|entry| entry.0).collect()
}

/// A built-in statistic, by name.
pub fn build_statistic(name: &str, parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    look_up("statistic", REGISTRY, name)?(parameters)
}

/// A statistic, with whatever scratch memory it needs. Every thread works on its own clone.
pub trait Statistic: DynClone + Send + Sync {
    /// Writes `width()` values.
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job);

    fn width(&self) -> usize {
        1
    }

    /// Whether `evaluate` reads who is in `Graph::sources`. If not, those lists may be of an
    /// earlier draw, which saves time.
    fn reads_sources(&self) -> bool {
        true
    }

    /// Whether the statistic is defined on this network.
    fn check(&self, _graph: &Graph) -> Result<()> {
        Ok(())
    }
}

dyn_clone::clone_trait_object!(Statistic);

/// A statistic with one value: a function, and its scratch memory.
#[derive(Clone)]
struct Scalar<S> {
    function: fn(&Graph, &mut S, &Job) -> f64,
    scratch: S,
}

fn scalar<S>(function: fn(&Graph, &mut S, &Job) -> f64) -> Result<Box<dyn Statistic>>
where
    S: Default + Clone + Send + Sync + 'static,
{
    let scratch = S::default();
    Ok(Box::new(Scalar { function, scratch }))
}

impl<S: Clone + Send + Sync> Statistic for Scalar<S> {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        values[0] = (self.function)(graph, &mut self.scratch, job);
    }
}

/// A share or a mean; 0 if there is nothing to take it over.
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
