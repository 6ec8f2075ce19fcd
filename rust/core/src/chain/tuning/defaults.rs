//! Default moves and run lengths.
//!
//! They may depend only on what the null holds fixed. A run length tuned on the observed
//! network would make that network special, and the p-value inexact.
//!
//! Unless its comment derives it, a constant here is a heuristic.

use std::ops::Range;

use rand::{RngExt, SeedableRng};

use crate::chain::layout::stubs::{Layout, SENDERS};
use crate::graph::Node;
use crate::random::Rng;

/// How far a default draw's overlap with its start may exceed the limit, by the estimates here.
const MEMORY: f64 = 0.002;
/// Every free dyad is taken to be open with at least this probability.
const LEAST_OPEN: f64 = 0.05;
/// Schlaufen steps in a default draw of a tiny network, which needs them to cross between the
/// pieces that swaps and trades cannot leave.
const TINY_SCHLAUFEN: f64 = 1500.0;
/// And if its reference set is too large to count, where the other moves cross between the pieces.
const FEW_SCHLAUFEN: f64 = 3.0;
/// The number of links up to which a network is tiny.
const TINY_LINKS: f64 = 20.0;

/// The sweeps of a default draw by trades, whose mixing hardly depends on the density.
pub(super) const TRADE_SWEEPS: usize = 18;

/// The likely arcs sampled to estimate the crowding; fixed, so that a large network needs no more.
const ARCS: usize = 256;
/// The swaps offered to each of those arcs; even, so that both ends get as many.
const OFFERS: usize = 8;

/// Rough nanoseconds that a sweep of trades spends on each row and each column.
const TRADE_NANOS_PER_LINE: usize = 35;
/// Roughly the cells of the bit matrix that a sweep of trades covers in a nanosecond.
const TRADE_CELLS_PER_NANO: usize = 8;
/// Rough nanoseconds that two passes of swaps spend on each link, and that if a row is one word.
const SWAP_NANOS_PER_LINK: [usize; 2] = [16, 10];
/// Below this share of accepted swaps, trades win however slow, since they are never refused.
const CROWDED_BELOW: f64 = 0.15;
/// Trades keep a bit for each cell, so this holds a matrix to about 128 bytes a link.
const MOST_CELLS_PER_LINK: usize = 1024;

/// The least rate at which swaps are taken to move an arc; at zero its overlap would never fall.
const LEAST_SWAP_RATE: f64 = 0.05;
/// Ends the search for enough passes, should the estimate stay above `MEMORY`.
const MOST_PASSES: i32 = 100;

/// Switched cycles for each link in a pure schlaufen draw: at two arcs a cycle, six moves an arc.
const CYCLES_PER_LINK: f64 = 3.0;
/// A floor on the share of accepted swaps, which keeps a crowded network's schlaufen steps finite.
const LEAST_ACCEPTED: f64 = 0.1;
/// The fewest steps of a pure schlaufen draw, lazy ones aside: twice a tiny hybrid draw's steps.
const FEWEST_SCHLAUFEN: f64 = 2.0 * TINY_SCHLAUFEN;

/// A small network is swept until about this many links are visited, more if its reference set
/// can be counted.
const FEWEST_LINK_VISITS: [usize; 2] = [200, 1500];
/// One sweep to mix and one to spare.
const FEWEST_SWEEPS: usize = 2;
/// From this many links on, a sweep of two passes needs no spare. But for the swaps that it refuses
/// it is an independent draw, and `Crowding` tells whether those are few enough.
const LARGE_LINKS: usize = 250_000;
/// Caps the sweeps that `FEWEST_LINK_VISITS` asks for.
const MOST_SMALL_SWEEPS: usize = 48;

/// How much the arcs get in each other's way, estimated from the degrees and the cross links.
#[derive(Debug)]
pub(super) struct Crowding {
    /// For each of a sample of likely arcs, the probability that a draw lacks it, and the share of
    /// its swaps that would be accepted.
    arcs: Vec<(f64, f64)>,
}

impl Crowding {
    pub fn estimate(layout: &Layout) -> Self {
        if layout.n_links() == 0 {
            return Self { arcs: vec![(1.0, 1.0)] };
        }
        let model = Configuration { layout };
        let mut rng = Rng::seed_from_u64(0);
        let mut arc = || {
            let [i, j] = model.random_arc(None, &mut rng);
            let offer = |count: usize| {
                let side = count % 2;
                let [k, l] = model.random_arc(Some((side, layout.group([i, j][side]))), &mut rng);
                model.open(i, l) * model.open(k, j)
            };
            (model.open(i, j).max(LEAST_OPEN), (0..OFFERS).map(offer).sum::<f64>() / OFFERS as f64)
        };
        Self { arcs: (0..ARCS).map(|_| arc()).collect() }
    }

    fn mean(&self, of: impl Fn(f64, f64) -> f64) -> f64 {
        self.arcs.iter().map(|&(open, accepted)| of(open, accepted)).sum::<f64>()
            / self.arcs.len() as f64
    }

    /// Whether trades will mix sooner than swaps, on a matrix that stays in proportion to the arcs.
    pub fn favours_trades(&self, layout: &Layout) -> bool {
        let (rows, columns) = (layout.senders().nodes.len(), layout.receivers().nodes.len());
        let trading = TRADE_SWEEPS
            * (TRADE_NANOS_PER_LINE * (rows + columns) + rows * columns / TRADE_CELLS_PER_NANO);
        let nanos = SWAP_NANOS_PER_LINK[usize::from(layout.dyads.n_nodes() <= 64)];
        let swapping = nanos * layout.n_links() * self.swap_passes(layout).div_ceil(2);
        let crowded = self.mean(|_, accepted| accepted) < CROWDED_BELOW;
        (crowded || trading < swapping) && rows * columns <= MOST_CELLS_PER_LINK * layout.n_links()
    }

    /// The passes of swaps after which the overlap with the start is within `MEMORY` of its limit.
    ///
    /// An arc makes one offer in a pass, and gets about as many. If a share a of its swaps is
    /// accepted, it survives with probability (1 − a) / (1 + a). A likely dyad also fills up again,
    /// and so reaches its limit sooner.
    pub fn swap_passes(&self, layout: &Layout) -> usize {
        // An undirected pass visits each edge from both ends.
        let visits = if layout.is_directed() { 1 } else { 2 };
        let excess = |passes: i32| {
            self.mean(|open, accepted| {
                let rate = (accepted / open).clamp(LEAST_SWAP_RATE, 1.0);
                open * ((1.0 - rate) / (1.0 + rate)).powi(visits * passes)
            })
        };
        (1..MOST_PASSES).find(|&passes| excess(passes) <= MEMORY).unwrap_or(MOST_PASSES) as usize
    }
}

/// The configuration model with the observed degrees and cross links.
struct Configuration<'a> {
    layout: &'a Layout,
}

impl Configuration<'_> {
    fn stubs(&self, side: usize, group: usize) -> Range<usize> {
        self.layout.sides[side % self.layout.sides.len()].group_stubs(group)
    }

    fn count(&self, [from, to]: [usize; 2]) -> usize {
        self.layout.cross_links(SENDERS, from, to)
    }

    /// An arc, or one whose end on the given side is in the given group.
    fn random_arc(&self, end: Option<(usize, usize)>, rng: &mut Rng) -> [Node; 2] {
        let layout = self.layout;
        let any_group = |rng: &mut Rng| {
            layout.group(layout.owners[rng.random_range(layout.senders().all_stubs())])
        };
        let (side, group) = end.unwrap_or_else(|| (0, any_group(rng)));
        let mut rank = rng.random_range(0..self.stubs(side, group).len());
        let mut block = [group; 2];
        for other in 0..layout.n_groups {
            block[1 - side] = other;
            let Some(rest) = rank.checked_sub(self.count(block)) else { break };
            rank = rest;
        }
        [0, 1].map(|side| layout.owners[rng.random_range(self.stubs(side, block[side]))])
    }

    /// Roughly the probability that the dyad can take a new arc.
    fn open(&self, i: Node, j: Node) -> f64 {
        let (layout, [from, to]) = (self.layout, [i, j].map(|node| self.layout.group(node)));
        if !layout.dyads.is_free(i, j) {
            return 0.0;
        }
        let sent = layout.senders().degree(i) as f64 / self.stubs(0, from).len() as f64;
        let received = layout.receivers().degree(j) as f64 / self.stubs(1, to).len() as f64;
        let expected = sent * received * self.count([from, to]) as f64;
        // The model's repeated arcs go to other likely dyads, which are thus fuller than it says.
        (1.0 - expected * (1.0 + expected / 2.0)).max(LEAST_OPEN)
    }
}

/// The schlaufen steps of a default hybrid draw.
pub(super) fn schlaufen_in_hybrid(layout: &Layout, may_split: bool) -> f64 {
    let ungrouped = layout.sides.iter().all(|side| side.groups.len() <= 1);
    let none_fixed = layout.dyads.fixed().n_arcs() == 0;
    let no_diagonal = layout.senders().nodes.iter().all(|&i| layout.receivers().degree(i) == 0);
    // Swaps alone connect the graphs, and the bipartite graphs, with given degrees.
    if ungrouped && none_fixed && (no_diagonal || !layout.is_directed()) {
        return 0.0;
    }
    let most = if may_split { TINY_SCHLAUFEN } else { FEW_SCHLAUFEN };
    most * (TINY_LINKS / layout.n_links() as f64).min(1.0).powi(2)
}

/// Default steps of the pure schlaufen chain: enough to move each arc about six times, if only
/// cycles of two arcs were ever switched.
pub(super) fn schlaufen_steps(
    layout: &Layout,
    n_walked: usize,
    crowding: &Crowding,
    lazy: f64,
) -> usize {
    let (senders, receivers) = (layout.senders(), layout.receivers());
    if senders.nodes.is_empty() {
        return 1;
    }
    let squared_share = |count: usize, total: usize| (count as f64 / total as f64).powi(2);
    let n_stubs = receivers.all_stubs().len();
    let same_receiver: f64 =
        receivers.nodes.iter().map(|&j| squared_share(receivers.degree(j), n_stubs)).sum();
    let same_group: f64 =
        senders.groups.iter().map(|g| squared_share(g.len(), senders.nodes.len())).sum();
    let closing = (1.0 / n_walked as f64 + same_receiver).min(1.0);
    let dead_end = 1.0 - senders.nodes.len() as f64 / n_walked as f64;
    let walk_length = 1.0 / (closing.sqrt() + dead_end);
    let moving = (1.0 - lazy) * walk_length * closing * same_group * (1.0 - dead_end);
    let open = crowding.mean(|_, accepted| accepted).max(LEAST_ACCEPTED).sqrt();
    (CYCLES_PER_LINK * layout.n_links() as f64 / (moving * open))
        .max(FEWEST_SCHLAUFEN / (1.0 - lazy)) as usize
}

/// The fewest sweeps in a default draw. Small networks get more, since there the estimates above
/// are coarse and a sweep costs next to nothing.
pub(super) fn fewest_sweeps(layout: &Layout, is_small: bool) -> usize {
    let is_grouped = layout.sides.iter().any(|side| side.groups.len() > 1);
    if layout.n_links() >= LARGE_LINKS && layout.is_directed() && is_grouped {
        return 1;
    }
    (FEWEST_LINK_VISITS[usize::from(is_small)] / layout.n_links().max(1))
        .clamp(FEWEST_SWEEPS, MOST_SMALL_SWEEPS)
}
