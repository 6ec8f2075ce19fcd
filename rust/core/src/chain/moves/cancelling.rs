//! Two swaps whose violations cancel, which carry cross links between the parts of a mask.
//!
//! The first swaps arcs of the blocks (a, b) and (c, d). The second, anywhere in the network,
//! swaps arcs of (a, d) and (c, b), and gets several tries. The move and its reverse make those
//! tries in the same network, so the chance that one fails drops out of the odds.

use crate::chain::layout::board::{Board, Target};
use crate::chain::layout::partners::Partners;
use crate::chain::tuning::confined::Confined;
use crate::random::{Rng, one_of};

/// The most tries of the second swap.
const MOST_TRIES: usize = 32;

pub(in crate::chain) fn cancelling_swaps(
    board: &mut Board<impl Target + ?Sized>,
    confined: &Confined,
    partners: &Partners,
    rng: &mut Rng,
) -> bool {
    let layout = board.layout;
    let start = confined.any(rng);
    let (side, a) = (layout.side_of(start), layout.group_at(start));
    let far_group = |board: &Board<_>, stub| layout.group_at(board.far(stub));
    // Both swaps pick their arc of group a in one way, so that drops out of the odds too.
    let first = confined.favouring(layout, side, a, rng);
    let b = far_group(board, first);
    let d = far_group(board, one_of(layout.sides[side].group_stubs(a), rng));
    if b == d {
        return false;
    }
    let Some(taken) = partners.pick(layout, first, d, rng) else { return false };
    let c = far_group(board, taken);
    let n_needed = layout.cross_links(side, c, b);
    if a == c || n_needed == 0 || !board.swap(first, taken) {
        return false;
    }
    let n_candidates = layout.sides[layout.opposite(side)].group_stubs(b).len();
    for _ in 0..(2 * n_candidates / n_needed).min(MOST_TRIES) {
        let second = confined.toward((layout, board.state()), (side, a), d, rng);
        let taken = partners.pick(layout, second, b, rng);
        if taken.is_some_and(|taken| far_group(board, taken) == c && board.swap(second, taken)) {
            let ratio =
                |stub| partners.n_choices(layout, stub, d) / partners.n_choices(layout, stub, b);
            return board.decide(ratio(first) / ratio(second), rng);
        }
    }
    board.take_back()
}
