//! How often a default draw tries each connecting move, and how long such a move may go on.
//!
//! The comments quote two measurements on a few hundred successive default draws, from the
//! networks that `tests/hard_cases.py`, `tests/controlled_cases.py` and
//! `tests/null/test_clustered_controls.py` make. One is the excess overlap, as in `defaults`. The
//! other is the *correlation* between one draw and the next of a sum that swaps leave frozen, which
//! is good to about 0.05. The hubs average out correlations of up to about 0.7.

use super::confined::Confined;
use crate::chain::layout::stubs::{Layout, SENDERS, Side};
use crate::graph::Node;

/// A node is confined if this share of its possible partners is closed to it. At 0.6, the two
/// villages of clans stay frozen; at 0.1, a plain draw of Nyakatoke takes over twice as long.
pub(super) const CONFINING_SHARE: f64 = 0.25;
/// A dyad counts as closed in proportion as its proposal weight falls below this share of the mean.
/// At 0.05, clusters that leak 3% of their links have a correlation of up to 0.9. Here those that
/// leak 10% have about 0.1, and Nyakatoke under its controls has one confined household; at 0.3 it
/// has ten.
pub(super) const OPEN_WEIGHT_SHARE: f64 = 0.2;
/// A piece of the network with fewer stubs counts as if it had this many, and so does a whole
/// network that can be counted. At 20, three of eight enumerated sets inside a large network fail
/// their test of uniformity.
pub(super) const LEAST_STUBS: usize = 200;

/// Reversals for each arc inside a group of two. The couples' correlation is 0.67 with none, 0.09
/// with 2 and 0.01 with 8.
const REVERSALS: f64 = 8.0;
/// Groups of up to this effective size get all those reversals: between two members, where no
/// swap moves the arc, and three, where one does.
const FROZEN_GROUP: f64 = 2.5;
/// Detours for each confined stub. The ring's correlation is 0.56 at 0.25, and 0.27 at 1.
const DETOURS: f64 = 1.0;
/// Excursions for each confined stub. At 0.1, the classrooms and the regions have a correlation of
/// 0.3 and the clans 0.9; at 0.4, the clans have 0.6.
const EXCURSIONS: f64 = 0.4;
/// A bound on the factor by which crowding multiplies those two.
const MOST_CROWDED: f64 = 4.0;
/// Their factor for a stub in a small group under a mask, whose members share few partners. Without
/// it, two random studies keep an excess overlap of 0.024 and 0.040, and with it 0.004 and 0.009.
const SMALL_AND_MASKED: f64 = 6.0;
/// The most members of such a group. At 2, the second of those studies keeps 0.032.
const SMALL_GROUP: usize = 4;
/// Their factor without a mask. This is a margin: the couples' correlation is 0.06 at 0.
const UNMASKED: f64 = 0.25;
/// Sweeps of swaps that a draw adds if every stub is confined. This is a margin, which costs little
/// beside the connecting moves: it lowers one random study's excess overlap from 0.012 to 0.009.
const SWEEPS: f64 = 16.0;
/// A network gets at most one of those for so many links, since `fewest_sweeps` serves tiny ones.
const LINKS_PER_SWEEP: f64 = 8.0;

/// A detour may take t steps with probability `USUAL_DETOUR_STEPS` / t. Two make the shortest one
/// that is no swap, and a chance of 1 / t spends equal time on each order of length.
pub(in crate::chain) const USUAL_DETOUR_STEPS: u32 = 2;
/// A bound on the steps of a detour.
pub(in crate::chain) const MOST_DETOUR_STEPS: u32 = 1024;
/// The steps after which an excursion is taken back. Five regions have a correlation of 0.94 at 6
/// and 0.25 at 16, where the clans still have 0.97.
pub(in crate::chain) const MOST_EXCURSION_STEPS: usize = 64;
/// The share of pivots chosen without regard to the cross links, and so perhaps at an empty pair of
/// groups. The clans, which have no arcs within a group, stay frozen at 0.
pub(in crate::chain) const ANY_PIVOT: f64 = 0.25;
/// The share of an excursion's steps that move its arc's far end. The clans stay frozen at 0.
pub(in crate::chain) const FAR_END_STEPS: f64 = 0.25;
/// The tries to find another arc for the mark to jump to. One does nearly as well with few groups:
/// the correlation is 0.10 for five regions, and 0.71 for the clans.
pub(super) const JUMP_TRIES: usize = 8;

/// How often a default draw tries each connecting move.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::chain) struct Tries {
    pub reversals: f64,
    pub detours: f64,
    pub excursions: f64,
}

/// Counts the connecting moves of a default draw, given the groups' total of `reversals`.
pub(in crate::chain) fn per_draw(layout: &Layout, confined: &Confined, reversals: f64) -> Tries {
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
pub(in crate::chain) fn added_sweeps(layout: &Layout, confined: &Confined) -> usize {
    let share = confined.owners(layout).len() as f64 / layout.owners.len() as f64;
    (SWEEPS.min(layout.n_links() as f64 / LINKS_PER_SWEEP) * share.min(1.0)) as usize
}

/// The running sum of the groups' reversals.
pub(in crate::chain) fn running_reversals(layout: &Layout) -> Vec<f64> {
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
