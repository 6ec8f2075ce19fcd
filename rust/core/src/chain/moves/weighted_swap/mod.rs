//! Swaps under controls. The node i of a stub gives up its partner j for an l of the same group,
//! whose partner k takes j.
//!
//! Partners are offered in proportion to their weights, so that more swaps are accepted. The
//! `weights` decide first and the `totals` second, which is cheaper than both at once and
//! reversible all the same (Christen and Fox's delayed acceptance). Two mutual dyads are swapped
//! whole.
//!
//! With reciprocity, some offers are *returning* ones: they pick an l that links to i, and so would
//! make a mutual dyad. The others are *ordinary*.

mod class_swap;
mod returns;
mod totals;
mod weights;

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use self::returns::{N_CODES, Returns};
pub(super) use self::totals::finish;
pub(super) use self::weights::Verdict;
use super::straying::Straying;
use crate::chain::layout::bit_matrix::for_each_one;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{End, Layout, SENDERS};
use crate::chain::layout::workspace::Workspace;
use crate::graph::Node;
use crate::random::{below, fraction, second};

/// With reciprocity, one offer in this many may be a returning one. An ordinary swap would next to
/// never make a mutual dyad in a large group, and so could not break one either. At 8, the mutual
/// dyads of a Karnataka village take about half as long again to move.
const RETURNING: u64 = 4;
/// A group is large if it has this many times as many members as a node has arcs.
const LARGE_GROUP: f64 = 4.0;

/// Whether the mean stub's group is large beside the mean degree.
pub(in crate::chain) fn has_large_groups(layout: &Layout) -> bool {
    layout.sides.iter().any(|side| {
        let members = side.groups.iter().map(|g| g.len() as f64 * side.stubs_of(g).len() as f64);
        members.sum::<f64>() * side.nodes.len() as f64
            > LARGE_GROUP * (side.all_stubs().len() as f64).powi(2)
    })
}

/// Makes offers of swaps, and judges them by the weights.
#[derive(Debug, Clone)]
pub(in crate::chain) struct WeightedSwaps {
    tables: Arc<Tables>,
    /// Whether some offers are returning ones.
    pub returns: bool,
}

/// What the offers read, which never changes during a run.
#[derive(Debug)]
struct Tables {
    partners: Arc<Partners>,
    /// For each side and node, one over its degree; 0 if it has none.
    shares: Vec<Vec<f64>>,
    /// `Returns::factor` for each code, and then 0 for a swap into a closed dyad.
    factors: [f64; N_CODES + 1],
}

/// A swap that is offered to the stub `kept`. Many are made ahead, while the processor waits for
/// memory; one that is stale by its turn is made again from the same bits.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Offer {
    pub kept: u32,
    /// The random bits that the offer is made from.
    pub bits: u64,
    /// A stub of l; of j if no l was found.
    taken: u32,
    j: Node,
    /// With returning offers, another stub that the offer depends on.
    seen_stub: u32,
    /// The node at the far end of `seen_stub`.
    seen_node: Node,
    /// The total proposal weight of the stubs that `taken` was picked from.
    n_choices: f64,
    /// A uniform number in [0, 1), which decides the first stage.
    uniform: f64,
}

impl Offer {
    /// Picks `taken` from `stubs`, and `uniform` from the bits that are left.
    #[inline(always)]
    fn take_one_of(&mut self, stubs: Range<usize>) {
        let (place, rest) = below(second(self.bits), stubs.end - stubs.start);
        (self.taken, self.uniform) = ((stubs.start + place) as u32, fraction(rest));
    }

    /// Whether an arc that the offer depends on has changed since it was made.
    #[inline(always)]
    fn is_stale(&self, state: &[End], may_return: bool) -> bool {
        state[self.kept as usize].node != self.j
            || may_return && state[self.seen_stub as usize].node != self.seen_node
    }

    /// The nodes i, j, k and l.
    #[inline(always)]
    fn nodes(&self, owners: &[Node], state: &[End]) -> [Node; 4] {
        let (kept, taken) = (self.kept as usize, self.taken as usize);
        [owners[kept], self.j, state[taken].node, owners[taken]]
    }

    /// The two arcs lost, and the two gained.
    #[inline(always)]
    fn dyads(&self, workspace: &Workspace<Straying>, side: usize) -> [[Node; 2]; 4] {
        let [i, j, k, l] = self.nodes(&workspace.layout.owners, workspace.state());
        let dyad = |a, b| if side == SENDERS { [a, b] } else { [b, a] };
        [dyad(i, j), dyad(k, l), dyad(i, l), dyad(k, j)]
    }
}

impl WeightedSwaps {
    pub fn new(layout: &Layout, target: &Straying, partners: Arc<Partners>) -> Self {
        let share = |degree: usize| if degree > 0 { 1.0 / degree as f64 } else { 0.0 };
        let nodes = || 0..layout.dyads.n_nodes() as Node;
        let tables = Tables {
            partners,
            shares: (layout.sides.iter())
                .map(|side| nodes().map(|node| share(side.degree(node))).collect())
                .collect(),
            factors: from_fn(|code| {
                u8::try_from(code).map_or(0.0, |code| Returns(code).factor(target.rho))
            }),
        };
        let returns = target.controls.reciprocity && has_large_groups(layout);
        Self { tables: Arc::new(tables), returns }
    }

    /// Completes up to 64 offers to stubs of one side, from their `kept` and `bits`.
    #[inline(never)]
    pub(super) fn make(&self, workspace: &Workspace<Straying>, side: usize, offers: &mut [Offer]) {
        let (layout, state) = (workspace.layout, workspace.state());
        let (groups, picker) = (&layout.groups[..], self.tables.partners.of(layout, side));
        // All are made as ordinary offers at first, in a loop that has no branch to mispredict.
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
            (offer.seen_stub, offer.seen_node) = (offer.kept, offer.j);
            // Partners are picked by the high bits.
            flags = flags << 1 | u64::from(offer.bits.is_multiple_of(RETURNING));
        }
        for_each_one(&[flags], |place| {
            let offer = &mut offers[place];
            let given = state[offer.kept as usize].stub as usize;
            let (incoming, mut stubs) =
                (opposite.stubs(layout.owners[offer.kept as usize]), given..given + 1);
            if !incoming.is_empty() {
                let stub = incoming.start + below(offer.bits, incoming.len()).0;
                let l = state[stub].node;
                (offer.seen_stub, offer.seen_node) = (stub as u32, l);
                let is_fit = (layout.group(l) == layout.group(offer.j)) & (opposite.degree(l) > 0);
                stubs = select_unpredictable(is_fit, opposite.stubs(l), stubs);
            }
            offer.take_one_of(stubs);
        });
    }
}
