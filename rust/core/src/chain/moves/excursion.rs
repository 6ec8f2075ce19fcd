//! A run of swaps during which the cross links may stray, and which ends when they are back.
//!
//! Where a mask or the fitted odds keep arcs inside clusters, swaps within groups freeze each
//! cluster's own cross links. An excursion changes them in one cluster, and mends the violation in
//! another, or by way of any number of others.
//!
//! It fixes a *pivot*, the pair of groups (c, b), and marks an arc from group a to group d. The
//! cross links then have one arc too many at (a, d) and (c, b), and one too few at (a, b) and
//! (c, d). The mark starts with a = c, where nothing is violated, and moves in three ways:
//!
//! - Its sender takes a partner of group b, whose former sender gets the marked arc: a changes.
//! - Its receiver takes a sender of group c, whose former receiver gets the marked arc: d changes.
//! - It jumps to another arc from a to d, anywhere in the network.
//!
//! Each is reversible for the pairs of a network and a mark, and the excursion ends when a = c
//! again. So it is reversible on the reference set. One that takes too long is taken back, which
//! keeps the balance since a path and its reverse are equally long. Senders and receivers may
//! exchange their roles.
//!
//! The correlations in the comments are measured as `tuning/tries.rs` describes.

use rand::RngExt;

use crate::chain::layout::confined::Confined;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::workspace::{Target, Workspace};
use crate::random::{Rng, one_of};

/// The steps after which an excursion is taken back. Successive draws of five regions have a
/// correlation of 0.94 with 6 steps, and of 0.25 with 16. With 16 steps, those of the clan network
/// still have a correlation of 0.97.
const MOST_EXCURSION_STEPS: usize = 64;
/// The share of pivots chosen without regard to the cross links, and so perhaps at an empty pair of
/// groups. Without such pivots the clan network, which has no arcs within a group, stays frozen.
const ANY_PIVOT: f64 = 0.25;
/// The share of an excursion's steps that move its arc's far end. Without such steps, the clan
/// network stays frozen.
const FAR_END_STEPS: f64 = 0.25;

/// The groups c and b.
#[derive(Debug, Clone, Copy)]
struct Pivot {
    /// On the side of the marked stub.
    near: usize,
    far: usize,
}

/// Tries an excursion from a random confined stub, and returns whether the network changed.
pub(in crate::chain) fn excursion(
    workspace: &mut Workspace<impl Target + ?Sized>,
    confined: &Confined,
    partners: &Partners,
    rng: &mut Rng,
) -> bool {
    let layout = workspace.layout;
    let start = confined.any(rng);
    let (side, near) = (layout.side_of(start), layout.group_at(start));
    let opposite = &layout.sides[layout.opposite(side)];
    // The cross links are the same in every network, and so is the chance of each pivot.
    let far = match rng.random::<f64>() < ANY_PIVOT {
        true => layout.group_at(one_of(opposite.all_stubs(), rng)),
        false => layout.group_at(workspace.far(one_of(layout.sides[side].group_stubs(near), rng))),
    };
    let pivot = Pivot { near, far };
    let first = confined.favouring(layout, side, near, rng);
    if layout.group_at(workspace.far(first)) == pivot.far {
        return false;
    }
    let Some(mut mark) = move_near_end(workspace, first, pivot, confined, partners, rng) else {
        return false;
    };
    // With two groups on the far side, d has nowhere to go.
    let far_end_steps = if opposite.groups.len() > 2 { FAR_END_STEPS } else { 0.0 };
    for _ in 0..MOST_EXCURSION_STEPS {
        mark = confined.in_same_block(layout, workspace.state(), mark, rng);
        if rng.random::<f64>() < far_end_steps {
            move_far_end(workspace, mark, pivot, partners, rng);
        } else if let Some(next) = move_near_end(workspace, mark, pivot, confined, partners, rng) {
            mark = next;
            if layout.group_at(mark) == pivot.near {
                return workspace.end_stages();
            }
        }
    }
    workspace.take_back_stages()
}

/// Tries to pass the marked arc to a stub of another group, and returns that stub.
fn move_near_end(
    workspace: &mut Workspace<impl Target + ?Sized>,
    mark: usize,
    pivot: Pivot,
    confined: &Confined,
    partners: &Partners,
    rng: &mut Rng,
) -> Option<usize> {
    let layout = workspace.layout;
    let taken = partners.pick(layout, mark, pivot.far, rng)?;
    let evicted = workspace.far(taken);
    if layout.group_at(evicted) == layout.group_at(mark) || !workspace.swap(mark, taken) {
        return None;
    }
    let favour = confined.favour(layout, evicted) / confined.favour(layout, mark);
    let odds = favour * partners.odds_of_return(layout, mark, taken, evicted);
    workspace.decide_stage(odds, rng).then_some(evicted)
}

/// Tries to lead the marked arc to another group.
fn move_far_end(
    workspace: &mut Workspace<impl Target + ?Sized>,
    mark: usize,
    pivot: Pivot,
    partners: &Partners,
    rng: &mut Rng,
) {
    let (layout, kept) = (workspace.layout, workspace.far(mark));
    let Some(taken) = partners.pick(layout, kept, pivot.near, rng) else { return };
    let evicted = workspace.far(taken);
    let is_new = ![pivot.far, layout.group_at(kept)].contains(&layout.group_at(evicted));
    if is_new && workspace.swap(kept, taken) {
        workspace.decide_stage(partners.odds_of_return(layout, kept, taken, evicted), rng);
    }
}
