//! The stationary model: where agents keep revising their links, a network's probability is
//! proportional to exp(Σ d_ij μ_ij + ρM + γQ), for M mutual dyads (Mele, Econometrica 2017).
//!
//! Q sums 1 + δ + … + δ^(n − 1) over the links, where n counts a link's shared partners.

use crate::error::{Result, ensure};
use crate::graph::Graph;

/// A taste for shared partners, each of which is worth `decay` times the one before.
#[derive(Debug, Clone)]
pub struct Diminishing {
    /// γ, by node. An arc's term has its sender's, and any other the mean of its two nodes'.
    pub gammas: Vec<f64>,
    pub decay: f64,
}

/// What agents value in a network, besides the covariates of their links.
#[derive(Debug, Clone, Default)]
pub struct Tastes {
    /// ρ, by node. A mutual dyad has the mean of its two nodes'.
    pub reciprocity: Option<Vec<f64>>,
    /// For the two-paths i→k→j beside an arc i→j, or the common neighbours of an edge's ends.
    pub closure: Option<Diminishing>,
    /// For the two-paths j→k→i beside an arc i→j.
    pub cycles: Option<Diminishing>,
    /// For the columns that two rows of a bipartite network share.
    pub shared_columns: Option<Diminishing>,
}

impl Tastes {
    pub(crate) fn are_absent(&self) -> bool {
        self.reciprocity.is_none() && !self.have_closure()
    }

    /// Whether any shared partners are valued.
    pub(crate) fn have_closure(&self) -> bool {
        self.diminishing().next().is_some()
    }

    pub(crate) fn differ_by_node(&self) -> bool {
        self.by_node().any(|own| own.windows(2).any(|pair| pair[0] != pair[1]))
    }

    fn by_node(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.diminishing().map(|own| &own.gammas).chain(&self.reciprocity)
    }

    fn diminishing(&self) -> impl Iterator<Item = &Diminishing> {
        [&self.closure, &self.cycles, &self.shared_columns].into_iter().flatten()
    }

    /// Checks that the tastes are finite, and suit this network.
    pub(crate) fn check(&self, graph: &Graph) -> Result<()> {
        ensure(
            self.by_node()
                .all(|own| own.len() == graph.n_nodes() && own.iter().all(|x| x.is_finite())),
            "a taste needs a finite value for each node",
        )?;
        ensure(
            self.diminishing().all(|own| (0.0..=1.0).contains(&own.decay)),
            "a decay must lie between 0 and 1",
        )?;
        let needs_arcs =
            self.reciprocity.is_some() || self.cycles.is_some() || self.shared_columns.is_some();
        ensure(graph.is_directed() || !needs_arcs, "an undirected network has only closure")
    }
}
