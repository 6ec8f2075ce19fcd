//! Which dyads a swap may not use: a row of bits for each node of one side.
//!
//! An exact row has a bit for each possible partner, and in a small network all rows are exact.
//! In a large one, a row has a word for each stub. That is exact only for the hubs; other rows
//! are Bloom filters, where a clear bit proves a dyad open and set bits call for a search of the
//! node's arcs.

use std::ops::Range;

use super::stubs::{End, Layout};
use crate::graph::Node;

/// How rows are laid out. It changes the speed, never the draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Plan {
    Fastest,
    /// For tests: filters on a network of any size, with a hash so poor that they often err, and
    /// no special instructions.
    PoorFilters,
}

/// A bit matrix is used up to this many words for each stub.
const MATRIX_WORDS: usize = 4;

/// The words of a node's row. Outside a matrix they are numbered as its stubs are.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub first: u32,
    pub len: u32,
}

/// Finds a partner's bits in a row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Locator {
    lowest_partner: Node,
    /// Rows of this many words or more are exact.
    exact_len: u32,
    /// Keeps 6 bits of a hash, or fewer for poor filters.
    bit_mask: u64,
}

impl Locator {
    #[inline(always)]
    pub fn is_exact(self, row: Row) -> bool {
        row.len >= self.exact_len
    }

    /// The word and the bit of `other` in an exact row.
    #[inline(always)]
    pub fn exact(self, row: Row, other: Node) -> (usize, u64) {
        let place = other - self.lowest_partner;
        ((row.first + place / 64) as usize, 1 << (place % 64))
    }

    /// The word and the bits of `other` in any row.
    #[inline(always)]
    pub fn any(self, row: Row, other: Node) -> (usize, u64) {
        let hash = u64::from(other).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let word = row.first as usize + (((hash >> 32) * u64::from(row.len)) >> 32) as usize;
        let bits = 1 << (hash >> 26 & self.bit_mask) | 1 << (hash >> 20 & self.bit_mask);
        if self.is_exact(row) { self.exact(row, other) } else { (word, bits) }
    }

    /// Notes that a row's node lost its arc to `other`. A filter keeps the bits, which another arc
    /// may share.
    #[inline(always)]
    pub fn forget(self, words: &mut [u64], row: Row, other: Node) {
        if self.is_exact(row) {
            let (word, bit) = self.exact(row, other);
            words[word] ^= bit;
        }
    }
}

/// The rows of one side.
#[derive(Debug)]
pub(super) struct Rows {
    /// The row of each stub's node, from the side's first stub on.
    pub by_stub: Vec<Row>,
    pub first_stub: usize,
    /// The bits of the dyads that never take an arc.
    barred: Vec<u64>,
    pub locator: Locator,
    pub is_matrix: bool,
}

impl Rows {
    pub fn new(layout: &Layout, index: usize, plan: Plan) -> Self {
        let (side, partners) = (&layout.sides[index], &layout.sides[layout.opposite(index)].nodes);
        let lowest_partner = partners.iter().min().copied().unwrap_or(0);
        let width = partners.iter().max().map_or(0, |highest| (highest - lowest_partner) / 64) + 1;
        let stubs = side.all_stubs();
        let is_matrix = plan == Plan::Fastest
            && width as usize * side.nodes.len() <= MATRIX_WORDS * stubs.len();
        let locator = match plan {
            Plan::Fastest => Locator { lowest_partner, exact_len: width, bit_mask: 63 },
            Plan::PoorFilters => Locator { lowest_partner, exact_len: width.max(3), bit_mask: 3 },
        };
        let (mut by_stub, mut barred) = (Vec::with_capacity(stubs.len()), Vec::new());
        for &node in &side.nodes {
            let len = if is_matrix { width } else { side.degree(node) as u32 };
            let row = Row { first: barred.len() as u32, len };
            barred.resize(barred.len() + len as usize, 0);
            for (word, bits) in layout.barred(index, node).map(|other| locator.any(row, other)) {
                barred[word] |= bits;
            }
            by_stub.extend(std::iter::repeat_n(row, side.degree(node)));
        }
        Self { by_stub, first_stub: stubs.start, barred, locator, is_matrix }
    }

    pub fn n_words(&self) -> usize {
        self.barred.len()
    }

    pub fn of(&self, stubs: &Range<usize>) -> &[Row] {
        &self.by_stub[stubs.start - self.first_stub..stubs.end - self.first_stub]
    }

    /// Sets the rows of the nodes that own `stubs` from their arcs.
    #[inline(always)]
    pub fn load(&self, words: &mut [u64], state: &[End], stubs: &Range<usize>) {
        let (rows, locator) = (self.of(stubs), self.locator);
        let last = rows[rows.len() - 1];
        let span = rows[0].first as usize..(last.first + last.len) as usize;
        words[span.clone()].copy_from_slice(&self.barred[span]);
        for (&row, end) in rows.iter().zip(&state[stubs.clone()]) {
            let (word, bits) = if self.is_matrix {
                locator.exact(row, end.node)
            } else {
                locator.any(row, end.node)
            };
            words[word] |= bits;
        }
    }
}
