//! Reverses an arc inside a group: h→w, w→x, y→h become w→h, h→x, y→w.
//!
//! In a group of two, no swap can move that arc, since its first result would be a loop. With
//! x = y the move turns a triangle round.

use crate::chain::layout::board::Board;
use crate::chain::layout::stubs::SENDERS;
use crate::random::{Rng, one_of};

/// `group` must have an arc inside it, in a directed network.
pub(in crate::chain) fn reverse(board: &mut Board, group: usize, rng: &mut Rng) -> bool {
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
    if !board.is_open(onward, inward) {
        return false;
    }
    let [at_w, x, y] = [inner, onward, inward].map(|stub| board.lift(stub));
    if board.place(onward, inward) && board.place(inner, x) && board.place(y, at_w) {
        board.decide(ways(w, h) / ways(h, w), rng)
    } else {
        board.take_back()
    }
}
