//! Swaps within a group: i→j, k→l become i→l, k→j, where i and k share a group, or j and l do.
//!
//! A pass offers each stub of a group one swap with a random earlier stub. But for the swaps
//! that it refuses, that is a Fisher–Yates shuffle, so a sparse network forgets nearly all in
//! one pass. Each offer is symmetric by itself; the time reversal of a pass is the same offers
//! in the opposite order.
//!
//! All kernels make the same swaps. A *gain* is the time of a whole default draw without a kernel
//! over that with it, on an AMD EPYC: the median of up to 41 rounds in which the two took turns.
//! The networks are the benchmark's, under the null "degrees" and then "groups".

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use super::{Direction, Tally};
use crate::chain::layout::offers::{AHEAD, Offers};
use crate::chain::layout::stubs::{End, Layout, holds};
use crate::chain::layout::taken::{Bytes, Plan, Rows, byte};
use crate::cpu::prefetch;
use crate::graph::Node;
use crate::job::Job;
use crate::random::Rng;

/// The swaps of a network, with the memory that says which dyads are taken.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Swaps {
    sides: Arc<[Rows]>,
    words: Vec<u64>,
    /// If some side keeps its matrix as bytes.
    bytes: Option<Box<Bytes>>,
}

impl Swaps {
    pub fn new(layout: &Layout, plan: Plan) -> Self {
        // With one group, the receivers' swaps are the senders' swaps over again.
        let ungrouped = layout.sides.iter().all(|side| side.groups.len() <= 1);
        let n_sides = if ungrouped { 1 } else { layout.sides.len() };
        let sides: Arc<[Rows]> = (0..n_sides).map(|s| Rows::new(layout, s, plan)).collect();
        let n_words = sides.iter().map(Rows::n_words).max();
        let has_bytes = sides.iter().any(|rows| rows.is_bytes);
        let bytes = has_bytes.then(|| Box::new([0; size_of::<Bytes>()]));
        Self { words: vec![0; n_words.unwrap_or(0)], bytes, sides }
    }

    /// The number of passes in a sweep: one for each side.
    pub fn n_passes(&self) -> usize {
        self.sides.len()
    }

    /// Makes `sweeps` sweeps of swaps on `state`. With one pass to a sweep, this neither reads nor
    /// writes the receivers' side of `state`.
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
            let rows = &self.sides[side];
            let is_loaded = count > 0 && n_sides == 1 && rows.is_one_matrix();
            let pass = Pass { layout, side, rows, direction, is_loaded };
            tally.proposed += layout.sides[side].all_stubs().len() as u64;
            let bytes = self.bytes.as_deref_mut().filter(|_| rows.is_bytes);
            tally.accepted += pass.run(&mut self.words, bytes, state, rng);
            if n_sides == 2 {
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
    direction: Direction,
    /// Whether the rows are as the last pass left them, and still right. Not loading them again
    /// gains 1.1 on the web and on a classroom.
    is_loaded: bool,
}

impl Pass<'_> {
    /// Makes the pass, group by group, and returns the number of swaps made.
    fn run(
        &self,
        words: &mut [u64],
        mut bytes: Option<&mut Bytes>,
        state: &mut [End],
        rng: &mut Rng,
    ) -> u64 {
        let side = &self.layout.sides[self.side];
        let directed = self.layout.is_directed();
        if !directed && !self.is_loaded {
            self.rows.load(words, state, 0);
        }
        let mut accepted = 0;
        for count in 0..side.groups.len() {
            let group = self.direction.nth(count, side.groups.len());
            let stubs = side.stubs_of(&side.groups[group]);
            let offers = Offers::new(stubs.len(), self.direction, rng);
            let must_load = directed && !self.is_loaded;
            if let Some(bytes) = bytes.as_deref_mut() {
                if must_load {
                    self.rows.load_bytes(bytes, state, group);
                }
                accepted += self.swap_on_bytes(bytes, state, stubs, offers);
                continue;
            }
            if must_load {
                self.rows.load(words, state, group);
            }
            // No kernel is inlined, so that each has the registers to itself.
            let kernel = match (directed, self.rows.matrix_width) {
                (true, Some(1)) => Self::swap_on_words,
                (true, Some(_)) => Self::swap_on_matrix,
                (true, None) => Self::swap_on_filters,
                (false, Some(_)) => Self::swap_edges_on_matrix,
                (false, None) => Self::swap_edges_on_filters,
            };
            accepted += kernel(self, words, state, stubs, offers);
        }
        accepted
    }

    /// Makes a group's swaps on a matrix of bits, and returns their number. `open` is 0 or 1 and
    /// stands in for a branch, since small networks refuse too many swaps to predict them.
    ///
    /// On email it gains 2.2 and 2.4 over filters, and 6.0 and 4.4 over a search of each node's
    /// arcs.
    #[inline(never)]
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

    /// As `swap_on_matrix`, with a byte for each dyad: 1 if it is taken.
    ///
    /// It gains 1.5 over bits on Nyakatoke and on the web, under either null.
    #[inline(never)]
    fn swap_on_bytes(
        &self,
        bytes: &mut Bytes,
        state: &mut [End],
        stubs: Range<usize>,
        offers: Offers,
    ) -> u64 {
        let origins = self.rows.byte_origins(&stubs);
        let ends = &mut state[stubs][..origins.len()];
        let mut refusals = 0;
        for (s, t) in offers {
            let (a, b) = (ends[s].to_bits(), ends[t].to_bits());
            let (i, j, k, l) = (origins[s], a as Node, origins[t], b as Node);
            let [ij, kl, il, kj] = [byte(i, j), byte(k, l), byte(i, l), byte(k, j)];
            let (il_taken, kj_taken) = (bytes[il], bytes[kj]);
            let refused = il_taken | kj_taken;
            (bytes[ij], bytes[kl]) = (refused, refused);
            (bytes[il], bytes[kj]) = (il_taken | (refused ^ 1), kj_taken | (refused ^ 1));
            let (a, b) = select_unpredictable(refused == 0, (b, a), (a, b));
            (ends[s], ends[t]) = (End::from_bits(a), End::from_bits(b));
            refusals += u64::from(refused);
        }
        origins.len() as u64 - refusals
    }

    /// As `swap_on_matrix`, where a row is one word. No address then depends on the swap before,
    /// so the processor can work on several swaps at once.
    ///
    /// It gains 1.5 and 1.4 over `swap_on_matrix` on a classroom.
    #[inline(never)]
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

    /// As `swap_on_matrix`, on the filters of a large network. Ahead of each offer, first its
    /// partner's arc and then the bits that it will test are fetched from memory.
    ///
    /// It gains 2.7 and 2.4 over a search of each node's arcs on cora, and 11 and 2.8 at a million
    /// arcs. Of the 11, a factor of 4 is from fetching ahead, which gains under a tenth elsewhere.
    #[inline(never)]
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
                    let mut set = |(word, bits): (usize, u64)| words[word] |= bits;
                    set(il);
                    set(kj);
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

    /// As `swap_on_matrix`, in an undirected network. The far ends are on this side too, and must
    /// stay up to date.
    ///
    /// On email, made undirected and with its groups, it gains 1.8 over filters and 3.2 over a
    /// search of each node's edges.
    #[inline(never)]
    fn swap_edges_on_matrix(
        &self,
        words: &mut [u64],
        state: &mut [End],
        stubs: Range<usize>,
        offers: Offers,
    ) -> u64 {
        let (owners, cell, first) = (&self.layout.owners[..], self.rows.cells(), stubs.start);
        let state = &mut state[..owners.len()];
        offers
            .map(|(s, t)| swap_two_edges(words, cell, state, owners, [first + s, first + t]))
            .sum()
    }

    /// As `swap_edges_on_matrix`, with an edge in the rows of both its nodes.
    ///
    /// It pays only where there are hubs. Over a search of each node's edges, on networks made
    /// undirected, it gains 1.3 and 0.9 on cora, 2.4 and 1.3 on 20,000 nodes with a tail index of
    /// 1.2, and 0.8 and 0.6 at a million edges.
    #[inline(never)]
    fn swap_edges_on_filters(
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

/// Swaps the edges at two stubs without a branch, and returns 1, or 0 if the swap is refused.
/// An edge's bit is in the row of its higher node. The other half of the matrix goes stale.
#[inline(always)]
fn swap_two_edges(
    words: &mut [u64],
    cell: impl Fn(Node, Node) -> usize,
    state: &mut [End],
    owners: &[Node],
    [s, t]: [usize; 2],
) -> u64 {
    let (a, b) = (state[s].to_bits(), state[t].to_bits());
    let (i, j, k, l) = (owners[s], a as Node, owners[t], b as Node);
    let edge = |one: Node, other: Node| cell(one.max(other), one.min(other));
    let [ij, kl, il, kj] = [edge(i, j), edge(k, l), edge(i, l), edge(k, j)];
    let open = !(words[il / 64] >> (il % 64) | words[kj / 64] >> (kj % 64)) & 1;
    for bit in [il, kj, ij, kl] {
        words[bit / 64] ^= open << (bit % 64);
    }
    let (u, v) = (End::from_bits(a).stub as usize, End::from_bits(b).stub as usize);
    let (a, b) = select_unpredictable(open == 1, (b, a), (a, b));
    (state[s], state[t]) = (End::from_bits(a), End::from_bits(b));
    let (u, v) = select_unpredictable(open == 1, (v, u), (u, v));
    (state[u], state[v]) = (End { node: i, stub: s as u32 }, End { node: k, stub: t as u32 });
    open
}
