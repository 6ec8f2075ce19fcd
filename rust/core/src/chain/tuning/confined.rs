//! The nodes that swaps and trades may not serve, because much of some group is barred to them:
//! by a mask, or by being a good part of that group themselves.

use std::ops::Range;

use rand::RngExt;

use crate::chain::layout::stubs::{End, Layout, Side};
use crate::graph::Node;
use crate::random::{Rng, one_of};

/// A node is confined if one in this many of a group that its own links with is barred to it.
const ONE_IN: usize = 4;
/// A piece of the network with fewer stubs than this counts as if it had this many. So does the
/// whole, unless its reference set is known to be large.
const LEAST_STUBS: usize = 200;

#[derive(Debug)]
pub(in crate::chain) struct Confined {
    is_confined: Vec<bool>,
    /// Their stubs, in order. Those of a tiny piece are listed several times, all equally often.
    stubs: Vec<u32>,
    /// For each side and group, its part of `stubs`.
    by_group: Vec<Vec<Range<usize>>>,
    /// For each side and group, whether all its stubs are listed.
    is_whole: Vec<Vec<bool>>,
    pub has_tiny_piece: bool,
}

impl Confined {
    /// `is_small` says that the whole reference set can be counted.
    pub fn new(layout: &Layout, is_small: bool) -> Self {
        let mut is_confined = vec![false; layout.dyads.n_nodes()];
        let mut n_barred = vec![0; layout.n_groups];
        for (index, side) in layout.sides.iter().enumerate() {
            let opposite = &layout.sides[layout.opposite(index)];
            for &node in &side.nodes {
                let groups = || layout.barred(index, node).map(|other| layout.group(other));
                groups().for_each(|group| n_barred[group] += 1);
                is_confined[node as usize] |= groups().any(|group| {
                    ONE_IN * n_barred[group] >= opposite.members[group].len()
                        && layout.cross_links(index, layout.group(node), group) > 0
                });
                groups().for_each(|group| n_barred[group] = 0);
            }
        }
        let (piece_sizes, mut stubs) = (piece_sizes(layout), Vec::new());
        let mut list = |group: usize, own: Range<usize>| {
            let first = stubs.len();
            for stub in own.filter(|&stub| is_confined[layout.owners[stub] as usize]) {
                let is_apart = is_small || piece_sizes[group] < layout.owners.len();
                let copies = if is_apart { (LEAST_STUBS / piece_sizes[group]).max(1) } else { 1 };
                stubs.extend(std::iter::repeat_n(stub as u32, copies));
            }
            first..stubs.len()
        };
        let by_group = layout
            .sides
            .iter()
            .map(|side| (0..layout.n_groups).map(|g| list(g, side.group_stubs(g))).collect())
            .collect();
        let has_tiny_piece = stubs.windows(2).any(|pair| pair[0] == pair[1]);
        let is_whole = |side: &Side| {
            let members = side.members.iter().map(|part| &side.nodes[part.clone()]);
            members.map(|nodes| nodes.iter().all(|&node| is_confined[node as usize])).collect()
        };
        let is_whole = layout.sides.iter().map(is_whole).collect();
        Self { is_confined, stubs, by_group, is_whole, has_tiny_piece }
    }

    /// The nodes of the listed stubs.
    pub fn owners(&self, layout: &Layout) -> impl ExactSizeIterator<Item = (usize, Node)> {
        self.stubs.iter().map(|&stub| (layout.side_of(stub as usize), layout.owners[stub as usize]))
    }

    #[inline]
    pub fn contains(&self, layout: &Layout, stub: usize) -> bool {
        self.is_confined[layout.owners[stub] as usize]
    }

    #[inline]
    pub fn any(&self, rng: &mut Rng) -> usize {
        self.stubs[one_of(0..self.stubs.len(), rng)] as usize
    }

    /// A stub of a group with confined stubs: half of the time one of those, and otherwise any.
    #[inline]
    pub fn favouring(&self, layout: &Layout, side: usize, group: usize, rng: &mut Rng) -> usize {
        match rng.random() {
            true => self.stubs[one_of(self.by_group[side][group].clone(), rng)] as usize,
            false => one_of(layout.sides[side].group_stubs(group), rng),
        }
    }

    /// As `favouring`, among the stubs whose arcs lead to the group `other`. There must be one.
    #[inline]
    pub fn toward(
        &self,
        (layout, state): (&Layout, &[End]),
        (side, group): (usize, usize),
        other: usize,
        rng: &mut Rng,
    ) -> usize {
        let own = layout.sides[side].group_stubs(group);
        let far = layout.sides[layout.opposite(side)].group_stubs(other);
        // Where no stub is favoured, the arc is found sooner from its end in the smaller group.
        let is_from_afar = self.is_whole[side][group] && far.len() < own.len();
        loop {
            let stub = match is_from_afar {
                true => state[one_of(far.clone(), rng)].stub as usize,
                false if self.is_whole[side][group] => one_of(own.clone(), rng),
                false => self.favouring(layout, side, group, rng),
            };
            if own.contains(&stub) & far.contains(&(state[stub].stub as usize)) {
                return stub;
            }
        }
    }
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
