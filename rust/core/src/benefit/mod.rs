//! Network benefits g_i, each given by its marginal benefit s_ij = g_i(d + ij) − g_i(d − ij).
//!
//! In an undirected network, ij is the edge: both of its arcs come and go together. For
//! `closure` and `cycles`, g_i is a total over the whole network, of which an edge's ends get half.

mod betweenness;
mod bridging;
mod closure;
mod competition;
mod connections;
mod cycles;
mod diminishing;
mod nearby;
mod output;
mod popularity;
mod reciprocity;
mod route_map;
mod shared_columns;
mod support;
mod transitivity;

use dyn_clone::DynClone;

pub use self::output::{SparseMarginal, marginal_matrix};
use crate::error::{Result, look_up};
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;

type Builder = fn(&Parameters) -> Result<Box<dyn Benefit>>;

const REGISTRY: &[(&str, Builder)] = &[
    ("reciprocity", reciprocity::build),
    ("transitivity", transitivity::build),
    ("support", support::build),
    ("closure", closure::build),
    ("cycles", cycles::build),
    ("bridging", bridging::build),
    ("connections", connections::build),
    ("betweenness", betweenness::build),
    ("popularity", popularity::build),
    ("competition", competition::build),
    ("nearby_competition", nearby::competition),
    ("own_nearby", nearby::own),
    ("route_components", route_map::components),
    ("route_one_stop", route_map::one_stop),
];

/// The names of the built-in benefits.
pub fn benefit_names() -> Vec<&'static str> {
    REGISTRY.iter().map(|entry| entry.0).collect()
}

/// A built-in benefit, by name.
pub fn build_benefit(name: &str, parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    look_up("benefit", REGISTRY, name)?(parameters)
}

/// A benefit, with whatever scratch memory it needs. Every thread works on its own clone.
pub trait Benefit: DynClone + Send + Sync {
    /// Passes s_ij to `terms`, in as many pieces as is convenient.
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job);

    /// Whether the benefit is defined on this network, and within its limits.
    fn check(&self, _graph: &Graph) -> Result<()> {
        Ok(())
    }
}

dyn_clone::clone_trait_object!(Benefit);

/// Receives additive pieces of s_ij, and ignores those with i = j.
///
/// Consecutive pieces with the same sender cost least.
pub trait Terms {
    /// Adds `value` to s_ij for each j in `receivers`.
    fn add(&mut self, i: Node, receivers: &[Node], value: f64);

    /// Adds to s_ij, for each j in `receivers`, the value in the same place.
    fn add_each(&mut self, i: Node, receivers: &[Node], values: &[f64]);

    /// Adds `value` to s_ij for every j.
    fn add_to_row(&mut self, i: Node, value: f64);

    /// Adds `value` to s_ij for every i.
    fn add_to_column(&mut self, j: Node, value: f64);

    /// Adds `value` to s_ij for each transitive triple that ij would complete in this way.
    fn add_triangles(&mut self, graph: &Graph, triangle: Triangle, value: f64, job: &Job) {
        triangle.add_one_by_one(graph, self, value, job);
    }
}

/// How the arc ij and a third node k can make a transitive triple.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Triangle {
    /// i→k, and k→j or j→k; each of the two counts.
    ThroughTarget,
    /// k→i and k→j.
    FromSource,
}

impl Triangle {
    /// The i and the j that make such a triple with `k`.
    pub(crate) fn around(self, graph: &Graph, k: Node) -> (&[Node], [&[Node]; 2]) {
        match self {
            Self::ThroughTarget => (graph.sources(k), [graph.targets(k), graph.sources(k)]),
            Self::FromSource => (graph.targets(k), [graph.targets(k), &[]]),
        }
    }

    pub(crate) fn add_one_by_one(
        self,
        graph: &Graph,
        terms: &mut (impl Terms + ?Sized),
        value: f64,
        job: &Job,
    ) {
        for i in job.over(graph.nodes()) {
            let thirds =
                if self == Self::ThroughTarget { graph.targets(i) } else { graph.sources(i) };
            for receivers in thirds.iter().flat_map(|&k| self.around(graph, k).1) {
                terms.add(i, receivers, value);
            }
        }
    }
}

/// How many arcs of `graph` make a link.
fn arcs_per_link(graph: &Graph) -> f64 {
    if graph.is_directed() { 1.0 } else { 2.0 }
}
