//! One seed, and an independent stream for each purpose and each draw.

use std::ops::Range;

use rand::{Rng as _, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub(crate) type Rng = Xoshiro256PlusPlus;

/// 256 random bits.
#[derive(Debug, Clone, Copy)]
pub struct Seed(pub [u64; 4]);

/// What a stream is used for. The order is part of every seed's draws, so new ones go last.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    /// The first matching of the stubs.
    Start,
    /// The backward run to the hub.
    Hub,
    /// The run that makes one draw.
    Draw,
    /// A run of `Hub::probe`.
    Probe,
    /// A `Sampler`'s own chain.
    Continuing,
    /// The run from one hub to the next.
    Spine,
    /// The chain of `Hub::walk`.
    Walk,
    /// The game's shocks.
    Shocks,
}

impl Seed {
    pub fn from_u64(seed: u64) -> Self {
        let mut mixer = SplitMix64::seed_from_u64(seed);
        Self(std::array::from_fn(|_| mixer.next_u64()))
    }

    pub(crate) fn stream(self, purpose: Purpose, index: usize) -> Rng {
        let label = (purpose as u64) << 56 | index as u64;
        let mut bytes = [0; 32];
        for (chunk, word) in bytes.chunks_exact_mut(8).zip(self.0) {
            let mixed = SplitMix64::seed_from_u64(word ^ label).next_u64();
            chunk.copy_from_slice(&mixed.to_le_bytes());
        }
        Rng::from_seed(bytes)
    }
}

/// A uniform choice from a range of stubs or nodes, which must not be empty.
#[inline(always)]
pub(crate) fn one_of(range: Range<usize>, rng: &mut Rng) -> usize {
    range.start + below(rng.next_u64(), range.len()).0
}

/// Scales 64 random bits to `0..n`, with a bias of up to n / 2⁶⁴, and returns what is left of them.
#[inline(always)]
pub(crate) fn below(bits: u64, n: usize) -> (usize, u64) {
    let product = u128::from(bits) * n as u128;
    ((product >> 64) as usize, product as u64)
}

/// Scales 32 random bits to `0..n`, with a bias of up to n / 2³².
///
/// Only for choices whose distribution need not be uniform, just the same in every state.
#[inline(always)]
pub(crate) fn roughly_below(bits: u32, n: usize) -> usize {
    ((u64::from(bits) * n as u64) >> 32) as usize
}

/// A uniform number in [0, 1), from the high bits.
#[inline(always)]
pub(crate) fn fraction(bits: u64) -> f64 {
    (bits >> 11) as i64 as f64 * 0.5f64.powi(53)
}

/// A second fraction from the same 64 bits. The pairs make a Fibonacci lattice, which puts its
/// share into any rectangle to within some 2⁻⁵⁰.
#[inline(always)]
pub(crate) fn second(bits: u64) -> u64 {
    bits.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
