//! The paper's game at its least equilibrium: d_ij = 1 where μ_ij + γ′s_ij(d) ≥ U_ij.
//!
//! The state is a network and the shocks of its links. Its density is the product of the shocks'
//! logistic densities, and of 1 − F(μ + γ′s) over the absent dyads, wherever the network is the
//! least equilibrium. [`Game::allows`] turns any move of the chain under controls into a move for
//! that density, and [`score`] redraws the shocks and measures the likelihood's score.
//!
//! A link's shock is stored as its *need*, exp(U − μ). A dyad's *help* is exp(γ′s), so a link is
//! worth having where its help reaches its need. A link *helps* the dyads whose benefits it raises.

mod equilibrium;
mod lists;
mod score;
mod tastes;
#[cfg(test)]
mod tests;

use rand::RngExt;

use self::equilibrium::Equilibrium;
pub(crate) use self::lists::Dyad;
use self::lists::Lists;
pub use self::score::Averages;
use self::tastes::Taste;
use crate::controls::{Controls, MOST_LOG_ODDS};
use crate::error::{Result, ensure};
use crate::random::{Purpose, Rng, Seed};
use crate::reference_set::ReferenceSet;

/// Where the shocks of a move's new links come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shocks {
    Fresh,
    /// Each gained link has the quantile of the lost link in the same place, so that a mutual dyad
    /// which is moved whole keeps the arc that starts it. The reverse move must pair them alike.
    Inherited,
}

/// A network with its links' shocks, at given μ and γ.
#[derive(Debug, Clone)]
pub struct Game {
    state: Equilibrium,
    covariates: Controls,
    n_nodes: usize,
    /// exp(μ) at the cells of free dyads, and 0 elsewhere.
    base_odds: Vec<f64>,
    /// exp(μ + γ′s) at the cells of free dyads without a link, and 0 elsewhere.
    odds: Vec<f64>,
    /// The dyads whose `odds` the present move has changed, with their former values.
    journal: Vec<(Dyad, f64)>,
    /// exp(μ + γ′s) at the present move's lost links before it, and at its gained links after it.
    lost_odds: Vec<f64>,
    gained_odds: Vec<f64>,
    rng: Rng,
    #[cfg(test)]
    checks_validity: bool,
}

impl Game {
    /// Creates the game on the observed network of `set`.
    ///
    /// `log_odds` is the N × N matrix μ, `covariates` are those whose scores are wanted, and
    /// `tastes` are benefits by name with their γ. `needs` are exp(U − μ) for the links in
    /// ascending order, from an earlier run; zeros will do.
    pub fn new(
        set: &ReferenceSet,
        log_odds: &[f64],
        covariates: Controls,
        tastes: &[(String, f64)],
        needs: &[f64],
        seed: Seed,
    ) -> Result<Self> {
        let (graph, n_nodes) = (&set.observed, set.observed.n_nodes());
        covariates.check(graph)?;
        let is_matrix = log_odds.len() == n_nodes.pow(2) && log_odds.iter().all(|x| !x.is_nan());
        ensure(is_matrix, "μ must be an N × N matrix of numbers")?;
        let are_needs = needs.len() == graph.n_links() && needs.iter().all(|&need| need >= 0.0);
        ensure(are_needs, "each link needs one shock")?;
        let taste = |(name, gamma): &(String, f64)| Taste::new(name, *gamma, graph.is_directed());
        let tastes = tastes.iter().map(taste).collect::<Result<_>>()?;
        let lists = Lists::new(graph);
        let mut base_odds = vec![0.0; log_odds.len()];
        let dyads = || graph.nodes().flat_map(|i| graph.nodes().map(move |j| [i, j]));
        for cell in dyads().filter(|&[i, j]| set.dyads.is_free(i, j)).map(|d| lists.cell(d)) {
            base_odds[cell] = log_odds[cell].clamp(-MOST_LOG_ODDS, MOST_LOG_ODDS).exp();
        }
        // A fixed link needs no help.
        let need =
            |(&[i, j], &need): (&Dyad, &f64)| if set.dyads.is_free(i, j) { need } else { 0.0 };
        let needs: Vec<_> = lists.links().iter().zip(needs).map(need).collect();
        let mut game = Self {
            state: Equilibrium::new(lists, tastes, log_odds.len(), &needs),
            covariates,
            n_nodes,
            odds: base_odds.clone(),
            base_odds,
            journal: Vec::new(),
            lost_odds: Vec::new(),
            gained_odds: Vec::new(),
            rng: seed.stream(Purpose::Shocks, 0),
            #[cfg(test)]
            checks_validity: true,
        };
        game.add_benefits_to_odds();
        Ok(game)
    }

    /// Turns `odds` from exp(μ) into exp(μ + γ′s), and into 0 at the links.
    fn add_benefits_to_odds(&mut self) {
        let Equilibrium { lists, tastes, .. } = &self.state;
        let links = lists.links();
        links.iter().for_each(|&link| self.odds[lists.cell(link)] = 0.0);
        for taste in tastes {
            // Each term is met once from each of its links.
            let share = taste.factor.powf(1.0 / taste.links_per_term());
            for &link in &links {
                taste.for_each_helped(lists, link, |dyad| self.odds[lists.cell(dyad)] *= share);
            }
        }
    }

    /// The links in ascending order.
    pub fn links(&self) -> Vec<Dyad> {
        self.state.lists.links()
    }

    /// exp(U − μ) for each of `links`.
    pub fn needs(&self) -> Vec<f64> {
        self.links().iter().map(|&link| self.state.need(link)).collect()
    }

    /// exp(μ) at a free dyad.
    fn base_odds_at(&self, dyad: Dyad) -> f64 {
        self.base_odds[self.state.lists.cell(dyad)]
    }

    /// exp(μ + γ′s) at a free dyad, computed from the present network.
    fn odds_at(&self, dyad: Dyad) -> f64 {
        self.base_odds_at(dyad) * self.state.help(dyad)
    }

    /// Decides on a move by the Metropolis–Hastings rule, and makes it if it is accepted.
    ///
    /// The move must be reversible for weights whose ratio, new network over old, is
    /// `offered_odds`. This is then the second stage of a delayed acceptance.
    pub(crate) fn allows(
        &mut self,
        lost: &[Dyad],
        gained: &[Dyad],
        shocks: Shocks,
        offered_odds: f64,
    ) -> bool {
        let mut ratio = self.close_dyads(gained) * self.remove_links(lost);
        let n_helped_by_lost = self.journal.len();
        ratio *= self.insert_links(gained) * self.open_dyads(lost);
        let is_accepted = self.rng.random::<f64>() * offered_odds < ratio
            && self.is_valid(lost, gained, shocks, n_helped_by_lost);
        if is_accepted {
            self.journal.clear();
            self.state.commit();
        } else {
            while let Some((dyad, odds)) = self.journal.pop() {
                self.odds[self.state.lists.cell(dyad)] = odds;
            }
            self.state.roll_back(lost, gained);
        }
        is_accepted
    }

    // Each of the next four makes one part of a move, and returns its factor on the density.

    /// Takes the gained dyads out of the absent ones.
    fn close_dyads(&mut self, gained: &[Dyad]) -> f64 {
        gained.iter().map(|&dyad| 1.0 + self.replace_odds(dyad, 0.0)).product()
    }

    fn remove_links(&mut self, lost: &[Dyad]) -> f64 {
        self.lost_odds.clear();
        lost.iter().for_each(|&link| self.lost_odds.push(self.odds_at(link)));
        let mut ratio = self.lost_odds.iter().map(|&odds| 1.0 / chance(odds)).product();
        for &link in lost {
            self.state.remove(link);
            ratio *= self.rescale_helped(link, f64::recip);
        }
        ratio
    }

    fn insert_links(&mut self, gained: &[Dyad]) -> f64 {
        let mut ratio = 1.0;
        for &link in gained {
            ratio *= self.rescale_helped(link, |factor| factor);
            self.state.insert(link);
        }
        self.gained_odds.clear();
        gained.iter().for_each(|&link| self.gained_odds.push(self.odds_at(link)));
        ratio * self.gained_odds.iter().map(|&odds| chance(odds)).product::<f64>()
    }

    /// Adds the lost dyads to the absent ones.
    fn open_dyads(&mut self, lost: &[Dyad]) -> f64 {
        let open = |&dyad: &Dyad| {
            let odds = self.odds_at(dyad);
            self.replace_odds(dyad, odds);
            1.0 / (1.0 + odds)
        };
        lost.iter().map(open).product()
    }

    /// Sets a dyad's odds, notes the change in the journal, and returns the former odds.
    fn replace_odds(&mut self, dyad: Dyad, odds: f64) -> f64 {
        let former = std::mem::replace(&mut self.odds[self.state.lists.cell(dyad)], odds);
        self.journal.push((dyad, former));
        former
    }

    /// Multiplies the odds of the dyads that `link` helps by `scale` of each taste's factor.
    /// Returns the factor on their chance to be absent.
    #[inline(always)]
    fn rescale_helped(&mut self, link: Dyad, scale: impl Fn(f64) -> f64) -> f64 {
        let (Equilibrium { lists, tastes, .. }, mut ratio) = (&self.state, 1.0);
        for taste in tastes {
            let factor = scale(taste.factor);
            taste.for_each_helped(lists, link, |dyad| {
                let odds = &mut self.odds[lists.cell(dyad)];
                self.journal.push((dyad, *odds));
                ratio *= (1.0 + *odds) / (1.0 + *odds * factor);
                *odds *= factor;
            });
        }
        ratio
    }

    /// Gives the gained links their shocks, and says whether the network is the least equilibrium.
    /// The first `n_helped` dyads of the journal include all that the lost links helped.
    fn is_valid(
        &mut self,
        lost: &[Dyad],
        gained: &[Dyad],
        shocks: Shocks,
        n_helped: usize,
    ) -> bool {
        for (place, &link) in gained.iter().enumerate() {
            let quantile = match shocks {
                Shocks::Fresh => self.rng.random(),
                Shocks::Inherited => {
                    let threshold = self.base_odds_at(lost[place]) * self.state.need(lost[place]);
                    chance(threshold) / chance(self.lost_odds[place])
                }
            };
            let need = need_at(quantile, self.gained_odds[place], self.base_odds_at(link));
            self.state.set_need(link, need);
        }
        let helped = self.journal[..n_helped].iter().map(|&(dyad, _)| dyad);
        let is_valid = self.state.is_valid(gained, helped);
        #[cfg(test)]
        if !self.checks_validity {
            self.state.restore_all();
            return true;
        }
        is_valid
    }
}

/// F(log `odds`), also at 0 and at infinity.
#[inline(always)]
fn chance(odds: f64) -> f64 {
    let odds = odds.min(f64::MAX);
    odds / (1.0 + odds)
}

/// exp(U − μ) for the shock U at this quantile of the logistic distribution below log `odds`.
#[inline(always)]
fn need_at(quantile: f64, odds: f64, base_odds: f64) -> f64 {
    let below = (quantile * chance(odds)).min(1.0);
    below / (1.0 - below) / base_odds
}
