//! Swaps within groups that may pass over closed dyads on their way.
//!
//! An arc is lifted. One of its ends takes a new partner from the group of the other, and so lifts
//! that partner's arc. If the two loose ends can be joined, that was a swap. If their dyad is a
//! loop, fixed or linked already, one of them takes a new partner in turn, and so on. Such chains
//! change what no swap does, as the net flow round three clans that may not link within
//! themselves, or round a ring of neighbours. A dyad that the fitted odds nearly close is passed
//! over by chance.

use rand::RngExt;

use crate::chain::layout::confined::{Confined, openness};
use crate::chain::layout::partners::Partners;
use crate::chain::layout::workspace::{Target, Workspace};
use crate::random::Rng;

/// A detour may take t steps with probability √(`USUAL_DETOUR_STEPS` / t). Two steps make the
/// shortest detour that is no swap. Few last long, but one round a narrow ring needs thousands: at
/// a chance of 1 / t, the flow round such a ring of 216 nodes stayed frozen for hundreds of draws.
const USUAL_DETOUR_STEPS: f64 = 2.0;
/// A bound on the steps of a detour. That ring mixes about as fast with four times as many.
const MOST_DETOUR_STEPS: f64 = 4096.0;

/// Tries a detour from a random confined stub, and returns whether the network changed.
pub(in crate::chain) fn detour(
    workspace: &mut Workspace<impl Target + ?Sized>,
    confined: &Confined,
    partners: &Partners,
    rng: &mut Rng,
) -> bool {
    let layout = workspace.layout;
    let mut loose = confined.any(rng);
    let mut kept = workspace.far(loose);
    // Backwards, the detour ends at this dyad.
    let mut odds = openness(&partners.odds, layout.dyad(kept, loose));
    let n_steps = (USUAL_DETOUR_STEPS / rng.random::<f64>().powi(2)).min(MOST_DETOUR_STEPS) as u32;
    for step in 0..n_steps {
        let group = layout.group_at(loose);
        let is_new = |&taken: &usize| {
            layout.owners[taken] != layout.owners[loose] && workspace.is_open(kept, taken)
        };
        if let Some(taken) = partners.pick(layout, kept, group, rng).filter(is_new) {
            // Many detours fail at their first pick, so their arc is lifted only now.
            if step == 0 {
                workspace.lift(loose);
            }
            let evicted = workspace.lift(taken);
            workspace.place(kept, taken);
            // Backwards, the evicted stub picks the same partner.
            odds *= partners.odds_of_return(layout, kept, taken, evicted);
            kept = evicted;
            let chance = openness(&partners.odds, layout.dyad(kept, loose));
            if (chance == 1.0 || rng.random::<f64>() < chance) && workspace.place(kept, loose) {
                // Backwards, the detour starts from this stub.
                let can_return = confined.contains(layout, loose);
                return workspace.decide(if can_return { odds / chance } else { 0.0 }, rng);
            }
        } else if step == 0 {
            break;
        }
        if rng.random() {
            std::mem::swap(&mut kept, &mut loose);
        }
    }
    workspace.take_back()
}
