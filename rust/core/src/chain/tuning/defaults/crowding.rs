//! An estimate of how often swaps are refused, and so of the passes that a draw needs.

use rand::{RngExt, SeedableRng};

use crate::chain::layout::stubs::{Layout, SENDERS, Side};
use crate::chain::moves::edge_swap::EdgeSwaps;
use crate::graph::Node;
use crate::random::Rng;

/// The estimated excess overlap at which a draw ends: a fifth of what the benchmarks accept as
/// independent. The e-mail network then measures 0.002 after 4 sweeps; aiming at 0.01 gives 0.019
/// after 2, and aiming at 0.0004 takes 6.
const TARGET_EXCESS: f64 = 0.002;

/// The arcs in the sample, whatever the network's size. Over ten seeds, the trade network gets 19
/// to 23 passes; with 16 arcs it gets 11 to 32, and with 4,096 it gets 21 or 22.
const SAMPLED_ARCS: usize = 256;
/// The swaps offered to each end of a sampled arc. Fewer make more arcs look stuck: the e-mail
/// network gets 7 to 10 passes over ten seeds, but 22 to 30 with one offer, and 6 or 7 with 16.
const OFFERS_PER_END: usize = 4;

/// Every free dyad is taken to be open with at least this probability. At 0.2 the trade network's
/// swaps leave an excess overlap of 0.031 in place of 0.006; near 0, a random network of density
/// 0.9 gets one pass in place of 33, and keeps 0.055.
const LEAST_OPEN: f64 = 0.05;
/// The weight of a dyad's squared expected arcs in its probability of being taken. At 0, the swaps
/// of the trade and e-mail networks leave 0.016 and 0.007, in place of 0.006 and 0.002.
const DISPLACED_ARCS: f64 = 0.5;
/// The weight of the second way to swap two edges, which is less often open than it looks where the
/// first is closed. At 1, a network of 1,000 nodes with some very high degrees keeps an excess
/// overlap of 0.004.
const SECOND_WAY: f64 = 0.5;
/// Bounds the search for enough passes: at this rate, 63 of them reach `TARGET_EXCESS`. On some
/// thirty networks, a floor of 0 adds at most one pass.
const LEAST_SWAP_RATE: f64 = 0.05;

/// How much the arcs get in each other's way, estimated from the degrees and the cross links.
#[derive(Debug)]
pub(in crate::chain::tuning) struct Crowding {
    sample: Vec<SampledArc>,
}

/// What is estimated of an arc drawn from the configuration model.
#[derive(Debug)]
struct SampledArc {
    /// The probability that a draw lacks the arc.
    open: f64,
    /// The share of its swaps that would be accepted.
    accepted: f64,
    /// The same for the chain's offers, which in `EdgeSwaps` try both ways to swap two edges.
    moved: f64,
}

impl SampledArc {
    /// The arc's part in the excess overlap after it has made so many offers.
    ///
    /// It gets about as many offers as it makes. If a share a of its swaps is accepted, it survives
    /// each with probability (1 − a) / (1 + a). A likely dyad also fills up again, and so reaches
    /// its limit sooner.
    fn excess_overlap(&self, offers: i32) -> f64 {
        let rate = (self.moved / self.open).clamp(LEAST_SWAP_RATE, 1.0);
        self.open * ((1.0 - rate) / (1.0 + rate)).powi(offers)
    }
}

impl Crowding {
    pub fn estimate(layout: &Layout) -> Self {
        if layout.n_links() == 0 {
            return Self { sample: vec![SampledArc { open: 1.0, accepted: 1.0, moved: 1.0 }] };
        }
        let model = Configuration { layout };
        // A fixed seed, so that the run length is a function of what the null holds fixed.
        let mut rng = Rng::seed_from_u64(0);
        Self { sample: (0..SAMPLED_ARCS).map(|_| model.sample_arc(&mut rng)).collect() }
    }

    /// The share of all swaps that would be accepted.
    pub(super) fn accepted_share(&self) -> f64 {
        self.mean(|arc| arc.accepted)
    }

    /// The passes of swaps after which the excess overlap is at most `TARGET_EXCESS`.
    pub fn swap_passes(&self, layout: &Layout) -> usize {
        // An undirected pass visits each edge from both ends.
        let offers_per_pass = if layout.is_directed() { 1 } else { 2 };
        let mut passes = 1;
        while self.mean(|arc| arc.excess_overlap(offers_per_pass * passes)) > TARGET_EXCESS {
            passes += 1;
        }
        passes as usize
    }

    fn mean(&self, of: impl Fn(&SampledArc) -> f64) -> f64 {
        self.sample.iter().map(of).sum::<f64>() / self.sample.len() as f64
    }
}

/// The configuration model with the observed degrees and cross links.
struct Configuration<'a> {
    layout: &'a Layout,
}

impl Configuration<'_> {
    /// Draws an arc i→j, and offers it swaps within the group of i and within that of j.
    fn sample_arc(&self, rng: &mut Rng) -> SampledArc {
        let layout = self.layout;
        let any_stub = rng.random_range(layout.senders().all_stubs());
        let [i, j] = self.arc_from(layout.group_at(any_stub), rng);
        let accepts = |[k, l]: [Node; 2]| self.open(i, l) * self.open(k, j);
        let tries_both_ways = EdgeSwaps::suits(layout);
        let (mut accepted, mut moved) = (0.0, 0.0);
        for _ in 0..OFFERS_PER_END {
            for [k, l] in [self.arc_from(layout.group(i), rng), self.arc_to(layout.group(j), rng)] {
                let first = accepts([k, l]);
                let second = if tries_both_ways { accepts([l, k]) } else { 0.0 };
                accepted += first;
                moved += first + SECOND_WAY * (1.0 - first) * second;
            }
        }
        SampledArc {
            open: self.open(i, j).max(LEAST_OPEN),
            accepted: accepted / (2 * OFFERS_PER_END) as f64,
            moved: moved / (2 * OFFERS_PER_END) as f64,
        }
    }

    /// A random arc whose sender is in the group.
    fn arc_from(&self, group: usize, rng: &mut Rng) -> [Node; 2] {
        self.arc_between(group, self.far_group(SENDERS, group, rng), rng)
    }

    /// A random arc whose receiver is in the group.
    fn arc_to(&self, group: usize, rng: &mut Rng) -> [Node; 2] {
        let receivers = self.layout.opposite(SENDERS);
        self.arc_between(self.far_group(receivers, group, rng), group, rng)
    }

    fn arc_between(&self, from: usize, to: usize, rng: &mut Rng) -> [Node; 2] {
        let layout = self.layout;
        let sender = layout.owners[rng.random_range(layout.senders().group_stubs(from))];
        let receiver = layout.owners[rng.random_range(layout.receivers().group_stubs(to))];
        [sender, receiver]
    }

    /// The group at the far end of a random stub that `group` has on `side`.
    fn far_group(&self, side: usize, group: usize, rng: &mut Rng) -> usize {
        let layout = self.layout;
        let rank = rng.random_range(0..layout.sides[side].group_stubs(group).len());
        let (mut far, mut counted) = (0, layout.cross_links(side, group, 0));
        // The group's cross links sum to its stubs, so this ends at some group.
        while counted <= rank {
            far += 1;
            counted += layout.cross_links(side, group, far);
        }
        far
    }

    /// Roughly the probability that the dyad can take a new arc.
    fn open(&self, i: Node, j: Node) -> f64 {
        let layout = self.layout;
        if !layout.dyads.is_free(i, j) {
            return 0.0;
        }
        let share_of_group = |side: &Side, node: Node| {
            side.degree(node) as f64 / side.group_stubs(layout.group(node)).len() as f64
        };
        let sent = share_of_group(layout.senders(), i);
        let received = share_of_group(layout.receivers(), j);
        let cross_links = layout.cross_links(SENDERS, layout.group(i), layout.group(j));
        let expected = sent * received * cross_links as f64;
        // The model's repeated arcs go to other likely dyads, which are thus fuller than it says.
        let taken = expected * (1.0 + DISPLACED_ARCS * expected);
        (1.0 - taken).max(LEAST_OPEN)
    }
}
