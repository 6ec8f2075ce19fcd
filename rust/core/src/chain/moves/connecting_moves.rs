//! The connecting moves: reversals, detours and excursions.
//!
//! Small groups and masks can split a reference set into pieces that no swap or trade leads out of.
//! What differs between those pieces is *frozen*. These moves lead from one piece to another.

use std::sync::Arc;

use rand::RngExt;

use super::detour::detour;
use super::excursion::excursion;
use super::reversal::reverse;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::Layout;
use crate::chain::layout::workspace::{Target, Workspace};
use crate::chain::tuning::confined::Confined;
use crate::chain::tuning::tries::{self, Tries};
use crate::random::Rng;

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
    /// Sets up the default mixture. `is_small` says that the reference set can be counted.
    pub fn new(layout: &Layout, partners: Arc<Partners>, is_small: bool) -> Self {
        let confined = Confined::new(layout, &partners.odds, is_small);
        let reversals = tries::running_reversals(layout);
        Self {
            tries: tries::per_draw(layout, &confined, reversals[layout.n_groups - 1]),
            places: Arc::new(Places { confined, partners, reversals }),
        }
    }

    /// The moves of all three kinds that a default draw tries.
    pub fn n_tries(&self) -> f64 {
        self.tries.reversals + self.tries.detours + self.tries.excursions
    }

    /// The sweeps of swaps that a default draw adds for the confined nodes.
    pub fn added_sweeps(&self, layout: &Layout) -> usize {
        tries::added_sweeps(layout, &self.places.confined)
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
