//! The second stage: the totals decide on a swap, and it is made.

use std::array::from_fn;

use super::Offer;
use super::returns::Returns;
use crate::chain::layout::workspace::Workspace;
use crate::chain::moves::straying::Straying;
use crate::game::Shocks;
use crate::graph::Node;

/// Returns whether the network changed. `luck` is uniform between 0 and 1.
#[inline(never)]
pub(in crate::chain::moves) fn finish(
    workspace: &mut Workspace<Straying>,
    side: usize,
    (offer, returns): (&Offer, Returns),
    luck: f64,
) -> bool {
    let (stubs, dyads) =
        ([offer.kept as usize, offer.taken as usize], offer.dyads(workspace, side));
    if returns.is_whole() {
        if !finish_opposites(workspace, stubs, dyads, luck) {
            return false;
        }
    } else {
        let ((lost, gained), mutual) = (dyads.split_at(2), returns.change());
        if !is_lucky(luck, workspace.target.penalty_of_swaps([dyads], mutual))
            || !workspace.target.game_allows(lost, gained, mutual, Shocks::Inherited)
        {
            return false;
        }
    }
    workspace.swap_for_good(stubs, dyads);
    workspace.keep();
    true
}

/// Decides on a swap of two mutual dyads, and makes the half that was not offered.
#[inline(never)]
fn finish_opposites(
    workspace: &mut Workspace<Straying>,
    stubs: [usize; 2],
    dyads: [[Node; 2]; 4],
    luck: f64,
) -> bool {
    let (layout, target) = (workspace.layout, &mut *workspace.target);
    let opposites @ [ji, lk, li, jk] = from_fn(|place| [dyads[place][1], dyads[place][0]]);
    let weight = |dyad| target.odds.weight(dyad);
    let odds = weight(li) / weight(ji) * (weight(jk) / weight(lk));
    let [ij, kl, il, kj] = dyads;
    let is_accepted = is_lucky(luck / odds, target.penalty_of_swaps([dyads, opposites], 0.0))
        && target.game_allows(&[ij, kl, ji, lk], &[il, kj, li, jk], 0.0, Shocks::Inherited);
    if is_accepted {
        // The same node's stub on its other side, where it meets its present partner.
        let twin = |stub: usize| {
            let (side, state) = (layout.opposite(layout.side_of(stub)), workspace.state());
            let mut stubs = layout.sides[side].stubs(layout.owners[stub]);
            stubs.find(|&back| state[back].node == state[stub].node).expect("mutual")
        };
        workspace.swap_for_good([twin(stubs[0]), twin(stubs[1])], opposites);
    }
    is_accepted
}

/// Whether `luck` < exp(−`penalty`). The exponential's series up to the cube lies below it, on either
/// side of zero, and mostly settles that.
#[inline(always)]
fn is_lucky(luck: f64, penalty: f64) -> bool {
    let (square, cube) = (1.0 + 0.5 * penalty * penalty, penalty + penalty.powi(3) * (1.0 / 6.0));
    luck < square - cube || luck * (square + cube) < 1.0 && luck < (-penalty).exp()
}
