//! The second stage: the totals decide on a swap, and it is made.

use super::Offer;
use super::returns::Returns;
use crate::chain::layout::workspace::Workspace;
use crate::chain::moves::straying::Straying;
use crate::game::Shocks;
use crate::graph::Node;

/// Makes a swap if the totals accept it, and returns whether they did. `uniform` is a uniform
/// number in [0, 1).
#[inline(never)]
pub(in crate::chain::moves) fn finish(
    workspace: &mut Workspace<Straying>,
    side: usize,
    (offer, returns): (&Offer, Returns),
    uniform: f64,
) -> bool {
    let (stubs, dyads) =
        ([offer.kept as usize, offer.taken as usize], offer.dyads(workspace, side));
    if returns.is_whole() {
        if !finish_opposites(workspace, stubs, dyads, uniform) {
            return false;
        }
    } else {
        let ((lost, gained), mutual) = (dyads.split_at(2), returns.change());
        if !passes_penalty(uniform, workspace.target.penalty_of_swaps([dyads], mutual))
            || !workspace.target.game_allows(lost, gained, mutual, Shocks::Inherited)
        {
            return false;
        }
    }
    workspace.swap_without_undo(stubs, dyads);
    workspace.keep();
    true
}

/// Decides on a swap of two mutual dyads, and makes the half that was not offered.
#[inline(never)]
fn finish_opposites(
    workspace: &mut Workspace<Straying>,
    [kept, taken]: [usize; 2],
    dyads: [[Node; 2]; 4],
    uniform: f64,
) -> bool {
    let (layout, target) = (workspace.layout, &mut *workspace.target);
    let [ij, kl, il, kj] = dyads;
    let reversed = |[from, to]: [Node; 2]| [to, from];
    let opposites @ [ji, lk, li, jk] = [reversed(ij), reversed(kl), reversed(il), reversed(kj)];
    let weight = |dyad| target.odds.weight(dyad);
    let odds = weight(li) / weight(ji) * (weight(jk) / weight(lk));
    let is_accepted =
        passes_penalty(uniform / odds, target.penalty_of_swaps([dyads, opposites], 0.0))
            && target.game_allows(&[ij, kl, ji, lk], &[il, kj, li, jk], 0.0, Shocks::Inherited);
    if is_accepted {
        // The same node's stub on its other side, where it meets its present partner.
        let twin = |stub: usize| {
            let (side, state) = (layout.opposite(layout.side_of(stub)), workspace.state());
            let mut stubs = layout.sides[side].stubs(layout.owners[stub]);
            stubs.find(|&back| state[back].node == state[stub].node).expect("mutual")
        };
        workspace.swap_without_undo([twin(kept), twin(taken)], opposites);
    }
    is_accepted
}

/// Whether `uniform` < exp(−`penalty`). The exponential's series up to the cube lies below it, on
/// either side of zero, and mostly settles that.
#[inline(always)]
fn passes_penalty(uniform: f64, penalty: f64) -> bool {
    let (square, cube) = (1.0 + 0.5 * penalty * penalty, penalty + penalty.powi(3) * (1.0 / 6.0));
    uniform < square - cube || uniform * (square + cube) < 1.0 && uniform < (-penalty).exp()
}
