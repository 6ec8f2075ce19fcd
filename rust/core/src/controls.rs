//! Controls: further totals that the draws hold fixed, besides the degrees and the cross links.

use std::sync::Arc;

use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};

/// The most totals that can be controlled for.
pub const MAX_CONTROLS: usize = 16;

/// Fitted log-odds are cut off here. Beyond, a dyad changes less than once in 10²¹ tries either
/// way.
pub(crate) const MOST_LOG_ODDS: f64 = 50.0;

/// Covariates are read this many at a time.
pub(crate) const LANES: usize = 4;

/// The totals Σ d_ij Z_ij of some dyadic covariates and then, if wanted, the number of mutual
/// dyads.
#[derive(Debug, Clone)]
pub struct Controls {
    n_nodes: usize,
    values: Arc<Vec<f32>>,
    n_covariates: usize,
    pub(crate) reciprocity: bool,
}

impl Controls {
    /// Takes the P covariates, and whether the mutual dyads are a total too. `values` has the shape
    /// N × N × P, and is symmetric if the network is undirected.
    pub fn new(n_nodes: usize, mut values: Vec<f32>, reciprocity: bool) -> Result<Self> {
        let n_cells = n_nodes.pow(2).max(1);
        let n_covariates = values.len() / n_cells;
        ensure(values.len().is_multiple_of(n_cells), "the covariates must be N × N × P")?;
        ensure(values.iter().all(|value| value.is_finite()), "the covariates must be finite")?;
        ensure(n_covariates + usize::from(reciprocity) <= MAX_CONTROLS, "too many controls")?;
        values.reserve_exact(LANES - 1);
        values.extend([0.0; LANES - 1]);
        Ok(Self { n_nodes, values: Arc::new(values), n_covariates, reciprocity })
    }

    /// The number of covariates, and one more with reciprocity.
    pub fn n_totals(&self) -> usize {
        self.n_covariates + usize::from(self.reciprocity)
    }

    pub(crate) fn n_covariates(&self) -> usize {
        self.n_covariates
    }

    /// The covariates at a dyad.
    #[inline(always)]
    pub(crate) fn at(&self, [i, j]: [Node; 2]) -> &[f32] {
        let cell = i as usize * self.n_nodes + j as usize;
        &self.values[cell * self.n_covariates..][..self.n_covariates]
    }

    /// The covariates from `first` on, at a dyad. Past the last covariate come arbitrary finite
    /// numbers.
    #[inline(always)]
    pub(crate) fn lanes(&self, [i, j]: [Node; 2], first: usize) -> [f64; LANES] {
        let place = (i as usize * self.n_nodes + j as usize) * self.n_covariates + first;
        let values = self.values.windows(LANES).nth(place).expect("padded");
        std::array::from_fn(|lane| values[lane].into())
    }

    /// Checks that the controls suit this network.
    pub(crate) fn check(&self, graph: &Graph) -> Result<()> {
        ensure(graph.n_nodes() == self.n_nodes, "the controls are for other nodes")?;
        ensure(graph.is_directed() || !self.reciprocity, "reciprocity needs a directed network")
    }

    /// The covariates' totals over `links`, and zeros after them.
    pub(crate) fn sums(&self, links: impl Iterator<Item = [Node; 2]>) -> [f64; MAX_CONTROLS] {
        let mut sums = [0.0; MAX_CONTROLS];
        for link in links {
            sums.iter_mut().zip(self.at(link)).for_each(|(sum, &z)| *sum += f64::from(z));
        }
        sums
    }

    /// All the totals of a network, and zeros after them.
    pub(crate) fn totals(&self, graph: &Graph) -> [f64; MAX_CONTROLS] {
        let mut totals = self.sums(graph.links());
        if self.reciprocity {
            totals[self.n_covariates] = graph.n_mutual() as f64;
        }
        totals
    }
}

/// The null model's effects, all finite.
#[derive(Debug, Clone)]
pub struct FittedEffects {
    /// A and B, by node.
    pub sending: Vec<f64>,
    pub receiving: Vec<f64>,
    /// Λ, row by row.
    pub homophily: Vec<f64>,
}

impl FittedEffects {
    /// Checks that the effects are finite, and cover all nodes and groups.
    pub(crate) fn check(&self, n_nodes: usize, n_groups: usize) -> Result<()> {
        let all = self.sending.iter().chain(&self.receiving).chain(&self.homophily);
        ensure(all.into_iter().all(|effect| effect.is_finite()), "the effects must be finite")?;
        ensure(
            self.sending.len() == n_nodes
                && self.receiving.len() == n_nodes
                && self.homophily.len().isqrt() >= n_groups,
            "the effects do not match the nodes",
        )
    }

    /// A_i + B_j + Λ, for a dyad and its two groups.
    pub(crate) fn at(&self, [i, j]: [Node; 2], [from, to]: [usize; 2]) -> f64 {
        let block = self.homophily[from * self.homophily.len().isqrt() + to];
        self.sending[i as usize] + self.receiving[j as usize] + block
    }
}

/// The fitted null model, from which the chain under controls takes its offers and its run length.
#[derive(Debug, Clone)]
pub struct ChainFit {
    pub effects: FittedEffects,
    /// One for each total. A count's `spread` is its standard deviation given the totals before it,
    /// which the chain narrows.
    pub holds: Vec<Hold>,
    /// Σ p(1 − p) over the free dyads: the number of links that are left to chance.
    pub n_loose: f64,
}

/// How the chain treats one total.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hold {
    /// θ, the total's coefficient in the null model.
    pub coefficient: f64,
    /// σ, about how far the total strays from its target. Infinity leaves it free.
    pub spread: f64,
    /// The target, less the total where the chain stands. None for a count that every draw keeps.
    pub offset: Option<f64>,
}
