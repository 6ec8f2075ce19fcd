//! The weight that controls give each dyad, and the weight with which the moves propose it.

use std::sync::Arc;

use super::stubs::Layout;
use crate::controls::{Controls, FittedEffects, Hold, MOST_LOG_ODDS};
use crate::error::{Result, ensure};
use crate::graph::Node;

/// The cap on a dyad's odds in `balance`. A dyad with larger odds is all but always linked, and
/// says nothing of its neighbours' scale.
const SATURATED_ODDS: f64 = 20.0;
/// The largest weight, so that products of a few weights stay finite.
const MOST_WEIGHT: f64 = 1e100;
/// About this many dyads are sampled for an average over all, which it then knows to a few percent.
const SAMPLED_DYADS: usize = 10_000;

/// exp(θ′Z_ij) for each dyad, times factors by sender, receiver and pair of groups. Those factors
/// cancel on the reference set, but decide which moves are offered.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Odds {
    n_nodes: usize,
    /// Row by row; empty if all are 1.
    pub weights: Arc<[f64]>,
    /// The weight at which a dyad is as often linked as not.
    pub even: f64,
    /// The mean `proposal_weight` of the free dyads.
    pub mean_proposal_weight: f64,
}

impl Odds {
    /// Returns odds under which all dyads weigh the same.
    pub fn uniform() -> Self {
        Self { n_nodes: 0, weights: Arc::new([]), even: 1.0, mean_proposal_weight: 1.0 }
    }

    /// Computes each dyad's weight. With the fit's `effects`, the weights are its odds after
    /// `balance`, and so ignore any part of a covariate that the effects absorb.
    pub fn new(
        layout: &Layout,
        controls: &Controls,
        holds: &[Hold],
        effects: Option<&FittedEffects>,
    ) -> Result<Self> {
        if controls.n_covariates() == 0 {
            return Ok(Self::uniform());
        }
        let n_nodes = layout.dyads.n_nodes();
        let odds = |cell: usize| {
            let dyad @ [i, j] = [(cell / n_nodes) as Node, (cell % n_nodes) as Node];
            let terms = controls.at(dyad).iter().zip(holds);
            let index: f64 = terms.map(|(&z, hold)| f64::from(z) * hold.coefficient).sum();
            let Some(effects) = effects else { return index.exp() };
            let log_odds = index + effects.at(dyad, [layout.group(i), layout.group(j)]);
            log_odds.clamp(-MOST_LOG_ODDS, MOST_LOG_ODDS).exp()
        };
        let mut weights: Arc<[f64]> = (0..n_nodes * n_nodes).map(odds).collect();
        if effects.is_some() {
            balance(layout, Arc::get_mut(&mut weights).expect("not yet shared"));
        }
        ensure(
            weights.iter().all(|weight| (1.0 / MOST_WEIGHT..MOST_WEIGHT).contains(weight)),
            "a control is too extreme at some dyads; take its logarithm, or cap it",
        )?;
        let (even, mean_proposal_weight) = even_and_mean_proposal_weight(layout, &weights);
        Ok(Self { n_nodes, weights, even, mean_proposal_weight })
    }

    pub fn is_uniform(&self) -> bool {
        self.weights.is_empty()
    }

    #[inline(always)]
    pub fn weight(&self, [i, j]: [Node; 2]) -> f64 {
        self.weights.get(i as usize * self.n_nodes + j as usize).copied().unwrap_or(1.0)
    }

    /// The weight with which a dyad is proposed when a partner is picked: its own, capped at
    /// `even`. Heavier dyads are mostly linked already, and would draw all the picks in vain.
    #[inline(always)]
    pub fn proposal_weight(&self, dyad: [Node; 2]) -> f64 {
        let weight = self.weight(dyad);
        if weight < self.even { weight } else { self.even }
    }
}

/// Turns the dyads' odds into weights for pairs of stubs, which average 1 in each pair of groups.
fn balance(layout: &Layout, odds: &mut [f64]) {
    let (senders, receivers) = (layout.senders(), layout.receivers());
    let (n_nodes, n_groups) = (layout.dyads.n_nodes(), layout.n_groups);
    let block = |i, j| layout.group(i) * n_groups + layout.group(j);
    let n_pairs = |i, j| (senders.degree(i) * receivers.degree(j)).max(1) as f64;
    let (mut sums, mut pairs) = (vec![0.0; n_groups.pow(2)], vec![0.0; n_groups.pow(2)]);
    for &i in &senders.nodes {
        for &j in receivers.nodes.iter().filter(|&&j| layout.dyads.is_free(i, j)) {
            sums[block(i, j)] += odds[i as usize * n_nodes + j as usize].min(SATURATED_ODDS);
            pairs[block(i, j)] += n_pairs(i, j);
        }
    }
    for (cell, weight) in odds.iter_mut().enumerate() {
        let (i, j) = ((cell / n_nodes) as Node, (cell % n_nodes) as Node);
        let mean =
            if pairs[block(i, j)] > 0.0 { sums[block(i, j)] / pairs[block(i, j)] } else { 1.0 };
        *weight /= n_pairs(i, j) * mean;
    }
}

/// The c at which w / (w + c) averages to the density, and the mean of min(w, c), over a sample of
/// the free dyads between nodes with stubs.
fn even_and_mean_proposal_weight(layout: &Layout, weights: &[f64]) -> (f64, f64) {
    let (senders, receivers) = (&layout.senders().nodes, &layout.receivers().nodes);
    let n_pairs = senders.len() * receivers.len();
    // A stride that shares no factor with the row's length reaches every column.
    let is_coprime = |&stride: &usize| gcd(stride, receivers.len()) <= 1;
    let stride = (1 + n_pairs / SAMPLED_DYADS..).find(is_coprime).expect("primes go on");
    let pair =
        |place: usize| [senders[place / receivers.len()], receivers[place % receivers.len()]];
    let free = (0..n_pairs).step_by(stride).map(pair).filter(|&[i, j]| layout.dyads.is_free(i, j));
    let sample: Vec<f64> =
        free.map(|[i, j]| weights[i as usize * layout.dyads.n_nodes() + j as usize]).collect();
    if sample.is_empty() {
        return (1.0, 1.0);
    }
    let wanted = layout.senders().all_stubs().len() as f64 / stride as f64;
    let (mut low, mut high) = (-MOST_WEIGHT.ln(), MOST_WEIGHT.ln());
    while high - low > 0.1 {
        let middle = (low + high) / 2.0;
        let even = middle.exp();
        if sample.iter().map(|weight| weight / (weight + even)).sum::<f64>() > wanted {
            low = middle;
        } else {
            high = middle;
        }
    }
    let even = high.exp();
    (even, sample.iter().map(|weight| weight.min(even)).sum::<f64>() / sample.len() as f64)
}

/// The greatest common divisor.
pub(in crate::chain) fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
