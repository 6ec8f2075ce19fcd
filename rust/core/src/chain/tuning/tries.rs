//! How often a default draw tries each connecting move.
//!
//! The comments quote two measurements on a few hundred successive default draws, from the
//! networks that `tests/hard_cases.py`, `tests/controlled_cases.py` and
//! `tests/null/test_clustered_controls.py` make. One is the excess overlap, as in `defaults`. The
//! other is the *correlation* between one draw and the next of a sum that swaps leave frozen, which
//! is good to about 0.05. The hubs average out correlations of up to about 0.7.

use std::sync::Arc;

use crate::chain::layout::confined::Confined;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{Layout, SENDERS, Side};
use crate::chain::moves::connecting_moves::{ConnectingMoves, Tries};
use crate::graph::Node;

/// Reversals for each arc inside a group of two. Successive draws of the network of couples have a
/// correlation of 0.67 without reversals, of 0.09 with 2 an arc, and of 0.01 with 8.
const REVERSALS: f64 = 8.0;
/// Groups of up to this effective size get all those reversals: between two members, where no
/// swap moves the arc, and three, where one does.
const FROZEN_GROUP: f64 = 2.5;
/// Detours for each confined stub. Successive draws of the ring have a correlation of 0.56 with
/// 0.25 detours a stub, and of 0.27 with one.
const DETOURS: f64 = 1.0;
/// Excursions for each confined stub. With 0.1 a stub, the correlation of successive draws is 0.3
/// for the classrooms and the regions, and 0.9 for the clan network. Raising the excursions to 0.4
/// a stub lowers the clan network's correlation to 0.6.
const EXCURSIONS: f64 = 0.4;
/// A bound on the factor by which crowding multiplies the detours and excursions.
const MOST_CROWDED: f64 = 4.0;
/// The factor on the detours and excursions of a stub in a small group under a mask, whose members
/// share few partners. It lowers the excess overlap of two random studies from 0.024 and 0.040 to
/// 0.004 and 0.009.
const SMALL_AND_MASKED: f64 = 6.0;
/// The most members of a small group. With a limit of 2 members, the second of those studies keeps
/// an excess overlap of 0.032.
const SMALL_GROUP: usize = 4;
/// The factor on the detours and excursions without a mask. This is a margin: with neither move,
/// successive draws of the network of couples have a correlation of only 0.06.
const UNMASKED: f64 = 0.25;
/// Sweeps of swaps that a draw adds if every stub is confined. This is a margin, which costs little
/// beside the connecting moves: it lowers one random study's excess overlap from 0.012 to 0.009.
const SWEEPS: f64 = 16.0;
/// A network gets at most one added sweep for so many links; `fewest_sweeps` serves tiny ones.
const LINKS_PER_SWEEP: f64 = 8.0;

/// Builds the default mixture. `is_small` says that the reference set can be counted.
pub(in crate::chain) fn default_connecting_moves(
    layout: &Layout,
    partners: Arc<Partners>,
    is_small: bool,
) -> ConnectingMoves {
    let confined = Confined::new(layout, &partners.odds, is_small);
    let reversals = running_reversals(layout);
    let tries = per_draw(layout, &confined, reversals[layout.n_groups - 1]);
    ConnectingMoves::new(tries, confined, partners, reversals)
}

/// Counts the connecting moves of a default draw, given the groups' total of `reversals`.
fn per_draw(layout: &Layout, confined: &Confined, reversals: f64) -> Tries {
    let need = |(side, node): (usize, Node)| {
        let is_small = layout.sides[side].members[layout.group(node)].len() <= SMALL_GROUP;
        match (confined.is_masked(layout, node), is_small) {
            (true, true) => SMALL_AND_MASKED,
            (false, _) if !confined.has_tiny_piece => UNMASKED,
            _ => 1.0,
        }
    };
    // Without a mask, only the crowding of a tiny piece can split the cross links into parts.
    let has_groups = layout.sides.iter().all(|side| side.groups.len() > 1);
    let is_in_part = |&(_, node): &(usize, Node)| {
        has_groups && (confined.has_tiny_piece || confined.is_masked(layout, node))
    };
    let stubs: f64 = confined.owners(layout).map(need).sum();
    let stubs_in_parts: f64 = confined.owners(layout).filter(is_in_part).map(need).sum();
    let crowding = crowding(layout, confined);
    Tries {
        reversals,
        detours: DETOURS * stubs * crowding,
        excursions: EXCURSIONS * stubs_in_parts * crowding,
    }
}

/// The sweeps of swaps that the confined stubs add.
pub(super) fn added_sweeps(layout: &Layout, confined: &Confined) -> usize {
    let share = confined.owners(layout).len() as f64 / layout.owners.len() as f64;
    (SWEEPS.min(layout.n_links() as f64 / LINKS_PER_SWEEP) * share.min(1.0)) as usize
}

/// The running sum of the groups' reversals.
fn running_reversals(layout: &Layout) -> Vec<f64> {
    let running_sum = |sum: &mut f64, group| {
        *sum += reversals(layout, group);
        Some(*sum)
    };
    (0..layout.n_groups).scan(0.0, running_sum).collect()
}

/// The reversals that a default draw tries in one group.
///
/// Swaps move an arc inside a group by way of a third member, so the need for reversals falls
/// quickly with the group's size. That is its effective size, in which nodes of high degree count
/// for more.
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
    REVERSALS * inner as f64 * (FROZEN_GROUP / size).min(1.0).powi(4)
}

/// The tries that it takes to find two open dyads at the confined stubs.
fn crowding(layout: &Layout, confined: &Confined) -> f64 {
    let open_share = |(side, node): (usize, Node)| {
        let n_partners = layout.sides[layout.opposite(side)].nodes.len();
        let n_free = n_partners - layout.barred(side, node).count();
        1.0 - layout.sides[side].degree(node) as f64 / n_free as f64
    };
    // A node's stubs are listed in a row, so its share is worked out once.
    let (mut total, mut share, mut previous) = (0.0, 0.0, None);
    for owner in confined.owners(layout) {
        if previous != Some(owner) {
            share = open_share(owner);
            previous = Some(owner);
        }
        total += share;
    }
    (confined.owners(layout).len() as f64 / total).powi(2).min(MOST_CROWDED)
}
