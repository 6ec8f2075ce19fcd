//! Reverses an arc inside a group: h→w, w→x, y→h become w→h, h→x, y→w.
//!
//! In a group of two, no swap can move that arc, since its first result would be a loop. With
//! x = y the move turns a triangle round.

use crate::chain::layout::board::{Board, Cell, Target};
use crate::chain::layout::stubs::SENDERS;
use crate::random::{Rng, one_of};

/// `group` must have an arc inside it, in a directed network.
pub(in crate::chain) fn reverse(
    board: &mut Board<impl Target + ?Sized>,
    group: usize,
    rng: &mut Rng,
) -> bool {
    let layout = board.layout;
    let (senders, receivers) = (layout.senders(), layout.receivers());
    let inner = loop {
        let stub = one_of(layout.sides[SENDERS].group_stubs(group), rng);
        if layout.group_at(board.far(stub)) == group {
            break stub;
        }
    };
    let [h, w] = [inner, board.far(inner)].map(|stub| layout.owners[stub]);
    let ways = |from, to| (senders.degree(from) * receivers.degree(to)) as f64;
    if ways(w, h) == 0.0 {
        return false;
    }
    let (onward, inward) = (one_of(senders.stubs(w), rng), one_of(receivers.stubs(h), rng));
    reverse_at(board, [inner, onward, inward], ways(w, h) / ways(h, w), rng)
}

/// The reversal with x = y, tried directly, on a random arc h→w of a directed network.
#[inline]
pub(super) fn turn_triangle(board: &mut Board<impl Target + ?Sized>, rng: &mut Rng) -> bool {
    let (layout, inner) = (board.layout, one_of(0..board.layout.n_links(), rng));
    let [h, w] = [layout.owners[inner], board.state()[inner].node];
    let [from_h, from_w] = [h, w].map(|node| layout.senders().stubs(node));
    if layout.group(h) != layout.group(w) || from_w.is_empty() {
        return false;
    }
    let onward = one_of(from_w.clone(), rng);
    let x = board.state()[onward].node;
    if board.cell([x, h]) != Cell::Linked {
        return false;
    }
    let mut into_h = layout.receivers().stubs(h);
    let inward = into_h.find(|&stub| board.state()[stub].node == x).expect("linked");
    reverse_at(board, [inner, onward, inward], from_w.len() as f64 / from_h.len() as f64, rng)
}

/// The stubs are h's of h→w, w's of w→x and h's of y→h.
fn reverse_at(
    board: &mut Board<impl Target + ?Sized>,
    [inner, onward, inward]: [usize; 3],
    odds: f64,
    rng: &mut Rng,
) -> bool {
    if !board.is_open(onward, inward) {
        return false;
    }
    let [at_w, x, y] = [inner, onward, inward].map(|stub| board.lift(stub));
    if board.place(onward, inward) && board.place(inner, x) && board.place(y, at_w) {
        board.decide(odds, rng)
    } else {
        board.take_back()
    }
}
