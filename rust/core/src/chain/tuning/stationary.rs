//! The moves of the stationary model's chain.

use std::sync::Arc;

use super::defaults;
use super::settings::{Kernel, Method, Settings};
use super::tries::default_connecting_moves;
use crate::chain::Chain;
use crate::chain::layout::neighbours::Neighbours;
use crate::chain::layout::workspace::Table;
use crate::chain::moves::Moves;
use crate::chain::moves::stationary::closing_swap::{ClosingSwaps, Looseness, Offering, Ways};
use crate::chain::moves::stationary::exchange::Exchanges;
use crate::chain::moves::stationary::potential::{Embedding, Potential};
use crate::chain::moves::stationary::{Kind, Stationary};
use crate::controls::{Controls, FittedEffects, Hold};
use crate::error::Result;
use crate::stationary::Tastes;

/// The shares of offers that close a triangle and that return an arc, where those are valued.
const CLOSING: f64 = 0.5;
const RETURNING: f64 = 0.15;
/// Swaps of mutual dyads for each link in a sweep grow from the least to 1 as the `barrier` grows
/// to this. On Nyakatoke, whose barrier is 0.6, one for each link doubles the time and gains
/// nothing.
const HIGH_BARRIER: f64 = 3.0;
const LEAST_MUTUAL_SWAPS: f64 = 0.05;
/// Exchanges for each link in a sweep, where nodes differ by a covariate or by their tastes.
/// Without them, the total of `same(smokes)` among Glasgow's pupils takes 800 sweeps to forget, not
/// 100.
const EXCHANGES: f64 = 0.05;
/// A node exchanges with one of the next so many in the order of their degrees.
const EXCHANGE_REACH: usize = 6;
/// Turns of a triangle for each link in a sweep, where arcs have directions that matter.
const TURNS: f64 = 0.05;
/// The sweeps that share the connecting moves and the schlaufen steps of a test's draw.
const SWEEPS_PER_DEFAULT_DRAW: f64 = 10.0;

/// A link's looseness is exp(−RATE × (its rough gain − FREE)), between LEAST and 1. It halves the
/// time of Coleman's boys; a steeper rule also stops the moves from one tight link to another.
const LOOSENESS_RATE: f64 = 0.4;
const FREE_GAIN: f64 = 3.5;
const LEAST_LOOSENESS: f64 = 0.1;
/// In a dense network FREE rises, so that this share of the observed links has a looseness of 1.
const LOOSE_SHARE: f64 = 0.2;
/// Looseness is tabulated up to so many walks.
const MOST_WALKS: usize = 32;

/// The mean of the positive parts of the nodes' tastes.
fn mean_strength(by_node: &[f64]) -> f64 {
    by_node.iter().map(|strength| strength.max(0.0)).sum::<f64>() / by_node.len() as f64
}

/// The log-odds against an arc leaving a triangle of mutual dyads for any other partner, roughly.
fn barrier(tastes: &Tastes, n_nodes: usize) -> f64 {
    let rho = tastes.reciprocity.as_deref().map_or(0.0, mean_strength);
    let gamma = tastes.closure.as_ref().map_or(0.0, |own| mean_strength(&own.gammas));
    rho + 3.0 * gamma - (n_nodes as f64).ln()
}

/// Chooses how swaps are offered to links that lie like `links`, and whose being returned is worth
/// `rho`.
fn offering(tastes: &Tastes, is_directed: bool, rho: Option<f64>, links: &[Embedding]) -> Offering {
    let triangles = tastes.closure.as_ref().or(tastes.cycles.as_ref());
    let (gamma, decay) =
        triangles.map_or((0.0, 0.0), |own| (mean_strength(&own.gammas), own.decay));
    // A triangle of mutual dyads gives each arc three walks, and a triangle of edges three terms.
    let (mut next, fall) = if is_directed { (gamma, decay.cbrt()) } else { (3.0 * gamma, decay) };
    let (mut gains, mut gain) = (Vec::new(), 0.0);
    for _ in 0..=MOST_WALKS {
        gains.push([gain, gain + rho.unwrap_or(0.0)]);
        (gain, next) = (gain + next, next * fall);
    }
    let rough_gain =
        |link: &Embedding| gains[link.n_walks.min(MOST_WALKS)][usize::from(link.is_returned)];
    let mut observed: Vec<f64> = links.iter().map(rough_gain).collect();
    observed.sort_unstable_by(f64::total_cmp);
    let loosest = observed.get((LOOSE_SHARE * links.len() as f64) as usize);
    let free_gain = loosest.map_or(FREE_GAIN, |gain| gain.max(FREE_GAIN));
    let looseness =
        |gain: f64| f64::exp(-LOOSENESS_RATE * (gain - free_gain)).clamp(LEAST_LOOSENESS, 1.0);
    let rows = gains.iter().map(|row| row.map(looseness)).collect();
    let closing = if triangles.is_some() { CLOSING } else { 0.0 };
    let returning = if rho.is_some() { RETURNING } else { 0.0 };
    let ways = Ways { plain: 1.0 - closing - returning, closing, returning };
    Offering { ways, looseness: Looseness(rows) }
}

impl Chain {
    /// Switches to the stationary model. See `Sampler::set_stationary`.
    pub fn set_stationary(
        &mut self,
        tastes: &Tastes,
        covariates: &Controls,
        coefficients: &[f64],
        effects: Option<&FittedEffects>,
    ) -> Result<()> {
        tastes.check(&self.graph)?;
        if let Some(effects) = effects {
            effects.check(self.graph.n_nodes(), self.layout.n_groups)?;
        }
        let free = |&coefficient| Hold { coefficient, spread: f64::INFINITY, offset: Some(0.0) };
        let holds: Vec<Hold> = coefficients.iter().map(free).collect();
        let partners = self.partners_under(covariates, &holds, effects)?;
        // Counted draws leave the state behind, and the graph in another order.
        self.graph = self.layout.graph(&self.state);
        if tastes.are_absent() && !partners.odds.is_uniform() {
            self.set_method(Method::Hybrid(Kernel::Trades), Settings::default().lazy);
            self.weigh_trades(partners)?;
            self.steps = self.own_steps.unwrap_or(1);
            return Ok(());
        }
        let (layout, partners) = (&*self.layout, Arc::new(partners));
        let connecting_moves = default_connecting_moves(layout, partners.clone(), self.is_small);
        let as_bits = Neighbours::suit_bits(&self.graph);
        let neighbours = Neighbours::new(&self.graph, as_bits);
        let rho = tastes.reciprocity.as_deref().map(mean_strength);
        let mut potential = Potential::new(&self.graph, tastes, partners.odds.clone(), neighbours);
        potential.stand_at(layout, &self.state);
        let links: Vec<_> =
            layout.links(&self.state).map(|link| potential.embedding(link)).collect();
        let mutual: Vec<_> = links.iter().filter(|link| link.is_returned).copied().collect();
        let offerings = [(rho, links), (None, mutual)]
            .map(|(rho, links)| offering(tastes, layout.is_directed(), rho, &links));
        let per_link =
            |count: f64, is_due: bool| if is_due { count * layout.n_links() as f64 } else { 0.0 };
        let nodes_differ = !partners.odds.is_uniform() || tastes.differ_by_node();
        let barrier = barrier(tastes, self.graph.n_nodes());
        let mutual_swaps = (barrier / HIGH_BARRIER).clamp(LEAST_MUTUAL_SWAPS, 1.0);
        let n_schlaufen = defaults::schlaufen_in_hybrid(layout, self.is_small);
        let per_sweep = vec![
            (Kind::Swap, per_link(1.0, true)),
            (Kind::MutualSwap, per_link(mutual_swaps, rho.is_some_and(|rho| rho > 0.0))),
            (Kind::Exchange, per_link(EXCHANGES, nodes_differ && tastes.have_closure())),
            (Kind::Turn, per_link(TURNS, layout.is_directed() && tastes.shared_columns.is_none())),
            (Kind::Connecting, connecting_moves.n_tries() / SWEEPS_PER_DEFAULT_DRAW),
            (Kind::Schlaufen, n_schlaufen / SWEEPS_PER_DEFAULT_DRAW),
        ];
        self.moves = Moves::Stationary(Box::new(Stationary {
            potential,
            swaps: ClosingSwaps::new(layout, partners, offerings),
            exchanges: Exchanges::new(layout, EXCHANGE_REACH),
            per_sweep,
        }));
        self.connecting_moves = Some(connecting_moves);
        self.table = if as_bits { Table::with_cells(layout, false) } else { Table::default() };
        self.steps = self.own_steps.unwrap_or(1);
        Ok(())
    }
}
