//! Swaps under controls. The node i of a stub gives up its partner j for an l of the same group,
//! whose partner k takes j.
//!
//! Partners are offered in proportion to their weights, so that more swaps are accepted. The weights
//! decide first and the totals second, which is cheaper than both at once and reversible all the
//! same (Christen and Fox's delayed acceptance). Two mutual dyads are swapped whole.

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use super::straying::Straying;
use crate::chain::layout::bit_matrix::for_each_one;
use crate::chain::layout::board::{Board, Cell, Entry, OWN_SHIFT};
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{End, Layout, SENDERS};
use crate::graph::Node;
use crate::random::{below, fraction, second};

/// With reciprocity, one offer in this many may be of an l that links to i. A blind swap would next
/// to never make a mutual dyad in a large group, and so could not break one either.
const RETURNING: u64 = 8;
/// A group is large if it has this many times as many members as a node has arcs.
const LARGE_GROUP: f64 = 4.0;

#[derive(Debug, Clone)]
pub(in crate::chain) struct TiltedSwaps {
    tables: Arc<Tables>,
    /// Whether some offers are returning ones.
    pub returns: bool,
}

#[derive(Debug)]
struct Tables {
    partners: Partners,
    /// For each side and node, one over its degree; 0 if it has none.
    shares: Vec<Vec<f64>>,
    /// `Returns::factor`, in their order, and then 0.
    factors: [f64; 257],
}

/// A swap that is offered to the stub `kept`. Many are made ahead, while the processor waits for
/// memory; one that is stale by its turn is made again from the same bits.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Offer {
    pub kept: u32,
    pub bits: u64,
    /// A stub of l; of j if no l was found.
    taken: u32,
    j: Node,
    /// With returning offers, another stub that the offer depends on, and the node at its far end.
    seen: (u32, Node),
    n_choices: f64,
    luck: f64,
}

impl Offer {
    #[inline(always)]
    fn take_one_of(&mut self, stubs: Range<usize>) {
        let (place, rest) = below(second(self.bits), stubs.end - stubs.start);
        (self.taken, self.luck) = ((stubs.start + place) as u32, fraction(rest));
    }

    #[inline(always)]
    fn is_stale(&self, state: &[End], may_return: bool) -> bool {
        state[self.kept as usize].node != self.j
            || may_return && state[self.seen.0 as usize].node != self.seen.1
    }

    /// The nodes i, j, k and l.
    #[inline(always)]
    fn nodes(&self, owners: &[Node], state: &[End]) -> [Node; 4] {
        let (kept, taken) = (self.kept as usize, self.taken as usize);
        [owners[kept], self.j, state[taken].node, owners[taken]]
    }

    /// The two arcs lost, and the two gained.
    #[inline(always)]
    fn dyads(&self, board: &Board<Straying>, side: usize) -> [[Node; 2]; 4] {
        let [i, j, k, l] = self.nodes(&board.layout.owners, board.state());
        let dyad = |a, b| if side == SENDERS { [a, b] } else { [b, a] };
        [dyad(i, j), dyad(k, l), dyad(i, l), dyad(k, j)]
    }
}

/// Counts the first offers that the weights refuse, and says what follows them.
pub(super) type Finder = fn(&TiltedSwaps, &Board<Straying>, &[Offer]) -> (usize, Verdict);

#[derive(Debug, Clone, Copy)]
pub(super) enum Verdict {
    Passed(Returns),
    Stale,
    End,
}

/// What a swap does to the mutual dyads: the cells opposite the two arcs lost and the two gained,
/// in two bits each.
#[derive(Debug, Clone, Copy)]
pub(super) struct Returns(u8);

impl Returns {
    #[inline(always)]
    fn of(board: &Board<Straying>, [a, b, c, d]: [[Node; 2]; 4]) -> Self {
        let opposite = |[i, j]: [Node; 2]| board.cell([j, i]) as Entry;
        match board.target.controls.reciprocity {
            true => Self(code([opposite(a), opposite(b), opposite(c), opposite(d)]) as u8),
            false => Self(0),
        }
    }

    #[inline(always)]
    fn cell(self, place: u32) -> Cell {
        Cell::of(self.0 >> (2 * place))
    }

    /// Whether two mutual dyads are lost, and whether two are gained.
    #[inline(always)]
    fn are_pairs(self) -> [bool; 2] {
        const PAIR: u8 = 5 * Cell::Linked as u8;
        [self.0 & 15 == PAIR, self.0 >> 4 == PAIR]
    }

    /// Whether two mutual dyads are swapped whole.
    #[inline(always)]
    fn is_whole(self) -> bool {
        self.are_pairs()[0] & (self.0 >> 4 == Cell::Open as u8)
    }

    #[inline(always)]
    fn change(self) -> f64 {
        let count = |place| i32::from(self.cell(place).is_linked());
        f64::from(count(2) + count(3) - count(0) - count(1))
    }

    /// The factor on the swap's odds.
    fn factor(self, rho: f64) -> f64 {
        match self.are_pairs() {
            [true, false] => self.is_whole().into(),
            // The way back would swap the two whole.
            [false, true] => 0.0,
            _ => (rho * self.change()).exp(),
        }
    }
}

#[inline(always)]
fn code([a, b, c, d]: [Entry; 4]) -> usize {
    usize::from(a) + 4 * usize::from(b) + 16 * (usize::from(c) + 4 * usize::from(d))
}

impl TiltedSwaps {
    pub fn new(layout: &Layout, target: &Straying) -> Self {
        let weight = |dyad| target.appeal(dyad);
        let share = |degree: usize| if degree > 0 { 1.0 / degree as f64 } else { 0.0 };
        let nodes = || 0..layout.dyads.n_nodes() as Node;
        let tables = Tables {
            partners: Partners::weighted(layout, (!target.weights.is_empty()).then_some(&weight)),
            shares: (layout.sides.iter())
                .map(|side| nodes().map(|node| share(side.degree(node))).collect())
                .collect(),
            factors: from_fn(|code| {
                u8::try_from(code).map_or(0.0, |code| Returns(code).factor(target.rho))
            }),
        };
        // Members of the mean stub's group, against the mean degree.
        let is_large = layout.sides.iter().any(|side| {
            let members =
                side.groups.iter().map(|g| g.len() as f64 * side.stubs_of(g).len() as f64);
            members.sum::<f64>() * side.nodes.len() as f64
                > LARGE_GROUP * (side.all_stubs().len() as f64).powi(2)
        });
        Self { tables: Arc::new(tables), returns: target.controls.reciprocity && is_large }
    }

    /// Completes up to 64 offers to stubs of one side, from their `kept` and `bits`.
    #[inline(never)]
    pub(super) fn make(&self, board: &Board<Straying>, side: usize, offers: &mut [Offer]) {
        let (layout, state) = (board.layout, board.state());
        let (groups, picker) = (&layout.groups[..], self.tables.partners.of(layout, side));
        // All are made blind at first, in a loop that has no branch to mispredict.
        for offer in offers.iter_mut() {
            let (kept, j) = (offer.kept as usize, state[offer.kept as usize].node);
            let (stubs, n_choices) = picker.stubs(kept, groups[j as usize] as usize, || offer.bits);
            (offer.j, offer.n_choices) = (j, n_choices);
            offer.take_one_of(stubs);
        }
        if !self.returns {
            return;
        }
        let (opposite, mut flags) = (&layout.sides[layout.opposite(side)], 0);
        for offer in offers.iter_mut().rev() {
            offer.seen = (offer.kept, offer.j);
            // Partners are picked by the high bits.
            flags = flags << 1 | u64::from(offer.bits.is_multiple_of(RETURNING));
        }
        for_each_one(&[flags], |place| {
            let offer = &mut offers[place];
            let given = state[offer.kept as usize].stub as usize;
            let (admirers, mut stubs) =
                (opposite.stubs(layout.owners[offer.kept as usize]), given..given + 1);
            if !admirers.is_empty() {
                let stub = admirers.start + below(offer.bits, admirers.len()).0;
                let l = state[stub].node;
                offer.seen = (stub as u32, l);
                let is_fit = (layout.group(l) == layout.group(offer.j)) & (opposite.degree(l) > 0);
                stubs = select_unpredictable(is_fit, opposite.stubs(l), stubs);
            }
            offer.take_one_of(stubs);
        });
    }

    /// The way to find offers on this board and side. All ways find the same.
    pub(super) fn finder(&self, board: &Board<Straying>, side: usize) -> Finder {
        fn in_table<const RETURNS: bool, const WEIGHS: bool>(side: usize) -> Finder {
            match side {
                SENDERS => TiltedSwaps::find_in_table::<true, RETURNS, WEIGHS>,
                _ => TiltedSwaps::find_in_table::<false, RETURNS, WEIGHS>,
            }
        }
        match (board.cells().is_empty(), self.returns, !board.target.weights.is_empty()) {
            (true, ..) => Self::find,
            (_, true, true) => in_table::<true, true>(side),
            (_, true, false) => in_table::<true, false>(side),
            (_, false, true) => in_table::<false, true>(side),
            (_, false, false) => in_table::<false, false>(side),
        }
    }

    fn find(&self, board: &Board<Straying>, offers: &[Offer]) -> (usize, Verdict) {
        let verdict = |offer: &Offer| match offer.is_stale(board.state(), self.returns) {
            true => Some(Verdict::Stale),
            false => self.passes(board, offer).map(Verdict::Passed),
        };
        let found = offers.iter().enumerate().find_map(|(k, offer)| Some((k, verdict(offer)?)));
        found.unwrap_or((offers.len(), Verdict::End))
    }

    /// The Metropolis–Hastings rule, on the weights and ρ.
    fn passes(&self, board: &Board<Straying>, offer: &Offer) -> Option<Returns> {
        let side = board.layout.side_of(offer.kept as usize);
        let (target, dyads @ [ij, kl, il, kj]) = (&*board.target, offer.dyads(board, side));
        if board.cell(il) != Cell::Open || board.cell(kj) != Cell::Open {
            return None;
        }
        let returns = Returns::of(board, dyads);
        // How likely the swap is to be offered, and the way back.
        let (mut there, mut back) = (target.appeal(il), target.appeal(ij));
        if self.returns {
            let shares = &self.tables.shares[board.layout.opposite(side)];
            let nodes = offer.nodes(&board.layout.owners, board.state());
            let boosts = boosts(offer, nodes, shares, returns);
            (there, back) = (there + boosts[0], back + boosts[1]);
        }
        let factor = self.tables.factors[usize::from(returns.0)];
        let after = target.weight(il) * target.weight(kj) * back * factor;
        (offer.luck * target.weight(ij) * target.weight(kl) * there < after).then_some(returns)
    }

    /// As `find`, without a branch but the last, since no refusal can be predicted.
    fn find_in_table<const SENDS: bool, const RETURNS: bool, const WEIGHS: bool>(
        &self,
        board: &Board<Straying>,
        offers: &[Offer],
    ) -> (usize, Verdict) {
        let (layout, state, cells) = (board.layout, board.state(), board.cells());
        let (owners, n) = (&layout.owners[..state.len()], layout.dyads.n_nodes());
        let Tables { shares, factors, .. } = &*self.tables;
        let shares = if RETURNS { &shares[usize::from(SENDS)][..] } else { &[] };
        let weights = if WEIGHS { &board.target.weights[..cells.len()] } else { &[] };
        let (weight, even) = (|cell| if WEIGHS { weights[cell] } else { 1.0 }, board.target.even);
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
            let pull = |cell, boost: f64| match (weight(cell), RETURNS) {
                (weight, true) => weight / (boost + if weight < even { weight } else { even }),
                (weight, false) => {
                    if weight > even {
                        weight
                    } else {
                        even
                    }
                }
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

/// Lets the totals decide on a swap that the weights have let through, and makes it.
#[inline(never)]
pub(super) fn finish(
    board: &mut Board<Straying>,
    side: usize,
    (offer, returns): (&Offer, Returns),
    luck: f64,
) -> bool {
    let (stubs, dyads) = ([offer.kept as usize, offer.taken as usize], offer.dyads(board, side));
    if returns.is_whole() {
        if !finish_opposites(board, stubs, dyads, luck) {
            return false;
        }
    } else if !is_lucky(luck, board.target.penalty_of_swaps([dyads], returns.change())) {
        return false;
    }
    board.swap_for_good(stubs, dyads);
    board.keep();
    true
}

/// Decides on a swap of two mutual dyads, and makes the half that was not offered.
#[inline(never)]
fn finish_opposites(
    board: &mut Board<Straying>,
    stubs: [usize; 2],
    dyads: [[Node; 2]; 4],
    luck: f64,
) -> bool {
    let (layout, target) = (board.layout, &mut *board.target);
    let opposites @ [ji, lk, li, jk] = from_fn(|place| [dyads[place][1], dyads[place][0]]);
    let odds = target.weight(li) / target.weight(ji) * (target.weight(jk) / target.weight(lk));
    let is_accepted = is_lucky(luck / odds, target.penalty_of_swaps([dyads, opposites], 0.0));
    if is_accepted {
        // The same node's stub on its other side, where it meets its present partner.
        let twin = |stub: usize| {
            let (side, state) = (layout.opposite(layout.side_of(stub)), board.state());
            let mut stubs = layout.sides[side].stubs(layout.owners[stub]);
            stubs.find(|&back| state[back].node == state[stub].node).expect("mutual")
        };
        board.swap_for_good([twin(stubs[0]), twin(stubs[1])], opposites);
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
