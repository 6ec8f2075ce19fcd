//! Swaps within groups that may pass over closed dyads on their way.
//!
//! An arc is lifted. One of its ends takes a new partner from the group of the other, and so lifts
//! that partner's arc. If the two loose ends can be joined, that was a swap. If their dyad is a
//! loop, fixed or linked already, one of them takes a new partner in turn, and so on. Such chains
//! change what no swap does, as the net flow round three clans that may not link within
//! themselves, or round a ring of neighbours.

use rand::RngExt;

use crate::chain::layout::board::{Board, Target};
use crate::chain::layout::partners::Partners;
use crate::chain::tuning::confined::Confined;
use crate::random::Rng;

/// A detour may take t steps with probability `USUAL_STEPS` / t, up to `MOST_STEPS`. Most are
/// short, and a few long enough to go round a ring.
const USUAL_STEPS: u32 = 2;
const MOST_STEPS: u32 = 1024;

pub(in crate::chain) fn detour(
    board: &mut Board<impl Target + ?Sized>,
    confined: &Confined,
    partners: &Partners,
    rng: &mut Rng,
) -> bool {
    let layout = board.layout;
    let mut loose = confined.any(rng);
    let mut kept = board.far(loose);
    let mut odds = 1.0;
    let n_steps = MOST_STEPS / rng.random_range(1..=MOST_STEPS / USUAL_STEPS);
    for step in 0..n_steps {
        let group = layout.group_at(loose);
        let is_new = |&taken: &usize| {
            layout.owners[taken] != layout.owners[loose] && board.is_open(kept, taken)
        };
        if let Some(taken) = partners.pick(layout, kept, group, rng).filter(is_new) {
            // Many detours fail at their first pick, so their arc is lifted only now.
            if step == 0 {
                board.lift(loose);
            }
            let evicted = board.lift(taken);
            board.place(kept, taken);
            // Backwards, the evicted stub picks the same partner.
            odds *= partners.n_choices(layout, kept, group)
                / partners.n_choices(layout, evicted, group);
            kept = evicted;
            if board.place(kept, loose) {
                // Backwards, the detour starts from this stub.
                return board
                    .decide(if confined.contains(layout, loose) { odds } else { 0.0 }, rng);
            }
        } else if step == 0 {
            break;
        }
        if rng.random() {
            std::mem::swap(&mut kept, &mut loose);
        }
    }
    board.take_back()
}
