//! Swaps within a group: i→j, k→l become i→l, k→j, where i and k share a group, or j and l do.
//!
//! A pass offers each stub of a group one swap with a random earlier stub. But for the swaps
//! that it refuses, that is a Fisher–Yates shuffle, so a sparse network forgets nearly all in
//! one pass. Each offer is symmetric by itself; the time reversal of a pass is the same offers
//! in the opposite order.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng as _;

use super::stubs::{End, Layout, SENDERS, holds};
use super::{Direction, Tally};
use crate::graph::Node;
use crate::job::Job;
use crate::random::{Rng, roughly_below};

/// Bits per arc to spend on membership tests. They change the speed, never the draws.
#[derive(Debug, Clone, Copy)]
pub(super) struct Budget {
    /// A bit matrix is used if it fits in this.
    matrix: usize,
    filter: usize,
}

impl Budget {
    pub const USUAL: Self = Self { matrix: 256, filter: 32 };
    pub const STINGY: Self = Self { matrix: 0, filter: 1 };
}

/// A node's row of bits, with bit `other & mask` set if it cannot take an arc to `other`.
///
/// A row with a bit for each possible partner is exact, and the rows are then a bit matrix. In
/// a large network most rows are shorter and only filter: a clear bit proves that the dyad is
/// open, and a set bit calls for a search of the node's arcs.
#[derive(Debug, Clone, Copy)]
struct Row {
    first_word: u32,
    mask: u32,
}

impl Row {
    #[inline(always)]
    fn locate(self, other: Node) -> (usize, u32) {
        let bit = other & self.mask;
        ((self.first_word + bit / 64) as usize, bit % 64)
    }

    #[inline(always)]
    fn test(self, bits: &[u64], other: Node) -> bool {
        let (word, bit) = self.locate(other);
        bits[word] >> bit & 1 == 1
    }

    #[inline(always)]
    fn set(self, bits: &mut [u64], other: Node) {
        let (word, bit) = self.locate(other);
        bits[word] |= 1 << bit;
    }

    #[inline(always)]
    fn flip_if(self, bits: &mut [u64], other: Node, condition: bool) {
        let (word, bit) = self.locate(other);
        bits[word] ^= u64::from(condition) << bit;
    }
}

/// The rows of one side.
#[derive(Debug)]
struct Rows {
    /// The row of each stub's node, from the side's first stub on.
    by_stub: Vec<Row>,
    first_stub: usize,
    /// The bits of dyads that never take an arc.
    barred: Vec<u64>,
    exact_mask: u32,
    all_exact: bool,
}

impl Rows {
    fn new(layout: &Layout, index: usize, budget: Budget) -> Self {
        let side = &layout.sides[index];
        let partners = layout.sides[layout.opposite(index)].nodes.iter();
        let span = partners.clone().max().unwrap_or(&0) - partners.min().unwrap_or(&0) + 1;
        let exact_bits = (span as usize).next_power_of_two();
        let all_exact = exact_bits * side.nodes.len() <= budget.matrix * side.all_stubs().len();
        let (mut by_stub, mut barred) = (Vec::with_capacity(side.all_stubs().len()), Vec::new());
        for &node in &side.nodes {
            let n_taken = side.degree(node) + layout.barred(index, node).count();
            let n_bits = match all_exact {
                true => exact_bits,
                false => exact_bits.min((n_taken * budget.filter).next_power_of_two()),
            };
            let row = Row { first_word: barred.len() as u32, mask: n_bits as u32 - 1 };
            barred.resize(barred.len() + n_bits.div_ceil(64), 0);
            layout.barred(index, node).for_each(|other| row.set(&mut barred, other));
            by_stub.extend(std::iter::repeat_n(row, side.degree(node)));
        }
        Self {
            by_stub,
            first_stub: side.all_stubs().start,
            barred,
            exact_mask: exact_bits as u32 - 1,
            all_exact,
        }
    }

    fn of(&self, stubs: &Range<usize>) -> &[Row] {
        &self.by_stub[stubs.start - self.first_stub..stubs.end - self.first_stub]
    }

    /// Sets the bits of the nodes that own `stubs` from their arcs.
    fn load(&self, bits: &mut [u64], state: &[End], stubs: &Range<usize>) {
        let rows = self.of(stubs);
        let last = rows[rows.len() - 1];
        let words = rows[0].first_word as usize..last.locate(Node::MAX).0 + 1;
        bits[words.clone()].copy_from_slice(&self.barred[words]);
        for (row, end) in rows.iter().zip(&state[stubs.clone()]) {
            row.set(bits, end.node);
        }
    }

    /// Notes that the row's node lost its arc to `old` and gained one to `new`. A filter keeps
    /// the old bit, which another arc may share.
    #[inline(always)]
    fn replace(&self, bits: &mut [u64], row: Row, old: Node, new: Node) {
        row.flip_if(bits, old, row.mask == self.exact_mask);
        row.set(bits, new);
    }
}

#[derive(Debug, Clone)]
pub(super) struct Swaps {
    sides: Arc<[Rows]>,
    bits: Vec<u64>,
}

impl Swaps {
    pub fn new(layout: &Layout, budget: Budget) -> Self {
        // With one group, the receivers' swaps are the senders' swaps over again.
        let ungrouped = layout.sides.iter().all(|side| side.groups.len() <= 1);
        let n_sides = if ungrouped { 1 } else { layout.sides.len() };
        let sides: Arc<[Rows]> = (0..n_sides).map(|s| Rows::new(layout, s, budget)).collect();
        let n_words = sides.iter().map(|rows| rows.barred.len()).max();
        Self { bits: vec![0; n_words.unwrap_or(0)], sides }
    }

    /// The number of passes in a sweep: one for each side.
    pub fn n_passes(&self) -> usize {
        self.sides.len()
    }

    pub fn run(
        &mut self,
        layout: &Layout,
        state: &mut [End],
        (sweeps, direction): (usize, Direction),
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let mut tally = Tally::default();
        let n_sides = self.sides.len();
        for count in job.over(0..sweeps * n_sides) {
            let side = direction.nth(count % n_sides, n_sides);
            let mut pass = Pass {
                layout,
                side,
                rows: &self.sides[side],
                bits: &mut self.bits,
                state,
                direction,
            };
            tally.proposed += pass.rows.by_stub.len() as u64;
            tally.accepted += pass.run(rng);
            if layout.is_directed() && (n_sides == 2 || count + 1 == sweeps) {
                layout.mirror(state, side);
            }
        }
        tally
    }
}

/// One pass over one side. In a directed network it reads and writes that side only.
struct Pass<'a> {
    layout: &'a Layout,
    side: usize,
    rows: &'a Rows,
    bits: &'a mut [u64],
    state: &'a mut [End],
    direction: Direction,
}

impl Pass<'_> {
    /// Returns the number of swaps made.
    fn run(&mut self, rng: &mut Rng) -> u64 {
        let side = &self.layout.sides[self.side];
        let directed = self.layout.is_directed();
        if !directed && !side.nodes.is_empty() {
            self.rows.load(self.bits, self.state, &side.all_stubs());
        }
        let mut accepted = 0;
        for count in 0..side.groups.len() {
            let stubs = side.stubs_of(&side.groups[self.direction.nth(count, side.groups.len())]);
            if directed {
                self.rows.load(self.bits, self.state, &stubs);
            }
            accepted += match (directed, self.rows.all_exact) {
                (true, true) => self.swap_on_matrix(stubs, rng),
                (true, false) => self.swap_on_filters(stubs, rng),
                (false, _) => self.swap_edges(stubs, rng),
            };
        }
        accepted
    }

    /// Swaps without a branch, since small networks refuse too many swaps to predict them.
    fn swap_on_matrix(&mut self, stubs: Range<usize>, rng: &mut Rng) -> u64 {
        let (rows, ends, bits) = (self.rows.of(&stubs), &mut self.state[stubs], &mut *self.bits);
        offer_all(ends.len(), self.direction, rng, |s, t| {
            let (i, k, j, l) = (rows[s], rows[t], ends[s].node, ends[t].node);
            let open = !(i.test(bits, l) | k.test(bits, j));
            for (row, other) in [(i, j), (k, l), (i, l), (k, j)] {
                row.flip_if(bits, other, open);
            }
            ends.swap(s, std::hint::select_unpredictable(open, t, s));
            open
        })
    }

    fn swap_on_filters(&mut self, stubs: Range<usize>, rng: &mut Rng) -> u64 {
        let rows = self.rows.of(&stubs);
        offer_all(stubs.len(), self.direction, rng, |s, t| {
            let (i, k, s, t) = (rows[s], rows[t], stubs.start + s, stubs.start + t);
            let (j, l) = (self.state[s].node, self.state[t].node);
            let open = self.is_open(i, s, l) && self.is_open(k, t, j);
            if open {
                self.rows.replace(self.bits, i, j, l);
                self.rows.replace(self.bits, k, l, j);
                self.state.swap(s, t);
            }
            open
        })
    }

    /// Undirected: the far ends are on this side too, and must stay up to date.
    fn swap_edges(&mut self, stubs: Range<usize>, rng: &mut Rng) -> u64 {
        let (rows, layout) = (&self.rows.by_stub, self.layout);
        offer_all(stubs.len(), self.direction, rng, |s, t| {
            let (s, t) = (stubs.start + s, stubs.start + t);
            let (j, l) = (self.state[s], self.state[t]);
            let open = self.is_open(rows[s], s, l.node) && self.is_open(rows[t], t, j.node);
            if open {
                let (i, k) = (layout.owners[s], layout.owners[t]);
                let (u, v) = (j.stub as usize, l.stub as usize);
                for (stub, old, new) in
                    [(s, j.node, l.node), (t, l.node, j.node), (u, i, k), (v, k, i)]
                {
                    self.rows.replace(self.bits, rows[stub], old, new);
                }
                layout.join(self.state, s, v);
                layout.join(self.state, t, u);
            }
            open
        })
    }

    /// Whether the node with this row and stub can take an arc with `other`.
    #[inline(always)]
    fn is_open(&self, row: Row, stub: usize, other: Node) -> bool {
        !row.test(self.bits, other)
            || (row.mask != self.rows.exact_mask && self.search(stub, other))
    }

    #[cold]
    fn search(&self, stub: usize, other: Node) -> bool {
        let (layout, node) = (self.layout, self.layout.owners[stub]);
        let is_free = match self.side {
            SENDERS => layout.dyads.is_free(node, other),
            _ => layout.dyads.is_free(other, node),
        };
        is_free && !holds(&self.state[layout.sides[self.side].stubs(node)], other)
    }
}

/// Offers each `s` below `n` a partner `t ≤ s`, and counts the offers taken.
#[inline(always)]
fn offer_all(
    n: usize,
    direction: Direction,
    rng: &mut Rng,
    mut offer: impl FnMut(usize, usize) -> bool,
) -> u64 {
    // A local copy of the generator stays in registers.
    let mut local = rng.clone();
    let mut accepted = 0;
    for count in 0..n {
        let s = direction.nth(count, n);
        accepted += u64::from(offer(s, roughly_below(local.next_u32(), s + 1)));
    }
    *rng = local;
    accepted
}
