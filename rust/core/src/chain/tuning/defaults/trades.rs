//! The sweeps of trades in a default draw, and the choice between trades and swaps.
//!
//! Only the ratios of the times here matter. The measured ones are CPU times on a shared 2 GHz
//! Xeon, for eleven directed networks of 20 to 2,000 nodes. They are 1.6 to 3.5 times the
//! estimates, so the choice is right only to within a factor of two. Undirected swaps are slower
//! than that, ten times the estimate on 200 nodes, so there the choice leans towards swaps.

use super::Crowding;
use crate::chain::layout::stubs::Layout;

/// The sweeps of a default draw by trades, whose mixing hardly depends on the density. On the
/// finches and the trade network, 4 sweeps leave an excess overlap of 0.018, 9 leave 0.002, and 18
/// none that can be measured.
pub(in crate::chain::tuning) const TRADE_SWEEPS: usize = 18;

/// The time of a sweep of trades for each row and each column. Measured: about 60, on networks
/// of 20 and 60 nodes and at most 354 arcs, where the cells count for little.
const TRADE_NANOS_PER_LINE: usize = 35;
/// The cells of the bit matrix that a sweep of trades covers in a nanosecond. Measured: about 2,
/// from 1,000 nodes on, where the rows and columns count for little.
const TRADE_CELLS_PER_NANO: usize = 8;
/// The time of a sweep of swaps, a pass over each side, for each link. Measured: 32 to 39.
const SWAP_NANOS_PER_LINK: usize = 16;
/// The same if a row of the matrix is one word. Measured: 27 to 29.
const ONE_WORD_SWAP_NANOS_PER_LINK: usize = 10;

/// Below this share of accepted swaps, trades are chosen whatever the estimated times. On five
/// networks that only this rule gives to trades, they take 0.6 to 1.2 times as long as swaps; on
/// seven with shares of 0.21 to 0.34, they would take 0.9 to 4.7 times as long.
const CROWDED_BELOW: f64 = 0.15;
/// A bound on memory: trades keep a bit for each cell, so a matrix takes at most 128 bytes a link.
const MOST_CELLS_PER_LINK: usize = 128 * u8::BITS as usize;

impl Crowding {
    /// Whether trades will mix sooner than swaps, on a matrix that stays in proportion to the arcs.
    pub fn favours_trades(&self, layout: &Layout) -> bool {
        let (rows, columns) = (layout.senders().nodes.len(), layout.receivers().nodes.len());
        let cells = rows * columns;
        if cells > MOST_CELLS_PER_LINK * layout.n_links() {
            return false;
        }
        let sweep_nanos = TRADE_NANOS_PER_LINE * (rows + columns) + cells / TRADE_CELLS_PER_NANO;
        self.accepted_share() < CROWDED_BELOW
            || TRADE_SWEEPS * sweep_nanos < self.swap_nanos(layout)
    }

    /// The estimated time of a draw by swaps.
    fn swap_nanos(&self, layout: &Layout) -> usize {
        let is_one_word = layout.dyads.n_nodes() <= u64::BITS as usize;
        let per_link = if is_one_word { ONE_WORD_SWAP_NANOS_PER_LINK } else { SWAP_NANOS_PER_LINK };
        let pairs_of_passes = self.swap_passes(layout).div_ceil(2);
        per_link * layout.n_links() * pairs_of_passes
    }
}
