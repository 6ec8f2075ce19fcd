//! The moves that free what swaps and trades leave frozen.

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

#[derive(Debug, Clone)]
pub(in crate::chain) struct ConnectingMoves {
    places: Arc<Places>,
    pub tries: Tries,
}

#[derive(Debug)]
struct Places {
    confined: Confined,
    partners: Arc<Partners>,
    /// The running sum of the groups' reversals.
    reversals: Vec<f64>,
}

impl ConnectingMoves {
    pub fn new(layout: &Layout, partners: Arc<Partners>, is_small: bool) -> Self {
        let confined = Confined::new(layout, &partners.odds, is_small);
        let reversals = tries::running_reversals(layout);
        Self {
            tries: tries::per_draw(layout, &confined, reversals[layout.n_groups - 1]),
            places: Arc::new(Places { confined, partners, reversals }),
        }
    }

    pub fn n_tries(&self) -> f64 {
        self.tries.reversals + self.tries.detours + self.tries.excursions
    }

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
