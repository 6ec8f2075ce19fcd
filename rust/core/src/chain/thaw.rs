//! The moves that free what swaps and trades leave frozen, and how often each is tried.

use std::sync::Arc;

use rand::RngExt;

use super::board::Board;
use super::cancelling::cancelling_swaps;
use super::confined::Confined;
use super::detour::detour;
use super::partners::Partners;
use super::reversal::reverse;
use super::stubs::{Layout, SENDERS, Side};
use crate::graph::Node;
use crate::random::Rng;

/// Tries in a default draw: of a reversal for each arc inside a group of two, and of the other
/// moves for each confined stub, where every dyad is open.
const REVERSALS: f64 = 8.0;
const DETOURS: f64 = 1.0;
const CANCELLING_SWAPS: f64 = 0.75;
/// Crowding multiplies those by at most this.
const MOST_CROWDED: f64 = 4.0;
/// And this, in a group so small that under a mask its members share few partners.
const SMALL_AND_MASKED: f64 = 4.0;
const SMALL_GROUP: usize = 4;
/// Sweeps of swaps that a default draw adds if every stub is confined. They cost little beside
/// the other moves, and small groups need them.
const SWEEPS: f64 = 16.0;

#[derive(Debug, Clone)]
pub(super) struct Thaw {
    places: Arc<Places>,
    /// Tries in a default draw: of reversals, detours and cancelling swaps.
    pub tries: [f64; 3],
}

#[derive(Debug)]
struct Places {
    confined: Confined,
    partners: Partners,
    /// The running sum of the groups' reversals.
    reversals: Vec<f64>,
}

impl Thaw {
    pub fn new(layout: &Layout) -> Self {
        let confined = Confined::new(layout);
        let running_sum = |sum: &mut f64, group| {
            *sum += reversals(layout, group);
            Some(*sum)
        };
        let reversals: Vec<f64> = (0..layout.n_groups).scan(0.0, running_sum).collect();
        let is_masked = layout.dyads.fixed().n_arcs() > 0;
        let need = |(side, node): (usize, Node)| {
            let is_small = layout.sides[side].members[layout.group(node)].len() <= SMALL_GROUP;
            if is_masked && is_small { SMALL_AND_MASKED } else { 1.0 }
        };
        let stubs = confined.owners(layout).map(need).sum::<f64>() * crowding(layout, &confined);
        // Without a mask, only the crowding of a tiny piece can split the cross links into parts.
        let has_parts = layout.sides.iter().all(|side| side.groups.len() > 1)
            && (is_masked || confined.has_tiny_piece);
        Self {
            tries: [
                reversals[layout.n_groups - 1],
                DETOURS * stubs,
                if has_parts { CANCELLING_SWAPS * stubs } else { 0.0 },
            ],
            places: Arc::new(Places { confined, partners: Partners::new(layout), reversals }),
        }
    }

    pub fn n_tries(&self) -> f64 {
        self.tries.iter().sum()
    }

    pub fn added_sweeps(&self, layout: &Layout) -> usize {
        let share = self.places.confined.owners(layout).len() as f64 / layout.owners.len() as f64;
        (SWEEPS * share.min(1.0)) as usize
    }

    /// Tries one move of a random kind, so that a series of them is its own time reversal.
    pub fn step(&self, board: &mut Board, rng: &mut Rng) -> bool {
        let Places { confined, partners, reversals } = &*self.places;
        let choice = rng.random::<f64>() * self.n_tries();
        if choice < self.tries[0] {
            reverse(board, reversals.partition_point(|&sum| sum <= choice), rng)
        } else if choice < self.tries[0] + self.tries[1] {
            detour(board, confined, partners, rng)
        } else {
            self.tries[2] > 0.0 && cancelling_swaps(board, confined, partners, rng)
        }
    }
}

/// Swaps move an arc inside a group by way of a third member, so the need for reversals falls
/// quickly with the group's size. That is its effective size, in which hubs count for more.
fn reversals(layout: &Layout, group: usize) -> f64 {
    let inner = layout.cross_links(SENDERS, group, group);
    if inner == 0 || !layout.is_directed() {
        return 0.0;
    }
    let effective_size = |side: &Side| {
        let degrees =
            side.nodes[side.members[group].clone()].iter().map(|&i| side.degree(i) as f64);
        (side.group_stubs(group).len() as f64).powi(2) / degrees.map(|d| d * d).sum::<f64>()
    };
    let size = effective_size(layout.senders()).max(effective_size(layout.receivers()));
    REVERSALS * inner as f64 * (2.5 / size).min(1.0).powi(4)
}

/// The tries that it takes to find two open dyads at the confined stubs.
fn crowding(layout: &Layout, confined: &Confined) -> f64 {
    let (mut open, mut last) = (0.0, None);
    let open_share = |(side, node)| {
        if last.replace((side, node)) != Some((side, node)) {
            let n_partners = layout.sides[layout.opposite(side)].nodes.len();
            let n_free = n_partners - layout.barred(side, node).count();
            open = 1.0 - layout.sides[side].degree(node) as f64 / n_free as f64;
        }
        open
    };
    let total: f64 = confined.owners(layout).map(open_share).sum();
    (confined.owners(layout).len() as f64 / total).powi(2).min(MOST_CROWDED)
}
