//! The score of the game's likelihood, and the sweep that redraws the shocks.
//!
//! Let s*_e be a dyad's benefit in the least equilibrium that bars it, which for an absent dyad is
//! s_e(d). A link is there exactly if U_e ≤ μ_e + γ′s*_e, and the score in (γ, β) is the mean,
//! given the network, of h = Σ_e (d_e − F(μ_e + γ′s*_e)) (s*_e, Z_e).

use rand::RngExt;

use super::equilibrium::Equilibrium;
use super::tastes::Taste;
use super::{Dyad, Game, chance, need_at};
use crate::controls::LANES;
use crate::graph::Node;
use crate::job::Job;

/// Weighted sums over the states of a run. An edge is in the upper triangle of each matrix.
#[derive(Debug, Clone)]
pub struct Averages {
    /// F(μ + γ′s*), N × N.
    pub chances: Vec<f64>,
    /// F(μ + γ′s*) s*, N × N for each benefit.
    pub benefits: Vec<f64>,
    /// The free links that would not have formed at γ = 0.
    pub n_helped: f64,
}

impl Game {
    pub fn n_benefits(&self) -> usize {
        self.state.tastes.len()
    }

    /// The length of h: the benefits, and then the covariates.
    pub fn n_scores(&self) -> usize {
        self.n_benefits() + self.covariates.n_covariates()
    }

    /// Returns averages of the right size, all zero.
    pub fn empty_averages(&self) -> Averages {
        let n_cells = self.odds.len();
        let benefits = vec![0.0; self.n_benefits() * n_cells];
        Averages { chances: vec![0.0; n_cells], benefits, n_helped: 0.0 }
    }

    /// Σ d_e s_e(d) for each benefit.
    pub fn benefit_totals(&self) -> Vec<f64> {
        let (Equilibrium { lists, tastes, .. }, links) = (&self.state, self.links());
        let total = |taste: &Taste| {
            let n_terms = |&link: &Dyad| taste.n_terms(lists, link, |_| true);
            taste.unit * links.iter().map(|link| f64::from(n_terms(link))).sum::<f64>()
        };
        tastes.iter().map(total).collect()
    }

    /// The absent dyads' part of h, which no shock changes.
    pub fn score_of_absent(&self, averages: &mut Averages, weight: f64) -> Vec<f64> {
        let (Equilibrium { lists, tastes, .. }, links) = (&self.state, self.links());
        let chances: Vec<f64> = self.odds.iter().map(|&odds| chance(odds)).collect();
        averages.chances.iter_mut().zip(&chances).for_each(|(sum, p)| *sum += weight * p);
        let mut score = Vec::with_capacity(self.n_scores());
        for (taste, benefits) in tastes.iter().zip(averages.benefits.chunks_mut(chances.len())) {
            // Each term is met once from each of its links.
            let (share, mut sum) = (taste.unit / taste.links_per_term(), 0.0);
            for &link in &links {
                taste.for_each_helped(lists, link, |dyad| {
                    let cell = lists.cell(dyad);
                    benefits[cell] += weight * share * chances[cell];
                    sum += chances[cell];
                });
            }
            score.push(-share * sum);
        }
        for first in (0..self.covariates.n_covariates()).step_by(LANES) {
            let mut sums = [0.0; LANES];
            for (row, i) in chances.chunks(self.n_nodes).zip(0..) {
                for (&p, j) in row.iter().zip(0..self.n_nodes as Node) {
                    let values = self.covariates.lanes([i, j], first);
                    sums = std::array::from_fn(|lane| sums[lane] - p * values[lane]);
                }
            }
            score.extend(sums);
        }
        score.truncate(self.n_scores());
        score
    }

    /// Redraws each free link's shock given the others, and adds the links' part of h to `score`.
    pub fn sweep(&mut self, score: &mut [f64], averages: &mut Averages, weight: f64, job: &Job) {
        let (n_cells, mut terms) = (self.odds.len(), vec![0; self.n_benefits()]);
        let (of_benefits, of_covariates) = score.split_at_mut(terms.len());
        for link in job.over(self.links().into_iter()) {
            let (cell, base_odds) = (self.state.lists.cell(link), self.base_odds_at(link));
            if base_odds == 0.0 {
                continue;
            }
            let quantile = self.rng.random();
            let help = self
                .state
                .redraw(link, &mut terms, |help| need_at(quantile, base_odds * help, base_odds));
            let p = chance(base_odds * help);
            averages.chances[cell] += weight * p;
            averages.n_helped += if self.state.need(link) > 1.0 { weight } else { 0.0 };
            for (k, taste) in self.state.tastes.iter().enumerate() {
                let benefit = taste.unit * f64::from(terms[k]);
                of_benefits[k] += (1.0 - p) * benefit;
                averages.benefits[k * n_cells + cell] += weight * p * benefit;
            }
            for (sum, &z) in of_covariates.iter_mut().zip(self.covariates.at(link)) {
                *sum += (1.0 - p) * f64::from(z);
            }
        }
    }
}
