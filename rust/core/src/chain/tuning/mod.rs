//! The choice of moves and run lengths. No other part of the project chooses any.
//!
//! `settings` holds what the caller asks for, and `defaults` fills in the rest. `tries` counts the
//! connecting moves, most of them for the nodes that are confined. `controls` does the same for
//! the chain under controls. A move is handed these choices, and imports nothing from here.

mod controls;
mod counts;
mod defaults;
mod hidden;
pub(super) mod pairs;
pub(super) mod settings;
mod stationary;
pub(super) mod tries;

use self::defaults::Crowding;
use self::settings::{Kernel, Method};
use super::Chain;
use super::layout::taken::Plan;
use super::layout::workspace::Table;
use super::moves::Moves;
use super::moves::connecting_moves::ConnectingMoves;
use super::moves::edge_swap::EdgeSwaps;
use super::moves::markov_draw::MarkovDraw;
use super::moves::swap::Swaps;
use super::moves::trade::Trades;

impl Chain {
    /// Sets the moves, and their default run length.
    pub(super) fn set_method(&mut self, method: Method, lazy: f64) {
        let layout = &*self.layout;
        let crowding = Crowding::estimate(layout);
        let (Method::Hybrid(kernel) | Method::WithinGroups(kernel)) = method else {
            // The paper's walks also visit nodes without arcs, and end there.
            let senders: Vec<_> = self.graph.nodes().filter(|&i| layout.dyads.sends(i)).collect();
            self.steps = defaults::schlaufen_steps(layout, senders.len(), &crowding, lazy);
            self.schlaufen = MarkovDraw::new(layout, senders, lazy);
            if self.own_steps.unwrap_or(self.steps) > layout.n_links() {
                self.table = Table::with_cells(layout, false);
            }
            return;
        };
        self.moves = match kernel {
            Kernel::Automatic if crowding.favours_trades(layout) => {
                Moves::Trades(Trades::new(layout, false))
            }
            Kernel::Automatic | Kernel::Swaps if EdgeSwaps::suits(layout) => {
                Moves::EdgeSwaps(EdgeSwaps::new(layout))
            }
            Kernel::Automatic | Kernel::Swaps => Moves::Swaps(Swaps::new(layout, Plan::Fastest)),
            Kernel::FilteredSwaps => Moves::Swaps(Swaps::new(layout, Plan::PoorFilters)),
            Kernel::Trades => Moves::Trades(Trades::new(layout, false)),
            Kernel::PortableTrades => Moves::Trades(Trades::new(layout, true)),
        };
        let sweeps_of = |n_passes: usize| {
            let added = self
                .connecting_moves
                .as_ref()
                .map_or(0, |moves| tries::added_sweeps(layout, moves.confined()));
            crowding.swap_passes(layout).div_ceil(n_passes) + added
        };
        self.steps = match &self.moves {
            Moves::Swaps(swaps) => sweeps_of(swaps.n_passes()),
            Moves::EdgeSwaps(_) => sweeps_of(1),
            _ => defaults::TRADE_SWEEPS,
        };
        self.steps = self.steps.max(defaults::fewest_sweeps(layout, self.is_small));
        if method == Method::Hybrid(kernel) {
            let n_schlaufen = defaults::schlaufen_in_hybrid(layout, self.is_small);
            self.schlaufen_per_sweep = n_schlaufen / self.steps as f64;
            let n_tries = self.connecting_moves.as_ref().map_or(0.0, ConnectingMoves::n_tries);
            self.connecting_per_sweep = n_tries / self.steps as f64;
            if n_tries + n_schlaufen > layout.n_links() as f64 {
                self.table = Table::with_cells(layout, false);
            }
        }
    }
}
