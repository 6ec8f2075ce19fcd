//! The distribution that the chain under controls aims at, and how far its totals have strayed.

use std::sync::Arc;

use crate::chain::layout::board::{Edit, Target};
use crate::chain::layout::stubs::{End, Layout};
use crate::controls::{Controls, Hold, MAX_CONTROLS};
use crate::error::{Result, ensure};
use crate::graph::Node;

type Totals = [f64; MAX_CONTROLS];

#[derive(Debug, Clone)]
pub(in crate::chain) struct Straying {
    pub controls: Controls,
    n_nodes: usize,
    /// exp(θ′Z_ij); empty without covariates.
    weights: Arc<[f64]>,
    /// The weight at which a dyad is as often linked as not.
    even: f64,
    /// The coefficient of the mutual dyads.
    pub rho: f64,
    /// 1 / 2σ².
    stiffness: Totals,
    /// None for a count.
    targets: Vec<Option<f64>>,
    /// Which totals are counts.
    counts: Vec<usize>,
    /// The totals less their targets, and what the latest proposal would add to them.
    gaps: Totals,
    change: Totals,
}

impl Straying {
    pub fn new(
        layout: &Layout,
        state: &[End],
        controls: &Controls,
        holds: &[Hold],
    ) -> Result<Self> {
        let is_valid = |hold: &Hold| {
            hold.spread > 0.0 && (hold.coefficient + hold.offset.unwrap_or(0.0)).is_finite()
        };
        ensure(holds.len() == controls.n_totals(), "each total needs one hold")?;
        ensure(holds.iter().all(is_valid), "a hold needs finite numbers and a positive spread")?;
        let n_nodes = layout.dyads.n_nodes();
        let weight = |cell: usize| {
            let values = controls.at([(cell / n_nodes) as Node, (cell % n_nodes) as Node]);
            let terms = values.iter().zip(holds).map(|(&z, hold)| f64::from(z) * hold.coefficient);
            terms.sum::<f64>().exp()
        };
        let n_cells = if controls.n_covariates() > 0 { n_nodes * n_nodes } else { 0 };
        let weights: Arc<[f64]> = (0..n_cells).map(weight).collect();
        ensure(
            weights.iter().all(|weight| (1e-100..1e100).contains(weight)),
            "a control is too extreme at some dyads; take its logarithm, or cap it",
        )?;
        let now = controls.sums(layout.links(state));
        Ok(Self {
            controls: controls.clone(),
            n_nodes,
            even: even_weight(layout, &weights),
            weights,
            rho: holds.get(controls.n_covariates()).map_or(0.0, |hold| hold.coefficient),
            stiffness: std::array::from_fn(|k| {
                holds.get(k).map_or(0.0, |h| 0.5 / h.spread.powi(2))
            }),
            targets: holds.iter().zip(now).map(|(hold, now)| Some(now + hold.offset?)).collect(),
            counts: (0..holds.len()).filter(|&k| holds[k].offset.is_none()).collect(),
            gaps: Totals::default(),
            change: Totals::default(),
        })
    }

    /// Starts a run from a network whose counts are on target.
    pub fn stand_at(&mut self, layout: &Layout, state: &[End]) {
        let now = self.controls.sums(layout.links(state));
        for (k, target) in self.targets.iter().enumerate() {
            self.gaps[k] = target.map_or(0.0, |target| now[k] - target);
        }
    }

    #[inline]
    pub fn is_on_target(&self) -> bool {
        self.counts.iter().fold(true, |all, &k| all & (self.gaps[k] == 0.0))
    }

    pub fn has_weights(&self) -> bool {
        !self.weights.is_empty()
    }

    #[inline(always)]
    pub fn weight(&self, [i, j]: [Node; 2]) -> f64 {
        self.weights.get(i as usize * self.n_nodes + j as usize).copied().unwrap_or(1.0)
    }

    /// How much a dyad is favoured when a partner is picked. Heavier dyads are mostly linked already,
    /// and would draw all the picks in vain.
    #[inline(always)]
    pub fn appeal(&self, dyad: [Node; 2]) -> f64 {
        let weight = self.weight(dyad);
        if weight < self.even { weight } else { self.even }
    }

    /// The totals' odds on some swaps, which each lose their first two arcs and gain the last two.
    #[inline(always)]
    pub fn odds_of_swaps<const N: usize>(
        &mut self,
        swaps: [[[Node; 2]; 4]; N],
        mutual: f64,
    ) -> f64 {
        self.change = Totals::default();
        for [a, b, c, d] in swaps {
            let at = |dyad| self.controls.at(dyad);
            let [a, b, c, d] = [at(a), at(b), at(c), at(d)];
            for (k, change) in self.change[..a.len()].iter_mut().enumerate() {
                *change +=
                    (f64::from(c[k]) + f64::from(d[k])) - (f64::from(a[k]) + f64::from(b[k]));
            }
        }
        (-self.penalty(mutual)).exp()
    }

    /// What `change` adds to Σ (T − t)² / 2σ².
    #[inline(always)]
    fn penalty(&mut self, mutual: f64) -> f64 {
        if self.controls.reciprocity {
            self.change[self.controls.n_covariates()] = mutual;
        }
        let added =
            |k: usize| self.stiffness[k] * self.change[k] * (2.0 * self.gaps[k] + self.change[k]);
        (0..self.targets.len()).map(added).sum()
    }
}

/// The c at which w / (w + c), over a sample of the free dyads, averages to the density.
fn even_weight(layout: &Layout, weights: &[f64]) -> f64 {
    let n = layout.dyads.n_nodes();
    let stride = weights.len() / 20_000 * 2 + 1;
    let cells = (0..weights.len()).step_by(stride);
    let free = cells.filter(|cell| layout.dyads.is_free((cell / n) as Node, (cell % n) as Node));
    let sample: Vec<f64> = free.map(|cell| weights[cell]).collect();
    let n_arcs = layout.senders().all_stubs().len() as f64;
    let expected = |c: f64| sample.iter().map(|w| w / (w + c)).sum::<f64>();
    let wanted = n_arcs / stride as f64;
    let (mut low, mut high) = (-250.0_f64, 250.0);
    for _ in 0..12 {
        let middle = (low + high) / 2.0;
        *(if expected(middle.exp()) > wanted { &mut low } else { &mut high }) = middle;
    }
    if sample.is_empty() { 1.0 } else { high.exp() }
}

impl Target for Straying {
    fn counts_mutual(&self) -> bool {
        self.controls.reciprocity
    }

    fn odds(&mut self, edits: &[Edit]) -> f64 {
        let (mut odds, mut mutual) = (1.0, 0.0);
        self.change = Totals::default();
        for edit in edits {
            let (sign, weight) = (if edit.placed { 1.0 } else { -1.0 }, self.weight(edit.dyad));
            odds = if edit.placed { odds * weight } else { odds / weight };
            mutual += sign * f64::from(edit.is_returned);
            for (change, &z) in self.change.iter_mut().zip(self.controls.at(edit.dyad)) {
                *change += sign * f64::from(z);
            }
        }
        odds * (self.rho * mutual - self.penalty(mutual)).exp()
    }

    #[inline]
    fn keep(&mut self) {
        (0..self.targets.len()).for_each(|k| self.gaps[k] += self.change[k]);
    }
}
