//! Swaps within a group: i→j, k→l become i→l, k→j, where i and k share a group, or j and l do.
//!
//! A pass offers each stub of a group one swap with a random earlier stub. But for the swaps
//! that it refuses, that is a Fisher–Yates shuffle, so a sparse network forgets nearly all in
//! one pass. Each offer is symmetric by itself; the time reversal of a pass is the same offers
//! in the opposite order.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use super::{Direction, Tally};
use crate::chain::layout::offers::{AHEAD, Offers};
use crate::chain::layout::stubs::{End, Layout, SENDERS, holds};
use crate::chain::layout::taken::{Plan, Rows};
use crate::cpu::{prefetch, tuned};
use crate::graph::Node;
use crate::job::Job;
use crate::random::Rng;

#[derive(Debug, Clone)]
pub(in crate::chain) struct Swaps {
    sides: Arc<[Rows]>,
    words: Vec<u64>,
    plan: Plan,
}

impl Swaps {
    pub fn new(layout: &Layout, plan: Plan) -> Self {
        // With one group, the receivers' swaps are the senders' swaps over again.
        let ungrouped = layout.sides.iter().all(|side| side.groups.len() <= 1);
        let n_sides = if ungrouped { 1 } else { layout.sides.len() };
        let sides: Arc<[Rows]> = (0..n_sides).map(|s| Rows::new(layout, s, plan)).collect();
        let n_words = sides.iter().map(Rows::n_words).max();
        Self { words: vec![0; n_words.unwrap_or(0)], plan, sides }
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
            let is_tuned = self.plan == Plan::Fastest;
            let pass = Pass { layout, side, rows: &self.sides[side], direction, is_tuned };
            tally.proposed += layout.sides[side].all_stubs().len() as u64;
            tally.accepted += pass.run(&mut self.words, state, rng);
            if n_sides == 2 {
                layout.mirror(state, side);
            }
        }
        if layout.is_directed() && n_sides == 1 {
            layout.mirror(state, SENDERS);
        }
        tally
    }
}

/// One pass over one side. In a directed network it reads and writes that side only.
struct Pass<'a> {
    layout: &'a Layout,
    side: usize,
    rows: &'a Rows,
    direction: Direction,
    is_tuned: bool,
}

impl Pass<'_> {
    /// Returns the number of swaps made.
    fn run(&self, words: &mut [u64], state: &mut [End], rng: &mut Rng) -> u64 {
        let side = &self.layout.sides[self.side];
        let directed = self.layout.is_directed();
        if !directed {
            self.rows.load(words, state, 0);
        }
        let mut accepted = 0;
        for count in 0..side.groups.len() {
            let group = self.direction.nth(count, side.groups.len());
            let stubs = side.stubs_of(&side.groups[group]);
            let offers = Offers::new(stubs.len(), self.direction, rng);
            // Each is compiled apart, so that it has the registers to itself.
            macro_rules! apart {
                ($swaps:expr) => {
                    tuned(
                        self.is_tuned,
                        #[inline(always)]
                        || {
                            if directed {
                                self.rows.load(words, state, group);
                            }
                            $swaps(self, words, state, stubs, offers)
                        },
                    )
                };
            }
            accepted += match (directed, self.rows.matrix_width) {
                (true, Some(1)) => apart!(Self::swap_on_words),
                (true, Some(_)) => apart!(Self::swap_on_matrix),
                (true, None) => apart!(Self::swap_on_filters),
                (false, _) => apart!(Self::swap_edges),
            };
        }
        accepted
    }

    /// Swaps without a branch, since small networks refuse too many swaps to predict them.
    #[inline(always)]
    fn swap_on_matrix(
        &self,
        words: &mut [u64],
        state: &mut [End],
        stubs: Range<usize>,
        offers: Offers,
    ) -> u64 {
        let (rows, locator) = (self.rows.of(&stubs), self.rows.locator);
        let ends = &mut state[stubs][..rows.len()];
        let mut accepted = 0;
        for (s, t) in offers {
            let (a, b) = (ends[s].to_bits(), ends[t].to_bits());
            let (i, k) = (rows[s].first as usize, rows[t].first as usize);
            let ((j, j_bit), (l, l_bit)) = (locator.column(a as Node), locator.column(b as Node));
            let open = !(words[i + l] >> l_bit | words[k + j] >> j_bit) & 1;
            words[i + l] ^= open << l_bit;
            words[k + l] ^= open << l_bit;
            words[i + j] ^= open << j_bit;
            words[k + j] ^= open << j_bit;
            let flips = select_unpredictable(open == 1, a ^ b, 0);
            (ends[s], ends[t]) = (End::from_bits(a ^ flips), End::from_bits(b ^ flips));
            accepted += open;
        }
        accepted
    }

    /// As `swap_on_matrix`, where a row is one word. No address then depends on the swap before,
    /// so the processor can work on several swaps at once.
    #[inline(always)]
    fn swap_on_words(
        &self,
        words: &mut [u64],
        state: &mut [End],
        stubs: Range<usize>,
        offers: Offers,
    ) -> u64 {
        let (rows, locator) = (self.rows.of(&stubs), self.rows.locator);
        let ends = &mut state[stubs][..rows.len()];
        let mut accepted = 0;
        for (s, t) in offers {
            let (a, b) = (ends[s].to_bits(), ends[t].to_bits());
            let (i, k) = (rows[s].first as usize, rows[t].first as usize);
            let (j, l) = (1 << locator.column(a as Node).1, 1 << locator.column(b as Node).1);
            let (own, other) = (words[i], words[k]);
            let open = own & l | other & j == 0;
            let (bits, flips) = select_unpredictable(open, (j | l, a ^ b), (0, 0));
            (words[i], words[k]) = (own ^ bits, other ^ bits);
            (ends[s], ends[t]) = (End::from_bits(a ^ flips), End::from_bits(b ^ flips));
            accepted += u64::from(open);
        }
        accepted
    }

    /// Ahead of each offer, first its partner's arc and then the bits that it will test are
    /// fetched from memory.
    #[inline(always)]
    fn swap_on_filters(
        &self,
        words: &mut [u64],
        state: &mut [End],
        stubs: Range<usize>,
        offers: Offers,
    ) -> u64 {
        let (rows, locator, first) = (self.rows.of(&stubs), self.rows.locator, stubs.start);
        let ends = &mut state[stubs][..rows.len()];
        let mut refused = 0;
        offers.look_ahead(
            #[inline(always)]
            |queue| {
                let offer = |ahead: usize| queue[ahead].map(|stub| stub as usize);
                let [_, t] = offer(AHEAD);
                prefetch(rows, t);
                prefetch(ends, t);
                let [s, t] = offer(AHEAD / 2);
                // A filter's words are numbered as its stubs are.
                prefetch(words, s);
                prefetch(words, locator.any(rows[t], ends[s].node).0);

                let [s, t] = offer(0);
                let (i, k, a, b) = (rows[s], rows[t], ends[s], ends[t]);
                let (il, kj) = (locator.any(i, b.node), locator.any(k, a.node));
                let is_clear = |(word, bits): (usize, u64)| words[word] & bits != bits;
                if (is_clear(il) || self.search(ends, first, s, b.node))
                    && (is_clear(kj) || self.search(ends, first, t, a.node))
                {
                    words[il.0] |= il.1;
                    words[kj.0] |= kj.1;
                    (ends[s], ends[t]) = (b, a);
                    locator.forget(words, i, a.node);
                    locator.forget(words, k, b.node);
                } else {
                    refused += 1;
                }
            },
        );
        rows.len() as u64 - refused
    }

    /// Undirected: the far ends are on this side too, and must stay up to date.
    #[inline(always)]
    fn swap_edges(
        &self,
        words: &mut [u64],
        state: &mut [End],
        stubs: Range<usize>,
        offers: Offers,
    ) -> u64 {
        let (rows, locator, layout) =
            (self.rows.of(&(0..state.len())), self.rows.locator, self.layout);
        let mut accepted = 0;
        for (s, t) in offers.map(|(s, t)| (stubs.start + s, stubs.start + t)) {
            let is_open = |stub: usize, other| {
                let (word, bits) = locator.any(rows[stub], other);
                words[word] & bits != bits || self.search(state, 0, stub, other)
            };
            let (j, l) = (state[s], state[t]);
            if is_open(s, l.node) && is_open(t, j.node) {
                let (i, k) = (layout.owners[s], layout.owners[t]);
                let (u, v) = (j.stub as usize, l.stub as usize);
                for (stub, old, new) in
                    [(s, j.node, l.node), (t, l.node, j.node), (u, i, k), (v, k, i)]
                {
                    locator.forget(words, rows[stub], old);
                    let (word, bits) = locator.any(rows[stub], new);
                    words[word] |= bits;
                }
                layout.join(state, s, v);
                layout.join(state, t, u);
                accepted += 1;
            }
        }
        accepted
    }

    /// Whether the node of `ends[place]` can take an arc with `other`, although the bits are set.
    /// `ends` is the loaded batch, which begins at stub `first`.
    #[cold]
    #[inline(never)]
    fn search(&self, ends: &[End], first: usize, place: usize, other: Node) -> bool {
        let row = self.rows.of(&(first..first + ends.len()))[place];
        if self.rows.locator.is_exact(row) {
            return false;
        }
        let node = self.layout.owners[first + place];
        // The flags of `Dyads` need no look, since both nodes have stubs.
        let fixed = &self.layout.dyads.fixed().lists[self.side];
        node != other
            && !holds(&ends[row.first as usize..][..row.len as usize], other)
            && (fixed.items.is_empty() || fixed.of(node).binary_search(&other).is_err())
    }
}
