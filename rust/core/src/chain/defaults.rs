//! Default moves and run lengths.
//!
//! They may depend only on what the null holds fixed. A run length tuned on the observed
//! network would make that network special, and the p-value inexact.

use rand::{RngExt, SeedableRng};

use super::stubs::{End, Layout, Side};
use crate::graph::Node;
use crate::random::Rng;

/// The share of its start that a default draw may keep, by the estimates here.
const MEMORY: f64 = 0.002;
/// Schlaufen steps in a default draw of a tiny network, which needs them to cross between the
/// pieces that swaps and trades cannot leave.
const TINY_SCHLAUFEN: f64 = 1500.0;
/// The number of links up to which a network is tiny.
const TINY_LINKS: f64 = 20.0;

/// How often swaps are refused, estimated from the degrees and the cross links.
#[derive(Debug)]
pub(super) struct Crowding {
    /// For each of a sample of likely arcs, the share of its swaps that would be refused.
    refusals: Vec<f64>,
}

impl Crowding {
    pub fn estimate(layout: &Layout, state: &[End]) -> Self {
        const ARCS: usize = 256;
        const OFFERS: usize = 8;
        if layout.n_links() == 0 {
            return Self { refusals: vec![0.0] };
        }
        let model = Configuration::new(layout, state);
        let mut rng = Rng::seed_from_u64(0);
        let mut refusal = || {
            let [i, j] = model.random_arc(|_| true, &mut rng);
            let offer = |count: usize| {
                let side = count % 2;
                let group = layout.group([i, j][side]);
                let [k, l] = model.random_arc(|groups| groups[side] == group, &mut rng);
                1.0 - (1.0 - model.taken(i, l)) * (1.0 - model.taken(k, j))
            };
            (0..OFFERS).map(offer).sum::<f64>() / OFFERS as f64
        };
        Self { refusals: (0..ARCS).map(|_| refusal()).collect() }
    }

    fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.refusals.iter().map(|&r| of(r)).sum::<f64>() / self.refusals.len() as f64
    }

    /// Whether trades will mix faster than swaps, on a matrix that stays in proportion to the arcs.
    pub fn favours_trades(&self, layout: &Layout) -> bool {
        let cells = layout.senders().nodes.len() * layout.receivers().nodes.len();
        self.mean(|refusal| refusal) > 0.5 && cells <= 256 * layout.n_links()
    }

    pub fn swap_sweeps(&self, layout: &Layout, passes_per_sweep: usize) -> usize {
        // An undirected pass visits each edge from both ends.
        let visits = passes_per_sweep as i32 * if layout.is_directed() { 1 } else { 2 };
        let kept = |sweeps: i32| {
            self.mean(|r| (r * (r - 1.0).exp().sqrt()).min(0.98).powi(sweeps * visits))
        };
        (2..400).find(|&sweeps| kept(sweeps) <= MEMORY).unwrap_or(400) as usize
    }
}

/// The configuration model with the observed degrees and cross links.
struct Configuration<'a> {
    layout: &'a Layout,
    cross_links: Vec<u32>,
    /// Each pair of groups with arcs between them.
    blocks: Vec<[usize; 2]>,
    /// Each group's stubs, as senders and as receivers.
    stubs: [Vec<std::ops::Range<usize>>; 2],
}

impl<'a> Configuration<'a> {
    fn new(layout: &'a Layout, state: &[End]) -> Self {
        let k = layout.n_groups;
        let mut cross_links = vec![0; k * k];
        for stub in layout.senders().all_stubs() {
            cross_links[layout.group(layout.owners[stub]) * k + layout.group(state[stub].node)] +=
                1;
        }
        let by_group = |side: &Side| {
            let mut stubs = vec![0..0; k];
            for part in &side.groups {
                stubs[layout.group(side.nodes[part.start])] = side.stubs_of(part);
            }
            stubs
        };
        let blocks = (0..k * k).filter(|&cell| cross_links[cell] > 0);
        Self {
            layout,
            blocks: blocks.map(|cell| [cell / k, cell % k]).collect(),
            cross_links,
            stubs: [by_group(layout.senders()), by_group(layout.receivers())],
        }
    }

    fn count(&self, [from, to]: [usize; 2]) -> u32 {
        self.cross_links[from * self.layout.n_groups + to]
    }

    fn random_arc(&self, keep: impl Fn([usize; 2]) -> bool, rng: &mut Rng) -> [Node; 2] {
        let blocks = self.blocks.iter().copied().filter(|&block| keep(block));
        let mut rank =
            rng.random_range(0..blocks.clone().map(|block| self.count(block)).sum::<u32>());
        let mut chosen = self.blocks[0];
        for block in blocks {
            chosen = block;
            let Some(rest) = rank.checked_sub(self.count(block)) else { break };
            rank = rest;
        }
        [0, 1].map(|side| {
            self.layout.owners[rng.random_range(self.stubs[side][chosen[side]].clone())]
        })
    }

    /// Roughly the probability that the dyad cannot take a new arc.
    fn taken(&self, i: Node, j: Node) -> f64 {
        let (layout, [from, to]) = (self.layout, [i, j].map(|node| self.layout.group(node)));
        if !layout.dyads.is_free(i, j) {
            return 1.0;
        }
        let sent = layout.senders().degree(i) as f64 / self.stubs[0][from].len() as f64;
        let received = layout.receivers().degree(j) as f64 / self.stubs[1][to].len() as f64;
        (sent * received * f64::from(self.count([from, to]))).min(1.0)
    }
}

/// Default sweeps of trades.
pub(super) fn trade_sweeps(_layout: &Layout) -> usize {
    16
}

/// The schlaufen steps of a default hybrid draw.
pub(super) fn schlaufen_in_hybrid(layout: &Layout) -> f64 {
    let ungrouped = layout.sides.iter().all(|side| side.groups.len() <= 1);
    let none_fixed = layout.dyads.fixed().n_arcs() == 0;
    let no_diagonal = layout.senders().nodes.iter().all(|&i| layout.receivers().degree(i) == 0);
    // Swaps alone connect the graphs, and the bipartite graphs, with given degrees.
    if ungrouped && none_fixed && (no_diagonal || !layout.is_directed()) {
        return 0.0;
    }
    TINY_SCHLAUFEN * (TINY_LINKS / layout.n_links() as f64).min(1.0).powi(2)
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
    let open = crowding.mean(|refusal| 1.0 - refusal).max(0.1).sqrt();
    (3.0 * layout.n_links() as f64 / (moving * open)).max(2.0 * TINY_SCHLAUFEN / (1.0 - lazy))
        as usize
}

/// The fewest sweeps in a default draw. The estimates above are too coarse for small networks,
/// whose sweeps cost next to nothing.
pub(super) fn fewest_sweeps(layout: &Layout) -> usize {
    (1500 / layout.n_links().max(1)).min(48)
}
