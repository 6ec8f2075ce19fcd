//! The moves, one to a module, and what their runs share.
//!
//! `markov_draw` is the paper's Algorithm 1, and `schlaufe` its Algorithm 2. `swap`, `edge_swap`
//! and `trade` do the mixing, and `weighted` weighs the trades. `connecting_moves` picks among
//! `reversal`, `detour` and `excursion`, which connect the networks that swaps and trades cannot
//! reach from each other. `controlled` holds further totals, by way of `straying` and
//! `weighted_swap`. `stationary` follows a model with tastes. `density` and `counted` need no
//! chain. `turn` is the only move of the `pairs` null.

pub(super) mod connecting_moves;
pub(super) mod controlled;
pub(super) mod counted;
pub(super) mod density;
mod detour;
pub(super) mod edge_swap;
mod excursion;
pub(super) mod markov_draw;
mod reversal;
mod schlaufe;
pub(super) mod stationary;
pub(super) mod straying;
pub(super) mod swap;
pub(super) mod trade;
pub(super) mod turn;
pub(super) mod weighted;
pub(super) mod weighted_swap;

use rand::RngExt;

use self::controlled::Controlled;
use self::counted::Counted;
use self::density::Density;
use self::edge_swap::EdgeSwaps;
use self::stationary::Stationary;
use self::swap::Swaps;
use self::trade::Trades;
use self::turn::Turns;
use crate::random::Rng;

/// A run of the chain, or of its time reversal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Which of `n` things in a row comes `count`-th.
    #[inline(always)]
    pub(super) fn nth(self, count: usize, n: usize) -> usize {
        match self {
            Self::Forward => count,
            Self::Backward => n - 1 - count,
        }
    }

    /// Returns either direction, with equal chances.
    pub(super) fn random(rng: &mut Rng) -> Self {
        if rng.random() { Self::Forward } else { Self::Backward }
    }
}

/// Moves tried, and those of them that changed the network.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub proposed: u64,
    pub accepted: u64,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.proposed += other.proposed;
        self.accepted += other.accepted;
    }
}

/// The moves that do a chain's mixing.
#[derive(Debug, Clone)]
pub(super) enum Moves {
    Density(Density),
    Counted(Counted),
    Schlaufen,
    Swaps(Swaps),
    EdgeSwaps(EdgeSwaps),
    Trades(Trades),
    Turns(Turns),
    Controlled(Box<Controlled>),
    Stationary(Box<Stationary>),
}
