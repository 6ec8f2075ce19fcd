//! The moves and the run length under controls, and how far the counts may stray.
//!
//! The measurements are as in `tries`. "Nyakatoke" is its 116 households with distances, and
//! "independent counts" are indicators that are each 1 at a random half of 100 nodes' dyads.

use std::sync::Arc;

use super::counts::CountSteps;
use super::defaults;
use super::tries::default_connecting_moves;
use crate::chain::Chain;
use crate::chain::layout::odds::Odds;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::Layout;
use crate::chain::layout::workspace::Table;
use crate::chain::moves::Moves;
use crate::chain::moves::connecting_moves::ConnectingMoves;
use crate::chain::moves::controlled::{Controlled, Mix};
use crate::chain::moves::straying::Straying;
use crate::chain::moves::weighted_swap::has_large_groups;
use crate::controls::{ChainFit, Controls, FittedEffects, Hold};
use crate::error::{Result, ensure};

/// Swaps for each link with reciprocity alone. Nyakatoke keeps an excess overlap of 0.001, and of
/// 0.013 with half as many.
const SWAPS_WITH_RECIPROCITY: f64 = 15.0;
/// Swaps for each link where some offers make mutual dyads on purpose. The excess overlap is 0.001
/// for Nyakatoke without groups, and up to 0.002 for three villages of Karnataka.
const SWAPS_WITH_RETURNING_OFFERS: f64 = 10.0;
/// Swaps for each link with covariates alone. Under kinship and distance, Nyakatoke keeps an excess
/// overlap of 0.005, and of 0.024 with half as many swaps.
const SWAPS_WITH_COVARIATES: f64 = 30.0;
/// Swaps for each link with covariates and reciprocity. Nyakatoke keeps an excess overlap of 0.005,
/// and of 0.032 with half as many swaps.
const SWAPS_WITH_BOTH: f64 = 60.0;
/// The fewest swaps of a draw. This is a margin for tiny networks: one of 27 arcs does as well with
/// 100 swaps.
const FEWEST_SWAPS: f64 = 1500.0;
/// Σ p(1 − p) over the links, down to which those swaps suffice; it is about this for Nyakatoke.
const USUAL_LOOSE_SHARE: f64 = 0.7;
/// The largest factor on the swaps of a network that is more crowded than that.
const MOST_CROWDING: f64 = 4.0;
/// Turns of a triangle for each link, with reciprocity. A tournament of 25 nodes keeps an excess
/// overlap of 0.016, and of 0.19 with 0.4 turns a link.
const TURNS: f64 = 1.5;
/// The factor on the connecting moves, many of which controls refuse. With it, no network in
/// clusters has a correlation above 0.06 under a control that stands for its mask, except the clan
/// network, whose correlation is 0.23.
const CONNECTING: f64 = 4.0;

/// The σ that are tried for the counts, in units of their steps. At the first, the penalty refuses
/// next to nothing; at the last, a count is on target nine times in ten.
const SPREADS: [f64; 11] = [3.0, 2.0, 1.5, 1.2, 1.0, 0.8, 0.7, 0.6, 0.5, 0.45, 0.4];
/// The fewest visits of a draw, so that few runs end early by chance. With 100 visits, Nyakatoke
/// with all its controls keeps an excess overlap of 0.015 in the same time.
const VISITS: f64 = 1000.0;
/// The fewest visits with reciprocity alone. In a sparse village of Karnataka, 1,000 visits keep
/// the count so near its target that the correlation of triads 201 after a quarter run rises from
/// 0.08 to 0.23.
const VISITS_WITH_RECIPROCITY: f64 = 300.0;
/// The fewest times that a draw leaves its counts and finds them again. Ten independent counts keep
/// an excess overlap of 0.006, and of 0.15 with 2 departures.
const DEPARTURES: f64 = 8.0;
/// The `CountSteps::acceptance` down to which no swaps are added. Six independent counts keep an
/// excess overlap of 0.001 with this threshold or one of 0.3, and of 0.032 with a threshold of 0.1.
const USUAL_ACCEPTANCE: f64 = 0.6;
/// The most swaps that counts may add to a default draw, about a fifth of a second. Eleven
/// independent counts need half of that, and twelve more than all.
const MOST_ADDED_SWAPS: f64 = 2e6;

/// The draws of a chain that holds no total, in the time of an independent one. Such a chain serves
/// an estimate, which averages over its draws. Nyakatoke's estimate of γ then needs about 2,300
/// draws, where 400 independent ones would do if the shocks added no noise.
const DRAWS_PER_INDEPENDENT: usize = 6;

/// The draws that a test takes along each default run, since it needs many effective draws and not
/// independent ones. On Nyakatoke with all its controls, successive transitivity scores then have a
/// correlation of 0.06, and counts of the triad 201, the slowest statistic seen, of 0.23.
const DRAWS_PER_RUN: usize = 4;
/// The draws along each run with reciprocity alone. Those two correlations are then 0.08 and 0.12
/// for the classrooms, and 0.06 and 0.45 for Nyakatoke.
const DRAWS_PER_RUN_WITH_RECIPROCITY: usize = 5;

/// The length of a default draw.
#[derive(Debug, Clone, Copy)]
struct Length {
    swaps: f64,
    moves_per_visit: f64,
    /// The swaps, over those that the draw would need without counts.
    slowdown: f64,
}

impl Chain {
    /// The steps from one draw of a test to the next, where they follow each other along a run.
    pub fn steps_between_draws(&self) -> usize {
        match &self.moves {
            Moves::Controlled(controlled) if controlled.target.controls.n_covariates() > 0 => {
                self.steps.div_ceil(DRAWS_PER_RUN)
            }
            Moves::Controlled(_) => self.steps.div_ceil(DRAWS_PER_RUN_WITH_RECIPROCITY),
            _ => self.steps,
        }
    }

    /// Switches to the chain under controls, with a given run length. See `Sampler::set_controls`.
    pub fn set_controls(
        &mut self,
        controls: &Controls,
        holds: &[Hold],
        swaps: f64,
        moves_per_visit: f64,
    ) -> Result<()> {
        let is_sane = |number: f64| (1.0..1e15).contains(&number);
        ensure(is_sane(swaps) && is_sane(moves_per_visit), "a run needs at least one move")?;
        let partners = self.partners_under(controls, holds, None)?;
        let length = Length { swaps, moves_per_visit, slowdown: 1.0 };
        self.set_controlled_moves(controls, holds, partners, length);
        Ok(())
    }

    /// Switches to the chain under controls, tuned by the fitted null model. See
    /// `Sampler::set_chain_fit`.
    pub fn set_chain_fit(&mut self, controls: &Controls, chain_fit: &ChainFit) -> Result<()> {
        ensure(chain_fit.n_loose > 0.0, "the fit leaves no link to chance")?;
        chain_fit.effects.check(self.graph.n_nodes(), self.layout.n_groups)?;
        let partners = self.partners_under(controls, &chain_fit.holds, Some(&chain_fit.effects))?;
        if chain_fit.holds.iter().any(|hold| hold.spread.is_finite()) {
            self.hold_totals(controls, chain_fit, partners);
            return Ok(());
        }
        let by_trades = matches!(self.moves, Moves::Trades(_)) && !partners.odds.is_uniform();
        if by_trades && !controls.reciprocity {
            self.weigh_trades(partners)?;
        } else {
            self.hold_totals(controls, chain_fit, partners);
        }
        self.steps = self.own_steps.unwrap_or(self.steps.div_ceil(DRAWS_PER_INDEPENDENT));
        Ok(())
    }

    /// Makes the trades follow the fitted odds. Trades cannot hold a total, but follow weights far
    /// sooner than swaps if the network is dense.
    pub(super) fn weigh_trades(&mut self, partners: Partners) -> Result<()> {
        self.set_weights(partners.odds.weights.to_vec())?;
        self.table = Table::with_cells(&self.layout, false);
        if let Some(connecting_moves) = &mut self.connecting_moves {
            *connecting_moves =
                default_connecting_moves(&self.layout, Arc::new(partners), self.is_small);
            self.connecting_per_sweep = connecting_moves.n_tries() / defaults::TRADE_SWEEPS as f64;
        }
        Ok(())
    }

    /// Switches to moves that hold the totals, after choosing how far the counts stray and how long
    /// a draw is.
    fn hold_totals(&mut self, controls: &Controls, chain_fit: &ChainFit, partners: Partners) {
        let counts = CountSteps::sample(&self.layout, &partners, controls, &chain_fit.holds);
        let free_swaps = free_swaps(&self.layout, controls, chain_fit.n_loose);
        let visits = if controls.n_covariates() > 0 { VISITS } else { VISITS_WITH_RECIPROCITY };
        let length_at = |spread: f64| {
            let moves_per_visit = counts.moves_per_visit(spread);
            let mixing = free_swaps * USUAL_ACCEPTANCE / counts.acceptance(spread);
            let returning = DEPARTURES * moves_per_visit / counts.departure(spread);
            let swaps = free_swaps.max(mixing + returning).max(visits * moves_per_visit);
            (spread, Length { swaps, moves_per_visit, slowdown: swaps / free_swaps })
        };
        // Of equally short runs this takes the first, whose counts stray furthest.
        let shortest =
            SPREADS.map(length_at).into_iter().min_by(|(_, a), (_, b)| a.swaps.total_cmp(&b.swaps));
        let (spread, needed) = shortest.expect("there are spreads");
        let is_affordable = needed.swaps <= free_swaps + MOST_ADDED_SWAPS;
        let short = Length { swaps: free_swaps, slowdown: 1.0, ..needed };
        let holds = counts.narrowed(&chain_fit.holds, spread);
        let length = if is_affordable { needed } else { short };
        self.set_controlled_moves(controls, &holds, partners, length);
        let needed_steps = (needed.swaps / needed.moves_per_visit) as usize;
        self.needed_steps = (!is_affordable).then_some(needed_steps);
    }

    /// Checks the controls, and returns the picks of partners under their odds.
    pub(super) fn partners_under(
        &self,
        controls: &Controls,
        holds: &[Hold],
        effects: Option<&FittedEffects>,
    ) -> Result<Partners> {
        ensure(!self.keeps_pairs(), "the chain that holds the pairs takes no controls or tastes")?;
        controls.check(&self.graph)?;
        let is_hybrid = !matches!(self.moves, Moves::Density(_) | Moves::Schlaufen);
        ensure(is_hybrid, "controls need the hybrid chain, and a null that keeps the degrees")?;
        let is_valid = |hold: &Hold| {
            hold.spread > 0.0 && (hold.coefficient + hold.offset.unwrap_or(0.0)).is_finite()
        };
        ensure(holds.len() == controls.n_totals(), "each total needs one hold")?;
        ensure(holds.iter().all(is_valid), "a hold needs finite numbers and a positive spread")?;
        Ok(Partners::new(&self.layout, Odds::new(&self.layout, controls, holds, effects)?))
    }

    /// Builds the moves under controls for a draw of this length, and switches to them.
    fn set_controlled_moves(
        &mut self,
        controls: &Controls,
        holds: &[Hold],
        partners: Partners,
        length: Length,
    ) {
        let (layout, partners) = (&*self.layout, Arc::new(partners));
        let target = Straying::new(layout, &self.state, controls, holds, partners.odds.clone());
        if let Some(connecting_moves) = &mut self.connecting_moves {
            *connecting_moves = default_connecting_moves(layout, partners.clone(), self.is_small);
        }
        let turns = if controls.reciprocity {
            TURNS * length.swaps / swaps_per_link(layout, controls)
        } else {
            0.0
        };
        let moves = Mix {
            swaps: length.swaps - turns,
            class_swaps: 0.0,
            turns,
            schlaufen: defaults::schlaufen_in_hybrid(layout, true),
            connecting: CONNECTING
                * length.slowdown
                * self.connecting_moves.as_ref().map_or(0.0, ConnectingMoves::n_tries),
        };
        let controlled = Controlled::new(layout, target, partners, moves, length.moves_per_visit);
        self.steps = self.own_steps.unwrap_or(controlled.default_visits());
        self.table = Table::with_cells(layout, controls.reciprocity);
        // Counted draws leave the state behind, and the graph in another order.
        self.graph = layout.graph(&self.state);
        self.moves = Moves::Controlled(Box::new(controlled));
    }
}

/// The swaps that a default draw tries for each link, by the kinds of control.
fn swaps_per_link(layout: &Layout, controls: &Controls) -> f64 {
    match (controls.n_covariates() > 0, controls.reciprocity) {
        (false, true) if has_large_groups(layout) => SWAPS_WITH_RETURNING_OFFERS,
        (false, _) => SWAPS_WITH_RECIPROCITY,
        (true, false) => SWAPS_WITH_COVARIATES,
        (true, true) => SWAPS_WITH_BOTH,
    }
}

/// The swaps of a draw whose counts refuse few. A swap needs two open dyads, so a network whose
/// links are mostly likely ones gets more tries.
pub(super) fn free_swaps(layout: &Layout, controls: &Controls, n_loose: f64) -> f64 {
    let n_links = layout.n_links() as f64;
    let crowding = (USUAL_LOOSE_SHARE * n_links / n_loose).clamp(1.0, MOST_CROWDING);
    (swaps_per_link(layout, controls) * n_links * crowding).max(FEWEST_SWAPS)
}
