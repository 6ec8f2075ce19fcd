//! Swaps under controls. The node i of a stub gives up its partner j for an l of the same group,
//! whose partner k takes j.
//!
//! Partners are offered in proportion to their weights, so that more swaps are accepted. The weights
//! decide first and the totals second, which is cheaper than both at once and reversible all the
//! same (Christen and Fox's delayed acceptance). Two mutual dyads are swapped whole.

use std::hint::select_unpredictable;
use std::ops::Range;

use rand::Rng as _;

use super::straying::Straying;
use crate::chain::layout::bit_matrix::for_each_one;
use crate::chain::layout::board::{Board, Cell};
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{End, Layout, SENDERS};
use crate::graph::Node;
use crate::random::{Rng, below, fraction};

/// With reciprocity, one offer in this many is of an l that links to i. A blind swap would next to
/// never make a mutual dyad in a large network, and so could not break one either.
const RETURNING: u64 = 8;

#[derive(Debug)]
pub(super) struct TiltedSwaps {
    partners: Partners,
    /// For each side and node, one over its degree; 0 if it has none.
    shares: Vec<Vec<f64>>,
    /// `Returns::effects`, by their `code`.
    effects: [[f64; 3]; 256],
}

/// A swap that is offered to the stub `kept`. Many are made ahead, while the processor waits for
/// memory; one that is stale by its turn is made again from the same bits.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Offer {
    pub kept: u32,
    pub bits: [u64; 2],
    /// A stub of l; of j if no l was found.
    taken: u32,
    j: Node,
    /// Another stub that the offer depends on, and the node at its far end.
    seen: (u32, Node),
    /// The chance of a returning offer, in units of a blind one's weight, were l's degree 1.
    boost: f64,
    luck: f64,
}

impl Offer {
    #[inline(always)]
    fn take_one_of(&mut self, stubs: Range<usize>, bits: u64) {
        let (place, rest) = below(bits, stubs.len());
        (self.taken, self.luck) = ((stubs.start + place) as u32, fraction(rest));
    }

    #[inline(always)]
    pub fn is_stale(&self, state: &[End]) -> bool {
        (state[self.kept as usize].node != self.j)
            | (state[self.seen.0 as usize].node != self.seen.1)
    }

    /// The two arcs lost and the two gained, and then j and l.
    #[inline(always)]
    fn dyads<const SENDS: bool>(&self, board: &Board<Straying>) -> ([[Node; 2]; 4], [Node; 2]) {
        let (owners, j) = (&board.layout.owners, self.j);
        let [i, l] = [self.kept, self.taken].map(|stub| owners[stub as usize]);
        let k = board.state()[self.taken as usize].node;
        let dyad = |a, b| if SENDS { [a, b] } else { [b, a] };
        ([dyad(i, j), dyad(k, l), dyad(i, l), dyad(k, j)], [j, l])
    }
}

/// What a swap does to the mutual dyads, from the opposites of the two arcs lost and the two gained.
#[derive(Debug, Clone, Copy)]
struct Returns([Cell; 4]);

impl Returns {
    const NONE: Self = Self([Cell::Open; 4]);
    const REFUSED: Self = Self([Cell::Open, Cell::Open, Cell::Linked, Cell::Linked]);

    #[inline(always)]
    fn of([a, b, c, d]: [[Node; 2]; 4], cell: impl Fn([Node; 2]) -> Cell) -> Self {
        Self([cell([a[1], a[0]]), cell([b[1], b[0]]), cell([c[1], c[0]]), cell([d[1], d[0]])])
    }

    #[inline(always)]
    fn code(self) -> usize {
        self.0.iter().fold(0, |code, &cell| code << 2 | cell as usize)
    }

    /// Whether two mutual dyads are lost, and whether two are gained.
    #[inline(always)]
    fn are_pairs(self) -> [bool; 2] {
        [0, 2].map(|first| (self.0[first] == Cell::Linked) & (self.0[first + 1] == Cell::Linked))
    }

    #[inline(always)]
    fn change(self) -> f64 {
        let [a, b, c, d] = self.0.map(|cell| i32::from(cell.is_linked()));
        f64::from(c + d - a - b)
    }

    /// The factor on the swap's odds, and whether it and its way back can be returning offers.
    fn effects(self, rho: f64) -> [f64; 3] {
        let [back, _, there, _] = self.0.map(|cell| f64::from(cell == Cell::Linked));
        match self.are_pairs() {
            [true, false] => [f64::from(self.0[2..] == [Cell::Open; 2]), 0.0, 0.0],
            // The way back would swap the two whole.
            [false, true] => [0.0; 3],
            _ => [(rho * self.change()).exp(), there, back],
        }
    }
}

impl TiltedSwaps {
    pub fn new(layout: &Layout, target: &Straying) -> Self {
        let weight = |dyad| target.appeal(dyad);
        let share = |degree: usize| if degree > 0 { 1.0 / degree as f64 } else { 0.0 };
        let nodes = || 0..layout.dyads.n_nodes() as Node;
        let returns = |code: usize| Returns([6, 4, 2, 0].map(|shift| Cell::ALL[code >> shift & 3]));
        Self {
            partners: Partners::weighted(layout, target.has_weights().then_some(&weight)),
            shares: (layout.sides.iter())
                .map(|side| nodes().map(|node| share(side.degree(node))).collect())
                .collect(),
            effects: std::array::from_fn(|code| returns(code).effects(target.rho)),
        }
    }

    /// Completes up to 64 offers from their `kept` and `bits`. The stubs are senders' if `SENDS`.
    #[inline(never)]
    pub fn make<const SENDS: bool>(&self, board: &Board<Straying>, offers: &mut [Offer]) {
        let (layout, state, side) = (board.layout, board.state(), side::<SENDS>());
        let (opposite, shares) =
            (&layout.sides[layout.opposite(side)], &self.shares[layout.opposite(side)][..]);
        // All are made blind at first, in a loop that has no branch to mispredict.
        for offer in offers.iter_mut() {
            let (kept, [first, second]) = (offer.kept, offer.bits);
            let (i, j) = (layout.owners[kept as usize], state[kept as usize].node);
            let (stubs, n_choices) =
                self.partners.stubs(layout, (side, i), layout.group(j), || first);
            (offer.j, offer.seen) = (j, (kept, j));
            offer.boost = n_choices * shares[i as usize] * (1.0 / (RETURNING - 1) as f64);
            offer.take_one_of(stubs, second);
        }
        // Partners are picked by the high bits.
        let is_returning = |offer: &Offer| offer.bits[0].is_multiple_of(RETURNING);
        let flags = offers.iter().rev().fold(0, |all, one| all << 1 | u64::from(is_returning(one)));
        for_each_one(&[flags * u64::from(board.target.controls.reciprocity)], |place| {
            let offer = &mut offers[place];
            let given = state[offer.kept as usize].stub as usize;
            let (admirers, mut stubs) =
                (opposite.stubs(layout.owners[offer.kept as usize]), given..given + 1);
            if !admirers.is_empty() {
                let stub = admirers.start + below(offer.bits[0], admirers.len()).0;
                let l = state[stub].node;
                offer.seen = (stub as u32, l);
                let is_fit = (layout.group(l) == layout.group(offer.j)) & (opposite.degree(l) > 0);
                stubs = select_unpredictable(is_fit, opposite.stubs(l), stubs);
            }
            offer.take_one_of(stubs, offer.bits[1]);
        });
    }

    /// The first offer that is stale, or that the weights let through.
    #[inline(always)]
    pub fn find<const SENDS: bool>(
        &self,
        board: &Board<Straying>,
        offers: &[Offer],
    ) -> Option<usize> {
        let n = board.layout.dyads.n_nodes();
        match board.cells() {
            [] => self.find_by::<SENDS>(board, offers, |dyad| board.cell(dyad)),
            cells => {
                self.find_by::<SENDS>(board, offers, |[i, j]| cells[i as usize * n + j as usize])
            }
        }
    }

    /// Without a branch but the last, since no refusal can be predicted.
    #[inline(never)]
    fn find_by<const SENDS: bool>(
        &self,
        board: &Board<Straying>,
        offers: &[Offer],
        cell: impl Fn([Node; 2]) -> Cell + Copy,
    ) -> Option<usize> {
        let (target, state) = (&*board.target, board.state());
        let shares = &self.shares[board.layout.opposite(side::<SENDS>())][..];
        offers.iter().position(|offer| {
            let (dyads @ [ij, kl, il, kj], [j, l]) = offer.dyads::<SENDS>(board);
            let returns =
                if target.controls.reciprocity { Returns::of(dyads, cell) } else { Returns::NONE };
            let is_open = cell(il) as u8 | cell(kj) as u8 == Cell::Open as u8;
            let code = select_unpredictable(is_open, returns.code(), Returns::REFUSED.code());
            let [factor, there, back] = self.effects[code];
            // How likely the swap is to be offered, and the way back.
            let there = target.appeal(il) + there * offer.boost * shares[l as usize];
            let back = target.appeal(ij) + back * offer.boost * shares[j as usize];
            let before = target.weight(ij) * target.weight(kl) * there;
            let after = target.weight(il) * target.weight(kj) * back * factor;
            offer.is_stale(state) || offer.luck * before < after
        })
    }
}

#[inline(always)]
fn side<const SENDS: bool>() -> usize {
    SENDERS + usize::from(!SENDS)
}

/// Lets the totals decide on a swap that the weights have let through, and makes it.
#[inline(never)]
pub(super) fn finish<const SENDS: bool>(
    board: &mut Board<Straying>,
    offer: &Offer,
    rng: &mut Rng,
) -> bool {
    let ([kept, taken], (dyads, _)) =
        ([offer.kept as usize, offer.taken as usize], offer.dyads::<SENDS>(board));
    let returns = match board.target.controls.reciprocity {
        true => Returns::of(dyads, |dyad| board.cell(dyad)),
        false => Returns::NONE,
    };
    let (layout, target) = (board.layout, &mut *board.target);
    let is_whole = returns.are_pairs() == [true, false];
    let odds = if is_whole {
        let opposites = dyads.map(|[i, j]| [j, i]);
        let [ji, lk, li, jk] = opposites.map(|dyad| target.weight(dyad));
        li / ji * jk / lk * target.odds_of_swaps([dyads, opposites], 0.0)
    } else {
        target.odds_of_swaps([dyads], returns.change())
    };
    if odds < 1.0 && odds <= fraction(rng.next_u64()) {
        return false;
    }
    if is_whole {
        // The same nodes' stubs on their other sides, where they meet their present partners.
        let [kept, taken] = [kept, taken].map(|stub| {
            let (side, state) = (layout.opposite(layout.side_of(stub)), board.state());
            let mut stubs = layout.sides[side].stubs(layout.owners[stub]);
            stubs.find(|&back| state[back].node == state[stub].node).expect("mutual")
        });
        board.swap_for_good(kept, taken);
    }
    board.swap_for_good(kept, taken);
    board.keep();
    true
}
