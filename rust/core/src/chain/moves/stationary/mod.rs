//! The chain of the stationary model, on the networks with the observed degrees and cross links.
//!
//! `potential` weighs the networks. `closing_swap` and `exchange` do the mixing, and the moves of
//! the tests' chains, weighed by the same potential, connect the reference set.

pub(in crate::chain) mod closing_swap;
pub(in crate::chain) mod exchange;
pub(in crate::chain) mod potential;

use rand::RngExt;

use self::closing_swap::ClosingSwaps;
use self::exchange::Exchanges;
use self::potential::Potential;
use super::Tally;
use super::connecting_moves::ConnectingMoves;
use super::markov_draw::MarkovDraw;
use super::reversal::turn_triangle;
use crate::chain::layout::stubs::{Layout, State};
use crate::chain::layout::workspace::Table;
use crate::cpu::tuned;
use crate::job::Job;
use crate::random::Rng;

/// Moves come in blocks of this many of one kind, which the processor can predict.
const BLOCK: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::chain) enum Kind {
    Swap,
    MutualSwap,
    Exchange,
    Turn,
    Connecting,
    Schlaufen,
}

#[derive(Debug, Clone)]
pub(in crate::chain) struct Stationary {
    pub potential: Potential,
    pub swaps: ClosingSwaps,
    pub exchanges: Exchanges,
    /// The mean number of moves of each kind in a sweep.
    pub per_sweep: Vec<(Kind, f64)>,
}

impl Stationary {
    /// Makes some sweeps. Each block's kind is drawn anew, so a run is its own time reversal.
    pub fn run(
        &mut self,
        (layout, state, table): (&Layout, &mut State, &mut Table),
        (schlaufen, connecting_moves): (&mut MarkovDraw, Option<&ConnectingMoves>),
        sweeps: usize,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let mut tally = Tally::default();
        if layout.n_links() == 0 {
            return tally;
        }
        let Self { potential, swaps, exchanges, per_sweep } = self;
        potential.stand_at(layout, state);
        let total: f64 = per_sweep.iter().map(|&(_, count)| count).sum();
        let n_blocks = (total * sweeps as f64 / BLOCK as f64).ceil() as usize;
        table.with_workspace(layout, state, potential, |workspace| {
            for _ in job.over(0..n_blocks) {
                let mut left = rng.random::<f64>() * total;
                let chosen = per_sweep.iter().find(|(_, count)| {
                    left -= count;
                    left < 0.0
                });
                let kind = chosen.map_or(Kind::Swap, |&(kind, _)| kind);
                tally += match kind {
                    Kind::Swap => block(
                        #[inline(always)]
                        || swaps.swap_links(workspace, rng),
                    ),
                    Kind::MutualSwap => block(
                        #[inline(always)]
                        || swaps.swap_mutual_dyads(workspace, rng),
                    ),
                    Kind::Exchange => block(|| exchanges.step(workspace, rng)),
                    Kind::Turn => block(|| turn_triangle(workspace, rng)),
                    Kind::Connecting => {
                        block(|| connecting_moves.is_some_and(|own| own.step(workspace, rng)))
                    }
                    Kind::Schlaufen => block(|| schlaufen.step(workspace, rng)),
                };
            }
        });
        tally
    }
}

/// Tries a block of moves.
#[inline(always)]
fn block(mut step: impl FnMut() -> bool) -> Tally {
    tuned(
        true,
        #[inline(always)]
        || {
            let mut accepted = 0;
            for _ in 0..BLOCK {
                accepted += u64::from(step());
            }
            Tally { proposed: BLOCK as u64, accepted }
        },
    )
}
