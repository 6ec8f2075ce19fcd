//! The first stage: the weights and ρ decide on an offer, and refuse most.

use super::returns::{N_CODES, Returns, SwapArc, code};
use super::{Offer, RETURNING, Tables, WeightedSwaps};
use crate::chain::layout::stubs::{RECEIVERS, SENDERS};
use crate::chain::layout::workspace::{Cell, OWN_SHIFT, Workspace};
use crate::chain::moves::straying::Straying;
use crate::graph::Node;

/// Counts the first offers that the weights refuse, and says what follows them.
pub(in crate::chain::moves) type Finder =
    fn(&WeightedSwaps, &Workspace<Straying>, &[Offer]) -> (usize, Verdict);

/// What ends a series of refused offers.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain::moves) enum Verdict {
    /// An offer that the weights accept.
    Passed(Returns),
    /// An offer that must be made again.
    Stale,
    /// No offer is left.
    End,
}

impl WeightedSwaps {
    /// Returns the quickest `Finder` for this workspace and side. All of them find the same.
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

    /// The plain `Finder`, which needs no table of cells.
    fn find(&self, workspace: &Workspace<Straying>, offers: &[Offer]) -> (usize, Verdict) {
        let verdict = |offer: &Offer| match offer.is_stale(workspace.state(), self.returns) {
            true => Some(Verdict::Stale),
            false => self.passes(workspace, offer).map(Verdict::Passed),
        };
        let found = offers.iter().enumerate().find_map(|(k, offer)| Some((k, verdict(offer)?)));
        found.unwrap_or((offers.len(), Verdict::End))
    }

    /// Applies the Metropolis–Hastings rule to the weights and ρ; None if it refuses the offer.
    fn passes(&self, workspace: &Workspace<Straying>, offer: &Offer) -> Option<Returns> {
        let side = workspace.layout.side_of(offer.kept as usize);
        let (odds, dyads @ [ij, kl, il, kj]) =
            (&workspace.target.odds, offer.dyads(workspace, side));
        if workspace.cell(il) != Cell::Open || workspace.cell(kj) != Cell::Open {
            return None;
        }
        let returns = Returns::of(workspace, dyads);
        // How likely the swap is to be offered, and the way back.
        let (mut there, mut back) = (odds.proposal_weight(il), odds.proposal_weight(ij));
        if self.returns {
            let shares = &self.tables.shares[workspace.layout.opposite(side)];
            let nodes = offer.nodes(&workspace.layout.owners, workspace.state());
            let boosts = boosts(offer, nodes, shares, returns);
            (there, back) = (there + boosts.there, back + boosts.back);
        }
        let factor = self.tables.factors[usize::from(returns.0)];
        let after = odds.weight(il) * odds.weight(kj) * back * factor;
        (offer.uniform * odds.weight(ij) * odds.weight(kl) * there < after).then_some(returns)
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
        // Only a directed network has returning offers, so there are two sides.
        let opposite_side = if SENDS { RECEIVERS } else { SENDERS };
        let shares = if RETURNS { &shares[opposite_side][..] } else { &[] };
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
            let code =
                entries.wrapping_sub(code([1 << OWN_SHIFT, 1 << OWN_SHIFT, 0, 0])).min(N_CODES);
            let returns = Returns(code as u8);
            // A dyad's weight over its chance to be offered, up to a constant.
            let adjusted = |cell, boost: f64| {
                let weight = weight(cell);
                let (smaller, larger) = if weight < even { (weight, even) } else { (even, weight) };
                if RETURNS { weight / (boost + smaller) } else { larger }
            };
            let boosts =
                if RETURNS { boosts(offer, nodes, shares, returns) } else { Boosts::default() };
            let after = adjusted(il, boosts.there) * weight(kj) * factors[code];
            (offer.uniform * adjusted(ij, boosts.back) * weight(kl) < after)
                .then_some(Verdict::Passed(returns))
        });
        verdict.map_or((offers.len(), Verdict::End), |it| (offers.len() - rest.len() - 1, it))
    }
}

/// What returning offers add to the proposal weights of a swap and of its way back.
#[derive(Debug, Clone, Copy, Default)]
struct Boosts {
    there: f64,
    back: f64,
}

/// Returns an offer's `Boosts`. Two mutual dyads are swapped whole by ordinary offers alone.
#[inline(always)]
fn boosts(offer: &Offer, [i, j, _, l]: [Node; 4], shares: &[f64], returns: Returns) -> Boosts {
    let (lost, gained) = (returns.loses_two_mutual(), returns.gains_two_mutual());
    let boost = offer.n_choices * shares[i as usize] * (1.0 / (RETURNING - 1) as f64);
    let is_back = (returns.opposite(SwapArc::Ij) == Cell::Linked) & (!lost | gained);
    // A product in place of a branch, which `find_in_table` could not predict.
    let chance = |is_possible: bool, partner: Node| {
        f64::from(is_possible) * boost * shares[partner as usize]
    };
    let is_there = returns.opposite(SwapArc::Il) == Cell::Linked;
    Boosts { there: chance(is_there, l), back: chance(is_back, j) }
}
