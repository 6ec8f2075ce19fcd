//! The chains' state: a matching of stubs.
//!
//! Each free arc joins a stub of its sender to a stub of its receiver. Moves only re-match
//! stubs, so they cannot change a degree. Every network has the same number of matchings, so
//! a uniform matching is a uniform network.

use std::cmp::Reverse;
use std::ops::Range;

use rand::seq::SliceRandom;

use crate::cpu::prefetch;
use crate::dyads::Dyads;
use crate::graph::{Graph, Node, SOURCES, TARGETS};
use crate::random::Rng;

/// Index of the senders' side. An undirected network has no other.
pub(in crate::chain) const SENDERS: usize = TARGETS;
/// Index of the receivers' side of a directed network. `Layout::opposite` suits any network.
pub(in crate::chain) const RECEIVERS: usize = SOURCES;

/// Fewer stubs than this stay in the cache, so nothing is gained by fetching them ahead.
const CACHED_STUBS: usize = 1 << 14;

/// The stubs of all senders, or of all receivers.
#[derive(Debug)]
pub(in crate::chain) struct Side {
    /// Nodes with at least one stub: by group, and within a group by falling degree.
    pub nodes: Vec<Node>,
    /// For each group with stubs, its part of `nodes`.
    pub groups: Vec<Range<usize>>,
    /// The same for every group, by its number.
    pub members: Vec<Range<usize>>,
    pub(super) group_spans: Vec<Range<usize>>,
    /// For each node of the network, its stubs. They follow the order of `nodes`.
    pub(super) spans: Vec<Range<u32>>,
}

impl Side {
    /// The numbers of a node's stubs.
    #[inline]
    pub fn stubs(&self, node: Node) -> Range<usize> {
        let span = &self.spans[node as usize];
        span.start as usize..span.end as usize
    }

    pub fn degree(&self, node: Node) -> usize {
        self.stubs(node).len()
    }

    /// The stubs of a stretch of `nodes`.
    pub fn stubs_of(&self, part: &Range<usize>) -> Range<usize> {
        match &self.nodes[part.clone()] {
            [] => 0..0,
            nodes => self.stubs(nodes[0]).start..self.stubs(nodes[nodes.len() - 1]).end,
        }
    }

    #[inline]
    pub fn group_stubs(&self, group: usize) -> Range<usize> {
        self.group_spans[group].clone()
    }

    pub fn all_stubs(&self) -> Range<usize> {
        self.stubs_of(&(0..self.nodes.len()))
    }
}

/// All that stays the same during a run. It depends on the observed network only through what
/// the null holds fixed.
#[derive(Debug)]
pub(in crate::chain) struct Layout {
    pub dyads: Dyads,
    pub groups: Vec<u32>,
    pub n_groups: usize,
    /// The free arcs from each group to each, an edge counting both ways.
    cross_links: Vec<u32>,
    /// The links that no move may change, sorted.
    pub fixed_links: Vec<[Node; 2]>,
    /// Senders, then receivers if the network is directed.
    pub sides: Vec<Side>,
    /// Each stub's node.
    pub owners: Vec<Node>,
    /// Each stub's place in the adjacency lists of the chain's `Graph`.
    places: Vec<u32>,
}

/// The far end of the arc at a stub.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(8))]
pub(crate) struct End {
    pub node: Node,
    pub stub: u32,
}

impl End {
    /// Returns both fields as one number, whose low half is the node.
    #[inline(always)]
    #[expect(clippy::wrong_self_convention, reason = "a copy would be loaded in two halves")]
    pub fn to_bits(&self) -> u64 {
        if cfg!(target_endian = "little") {
            // SAFETY: `End` has the size and alignment of a `u64`, and no padding. One load in
            // place of two saves a tenth of a swap's instructions.
            return unsafe { *std::ptr::from_ref(self).cast() };
        }
        u64::from(self.node) | u64::from(self.stub) << 32
    }

    #[inline(always)]
    pub fn from_bits(bits: u64) -> Self {
        Self { node: bits as Node, stub: (bits >> 32) as u32 }
    }
}

/// One `End` for each stub.
pub(crate) type State = Vec<End>;

impl Layout {
    /// Numbers the stubs of the free links. `graph` must list each node's free arcs, `free`, before
    /// its fixed ones.
    pub fn new(graph: &Graph, free: &Graph, dyads: Dyads, groups: Vec<u32>) -> Self {
        let n_groups = groups.iter().max().map_or(1, |&last| last as usize + 1);
        let (mut owners, mut places) = (Vec::new(), Vec::new());
        let mut side = |index: usize| {
            let degree = |node| free.lists[index].of(node).len() as u32;
            let group = |node: Node| groups[node as usize];
            let mut nodes: Vec<Node> = graph.nodes().filter(|&node| degree(node) > 0).collect();
            nodes.sort_by_key(|&node| (group(node), Reverse(degree(node))));
            let mut spans = vec![0..0; graph.n_nodes()];
            for &node in &nodes {
                let first = owners.len() as u32;
                spans[node as usize] = first..first + degree(node);
                owners.extend(std::iter::repeat_n(node, degree(node) as usize));
                let place = graph.lists[index].starts[node as usize];
                places.extend(place..place + degree(node));
            }
            let before = |g: usize| nodes.partition_point(|&node| (group(node) as usize) < g);
            let members: Vec<_> = (0..n_groups).map(|g| before(g)..before(g + 1)).collect();
            let groups = members.iter().filter(|part| !part.is_empty()).cloned().collect();
            let mut side = Side { nodes, groups, members, group_spans: Vec::new(), spans };
            side.group_spans = side.members.iter().map(|part| side.stubs_of(part)).collect();
            side
        };
        let n_sides = if graph.is_directed() { 2 } else { 1 };
        let sides = (0..n_sides).map(&mut side).collect();
        let mut cross_links = vec![0; n_groups * n_groups];
        for [from, to] in free.arcs().map(|arc| arc.map(|node| groups[node as usize] as usize)) {
            cross_links[from * n_groups + to] += 1;
        }
        let fixed_from = |i| graph.targets(i)[free.targets(i).len()..].iter().map(move |&j| [i, j]);
        let fixed_arcs = graph.nodes().flat_map(fixed_from);
        let mut fixed_links: Vec<_> =
            fixed_arcs.filter(|&[i, j]| graph.is_directed() || i < j).collect();
        fixed_links.sort_unstable();
        Self { dyads, groups, n_groups, cross_links, fixed_links, sides, owners, places }
    }

    pub fn is_directed(&self) -> bool {
        self.sides.len() == 2
    }

    /// The side at the far end of the arcs of `side`; in an undirected network, the same side.
    pub fn opposite(&self, side: usize) -> usize {
        self.sides.len() - 1 - side
    }

    pub fn senders(&self) -> &Side {
        &self.sides[SENDERS]
    }

    pub fn receivers(&self) -> &Side {
        &self.sides[self.opposite(SENDERS)]
    }

    /// The number of free arcs, or of free edges.
    pub fn n_links(&self) -> usize {
        self.owners.len() / 2
    }

    #[inline]
    pub fn group(&self, node: Node) -> usize {
        self.groups[node as usize] as usize
    }

    #[inline]
    pub fn group_at(&self, stub: usize) -> usize {
        self.group(self.owners[stub])
    }

    #[inline]
    pub fn side_of(&self, stub: usize) -> usize {
        if self.is_directed() & (stub >= self.n_links()) { RECEIVERS } else { SENDERS }
    }

    /// The dyad of two stubs. The senders' stubs come first, so the lower one is the sender's.
    #[inline]
    pub fn dyad(&self, a: usize, b: usize) -> [Node; 2] {
        [a.min(b), a.max(b)].map(|stub| self.owners[stub])
    }

    /// The number of stubs of `group` on `side` whose arcs lead to the group `other`.
    #[inline]
    pub fn cross_links(&self, side: usize, group: usize, other: usize) -> usize {
        let (from, to) = if side == SENDERS { (group, other) } else { (other, group) };
        self.cross_links[from * self.n_groups + to] as usize
    }

    /// The nodes of the opposite side that `node` may never link with, itself among them.
    pub fn barred(&self, side: usize, node: Node) -> impl Iterator<Item = Node> {
        let fixed = self.dyads.fixed().lists[side].of(node).iter().copied();
        let opposite = &self.sides[self.opposite(side)];
        fixed.chain([node]).filter(|&other| opposite.degree(other) > 0)
    }

    /// A matching for the free links, drawn uniformly from all of their matchings.
    ///
    /// Sweeps visit stubs in order, so any fixed matching would remember the observed network.
    pub fn random_matching(&self, free: &Graph, rng: &mut Rng) -> State {
        let mut unused: Vec<usize> = (0..self.owners.len()).collect();
        for side in &self.sides {
            for &node in &side.nodes {
                unused[side.stubs(node)].shuffle(rng);
            }
        }
        let mut state = vec![End::default(); self.owners.len()];
        let mut used = vec![[0; 2]; free.n_nodes()];
        let mut take = |side: usize, node: Node| {
            used[node as usize][side] += 1;
            unused[self.sides[side].stubs(node).start + used[node as usize][side] - 1]
        };
        for [i, j] in free.links() {
            self.join(&mut state, take(SENDERS, i), take(self.opposite(SENDERS), j));
        }
        state
    }

    /// Makes two stubs the ends of one arc.
    #[inline]
    pub fn join(&self, state: &mut [End], a: usize, b: usize) {
        state[a] = self.end(b);
        state[b] = self.end(a);
    }

    #[inline]
    fn end(&self, stub: usize) -> End {
        End { node: self.owners[stub], stub: stub as u32 }
    }

    /// Brings the opposite side up to date after moves that wrote only to `side`.
    #[inline(never)]
    pub fn mirror(&self, state: &mut [End], side: usize) {
        let is_cached = state.len() < CACHED_STUBS;
        for stub in self.sides[side].all_stubs() {
            if !is_cached && let Some(ahead) = state.get(stub + 48) {
                prefetch(state, ahead.stub as usize);
            }
            let far = state[stub].stub as usize;
            state[far] = self.end(stub);
        }
    }

    /// The free arcs of `state`, or each free edge once.
    pub fn links(&self, state: &[End]) -> impl Iterator<Item = [Node; 2]> {
        let arcs = self.senders().all_stubs().map(|stub| [self.owners[stub], state[stub].node]);
        arcs.filter(|&[i, j]| self.is_directed() || i < j)
    }

    /// The network of `state`, with each node's free arcs before its fixed ones.
    pub fn graph(&self, state: &[End]) -> Graph {
        let links: Vec<_> = self.links(state).chain(self.fixed_links.iter().copied()).collect();
        Graph::from_valid(self.dyads.n_nodes(), &links, self.is_directed())
    }

    /// Whether the free arc i→j is present, by searching the shorter list.
    #[inline]
    pub fn has_arc(&self, state: &[End], i: Node, j: Node) -> bool {
        let (sent, received) = (self.senders().stubs(i), self.receivers().stubs(j));
        if sent.len() <= received.len() {
            holds(&state[sent], j)
        } else {
            holds(&state[received], i)
        }
    }

    /// Overwrites the free arcs in the lists of one side of `graph` with those of `state`.
    #[inline(never)]
    pub fn write(&self, state: &[End], side: usize, graph: &mut Graph) {
        let (stubs, items) = (self.sides[side].all_stubs(), &mut graph.lists[side].items[..]);
        let places = &self.places[stubs.clone()];
        let is_cached = places.len() < CACHED_STUBS;
        for (count, (&place, end)) in places.iter().zip(&state[stubs]).enumerate() {
            if !is_cached && let Some(&ahead) = places.get(count + 96) {
                prefetch(items, ahead as usize);
            }
            items[place as usize] = end.node;
        }
    }
}

/// Whether any of `ends` is at `node`. It has no early exit, so that it vectorises.
#[inline(always)]
pub(in crate::chain) fn holds(ends: &[End], node: Node) -> bool {
    ends.iter().fold(false, |found, end| found | (end.node == node))
}
