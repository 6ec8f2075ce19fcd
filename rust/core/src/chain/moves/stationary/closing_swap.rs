//! Swaps whose partner is often one that would close a triangle or return an arc.
//!
//! A swap turns i→j and k→l into i→l and k→j. One of its four nodes offers it, by picking its new
//! partner in one of three ways. The Hastings factor counts every way in which any of the four
//! could have offered the swap, and its reverse. The four nodes differ, so the walks between two of
//! them do not depend on the other two's link; walks along the two links that go are never used.

use std::sync::Arc;

use rand::{Rng as _, RngExt};

use super::potential::{Embedding, Potential, Prospect};
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{Layout, SENDERS};
use crate::chain::layout::workspace::{Cell, Workspace};
use crate::graph::{Graph, Node};
use crate::random::{Rng, below, fraction, one_of};

/// The two stages of a swap.
const GOING: usize = 0;
const COMING: usize = 1;

/// The chances of the ways to pick a new partner. They sum to 1.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain) struct Ways {
    /// Anyone in the old partner's group, by the covariates' weights.
    pub plain: f64,
    /// A node two steps away.
    pub closing: f64,
    /// A node that the picking one has the opposite arc with.
    pub returning: f64,
}

/// The stubs of a swap: those of i, j, k and l, where i→j and k→l become i→l and k→j.
#[derive(Debug, Clone, Copy)]
struct Swap {
    stubs: [usize; 4],
    nodes: [Node; 4],
}

impl Swap {
    /// The places in `stubs` of the links that go, and then of those that come.
    const LINKS: [[usize; 2]; 4] = [[0, 1], [2, 3], [0, 3], [2, 1]];

    #[inline(always)]
    fn links(&self) -> [[Node; 2]; 4] {
        let [i, j, k, l] = self.nodes;
        [[i, j], [k, l], [i, l], [k, j]]
    }
}

/// The chance that an offer to give up a link is looked at, by its `Embedding`: a row for each
/// number of walks, the last of which stands for more too, and a column for being returned.
///
/// Most offers to break a tight link would be refused, and this refuses them sooner.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Looseness(pub Vec<[f64; 2]>);

impl Looseness {
    #[inline(always)]
    fn of(&self, embedding: Embedding) -> f64 {
        self.0[embedding.n_walks.min(self.0.len() - 1)][usize::from(embedding.is_returned)]
    }
}

/// The chance of one in a uniform pick among a node's links, which spares a swap its divisions.
#[derive(Debug, Clone, Copy)]
struct Shares {
    /// Among all its links, and among those on the side opposite a stub; 0 if there are none.
    of_links: f64,
    of_opposite: f64,
    /// Among its stubs on that stub's own side.
    of_stubs: f64,
}

/// How one kind of swap is offered.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Offering {
    pub ways: Ways,
    pub looseness: Looseness,
}

#[derive(Debug, Clone)]
pub(in crate::chain) struct ClosingSwaps {
    pub of_links: Offering,
    /// It must not depend on whether a link is returned.
    pub of_mutual_dyads: Offering,
    partners: Arc<Partners>,
    fixed_links: Arc<Graph>,
    /// One for each stub.
    shares: Arc<[Shares]>,
    /// Whether the Hastings factor is applied. Only tests leave it out.
    pub is_corrected: bool,
}

impl ClosingSwaps {
    pub fn new(layout: &Layout, partners: Arc<Partners>, offerings: [Offering; 2]) -> Self {
        let (n_nodes, [of_links, of_mutual_dyads]) = (layout.dyads.n_nodes(), offerings);
        let fixed_links = Graph::from_valid(n_nodes, &layout.fixed_links, layout.is_directed());
        let shares = |(stub, &node): (usize, &Node)| {
            let share = |count: usize| if count > 0 { 1.0 / count as f64 } else { 0.0 };
            let degree = |side| degree(layout, &fixed_links, side, node);
            let side = layout.side_of(stub);
            Shares {
                of_links: share((0..layout.sides.len()).map(degree).sum()),
                of_opposite: share(degree(layout.opposite(side))),
                of_stubs: share(layout.sides[side].degree(node)),
            }
        };
        let shares = layout.owners.iter().enumerate().map(shares).collect();
        let fixed_links = Arc::new(fixed_links);
        Self { of_links, of_mutual_dyads, partners, fixed_links, shares, is_corrected: true }
    }

    /// Tries a swap of two links, and returns whether the network changed.
    #[inline(always)]
    pub fn swap_links(&self, workspace: &mut Workspace<Potential>, rng: &mut Rng) -> bool {
        let kept = one_of(0..workspace.layout.owners.len(), rng);
        match self.offer::<false>(workspace, kept, &self.of_links, rng) {
            Some(swap) => self.decide(workspace, [swap], &self.of_links, rng),
            None => false,
        }
    }

    /// Tries to turn i↔j and k↔l into i↔l and k↔j, which is two swaps at once. Either may be the
    /// one that is offered.
    #[inline(always)]
    pub fn swap_mutual_dyads(&self, workspace: &mut Workspace<Potential>, rng: &mut Rng) -> bool {
        let layout = workspace.layout;
        let kept = one_of(0..layout.owners.len(), rng);
        let [i, j] = workspace.dyad(kept, workspace.far(kept));
        if !workspace.target.neighbours.has([j, i]) {
            return false;
        }
        let offering = &self.of_mutual_dyads;
        let Some(swap) = self.offer::<true>(workspace, kept, offering, rng) else { return false };
        let [i, j, k, l] = swap.nodes;
        let is = |dyad, cell| workspace.cell(dyad) == cell;
        let are_mutual = is([j, i], Cell::Linked) && is([l, k], Cell::Linked);
        if !(are_mutual && is([j, k], Cell::Open) && is([l, i], Cell::Open)) {
            return false;
        }
        let stub_of = |from, to| {
            let mut stubs = layout.senders().stubs(from);
            stubs.find(|&stub| workspace.state()[stub].node == to).expect("linked")
        };
        let [of_j, of_l] = [stub_of(j, i), stub_of(l, k)];
        let stubs = [of_j, workspace.far(of_j), of_l, workspace.far(of_l)];
        self.decide(workspace, [swap, Swap { stubs, nodes: [j, i, l, k] }], offering, rng)
    }

    /// Lets the node of `kept` pick a new partner, and returns the swap if it keeps all that is
    /// held. With `MUTUAL`, the opposite arcs of the two links go too.
    #[inline(always)]
    fn offer<const MUTUAL: bool>(
        &self,
        workspace: &Workspace<Potential>,
        kept: usize,
        Offering { ways, looseness }: &Offering,
        rng: &mut Rng,
    ) -> Option<Swap> {
        let (layout, given) = (workspace.layout, workspace.far(kept));
        let embedding = workspace.target.embedding(layout.dyad(kept, given));
        let (uniform, first) = (fraction(rng.next_u64()), looseness.of(embedding));
        if uniform >= first {
            return None;
        }
        let (side, own) = (layout.side_of(kept), layout.owners[kept]);
        let opposite = layout.opposite(side);
        let way = fraction(rng.next_u64());
        let mut step_sides = [side; 2];
        let (taken, middle) = if way < ways.plain {
            (self.partners.pick(layout, kept, layout.group_at(given), rng)?, own)
        } else {
            let (partner, middle) = if way < ways.plain + ways.closing {
                let (middle, first_side) = self.step(workspace, own, rng);
                let (partner, second_side) = self.step(workspace, middle, rng);
                step_sides = [first_side, second_side];
                let is_cycle = first_side != side && second_side != side;
                workspace.target.counts_walk(is_cycle).then_some((partner, middle))?
            } else {
                let n_links = degree(layout, &self.fixed_links, opposite, own);
                let place = (n_links > 0).then(|| one_of(0..n_links, rng))?;
                (self.neighbour(workspace, opposite, own, place), own)
            };
            let stubs = layout.sides[opposite].stubs(partner);
            ((!stubs.is_empty()).then(|| one_of(stubs, rng))?, middle)
        };
        let other = workspace.far(taken);
        let stubs =
            if side == SENDERS { [kept, given, other, taken] } else { [given, kept, taken, other] };
        let owners = &layout.owners;
        let nodes @ [i, j, k, l] =
            [owners[stubs[0]], owners[stubs[1]], owners[stubs[2]], owners[stubs[3]]];
        let keeps_cross_links =
            layout.group(j) == layout.group(l) || layout.group(i) == layout.group(k);
        // A walk along the opposite arc of a link that goes is one that `chance` counts.
        let goes =
            |step: usize, end: usize| middle == owners[end] && (MUTUAL || step_sides[step] == side);
        let is_possible = keeps_cross_links
            && !goes(0, given)
            && !goes(1, other)
            && workspace.cell([i, l]) == Cell::Open
            && workspace.cell([k, j]) == Cell::Open;
        if !is_possible {
            return None;
        }
        let second = looseness.of(workspace.target.embedding(layout.dyad(taken, other)));
        (uniform < first * second).then_some(Swap { stubs, nodes })
    }

    /// The far end of one of a node's links on one side, fixed ones included.
    #[inline(always)]
    fn neighbour(
        &self,
        workspace: &Workspace<Potential>,
        side: usize,
        node: Node,
        place: usize,
    ) -> Node {
        let stubs = workspace.layout.sides[side].stubs(node);
        match place.checked_sub(stubs.len()) {
            None => workspace.state()[stubs.start + place].node,
            Some(fixed) => self.fixed_links.lists[side].of(node)[fixed],
        }
    }

    /// Follows any link of a node that has some. Returns its far end, and the node's side of it.
    #[inline(always)]
    fn step(&self, workspace: &Workspace<Potential>, node: Node, rng: &mut Rng) -> (Node, usize) {
        let (layout, last) = (workspace.layout, workspace.layout.opposite(SENDERS));
        let n_sent = degree(layout, &self.fixed_links, SENDERS, node);
        let n_received =
            if layout.is_directed() { degree(layout, &self.fixed_links, last, node) } else { 0 };
        let (place, _) = below(rng.next_u64(), n_sent + n_received);
        let (side, place) = if place < n_sent { (SENDERS, place) } else { (last, place - n_sent) };
        (self.neighbour(workspace, side, node, place), side)
    }

    /// Makes some swaps together, or none, by the Metropolis–Hastings rule.
    #[inline(always)]
    fn decide<const N: usize>(
        &self,
        workspace: &mut Workspace<Potential>,
        swaps: [Swap; N],
        offering: &Offering,
        rng: &mut Rng,
    ) -> bool {
        let (layout, potential) = (workspace.layout, &mut *workspace.target);
        // Each of these has a place for the links that go, and one for those that come.
        let (mut gains, mut weights) = ([0.0; 2], [1.0; 2]);
        let (mut picked, mut looseness) = ([[0.0; 2]; N], [[1.0; 2]; N]);
        for stage in [GOING, COMING] {
            for (number, swap) in swaps.iter().enumerate() {
                for place in [2 * stage, 2 * stage + 1] {
                    let link = swap.links()[place];
                    let prospect =
                        if stage == COMING { potential.add(link) } else { potential.remove(link) };
                    gains[stage] += prospect.gain;
                    weights[stage] *= potential.odds.weight(link);
                    picked[number][stage] +=
                        self.chance(layout, potential, swap, place, prospect, offering.ways);
                    looseness[number][stage] *= offering.looseness.of(prospect.embedding);
                }
            }
        }
        let mut odds = f64::exp(gains[COMING] - gains[GOING]) * weights[COMING] / weights[GOING];
        if self.is_corrected {
            let offered = |from: usize, to: usize| -> f64 {
                (0..N).map(|number| looseness[number][from] * picked[number][to]).sum()
            };
            odds *= offered(COMING, GOING) / offered(GOING, COMING);
        }
        let is_accepted = rng.random::<f64>() < odds;
        for swap in swaps {
            if is_accepted {
                workspace.swap_without_undo([swap.stubs[0], swap.stubs[3]], swap.links());
            } else {
                for link in swap.links() {
                    workspace.target.neighbours.toggle(link);
                }
            }
        }
        is_accepted
    }

    /// The chance that either end of one of a swap's four links picks the other's stub.
    #[inline(always)]
    fn chance(
        &self,
        layout: &Layout,
        potential: &Potential,
        swap: &Swap,
        place: usize,
        prospect: Prospect,
        ways: Ways,
    ) -> f64 {
        let ends = Swap::LINKS[place];
        let weight = potential.odds.proposal_weight(swap.links()[place]);
        let mut chance = 0.0;
        for [own, picked] in [ends, [ends[1], ends[0]]] {
            let (from, to) = (&self.shares[swap.stubs[own]], &self.shares[swap.stubs[picked]]);
            let is_returned = f64::from(u8::from(prospect.embedding.is_returned));
            let closing = ways.closing * prospect.walks * from.of_links;
            chance += (closing + ways.returning * is_returned * from.of_opposite) * to.of_stubs;
            // A plain pick stays in the group of the partner that it gives up.
            let group = layout.group(swap.nodes[picked]);
            if group == layout.group(swap.nodes[picked ^ 2]) {
                chance +=
                    ways.plain * weight / self.partners.n_choices(layout, swap.stubs[own], group);
            }
        }
        chance
    }
}

/// The number of a node's links on one side, fixed ones included.
#[inline(always)]
fn degree(layout: &Layout, fixed_links: &Graph, side: usize, node: Node) -> usize {
    layout.sides[side].degree(node) + fixed_links.lists[side].of(node).len()
}
