//! The *confined* nodes, whose arcs swaps and trades may fail to mix because much of some group is
//! barred to them: by a mask, by the fitted odds, or by being a good part of that group themselves.
//!
//! The correlations in the comments are measured as `tuning/tries.rs` describes.

use std::ops::Range;

use rand::RngExt;

use super::odds::Odds;
use super::stubs::{End, Layout, SENDERS};
use crate::graph::Node;
use crate::random::{Rng, one_of};

/// A node is confined if this share of its possible partners is closed to it. With a share of 0.6,
/// the two villages of clans stay frozen. With 0.1, a plain draw of Nyakatoke takes over twice as
/// long.
const CONFINING_SHARE: f64 = 0.25;
/// A dyad counts as closed in proportion as its proposal weight falls below this share of the mean.
/// With a share of 0.05, successive draws of clusters that leak 3% of their links have a
/// correlation of up to 0.9. With this share, clusters that leak 10% have a correlation of about
/// 0.1. Nyakatoke under its controls has one confined household, and would have ten with a share of
/// 0.3.
const OPEN_WEIGHT_SHARE: f64 = 0.2;
/// A piece of the network with fewer stubs counts as if it had this many, and so does a whole
/// network that can be counted. With 20 stubs, three of eight enumerated sets inside a large
/// network fail their test of uniformity.
const LEAST_STUBS: usize = 200;
/// The tries to find another arc for an excursion's mark to jump to. With few groups, a single try
/// does nearly as well: successive draws then have a correlation of 0.10 for five regions, and of
/// 0.71 for the clan network.
const JUMP_TRIES: usize = 8;

/// How far the fitted odds leave a dyad open, from 0 to 1. A mask is the limit at 0.
#[inline]
pub(in crate::chain) fn openness(odds: &Odds, dyad: [Node; 2]) -> f64 {
    (odds.proposal_weight(dyad) / (OPEN_WEIGHT_SHARE * odds.mean_proposal_weight)).min(1.0)
}

/// The stubs of one group on one side.
#[derive(Debug)]
struct Part {
    /// Its part of `Confined::stubs`.
    listed: Range<usize>,
    /// How often each of its confined stubs is listed.
    copies: usize,
    /// Whether all its stubs are listed, or none.
    is_even: bool,
}

/// The confined nodes, and a list of their stubs from which connecting moves start.
#[derive(Debug)]
pub(in crate::chain) struct Confined {
    is_confined: Vec<bool>,
    /// Their stubs, in order. Those of a tiny piece are listed several times, all equally often.
    stubs: Vec<u32>,
    /// For each side and group.
    parts: Vec<Vec<Part>>,
    /// Whether some stubs are listed several times.
    pub has_tiny_piece: bool,
    /// For each node, whether the odds confine it.
    by_odds: Vec<bool>,
}

impl Confined {
    /// Finds the confined nodes. `is_small` says that the whole reference set can be counted.
    pub fn new(layout: &Layout, odds: &Odds, is_small: bool) -> Self {
        let (by_mask, by_odds) = (confined_by_mask(layout), confined_by_odds(layout, odds));
        let is_confined: Vec<_> = by_mask.iter().zip(&by_odds).map(|(a, b)| a | b).collect();
        let (piece_sizes, mut stubs) = (piece_sizes(layout), Vec::new());
        let mut list = |group: usize, own: Range<usize>| {
            let is_apart = is_small || piece_sizes[group] < layout.owners.len();
            let copies =
                if is_apart { (LEAST_STUBS / piece_sizes[group].max(1)).max(1) } else { 1 };
            let first = stubs.len();
            for stub in own.clone().filter(|&stub| is_confined[layout.owners[stub] as usize]) {
                stubs.extend(std::iter::repeat_n(stub as u32, copies));
            }
            let listed = first..stubs.len();
            Part { is_even: [0, copies * own.len()].contains(&listed.len()), listed, copies }
        };
        let parts = layout
            .sides
            .iter()
            .map(|side| (0..layout.n_groups).map(|g| list(g, side.group_stubs(g))).collect())
            .collect();
        let has_tiny_piece = stubs.windows(2).any(|pair| pair[0] == pair[1]);
        Self { is_confined, stubs, parts, has_tiny_piece, by_odds }
    }

    /// Whether there is a mask, or odds that act on this node as one would.
    pub fn is_masked(&self, layout: &Layout, node: Node) -> bool {
        layout.dyads.fixed().n_arcs() > 0 || self.by_odds[node as usize]
    }

    /// The side and the node of each listed stub.
    pub fn owners(&self, layout: &Layout) -> impl ExactSizeIterator<Item = (usize, Node)> {
        self.stubs.iter().map(|&stub| (layout.side_of(stub as usize), layout.owners[stub as usize]))
    }

    /// Whether the node of `stub` is confined.
    #[inline]
    pub fn contains(&self, layout: &Layout, stub: usize) -> bool {
        self.is_confined[layout.owners[stub] as usize]
    }

    /// Picks one of the listed stubs uniformly.
    #[inline]
    pub fn any(&self, rng: &mut Rng) -> usize {
        self.stubs[one_of(0..self.stubs.len(), rng)] as usize
    }

    /// Picks a stub of a group: half of the time a confined one, if it has any, and otherwise any.
    #[inline]
    pub fn favouring(&self, layout: &Layout, side: usize, group: usize, rng: &mut Rng) -> usize {
        let part = &self.parts[side][group];
        match !part.is_even && rng.random() {
            true => self.stubs[one_of(part.listed.clone(), rng)] as usize,
            false => one_of(layout.sides[side].group_stubs(group), rng),
        }
    }

    /// The chance that `favouring` picks a stub, over that of a uniform pick from its group.
    #[inline]
    pub fn favour(&self, layout: &Layout, stub: usize) -> f64 {
        let (side, group) = (layout.side_of(stub), layout.group_at(stub));
        let part = &self.parts[side][group];
        if part.is_even {
            return 1.0;
        }
        if !self.contains(layout, stub) {
            return 0.5;
        }
        let n_stubs = layout.sides[side].group_stubs(group).len();
        0.5 + 0.5 * (part.copies * n_stubs) as f64 / part.listed.len() as f64
    }

    /// A stub whose arc joins the same two groups as that of `stub`, picked by its `favour`; `stub`
    /// itself if a few tries find none.
    #[inline]
    pub fn in_same_block(
        &self,
        layout: &Layout,
        state: &[End],
        stub: usize,
        rng: &mut Rng,
    ) -> usize {
        let (side, group) = (layout.side_of(stub), layout.group_at(stub));
        let own = layout.sides[side].group_stubs(group);
        let far = layout.sides[layout.opposite(side)].group_stubs(layout.group(state[stub].node));
        // Where no stub is favoured, the arc is found sooner from its end in the smaller group.
        let is_from_afar = self.parts[side][group].is_even && far.len() < own.len();
        let pick = |_| match is_from_afar {
            true => state[one_of(far.clone(), rng)].stub as usize,
            false => self.favouring(layout, side, group, rng),
        };
        let is_in_block = |&s: &usize| own.contains(&s) & far.contains(&(state[s].stub as usize));
        (0..JUMP_TRIES).map(pick).find(is_in_block).unwrap_or(stub)
    }
}

/// For each node, whether much of some group that its own links with is barred to it.
fn confined_by_mask(layout: &Layout) -> Vec<bool> {
    let mut is_confined = vec![false; layout.dyads.n_nodes()];
    let mut n_barred = vec![0.0; layout.n_groups];
    for (index, side) in layout.sides.iter().enumerate() {
        let opposite = &layout.sides[layout.opposite(index)];
        for &node in &side.nodes {
            let groups = || layout.barred(index, node).map(|other| layout.group(other));
            groups().for_each(|group| n_barred[group] += 1.0);
            is_confined[node as usize] |= groups().any(|group| {
                n_barred[group] >= CONFINING_SHARE * opposite.members[group].len() as f64
                    && layout.cross_links(index, layout.group(node), group) > 0
            });
            groups().for_each(|group| n_barred[group] = 0.0);
        }
    }
    is_confined
}

/// For each node, whether the odds all but close much of the network to it.
fn confined_by_odds(layout: &Layout, odds: &Odds) -> Vec<bool> {
    let mut is_confined = vec![false; layout.dyads.n_nodes()];
    if odds.is_uniform() {
        return is_confined;
    }
    for (index, side) in layout.sides.iter().enumerate() {
        let others = &layout.sides[layout.opposite(index)].nodes;
        for &node in &side.nodes {
            let dyad = |other| if index == SENDERS { [node, other] } else { [other, node] };
            let is_linked =
                |other| layout.cross_links(index, layout.group(node), layout.group(other)) > 0;
            let linked = others.iter().filter(|&&other| is_linked(other));
            let n_closed: f64 =
                linked.clone().map(|&other| 1.0 - openness(odds, dyad(other))).sum();
            is_confined[node as usize] |= n_closed >= CONFINING_SHARE * linked.count() as f64;
        }
    }
    is_confined
}

/// For each group, the stubs of its piece: the groups that cross links tie it to, however
/// indirectly. No move that keeps the cross links leaves a piece.
fn piece_sizes(layout: &Layout) -> Vec<usize> {
    let mut sizes = vec![0; layout.n_groups];
    let mut seen = vec![false; layout.n_groups];
    for first in 0..layout.n_groups {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut piece, mut done) = (vec![first], 0);
        while let Some(&group) = piece.get(done) {
            let is_tied =
                |other| (0..layout.sides.len()).any(|s| layout.cross_links(s, group, other) > 0);
            for (other, seen) in seen.iter_mut().enumerate() {
                if !*seen && is_tied(other) {
                    *seen = true;
                    piece.push(other);
                }
            }
            done += 1;
        }
        let stubs = |&group: &usize| -> usize {
            layout.sides.iter().map(|side| side.group_stubs(group).len()).sum()
        };
        let size = piece.iter().map(stubs).sum();
        piece.iter().for_each(|&group| sizes[group] = size);
    }
    sizes
}
