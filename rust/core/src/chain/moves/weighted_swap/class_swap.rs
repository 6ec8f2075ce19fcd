//! Swaps whose new partner is often of the picking node's hidden class.
//!
//! With K classes, only one ordinary offer in K would make a link inside one. Here each stub of the
//! node's own class has a *bonus* on top of its proposal weight. A swap and its way back pick from
//! the same group for the same node, so the Hastings factor is the ratio of two such weights.

use rand::Rng as _;

use super::returns::Returns;
use super::{Offer, WeightedSwaps, finish};
use crate::chain::layout::workspace::{Cell, Workspace};
use crate::chain::moves::straying::Straying;
use crate::random::{Rng, fraction, one_of};

/// The bonuses together weigh at most this many times the ordinary proposal weights, so that a
/// link can still leave its class.
const MOST_BONUS: f64 = 3.0;

impl WeightedSwaps {
    /// Offers such a swap to the stub `kept`, and returns whether the network changed.
    #[inline]
    pub(in crate::chain::moves) fn swap_by_class(
        &self,
        workspace: &mut Workspace<Straying>,
        kept: usize,
        rng: &mut Rng,
    ) -> bool {
        let Some(classes) = &workspace.target.classes else { return false };
        let (layout, partners) = (workspace.layout, &self.tables.partners);
        let (side, j) = (layout.side_of(kept), workspace.state()[kept].node);
        let (opposite, group) = (layout.opposite(side), layout.group(j));
        let alike = classes.stubs_like(layout, opposite, layout.owners[kept], group);
        if alike.is_empty() {
            return false;
        }
        let (n_alike, n_choices) = (alike.len() as f64, partners.n_choices(layout, kept, group));
        let n_stubs = layout.sides[opposite].group_stubs(group).len() as f64;
        let all_bonuses = ((classes.odds_ratio - 1.0) * n_alike / n_stubs).min(MOST_BONUS);
        let taken = if fraction(rng.next_u64()) * (1.0 + all_bonuses) < all_bonuses {
            Some(alike[one_of(0..alike.len(), rng)] as usize)
        } else {
            partners.pick(layout, kept, group, rng)
        };
        let Some(taken) = taken else { return false };

        let offer = Offer { kept: kept as u32, taken: taken as u32, j, ..Offer::default() };
        let dyads @ [ij, kl, il, kj] = offer.dyads(workspace, side);
        if workspace.cell(il) != Cell::Open || workspace.cell(kj) != Cell::Open {
            return false;
        }
        let (odds, returns) = (&workspace.target.odds, Returns::of(workspace, dyads));
        let bonus = if classes.is_corrected { all_bonuses * n_choices / n_alike } else { 0.0 };
        let offered = |dyad| odds.proposal_weight(dyad) + bonus * classes.inside(dyad);
        let factor = self.tables.factors[usize::from(returns.0)];
        let before = odds.weight(ij) * odds.weight(kl) * offered(il);
        let after = odds.weight(il) * odds.weight(kj) * offered(ij) * factor;
        // The trait's own weight is in the second stage, so one number decides both at once.
        after > 0.0
            && finish(workspace, side, (&offer, returns), fraction(rng.next_u64()) * before / after)
    }
}
