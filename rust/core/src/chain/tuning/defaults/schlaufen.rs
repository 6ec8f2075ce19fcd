//! The schlaufen steps in a default draw, of the hybrid chain and of the paper's.
//!
//! The *split sets* are the six reference sets of that name in `tests/small_cases.py`, which swaps
//! and triangle reversals leave in pieces. On them, the measure is how much more often a draw
//! repeats its start than an independent one would; it is good to about 0.02.

use super::{Crowding, has_groups};
use crate::chain::layout::stubs::Layout;

/// Steps in a hybrid draw of a tiny network whose reference set may fall into pieces. With only
/// swaps beside them, the split sets repeat their start up to 0.8 too often after no steps, 0.1
/// after 150, and not measurably after 1,500; with the connecting moves as well, they need none.
const STEPS_IF_SPLIT: f64 = 1500.0;
/// Steps in a hybrid draw of any other tiny network, which are there so that the chain provably
/// reaches every network. On five random networks of 26 to 68 arcs, 0 or 30 leave the same overlap;
/// 3 add at most a tenth to the time, and 30 add 28% to 175%.
const STEPS_TO_CONNECT: f64 = 3.0;
/// The links up to which a network is tiny, and gets those steps in full. The split sets have 9 to
/// 16 arcs.
const TINY_LINKS: f64 = 20.0;

/// Switched cycles for each link in a draw of the paper's chain. A cycle has at least two arcs, so
/// an arc stays put with probability exp(−6) = 0.0025; a third as many leave an excess overlap of
/// 0.012 on 60 nodes, some of high degree.
const CYCLES_PER_LINK: f64 = 3.0;
/// Bounds the steps that crowding adds, at about threefold. A random network of 20 nodes and
/// density 0.9 forgets its start in a tenth of its steps, and would get six times as many without.
const LEAST_ACCEPTED: f64 = 0.1;
/// The fewest steps in a draw of the paper's chain, lazy ones aside. This is a margin: on four
/// split sets, the worst start is repeated up to 0.11 too often after 300 steps, but the 500 to 900
/// that `CYCLES_PER_LINK` asks for do as well as 3,000.
const FEWEST_STEPS: f64 = 2.0 * STEPS_IF_SPLIT;

/// The schlaufen steps of a default hybrid draw.
pub(in crate::chain::tuning) fn schlaufen_in_hybrid(layout: &Layout, may_split: bool) -> f64 {
    let none_fixed = layout.dyads.fixed().n_arcs() == 0;
    let no_diagonal = layout.senders().nodes.iter().all(|&i| layout.receivers().degree(i) == 0);
    // Swaps alone connect the graphs, and the bipartite graphs, with given degrees.
    if !has_groups(layout) && none_fixed && (no_diagonal || !layout.is_directed()) {
        return 0.0;
    }
    let steps_if_tiny = if may_split { STEPS_IF_SPLIT } else { STEPS_TO_CONNECT };
    let smallness = (TINY_LINKS / layout.n_links() as f64).min(1.0);
    steps_if_tiny * smallness.powi(2)
}

/// The default steps of the paper's chain, whose walks start at any of `n_walked` nodes.
pub(in crate::chain::tuning) fn schlaufen_steps(
    layout: &Layout,
    n_walked: usize,
    crowding: &Crowding,
    lazy: f64,
) -> usize {
    if layout.senders().nodes.is_empty() {
        return 1;
    }
    // A swap needs two open dyads, so this is roughly the probability that one is open.
    let open = crowding.accepted_share().max(LEAST_ACCEPTED).sqrt();
    let cycles = CYCLES_PER_LINK * layout.n_links() as f64;
    let steps = cycles / (switching_probability(layout, n_walked, lazy) * open);
    steps.max(FEWEST_STEPS / (1.0 - lazy)) as usize
}

/// Roughly the probability that a step switches a cycle of two arcs, were every dyad open.
fn switching_probability(layout: &Layout, n_walked: usize, lazy: f64) -> f64 {
    let (senders, receivers) = (layout.senders(), layout.receivers());
    let squared_share = |count: usize, total: usize| (count as f64 / total as f64).powi(2);
    let n_stubs = receivers.all_stubs().len();
    let same_receiver: f64 =
        receivers.nodes.iter().map(|&j| squared_share(receivers.degree(j), n_stubs)).sum();
    let same_group: f64 =
        senders.groups.iter().map(|g| squared_share(g.len(), senders.nodes.len())).sum();
    // The probability that a walk comes back to a given sender, or to a given receiver.
    let closing = (1.0 / n_walked as f64 + same_receiver).min(1.0);
    let dead_end = 1.0 - senders.nodes.len() as f64 / n_walked as f64;
    // As in the birthday problem, a walk meets itself after about 1 / √closing arcs.
    let walk_length = 1.0 / (closing.sqrt() + dead_end);
    (1.0 - lazy) * walk_length * closing * same_group * (1.0 - dead_end)
}
