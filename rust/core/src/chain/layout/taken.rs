//! Which dyads a swap may not use: a row of bits for each node of one side.
//!
//! An exact row has a bit for each possible partner, and in a small network all rows are exact.
//! In a large one, only those of nodes with a high degree are. Other rows are Bloom filters of a
//! word for each stub, where a clear bit proves a dyad open and set bits call for a search of the
//! node's arcs.
//!
//! A small directed matrix spends a byte on each dyad, which is quicker to change than a bit.

use std::ops::Range;

use super::bit_matrix::for_each_one;
use super::stubs::{End, Layout};
use crate::graph::Node;

/// How rows are laid out. It changes the speed, never the draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::chain) enum Plan {
    Fastest,
    /// For tests: filters on a network of any size, with a hash so poor that they often err.
    PoorFilters,
}

/// A row is exact, and so is a whole matrix, if that takes at most this many words for each stub.
const EXACT_WORDS: usize = 4;
/// A matrix whose batches fit the cache is so quick to clear that it may take this many.
const CACHED_MATRIX_WORDS: usize = 32;
/// The words that fit the cache: a megabyte.
const CACHE_WORDS: usize = 1 << 17;
/// A directed matrix gets a byte for each dyad if that takes at most this many for each stub,
/// and each batch fits in `Bytes`.
const BYTES_PER_STUB: usize = 128;

/// A matrix with a byte for each dyad, 1 if it is taken. An index of 16 bits needs no check.
pub(in crate::chain) type Bytes = [u8; 1 << 16];

/// The place of `other` in the row with this origin.
#[inline(always)]
pub(in crate::chain) fn byte(origin: u16, other: Node) -> usize {
    origin.wrapping_add(other as u16).into()
}

/// Whether a bit matrix fits the cache, and is quick to clear beside the work on so many stubs.
pub(in crate::chain) fn is_cached_matrix(n_words: usize, n_stubs: usize) -> bool {
    n_words <= CACHE_WORDS.min(CACHED_MATRIX_WORDS * n_stubs)
}

/// The words of a node's row. A filter's are numbered as the node's stubs are within its batch.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain) struct Row {
    pub first: u32,
    /// The number of words that the hashes are spread over: for a filter, the node's degree.
    pub len: u32,
}

/// Finds a partner's bits in a row.
///
/// A partner's hash is a fraction of b binary digits, different for each partner. Times the
/// row's length, its whole part picks a word, and its next digits two bits. In a row of 2^b bits
/// the two are the same bit and the partner's own, so one formula serves both kinds of row.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain) struct Locator {
    /// Rounded down to a multiple of 64.
    lowest_partner: Node,
    /// An odd number, shifted to leave b digits.
    multiplier: u32,
    /// The length of an exact row: 2^b bits.
    exact_len: u32,
}

impl Locator {
    /// Creates a locator whose hashes have so many binary digits. With `scatter`, neighbouring
    /// partners get distant hashes; without, they stay in order.
    fn new(lowest_partner: Node, digits: u32, scatter: bool) -> Self {
        const GOLDEN_RATIO: u32 = 0x9E37_79B9;
        let odd = if scatter { GOLDEN_RATIO >> (32 - digits) | 1 } else { 1 };
        Self { lowest_partner, multiplier: odd << (32 - digits), exact_len: 1 << (digits - 6) }
    }

    #[inline(always)]
    pub fn is_exact(self, row: Row) -> bool {
        row.len == self.exact_len
    }

    /// The place of `other` in any row of a matrix: the word, and the bit's number.
    #[inline(always)]
    pub fn column(self, other: Node) -> (usize, u32) {
        (other.wrapping_sub(self.lowest_partner) as usize / 64, other % 64)
    }

    /// The word and the bits of `other` in any row.
    #[inline(always)]
    pub fn any(self, row: Row, other: Node) -> (usize, u64) {
        let hash = (other - self.lowest_partner).wrapping_mul(self.multiplier);
        let place = u64::from(hash) * u64::from(row.len);
        let bits = (1u64 | 1 << (place >> 20 & 63)).rotate_left((place >> 26) as u32);
        (row.first as usize + (place >> 32) as usize, bits)
    }

    /// Notes that a row's node lost its arc to `other`. A filter keeps the bits, which another arc
    /// may share.
    #[inline(always)]
    pub fn forget(self, words: &mut [u64], row: Row, other: Node) {
        if self.is_exact(row) {
            let (word, bit) = self.any(row, other);
            words[word] ^= bit;
        }
    }
}

/// The rows of one side. Rows that are loaded together begin at the first word, so the groups of
/// a directed network take turns in the same memory.
#[derive(Debug)]
pub(in crate::chain) struct Rows {
    /// The row of each stub's node, from the side's first stub on.
    by_stub: Vec<Row>,
    first_stub: usize,
    batches: Vec<Batch>,
    pub locator: Locator,
    /// The words of each row, if all are exact.
    pub matrix_width: Option<usize>,
    /// Whether the matrix is kept as bytes, one in place of each bit.
    pub is_bytes: bool,
    /// In a matrix, what to add to a partner to get its cell in each node's row. The sum wraps
    /// round.
    origins: Vec<usize>,
    /// In a matrix of bytes, the origin of each stub's node, from the side's first stub on.
    byte_origins: Vec<u16>,
}

/// Rows that are loaded together: a group's, or all of an undirected network's.
#[derive(Debug)]
struct Batch {
    stubs: Range<usize>,
    n_words: usize,
    /// The words and bits of the dyads that never take an arc.
    barred: Vec<(usize, u64)>,
}

impl Rows {
    /// Lays out the rows of the side `index`, and notes the dyads that never take an arc.
    pub fn new(layout: &Layout, index: usize, plan: Plan) -> Self {
        let (side, partners) = (&layout.sides[index], &layout.sides[layout.opposite(index)].nodes);
        let lowest_partner = partners.iter().min().map_or(0, |lowest| lowest / 64 * 64);
        let width = partners.iter().max().map_or(0, |highest| (highest - lowest_partner) / 64) + 1;
        let digits = width.next_power_of_two().ilog2() + 6;
        let stubs = side.all_stubs();
        let everyone = 0..side.nodes.len();
        let parts =
            if layout.is_directed() { &side.groups } else { std::slice::from_ref(&everyone) };
        let is_cached = parts.iter().all(|part| width as usize * part.len() <= CACHE_WORDS);
        let allowance = if is_cached { CACHED_MATRIX_WORDS } else { EXACT_WORDS };
        let is_matrix =
            plan == Plan::Fastest && width as usize * side.nodes.len() <= allowance * stubs.len();
        // The least degree that gets an exact row, and the words that such a row takes.
        let (locator, exact_degree, exact_words) = match plan {
            Plan::Fastest if is_matrix => (Locator::new(lowest_partner, digits, false), 0, width),
            Plan::Fastest => {
                let locator = Locator::new(lowest_partner, digits, true);
                (locator, locator.exact_len.div_ceil(EXACT_WORDS as u32), locator.exact_len)
            }
            // With so many digits, and unscattered, neighbouring partners share their bits.
            Plan::PoorFilters => {
                (Locator::new(lowest_partner, digits.max(14), false), width.max(3), width)
            }
        };
        let mut by_stub = Vec::with_capacity(stubs.len());
        let mut origins = vec![0; if is_matrix { layout.dyads.n_nodes() } else { 0 }];
        let batch = |part: &Range<usize>| {
            let stubs = side.stubs_of(part);
            let mut words = vec![0; if is_matrix { 0 } else { stubs.len() }];
            for &node in &side.nodes[part.clone()] {
                let own = side.stubs(node);
                let mut row =
                    Row { first: (own.start - stubs.start) as u32, len: own.len() as u32 };
                if row.len >= exact_degree {
                    row = Row { first: words.len() as u32, len: locator.exact_len };
                    words.resize(words.len() + exact_words as usize, 0);
                }
                if is_matrix {
                    origins[node as usize] =
                        (64 * row.first as usize).wrapping_sub(lowest_partner as usize);
                }
                for (word, bits) in layout.barred(index, node).map(|other| locator.any(row, other))
                {
                    words[word] |= bits;
                }
                by_stub.extend(std::iter::repeat_n(row, own.len()));
            }
            let barred = words.iter().copied().enumerate().filter(|&(_, bits)| bits != 0).collect();
            Batch { stubs, n_words: words.len(), barred }
        };
        let batches: Vec<Batch> = parts.iter().map(batch).collect();
        // Rows of one word are quicker still as bits.
        let is_bytes = is_matrix
            && layout.is_directed()
            && width > 1
            && 64 * width as usize * side.nodes.len() <= BYTES_PER_STUB * stubs.len()
            && batches.iter().all(|batch| 64 * batch.n_words <= size_of::<Bytes>());
        let owners = &layout.owners[if is_bytes { stubs.clone() } else { 0..0 }];
        let byte_origins = owners.iter().map(|&node| origins[node as usize] as u16).collect();
        let matrix_width = is_matrix.then_some(width as usize);
        Self {
            by_stub,
            first_stub: stubs.start,
            batches,
            locator,
            matrix_width,
            is_bytes,
            origins,
            byte_origins,
        }
    }

    /// The words that the largest batch takes.
    pub fn n_words(&self) -> usize {
        self.batches.iter().map(|batch| batch.n_words).max().unwrap_or(0)
    }

    /// The row of each of these stubs' nodes.
    pub fn of(&self, stubs: &Range<usize>) -> &[Row] {
        &self.by_stub[stubs.start - self.first_stub..stubs.end - self.first_stub]
    }

    /// Whether all rows are loaded at once, and stay right from one pass to the next.
    pub fn is_one_matrix(&self) -> bool {
        self.matrix_width.is_some() && self.batches.len() == 1
    }

    /// For an undirected matrix: the number of a dyad's bit in the row of its first node.
    #[inline(always)]
    pub fn cells(&self) -> impl Fn(Node, Node) -> usize + Copy {
        let origins = &self.origins[..];
        move |node, other| origins[node as usize].wrapping_add(other as usize)
    }

    /// For a matrix of bytes: what `byte` needs to know of each stub's row.
    #[inline(always)]
    pub fn byte_origins(&self, stubs: &Range<usize>) -> &[u16] {
        &self.byte_origins[stubs.start - self.first_stub..stubs.end - self.first_stub]
    }

    /// As `load`, for a matrix of bytes.
    pub fn load_bytes(&self, bytes: &mut Bytes, state: &[End], batch: usize) {
        let Batch { stubs, n_words, barred } = &self.batches[batch];
        bytes[..64 * n_words].fill(0);
        for &(word, bits) in barred {
            for_each_one(&[bits], |bit| bytes[64 * word + bit] = 1);
        }
        for (&origin, end) in self.byte_origins(stubs).iter().zip(&state[stubs.clone()]) {
            bytes[byte(origin, end.node)] = 1;
        }
    }

    /// Sets the rows of a group, or of an undirected network (batch 0), from their nodes' arcs.
    pub fn load(&self, words: &mut [u64], state: &[End], batch: usize) {
        let (Batch { stubs, n_words, barred }, locator) = (&self.batches[batch], self.locator);
        words[..*n_words].fill(0);
        for &(word, bits) in barred {
            words[word] = bits;
        }
        let arcs = self.of(stubs).iter().zip(&state[stubs.clone()]);
        let set = |(word, bits): (usize, u64)| words[word] |= bits;
        match self.matrix_width {
            Some(_) => {
                let columns = arcs.map(|(row, end)| (row.first, locator.column(end.node)));
                columns.map(|(first, (word, bit))| (first as usize + word, 1 << bit)).for_each(set)
            }
            None => arcs.map(|(&row, end)| locator.any(row, end.node)).for_each(set),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_row_gives_each_partner_a_bit_of_its_own() {
        for (digits, scatter) in (6..=18).flat_map(|digits| [(digits, false), (digits, true)]) {
            let locator = Locator::new(64, digits, scatter);
            let row = Row { first: 0, len: locator.exact_len };
            let mut words = vec![0; row.len as usize];
            for other in 64..64 + (1 << digits) {
                let (word, bit) = locator.any(row, other);
                assert!(bit.is_power_of_two() && words[word] & bit == 0);
                assert!(scatter || (word, bit.ilog2()) == locator.column(other));
                words[word] |= bit;
            }
        }
    }
}
