//! The arcs opposite those of a swap.

use crate::chain::layout::workspace::{Cell, Entry, Workspace};
use crate::chain::moves::straying::Straying;
use crate::graph::Node;

/// What a swap does to the mutual dyads: the cells opposite the two arcs lost and the two gained,
/// in two bits each.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain::moves) struct Returns(pub u8);

impl Returns {
    #[inline(always)]
    pub fn of(workspace: &Workspace<Straying>, [a, b, c, d]: [[Node; 2]; 4]) -> Self {
        let opposite = |[i, j]: [Node; 2]| workspace.cell([j, i]) as Entry;
        match workspace.target.controls.reciprocity {
            true => Self(code([opposite(a), opposite(b), opposite(c), opposite(d)]) as u8),
            false => Self(0),
        }
    }

    #[inline(always)]
    pub fn cell(self, place: u32) -> Cell {
        Cell::of(self.0 >> (2 * place))
    }

    /// Whether two mutual dyads are lost, and whether two are gained.
    #[inline(always)]
    pub fn are_pairs(self) -> [bool; 2] {
        const PAIR: u8 = 5 * Cell::Linked as u8;
        [self.0 & 15 == PAIR, self.0 >> 4 == PAIR]
    }

    /// Whether two mutual dyads are swapped whole.
    #[inline(always)]
    pub fn is_whole(self) -> bool {
        self.are_pairs()[0] & (self.0 >> 4 == Cell::Open as u8)
    }

    #[inline(always)]
    pub fn change(self) -> f64 {
        let count = |place| i32::from(self.cell(place).is_linked());
        f64::from(count(2) + count(3) - count(0) - count(1))
    }

    /// The factor on the swap's odds.
    pub fn factor(self, rho: f64) -> f64 {
        match self.are_pairs() {
            [true, false] => self.is_whole().into(),
            // The way back would swap the two whole.
            [false, true] => 0.0,
            _ => (rho * self.change()).exp(),
        }
    }
}

/// Two bits apart. Any higher bits carry over.
#[inline(always)]
pub(super) fn code([a, b, c, d]: [Entry; 4]) -> usize {
    usize::from(a) + 4 * usize::from(b) + 16 * (usize::from(c) + 4 * usize::from(d))
}
