//! How often a default draw tries each thawing move.

use super::confined::Confined;
use crate::chain::layout::stubs::{Layout, SENDERS, Side};
use crate::graph::Node;

/// Tries in a default draw: of a reversal for each arc inside a group of two, and of the other
/// moves for each confined stub, where every dyad is open.
const REVERSALS: f64 = 8.0;
const DETOURS: f64 = 1.0;
const CANCELLING_SWAPS: f64 = 0.75;
/// Crowding multiplies those by at most this.
const MOST_CROWDED: f64 = 4.0;
/// And this, in a group so small that under a mask its members share few partners.
const SMALL_AND_MASKED: f64 = 6.0;
const SMALL_GROUP: usize = 4;
/// Without a mask, reversals and more sweeps do most of what small groups need.
const UNMASKED: f64 = 0.25;
/// Sweeps of swaps that a default draw adds if every stub is confined. They cost little beside
/// the other moves, and small groups need them.
const SWEEPS: f64 = 16.0;

/// The tries of reversals, detours and cancelling swaps.
pub(in crate::chain) fn per_draw(
    layout: &Layout,
    confined: &Confined,
    n_reversals: f64,
) -> [f64; 3] {
    let is_masked = layout.dyads.fixed().n_arcs() > 0;
    let need = |(side, node): (usize, Node)| {
        let is_small = layout.sides[side].members[layout.group(node)].len() <= SMALL_GROUP;
        match (is_masked, is_small) {
            (true, true) => SMALL_AND_MASKED,
            (false, _) if !confined.has_tiny_piece => UNMASKED,
            _ => 1.0,
        }
    };
    let stubs = confined.owners(layout).map(need).sum::<f64>() * crowding(layout, confined);
    // Without a mask, only the crowding of a tiny piece can split the cross links into parts.
    let has_parts = layout.sides.iter().all(|side| side.groups.len() > 1)
        && (is_masked || confined.has_tiny_piece);
    [n_reversals, DETOURS * stubs, if has_parts { CANCELLING_SWAPS * stubs } else { 0.0 }]
}

/// The sweeps of swaps that the confined stubs add.
pub(in crate::chain) fn added_sweeps(layout: &Layout, confined: &Confined) -> usize {
    let share = confined.owners(layout).len() as f64 / layout.owners.len() as f64;
    // A tiny network has its own allowance, in `fewest_sweeps`.
    (SWEEPS.min(layout.n_links() as f64 / 8.0) * share.min(1.0)) as usize
}

/// The running sum of the groups' reversals.
pub(in crate::chain) fn running_reversals(layout: &Layout) -> Vec<f64> {
    let running_sum = |sum: &mut f64, group| {
        *sum += reversals(layout, group);
        Some(*sum)
    };
    (0..layout.n_groups).scan(0.0, running_sum).collect()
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
