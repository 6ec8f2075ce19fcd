//! The swaps that a pass offers, which do not depend on the network.

use rand::{Rng as _, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::chain::Direction;
use crate::random::{Rng, roughly_below};

/// How many offers `Offers::look_ahead` shows beyond the present one.
pub(in crate::chain) const AHEAD: usize = 64;

/// Each `s` below `n` in turn, with a random partner `t ≤ s`.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Offers {
    n: usize,
    count: usize,
    direction: Direction,
    /// Seeded from the chain's generator. It is smaller, and stays in a register.
    rng: SplitMix64,
}

impl Offers {
    pub fn new(n: usize, direction: Direction, rng: &mut Rng) -> Self {
        Self { n, count: 0, direction, rng: SplitMix64::seed_from_u64(rng.next_u64()) }
    }

    /// Calls `visit` with each offer followed by the next `AHEAD`. Past the end, those are
    /// arbitrary but in range. Making them in chunks leaves the registers to `visit`.
    #[inline(always)]
    pub fn look_ahead(mut self, mut visit: impl FnMut(&[[u32; 2]])) {
        const CHUNK: usize = 1024;
        let n = self.n - self.count;
        let mut queue = [[0; 2]; CHUNK + AHEAD];
        self.fill(&mut queue[CHUNK..]);
        for done in (0..n).step_by(CHUNK) {
            queue.copy_within(CHUNK.., 0);
            self.fill(&mut queue[AHEAD..]);
            for count in 0..CHUNK.min(n - done) {
                visit(&queue[count..=count + AHEAD]);
            }
        }
    }

    #[inline(always)]
    fn fill(&mut self, queue: &mut [[u32; 2]]) {
        for (slot, (s, t)) in queue.iter_mut().zip(self) {
            *slot = [s as u32, t as u32];
        }
    }
}

impl Iterator for Offers {
    type Item = (usize, usize);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        (self.count < self.n).then(|| {
            let s = self.direction.nth(self.count, self.n);
            self.count += 1;
            (s, roughly_below((self.rng.next_u64() >> 32) as u32, s + 1))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looking_ahead_visits_the_same_offers() {
        for n in [0, 1, 64, 65, 1024, 1025, 1088, 1089, 5000] {
            for direction in [Direction::Forward, Direction::Backward] {
                let offers = Offers::new(n, direction, &mut Rng::seed_from_u64(0));
                let expected: Vec<_> = offers.clone().map(|(s, t)| [s as u32, t as u32]).collect();
                let mut count = 0;
                offers.look_ahead(|queue| {
                    assert!(queue.iter().zip(&expected[count..]).all(|(seen, due)| seen == due));
                    assert!(queue.as_flattened().iter().all(|&stub| (stub as usize) < n));
                    count += 1;
                });
                assert_eq!(count, n);
            }
        }
    }
}
