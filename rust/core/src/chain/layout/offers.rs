//! The swaps that a pass offers, that is, proposes. They do not depend on the network.

use rand::Rng as _;

use crate::chain::Direction;
use crate::random::{Rng, roughly_below};

/// How many offers `Offers::look_ahead` shows beyond the present one.
pub(in crate::chain) const AHEAD: usize = 64;

/// Each `s` below `n` in turn, with a random partner `t ≤ s`.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Offers {
    /// The next `s`, what it goes on by, and where it stops. They wrap round.
    next: usize,
    step: usize,
    end: usize,
    /// Wyrand, seeded from the chain's generator. It is smaller, and stays in a register.
    rng: fastrand::Rng,
}

impl Offers {
    /// Creates the offers of a pass over `n` stubs. Backwards, `s` falls from `n` − 1.
    pub fn new(n: usize, direction: Direction, rng: &mut Rng) -> Self {
        let (next, step, end) = match direction {
            Direction::Forward => (0, 1, n),
            Direction::Backward => (n.wrapping_sub(1), usize::MAX, usize::MAX),
        };
        Self { next, step, end, rng: fastrand::Rng::with_seed(rng.next_u64()) }
    }

    /// For a list of edges: the next `s`, and a random end `2 t` or `2 t + 1` of an edge `t ≤ s`.
    #[inline(always)]
    pub fn next_with_end(&mut self) -> Option<(usize, usize)> {
        self.next_below(|s| 2 * (s + 1))
    }

    /// Returns the next `s`, and a random number below `bound(s)`.
    #[inline(always)]
    fn next_below(&mut self, bound: impl Fn(usize) -> usize) -> Option<(usize, usize)> {
        (self.next != self.end).then(|| {
            let s = self.next;
            self.next = s.wrapping_add(self.step);
            (s, roughly_below(self.rng.u32(..), bound(s)))
        })
    }

    /// Calls `visit` with each offer followed by the next `AHEAD`. Past the end, those are
    /// arbitrary but in range. Making them in chunks leaves the registers to `visit`.
    #[inline(always)]
    pub fn look_ahead(mut self, mut visit: impl FnMut(&[[u32; 2]])) {
        const CHUNK: usize = 1024;
        let n = self.end.wrapping_sub(self.next).wrapping_mul(self.step);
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
        self.next_below(|s| s + 1)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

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
