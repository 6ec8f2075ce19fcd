//! Reverses an arc inside a group: h→w, w→x, y→h become w→h, h→x, y→w.
//!
//! In a group of two, no swap can move that arc, since its first result would be a loop. With
//! x = y the move turns a triangle round.

use crate::chain::layout::stubs::SENDERS;
use crate::chain::layout::workspace::{Cell, Target, Workspace};
use crate::random::{Rng, one_of};

/// Tries to reverse a random arc inside `group`, and returns whether the network changed. The
/// network must be directed, and the group must have such an arc.
pub(in crate::chain) fn reverse(
    workspace: &mut Workspace<impl Target + ?Sized>,
    group: usize,
    rng: &mut Rng,
) -> bool {
    let layout = workspace.layout;
    let (senders, receivers) = (layout.senders(), layout.receivers());
    let inner = loop {
        let stub = one_of(layout.sides[SENDERS].group_stubs(group), rng);
        if layout.group_at(workspace.far(stub)) == group {
            break stub;
        }
    };
    let [h, w] = [inner, workspace.far(inner)].map(|stub| layout.owners[stub]);
    let ways = |from, to| (senders.degree(from) * receivers.degree(to)) as f64;
    if ways(w, h) == 0.0 {
        return false;
    }
    let (onward, inward) = (one_of(senders.stubs(w), rng), one_of(receivers.stubs(h), rng));
    reverse_at(workspace, [inner, onward, inward], ways(w, h) / ways(h, w), rng)
}

/// Tries to turn round a triangle through a random arc h→w of a directed network. This is the
/// reversal with x = y. Returns whether the network changed.
#[inline]
pub(super) fn turn_triangle(
    workspace: &mut Workspace<impl Target + ?Sized>,
    rng: &mut Rng,
) -> bool {
    let (layout, inner) = (workspace.layout, one_of(0..workspace.layout.n_links(), rng));
    let [h, w] = [layout.owners[inner], workspace.state()[inner].node];
    let [from_h, from_w] = [h, w].map(|node| layout.senders().stubs(node));
    if layout.group(h) != layout.group(w) || from_w.is_empty() {
        return false;
    }
    let onward = one_of(from_w.clone(), rng);
    let x = workspace.state()[onward].node;
    if workspace.cell([x, h]) != Cell::Linked {
        return false;
    }
    let mut into_h = layout.receivers().stubs(h);
    let inward = into_h.find(|&stub| workspace.state()[stub].node == x).expect("linked");
    reverse_at(workspace, [inner, onward, inward], from_w.len() as f64 / from_h.len() as f64, rng)
}

/// Makes a reversal, and accepts or takes it back. The stubs are h's of h→w, w's of w→x and h's of
/// y→h.
fn reverse_at(
    workspace: &mut Workspace<impl Target + ?Sized>,
    [inner, onward, inward]: [usize; 3],
    odds: f64,
    rng: &mut Rng,
) -> bool {
    if !workspace.is_open(onward, inward) {
        return false;
    }
    let [at_w, x, y] = [inner, onward, inward].map(|stub| workspace.lift(stub));
    if workspace.place(onward, inward) && workspace.place(inner, x) && workspace.place(y, at_w) {
        workspace.decide(odds, rng)
    } else {
        workspace.take_back()
    }
}
