//! The distribution that the chain under controls aims at, and how far its totals have strayed.
//!
//! The totals T may *stray* from their targets t, at the *penalty* Σ (T − t)² / 2σ². A *count* is a
//! total that every draw must match exactly.

use std::array::from_fn;

use crate::chain::layout::classes::Classes;
use crate::chain::layout::odds::Odds;
use crate::chain::layout::stubs::{End, Layout};
use crate::chain::layout::workspace::{Edit, Target};
use crate::controls::{Controls, Hold, LANES};
use crate::game::{Dyad, Game, Shocks};
use crate::graph::Node;

/// Some totals, side by side. A lane that holds none has no stiffness, and is no count.
#[derive(Debug, Clone, Copy)]
struct Totals<const N: usize> {
    /// 1 / 2σ².
    stiffness: [f64; N],
    /// 1 for a count, and otherwise 0. It is a factor so that `keep`, which follows every accepted
    /// move, has no branch.
    is_count: [f64; N],
    /// The totals less their targets, and what the latest proposal would add to them.
    gaps: [f64; N],
    change: [f64; N],
    /// How far above its target each penalty is least. That adds to the total's coefficient.
    centres: [f64; N],
}

impl<const N: usize> Totals<N> {
    fn new(holds: &[Hold]) -> Self {
        let each = |of: fn(&Hold) -> f64| from_fn(|lane| holds.get(lane).map_or(0.0, of));
        Self {
            stiffness: each(|hold| 0.5 / hold.spread.powi(2)),
            is_count: each(|hold| hold.offset.is_none().into()),
            gaps: [0.0; N],
            change: [0.0; N],
            centres: [0.0; N],
        }
    }

    /// Whether none of these totals is held.
    fn are_free(&self) -> bool {
        self.stiffness.iter().chain(&self.is_count).all(|&value| value == 0.0)
    }

    /// Notes a proposed change, and returns what it would add to Σ (T − t)² / 2σ².
    #[inline(always)]
    fn propose(&mut self, change: [f64; N]) -> f64 {
        self.change = change;
        let gap = |k: usize| self.gaps[k] - self.centres[k];
        let added: [f64; N] =
            from_fn(|k| self.stiffness[k] * change[k] * (2.0 * gap(k) + change[k]));
        added.iter().sum()
    }

    /// Moves each penalty's centre against its total's gap, by this share of the gap.
    fn lean(&mut self, rate: f64) {
        self.centres = from_fn(|k| self.centres[k] - rate * self.gaps[k]);
    }

    /// Applies the proposed change, and returns how far the counts then are from their targets.
    #[inline(always)]
    fn keep(&mut self) -> f64 {
        self.gaps = from_fn(|k| self.gaps[k] + self.change[k]);
        from_fn::<_, N, _>(|k| self.is_count[k] * self.gaps[k].abs()).iter().sum()
    }
}

/// The target exp(θ′T − penalty), with the present totals.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Straying {
    pub controls: Controls,
    pub odds: Odds,
    /// The coefficient of the mutual dyads.
    pub rho: f64,
    /// Each total's target; None for a count.
    targets: Vec<Option<f64>>,
    covariates: Vec<Totals<LANES>>,
    mutual: Totals<1>,
    is_on_target: bool,
    /// A game whose distribution the chain aims at instead, if there is one. This target then only
    /// proposes the moves.
    pub game: Option<Box<Game>>,
    /// A hidden trait, whose weight counts with the penalty.
    pub classes: Option<Box<Classes>>,
}

impl Straying {
    pub fn new(
        layout: &Layout,
        state: &[End],
        controls: &Controls,
        holds: &[Hold],
        odds: Odds,
    ) -> Self {
        let n_covariates = controls.n_covariates();
        let now = controls.sums(layout.links(state));
        Self {
            controls: controls.clone(),
            odds,
            rho: holds.get(n_covariates).map_or(0.0, |hold| hold.coefficient),
            targets: holds.iter().zip(now).map(|(hold, now)| Some(now + hold.offset?)).collect(),
            covariates: holds[..n_covariates].chunks(LANES).map(Totals::new).collect(),
            mutual: Totals::new(&holds[n_covariates..]),
            is_on_target: true,
            game: None,
            classes: None,
        }
    }

    /// Starts a run from a network whose counts are on target.
    pub fn stand_at(&mut self, layout: &Layout, state: &[End]) {
        let now = self.controls.sums(layout.links(state));
        let gap = |k: usize| self.targets.get(k).copied().flatten().map_or(0.0, |t| now[k] - t);
        for (chunk, totals) in self.covariates.iter_mut().enumerate() {
            totals.gaps = from_fn(|lane| gap(LANES * chunk + lane));
        }
        (self.mutual.gaps, self.is_on_target) = ([gap(self.controls.n_covariates())], true);
    }

    /// Puts the coefficients back to those of the null.
    pub fn stop_leaning(&mut self) {
        self.covariates.iter_mut().for_each(|totals| totals.centres = [0.0; LANES]);
        self.mutual.centres = [0.0];
    }

    /// Changes the coefficients by a step of stochastic approximation, towards those at which the
    /// totals average their targets. Networks with the same totals keep their relative weights.
    pub fn lean(&mut self, rate: f64) {
        self.covariates.iter_mut().for_each(|totals| totals.lean(rate));
        self.mutual.lean(rate);
    }

    /// Whether all the counts have their observed values.
    #[inline]
    pub fn is_on_target(&self) -> bool {
        self.is_on_target
    }

    /// Whether all the totals are left free.
    pub fn holds_nothing(&self) -> bool {
        self.covariates.iter().all(Totals::are_free) && self.mutual.are_free()
    }

    /// Asks the game, if there is one, about a move that adds `mutual` to the mutual dyads.
    #[inline(always)]
    pub fn game_allows(
        &mut self,
        lost: &[Dyad],
        gained: &[Dyad],
        mutual: f64,
        shocks: Shocks,
    ) -> bool {
        let Some(game) = &mut self.game else { return true };
        let pairs = lost.iter().zip(gained);
        let ratios =
            pairs.map(|(&lost, &gained)| self.odds.weight(gained) / self.odds.weight(lost));
        let by_mutual = if mutual == 0.0 { 1.0 } else { (self.rho * mutual).exp() };
        game.allows(lost, gained, shocks, by_mutual * ratios.product::<f64>())
    }

    /// What some swaps would add to the penalty. Each loses its first two arcs and gains the last
    /// two.
    #[inline(always)]
    pub fn penalty_of_swaps<const N: usize>(
        &mut self,
        swaps: [[[Node; 2]; 4]; N],
        mutual: f64,
    ) -> f64 {
        let by_trait = self.classes.as_ref().map_or(0.0, |classes| {
            let inside = swaps.map(|dyads| dyads.map(|dyad| classes.inside(dyad)));
            classes.log_odds_ratio * inside.iter().map(|[a, b, c, d]| c + d - a - b).sum::<f64>()
        });
        let penalty = self.penalty(mutual, |controls, first, change| {
            for [a, b, c, d] in swaps {
                let at = |dyad| controls.lanes(dyad, first);
                let [a, b, c, d] = [at(a), at(b), at(c), at(d)];
                *change = from_fn(|k| change[k] + ((c[k] + d[k]) - (a[k] + b[k])));
            }
        });
        penalty - by_trait
    }

    /// Returns what a proposal would add to the penalty. `add` sums a proposal's changes to the
    /// covariates' totals, from some covariate on.
    #[inline(always)]
    fn penalty(&mut self, mutual: f64, add: impl Fn(&Controls, usize, &mut [f64; LANES])) -> f64 {
        let mut penalty = self.mutual.propose([mutual]);
        for (chunk, totals) in self.covariates.iter_mut().enumerate() {
            let mut change = [-0.0; LANES];
            add(&self.controls, LANES * chunk, &mut change);
            penalty += totals.propose(change);
        }
        penalty
    }
}

impl Target for Straying {
    fn counts_mutual(&self) -> bool {
        self.controls.reciprocity
    }

    fn odds(&mut self, edits: &[Edit]) -> f64 {
        let sign = |edit: &Edit| if edit.placed { 1.0 } else { -1.0 };
        let (mut odds, mut mutual) = (1.0, 0.0);
        for edit in edits {
            let weight = self.odds.weight(edit.dyad);
            odds = if edit.placed { odds * weight } else { odds / weight };
            mutual += if edit.is_returned { sign(edit) } else { 0.0 };
        }
        let penalty = self.penalty(mutual, |controls, first, change| {
            for edit in edits {
                let values = controls.lanes(edit.dyad, first);
                *change = from_fn(|k| change[k] + sign(edit) * values[k]);
            }
        });
        let by_trait = self.classes.as_ref().map_or(0.0, |classes| {
            let inside = edits.iter().map(|edit| sign(edit) * classes.inside(edit.dyad));
            classes.log_odds_ratio * inside.sum::<f64>()
        });
        odds * (self.rho * mutual + by_trait - penalty).exp()
    }

    fn confirms(&mut self, edits: &[Edit], is_directed: bool) -> bool {
        if self.game.is_none() {
            return true;
        }
        let (mut lost, mut gained, mut mutual) = (Vec::new(), Vec::new(), 0.0);
        for &Edit { dyad: [i, j], placed, is_returned, .. } in edits {
            let dyad = if is_directed { [i, j] } else { [i.min(j), i.max(j)] };
            let (list, opposite, sign) =
                if placed { (&mut gained, &mut lost, 1.0) } else { (&mut lost, &mut gained, -1.0) };
            match opposite.iter().position(|&other| other == dyad) {
                Some(place) => _ = opposite.swap_remove(place),
                None => list.push(dyad),
            }
            mutual += if is_returned { sign } else { 0.0 };
        }
        self.game_allows(&lost, &gained, mutual, Shocks::Fresh)
    }

    #[inline(always)]
    fn keep(&mut self) {
        let mut distance = self.mutual.keep();
        for totals in &mut self.covariates {
            distance += totals.keep();
        }
        self.is_on_target = distance == 0.0;
    }
}
