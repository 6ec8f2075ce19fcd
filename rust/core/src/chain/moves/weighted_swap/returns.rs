//! The arcs that return, or reciprocate, those of a swap.

use crate::chain::layout::workspace::{Cell, Entry, Workspace};
use crate::chain::moves::straying::Straying;
use crate::graph::Node;

/// The number of values that `Returns` can take.
pub(super) const N_CODES: usize = 256;

/// An arc of the swap in which i→j and k→l become i→l and k→j, by its place in `Returns`.
#[derive(Debug, Clone, Copy)]
pub(super) enum SwapArc {
    Ij,
    Kl,
    Il,
    Kj,
}

/// Two cells in a row that are both linked, in four bits.
const BOTH_LINKED: u8 = Cell::Linked as u8 | (Cell::Linked as u8) << 2;

/// What a swap does to the mutual dyads: the cells opposite the two arcs lost and the two gained,
/// in two bits each.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain::moves) struct Returns(pub u8);

impl Returns {
    /// Looks up the cells opposite a swap's dyads; all are open if reciprocity is no control.
    #[inline(always)]
    pub fn of(workspace: &Workspace<Straying>, [a, b, c, d]: [[Node; 2]; 4]) -> Self {
        let opposite = |[i, j]: [Node; 2]| workspace.cell([j, i]) as Entry;
        match workspace.target.controls.reciprocity {
            true => Self(code([opposite(a), opposite(b), opposite(c), opposite(d)]) as u8),
            false => Self(0),
        }
    }

    /// The cell opposite one of the swap's arcs.
    #[inline(always)]
    pub(super) fn opposite(self, arc: SwapArc) -> Cell {
        Cell::of(self.0 >> (2 * arc as u32))
    }

    /// Whether both lost arcs belong to mutual dyads.
    #[inline(always)]
    pub fn loses_two_mutual(self) -> bool {
        self.0 & 0b1111 == BOTH_LINKED
    }

    /// Whether both gained arcs make mutual dyads.
    #[inline(always)]
    pub fn gains_two_mutual(self) -> bool {
        self.0 >> 4 == BOTH_LINKED
    }

    /// Whether two mutual dyads are swapped whole.
    #[inline(always)]
    pub fn is_whole(self) -> bool {
        self.loses_two_mutual() & (self.0 >> 4 == Cell::Open as u8)
    }

    /// What the swap adds to the number of mutual dyads.
    #[inline(always)]
    pub fn change(self) -> f64 {
        let count = |arc| i32::from(self.opposite(arc).is_linked());
        f64::from(count(SwapArc::Il) + count(SwapArc::Kj) - count(SwapArc::Ij) - count(SwapArc::Kl))
    }

    /// The factor on the swap's odds.
    pub fn factor(self, rho: f64) -> f64 {
        match (self.loses_two_mutual(), self.gains_two_mutual()) {
            (true, false) if self.is_whole() => 1.0,
            (true, false) => 0.0,
            // The way back would swap the two whole.
            (false, true) => 0.0,
            _ => (rho * self.change()).exp(),
        }
    }
}

/// Packs four cells into a number, two bits apart. Any higher bits carry over.
#[inline(always)]
pub(super) fn code([a, b, c, d]: [Entry; 4]) -> usize {
    usize::from(a) + 4 * usize::from(b) + 16 * (usize::from(c) + 4 * usize::from(d))
}
