//! A uniformly random subset of the set bits of a row.

use std::hint::select_unpredictable;

use rand::{Rng as _, RngExt};

use crate::random::{Rng, one_of};

/// Up to this many ones are placed in a word one at a time, which is then quicker than coin tosses.
const FEW_ONES: u32 = 8;

/// Spreads the low bits of `bits` over the set bits of `mask`, as x86's `pdep` does.
#[inline(always)]
pub(in crate::chain) fn deposit(mut bits: u64, mut mask: u64) -> u64 {
    let mut spread = 0;
    while mask != 0 {
        spread |= mask & mask.wrapping_neg() & (bits & 1).wrapping_neg();
        mask &= mask - 1;
        bits >>= 1;
    }
    spread
}

/// Writes to `chosen` a uniform choice of `k` of the `n` set bits of `pool`.
///
/// `packed` is scratch, two words longer than `pool`.
#[inline(always)]
pub(in crate::chain) fn choose(
    pool: &[u64],
    (k, n): (u32, u32),
    packed: &mut [u64],
    chosen: &mut [u64],
    deposit: impl Fn(u64, u64) -> u64,
    rng: &mut Rng,
) {
    let invert = 2 * k > n;
    random_ones(if invert { n - k } else { k }, n, packed, rng);
    let mut position = 0;
    for (&mask, out) in pool.iter().zip(chosen) {
        let pair = u128::from(packed[position / 64]) | u128::from(packed[position / 64 + 1]) << 64;
        let bits = (pair >> (position % 64)) as u64;
        *out = deposit(bits ^ u64::from(invert).wrapping_neg(), mask);
        position += mask.count_ones() as usize;
    }
}

/// As `choose`, for a pool of one word.
#[inline(always)]
pub(in crate::chain) fn choose_in_word(
    pool: u64,
    (k, n): (u32, u32),
    deposit: impl Fn(u64, u64) -> u64,
    rng: &mut Rng,
) -> u64 {
    let (invert, mut packed) = (2 * k > n, [0]);
    random_ones(k.min(n - k), n, &mut packed, rng);
    deposit(packed[0] ^ u64::from(invert).wrapping_neg(), pool)
}

/// Sets exactly `k ≤ n / 2` of the first `n` bits.
#[inline(always)]
fn random_ones(k: u32, n: u32, words: &mut [u64], rng: &mut Rng) {
    if k <= FEW_ONES && n <= u64::BITS {
        words[0] = few_ones(k, n, rng);
    } else {
        many_ones(k, n, words, rng);
    }
}

/// Returns a word with `k` of its first `n` bits set, by Floyd's algorithm (Bentley and Floyd
/// 1987).
#[inline(always)]
fn few_ones(k: u32, n: u32, rng: &mut Rng) -> u64 {
    let mut ones = 0;
    for last in (n - k) as usize..n as usize {
        let bit = 1 << one_of(0..last + 1, rng);
        ones |= select_unpredictable(ones & bit == 0, bit, 1 << last);
    }
    ones
}

/// Sets about the right share of the bits by coin tosses, and the rest one at a time. No step
/// favours a position, so all outcomes are equally likely.
#[inline(always)]
fn many_ones(k: u32, n: u32, words: &mut [u64], rng: &mut Rng) {
    let mut count = 0;
    for (index, word) in words[..n.div_ceil(64) as usize].iter_mut().enumerate() {
        let (a, b, c) = (rng.next_u64(), rng.next_u64(), rng.next_u64());
        let by_eighths = [0, a & b & c, a & b, a & (b | c), a];
        let in_range = u64::MAX >> (64 * (index as u32 + 1)).saturating_sub(n);
        // Rounded down a little, since a random position is more often clear than set.
        *word = by_eighths[((8 * k + n / 4) / n) as usize] & in_range;
        count += word.count_ones();
    }
    // Flips set bits if there are too many, and clear ones otherwise. It has no branch, since a
    // random bit cannot be predicted.
    let surplus = u64::from(count > k);
    let mut to_flip = u64::from(count.abs_diff(k));
    while to_flip > 0 {
        let position = rng.random_range(0..n);
        let word = &mut words[position as usize / 64];
        let flip = u64::from(*word >> (position % 64) & 1 == surplus);
        *word ^= flip << (position % 64);
        to_flip -= flip;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::SeedableRng;

    use super::*;
    use crate::chain::tests::excess_chi_square;

    fn draw(pool: &[u64], k: u32, rng: &mut Rng) -> Vec<u64> {
        let n = pool.iter().map(|word| word.count_ones()).sum();
        let (mut packed, mut chosen) = (vec![0; pool.len() + 2], vec![0; pool.len()]);
        choose(pool, (k, n), &mut packed, &mut chosen, deposit, rng);
        chosen
    }

    #[test]
    fn every_subset_of_a_pool_across_words_is_equally_likely() {
        let (pool, mut rng) = ([0b1011 << 60, 0, 0b1100_0101, 1 << 63], Rng::seed_from_u64(1));
        for (k, n_subsets) in [(1, 8), (2, 28), (3, 56), (4, 70), (6, 28)] {
            let mut counts = HashMap::new();
            (0..20_000).for_each(|_| *counts.entry(draw(&pool, k, &mut rng)).or_insert(0) += 1);
            assert_eq!(counts.len(), n_subsets);
            assert!(excess_chi_square(&counts.into_values().collect::<Vec<_>>()) < 4.0);
        }
    }

    #[test]
    fn coin_tosses_make_every_subset_equally_likely() {
        let mut rng = Rng::seed_from_u64(3);
        for (k, n_subsets) in [(1, 8), (2, 28), (3, 56), (4, 70)] {
            let mut counts = HashMap::new();
            for _ in 0..20_000 {
                let mut words = [0];
                many_ones(k, 8, &mut words, &mut rng);
                *counts.entry(words).or_insert(0) += 1;
            }
            assert_eq!(counts.len(), n_subsets);
            assert!(excess_chi_square(&counts.into_values().collect::<Vec<_>>()) < 4.0);
        }
    }

    #[test]
    fn every_member_of_a_large_pool_is_equally_likely() {
        let (pool, mut rng) = ([u64::MAX, u64::MAX >> 7, u64::MAX], Rng::seed_from_u64(2));
        for k in [5, 30, 50, 70, 92, 150] {
            let mut counts = [0; 192];
            for _ in 0..4000 {
                let chosen = draw(&pool, k, &mut rng);
                assert_eq!(chosen.iter().map(|word| word.count_ones()).sum::<u32>(), k);
                crate::chain::layout::bit_matrix::for_each_one(&chosen, |bit| counts[bit] += 1);
            }
            assert_eq!(counts[121..128], [0; 7]);
            assert!(excess_chi_square(&[&counts[..121], &counts[128..]].concat()) < 4.0);
        }
    }
}
