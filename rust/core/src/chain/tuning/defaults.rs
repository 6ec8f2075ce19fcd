//! Default moves and run lengths.
//!
//! They may depend only on what the null holds fixed. A run length tuned on the observed
//! network would make that network special, and the p-value inexact.
//!
//! [`crowding`] estimates the passes of swaps that a draw needs, [`trades`] says when trades take
//! their place, and [`schlaufen`] counts schlaufen steps. This file sets the fewest sweeps.
//!
//! The measurements in the comments are of the *excess overlap*: the share of a draw's arcs that it
//! has in common with its start, less that share in the long run. They compare successive draws,
//! and are good to about 0.001. `benches/run_lengths.py` makes the simulated networks, names the
//! published ones, and repeats the central measurements from the observed network.

mod crowding;
mod schlaufen;
mod trades;

pub(super) use self::crowding::Crowding;
pub(super) use self::schlaufen::{schlaufen_in_hybrid, schlaufen_steps};
pub(super) use self::trades::TRADE_SWEEPS;
use crate::chain::layout::stubs::Layout;

/// The sweeps that a draw has even if `Crowding` asks for one. On six networks where it does, one
/// sweep leaves an excess overlap of up to 0.003 (200 nodes, undirected), and two up to 0.0005.
const FEWEST_SWEEPS: usize = 2;
/// From this many links on, a directed network with groups may make do with one sweep, which nearly
/// halves the time. On 300,000 simulated arcs one sweep leaves 0.0001, as two do; the threshold is
/// cautious, since one is also enough for Cora's 91,500.
const LARGE_LINKS: usize = 250_000;

/// Sweeps times links, at the least. Two random networks of 36 and 38 arcs keep an excess overlap
/// of 0.003 and 0.005 without this floor, and under 0.001 with it; 1,500 gains nothing, and takes
/// six times as long.
const FEWEST_LINK_VISITS: usize = 200;
/// The same where the reference set can be counted, and the default is to draw without a chain.
/// This is a margin: on six random networks of 8 to 28 arcs, 200 does as well, to within 0.005.
const FEWEST_LINK_VISITS_IF_COUNTABLE: usize = 1500;
/// A bound on the sweeps that those floors ask of a network with very few links.
const MOST_SMALL_SWEEPS: usize = 48;

/// The fewest sweeps in a default draw. Small networks get more, since there `Crowding` is coarse
/// and a sweep costs next to nothing. `is_small` says that the reference set can be counted.
pub(super) fn fewest_sweeps(layout: &Layout, is_small: bool) -> usize {
    if layout.n_links() >= LARGE_LINKS && layout.is_directed() && has_groups(layout) {
        return 1;
    }
    let link_visits = if is_small { FEWEST_LINK_VISITS_IF_COUNTABLE } else { FEWEST_LINK_VISITS };
    (link_visits / layout.n_links().max(1)).clamp(FEWEST_SWEEPS, MOST_SMALL_SWEEPS)
}

/// Whether the senders, or the receivers, fall into more than one group.
fn has_groups(layout: &Layout) -> bool {
    layout.sides.iter().any(|side| side.groups.len() > 1)
}
