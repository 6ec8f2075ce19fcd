//! The first stage: the weights and ρ decide on an offer, and refuse most.

use super::returns::{Returns, code};
use super::{Offer, RETURNING, Tables, WeightedSwaps};
use crate::chain::layout::stubs::SENDERS;
use crate::chain::layout::workspace::{Cell, OWN_SHIFT, Workspace};
use crate::chain::moves::straying::Straying;
use crate::graph::Node;

/// Counts the first offers that the weights refuse, and says what follows them.
pub(in crate::chain::moves) type Finder =
    fn(&WeightedSwaps, &Workspace<Straying>, &[Offer]) -> (usize, Verdict);

#[derive(Debug, Clone, Copy)]
pub(in crate::chain::moves) enum Verdict {
    Passed(Returns),
    Stale,
    End,
}

impl WeightedSwaps {
    /// The way to find offers on this workspace and side. All ways find the same.
    pub(in crate::chain::moves) fn finder(
        &self,
        workspace: &Workspace<Straying>,
        side: usize,
    ) -> Finder {
        fn in_table<const RETURNS: bool, const WEIGHS: bool>(side: usize) -> Finder {
            match side {
                SENDERS => WeightedSwaps::find_in_table::<true, RETURNS, WEIGHS>,
                _ => WeightedSwaps::find_in_table::<false, RETURNS, WEIGHS>,
            }
        }
        match (workspace.cells().is_empty(), self.returns, !workspace.target.odds.is_uniform()) {
            (true, ..) => Self::find,
            (_, true, true) => in_table::<true, true>(side),
            (_, true, false) => in_table::<true, false>(side),
            (_, false, true) => in_table::<false, true>(side),
            (_, false, false) => in_table::<false, false>(side),
        }
    }

    fn find(&self, workspace: &Workspace<Straying>, offers: &[Offer]) -> (usize, Verdict) {
        let verdict = |offer: &Offer| match offer.is_stale(workspace.state(), self.returns) {
            true => Some(Verdict::Stale),
            false => self.passes(workspace, offer).map(Verdict::Passed),
        };
        let found = offers.iter().enumerate().find_map(|(k, offer)| Some((k, verdict(offer)?)));
        found.unwrap_or((offers.len(), Verdict::End))
    }

    /// The Metropolis–Hastings rule, on the weights and ρ.
    fn passes(&self, workspace: &Workspace<Straying>, offer: &Offer) -> Option<Returns> {
        let side = workspace.layout.side_of(offer.kept as usize);
        let (odds, dyads @ [ij, kl, il, kj]) =
            (&workspace.target.odds, offer.dyads(workspace, side));
        if workspace.cell(il) != Cell::Open || workspace.cell(kj) != Cell::Open {
            return None;
        }
        let returns = Returns::of(workspace, dyads);
        // How likely the swap is to be offered, and the way back.
        let (mut there, mut back) = (odds.appeal(il), odds.appeal(ij));
        if self.returns {
            let shares = &self.tables.shares[workspace.layout.opposite(side)];
            let nodes = offer.nodes(&workspace.layout.owners, workspace.state());
            let boosts = boosts(offer, nodes, shares, returns);
            (there, back) = (there + boosts[0], back + boosts[1]);
        }
        let factor = self.tables.factors[usize::from(returns.0)];
        let after = odds.weight(il) * odds.weight(kj) * back * factor;
        (offer.luck * odds.weight(ij) * odds.weight(kl) * there < after).then_some(returns)
    }

    /// As `find`, without a branch but the last, since no refusal can be predicted.
    fn find_in_table<const SENDS: bool, const RETURNS: bool, const WEIGHS: bool>(
        &self,
        workspace: &Workspace<Straying>,
        offers: &[Offer],
    ) -> (usize, Verdict) {
        let (layout, state, cells) = (workspace.layout, workspace.state(), workspace.cells());
        let (owners, n) = (&layout.owners[..state.len()], layout.dyads.n_nodes());
        let Tables { shares, factors, .. } = &*self.tables;
        let shares = if RETURNS { &shares[usize::from(SENDS)][..] } else { &[] };
        let weights = if WEIGHS { &workspace.target.odds.weights[..cells.len()] } else { &[] };
        let (weight, even) =
            (|cell| if WEIGHS { weights[cell] } else { 1.0 }, workspace.target.odds.even);
        let cell = |a: usize, b: usize| if SENDS { a * n + b } else { b * n + a };
        let mut rest = offers.iter();
        let verdict = rest.find_map(|offer| {
            if offer.is_stale(state, RETURNS) {
                return Some(Verdict::Stale);
            }
            let nodes = offer.nodes(owners, state);
            let [i, j, k, l] = nodes.map(|node| node as usize);
            let [ij, kl, il, kj] = [cell(i, j), cell(k, l), cell(i, l), cell(k, j)];
            // The lost arcs' own bits are known. Those of a closed dyad lead past the last factor.
            let entries = code([cells[ij], cells[kl], cells[il], cells[kj]]);
            let code = entries.wrapping_sub(code([1 << OWN_SHIFT, 1 << OWN_SHIFT, 0, 0])).min(256);
            let returns = Returns(code as u8);
            // A dyad's weight over its chance to be offered, up to a constant.
            let pull = |cell, boost: f64| {
                let weight = weight(cell);
                let (appeal, larger) = if weight < even { (weight, even) } else { (even, weight) };
                if RETURNS { weight / (boost + appeal) } else { larger }
            };
            let boosts = if RETURNS { boosts(offer, nodes, shares, returns) } else { [0.0; 2] };
            let after = pull(il, boosts[0]) * weight(kj) * factors[code];
            (offer.luck * pull(ij, boosts[1]) * weight(kl) < after)
                .then_some(Verdict::Passed(returns))
        });
        verdict.map_or((offers.len(), Verdict::End), |it| (offers.len() - rest.len() - 1, it))
    }
}

/// What returning offers add to the chances of a swap and of its way back, in units of a blind
/// offer's appeal. Two mutual dyads are swapped whole by blind offers alone.
#[inline(always)]
fn boosts(offer: &Offer, [i, j, _, l]: [Node; 4], shares: &[f64], returns: Returns) -> [f64; 2] {
    let [lost, gained] = returns.are_pairs();
    let boost = offer.n_choices * shares[i as usize] * (1.0 / (RETURNING - 1) as f64);
    let is_back = (returns.cell(0) == Cell::Linked) & (!lost | gained);
    let chance = |is_possible: bool, partner: Node| {
        f64::from(is_possible) * boost * shares[partner as usize]
    };
    [chance(returns.cell(2) == Cell::Linked, l), chance(is_back, j)]
}
