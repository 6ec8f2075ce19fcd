//! The connecting moves: reversals, detours and excursions.
//!
//! Small groups and masks can split a reference set into pieces that no swap or trade leads out of.
//! What differs between those pieces is *frozen*. These moves lead from one piece to another.

use std::sync::Arc;

use rand::RngExt;

use super::detour::detour;
use super::excursion::excursion;
use super::reversal::reverse;
use crate::chain::layout::confined::Confined;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::workspace::{Target, Workspace};
use crate::random::Rng;

/// How often a default draw tries each connecting move.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::chain) struct Tries {
    pub reversals: f64,
    pub detours: f64,
    pub excursions: f64,
}

/// A mixture of the three moves.
#[derive(Debug, Clone)]
pub(in crate::chain) struct ConnectingMoves {
    places: Arc<Places>,
    pub tries: Tries,
}

/// Where the moves are tried, which never changes during a run.
#[derive(Debug)]
struct Places {
    confined: Confined,
    partners: Arc<Partners>,
    /// The running sum of the groups' reversals.
    reversals: Vec<f64>,
}

impl ConnectingMoves {
    /// Sets up a mixture. `reversals` is the running sum of the groups' reversals.
    pub fn new(
        tries: Tries,
        confined: Confined,
        partners: Arc<Partners>,
        reversals: Vec<f64>,
    ) -> Self {
        Self { tries, places: Arc::new(Places { confined, partners, reversals }) }
    }

    /// The moves of all three kinds that a default draw tries.
    pub fn n_tries(&self) -> f64 {
        self.tries.reversals + self.tries.detours + self.tries.excursions
    }

    /// The nodes from which detours and excursions start.
    pub fn confined(&self) -> &Confined {
        &self.places.confined
    }

    /// Tries one move of a random kind, so that a series of them is its own time reversal.
    pub fn step(&self, workspace: &mut Workspace<impl Target + ?Sized>, rng: &mut Rng) -> bool {
        let Places { confined, partners, reversals } = &*self.places;
        let choice = rng.random::<f64>() * self.n_tries();
        if choice < self.tries.reversals {
            reverse(workspace, reversals.partition_point(|&sum| sum <= choice), rng)
        } else if choice < self.tries.reversals + self.tries.detours {
            detour(workspace, confined, partners, rng)
        } else {
            self.tries.excursions > 0.0 && excursion(workspace, confined, partners, rng)
        }
    }
}
