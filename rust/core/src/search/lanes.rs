//! A number for each of several searches, in a form that compiles to vector instructions.
//!
//! Lanes never mix, except in the fixed order of `sum`, so no result depends on the width of the
//! processor's vectors.

/// A bit for each lane.
pub(super) type Mask = u16;

pub(super) const LANES: usize = Mask::BITS as usize;

/// Each four bits of a mask, spread to whole words.
static SPREAD: Spread = {
    let (mut table, mut cell) = ([[0; 4]; 16], 0);
    while cell < 64 {
        let (mask, bit) = (cell / 4, cell % 4);
        table[mask][bit] = if mask >> bit & 1 == 1 { u64::MAX } else { 0 };
        cell += 1;
    }
    Spread(table)
};

#[repr(align(64))]
struct Spread([[u64; 4]; 16]);

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

impl Lanes {
    /// Combines two vectors lane by lane.
    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// Sets the lanes outside the mask to zero, even those that are infinite or NaN.
    #[inline(always)]
    pub fn only(mut self, mask: Mask) -> Self {
        for lane in 0..LANES {
            let keep = SPREAD.0[usize::from(mask >> (lane / 4 * 4) & 15)][lane % 4];
            self.0[lane] = f64::from_bits(self.0[lane].to_bits() & keep);
        }
        self
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut sums = [0.0; 4];
        for lane in 0..LANES {
            sums[lane % 4] += self.0[lane];
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }
}

impl std::ops::Add for Lanes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}
