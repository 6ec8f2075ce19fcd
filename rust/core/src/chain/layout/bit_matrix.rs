//! A matrix of bits, stored by rows.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::chain) struct BitMatrix {
    n_rows: usize,
    /// Words in a row.
    width: usize,
    /// Rows are padded to a multiple of 64, so that the matrix is whole tiles.
    words: Vec<u64>,
}

impl BitMatrix {
    pub fn new(n_rows: usize, n_columns: usize) -> Self {
        let width = n_columns.div_ceil(64);
        Self { n_rows, width, words: vec![0; n_rows.next_multiple_of(64) * width] }
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }

    /// The rows, if each is one word.
    #[inline(always)]
    pub fn as_words(&self) -> Option<&[u64]> {
        (self.width == 1).then_some(&self.words)
    }

    #[inline(always)]
    pub fn as_words_mut(&mut self) -> Option<&mut [u64]> {
        (self.width == 1).then_some(&mut self.words)
    }

    #[inline(always)]
    pub fn flip(&mut self, row: usize, column: usize) {
        self.words[row * self.width + column / 64] ^= 1 << (column % 64);
    }

    /// Writes the transpose to `other`, one tile of 64 × 64 bits at a time.
    #[inline(always)]
    pub fn transpose_into(&self, other: &mut BitMatrix) {
        if (1..=32).contains(&self.n_rows) && (1..=32).contains(&other.n_rows) {
            let tile = other.words.first_chunk_mut::<32>().expect("rows come in whole tiles");
            tile.copy_from_slice(&self.words[..32]);
            return transpose(tile);
        }
        for down in 0..other.width {
            for across in 0..self.width {
                let mut tile: [_; 64] =
                    std::array::from_fn(|r| self.words[(down * 64 + r) * self.width + across]);
                transpose(&mut tile);
                for (r, word) in tile.into_iter().enumerate() {
                    other.words[(across * 64 + r) * other.width + down] = word;
                }
            }
        }
    }
}

/// Transposes 64 × 64 bits, or 32 × 32, by exchanging off-diagonal blocks of halving size.
#[inline(always)]
fn transpose<const N: usize>(tile: &mut [u64; N]) {
    exchange::<32>(tile);
    exchange::<16>(tile);
    exchange::<8>(tile);
    exchange::<4>(tile);
    exchange::<2>(tile);
    exchange::<1>(tile);
}

/// Exchanges the off-diagonal blocks of `SIZE` × `SIZE` bits in each block of twice that size.
#[inline(always)]
fn exchange<const SIZE: usize>(tile: &mut [u64]) {
    let low_halves = u64::MAX / ((1 << SIZE) + 1);
    for block in tile.chunks_exact_mut(2 * SIZE) {
        let (upper, lower) = block.split_at_mut(SIZE);
        for (a, b) in upper.iter_mut().zip(lower) {
            let differing = (*a >> SIZE ^ *b) & low_halves;
            *a ^= differing << SIZE;
            *b ^= differing;
        }
    }
}

/// Calls `visit` with the position of each set bit, in ascending order.
#[inline(always)]
pub(in crate::chain) fn for_each_one(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_matches_cell_by_cell() {
        for (n_rows, n_columns) in
            [(1, 1), (12, 7), (32, 32), (33, 20), (64, 64), (13, 170), (200, 65)]
        {
            let mut matrix = BitMatrix::new(n_rows, n_columns);
            let mut expected = BitMatrix::new(n_columns, n_rows);
            let mut transposed = expected.clone();
            for cell in (0..n_rows * n_columns).filter(|cell| cell * cell % 7 < 2) {
                matrix.flip(cell / n_columns, cell % n_columns);
                expected.flip(cell % n_columns, cell / n_columns);
            }
            matrix.transpose_into(&mut transposed);
            assert_eq!(transposed, expected);
        }
    }
}
