//! Picks a stub for a node to link with, through its free dyads.
//!
//! Under a heavy mask nearly every uniform pick would hit a fixed dyad. A node with most of its
//! dyads fixed therefore gets a table of the others, which is no larger than its list of those.

use std::ops::Range;

use rand::Rng as _;

use super::odds::Odds;
use super::stubs::{Layout, SENDERS};
use crate::graph::Node;
use crate::random::{Rng, below, one_of};

/// Marks a node without a table, which picks uniformly from a group's stubs. It lies past every
/// segment.
const NO_TABLE: u32 = u32::MAX;

/// An entry of an alias table (Walker 1977): the first node with this chance in 2³², else the
/// other.
#[derive(Debug, Clone, Copy)]
struct Alias {
    chance: u32,
    nodes: [Node; 2],
}

impl Alias {
    /// Places in `nodes`. It is an array so that a pick needs no branch.
    const OWN: usize = 0;
    const OTHER: usize = 1;
}

/// One node's partners in one group.
#[derive(Debug, Clone, Copy)]
struct Segment {
    first: usize,
    len: u32,
    /// The partners' stubs, each counted with its dyad's proposal weight.
    n_stubs: f64,
}

/// Alias tables from which each node picks a partner in a given group.
#[derive(Debug)]
pub(in crate::chain) struct Partners {
    /// For each stub, where its node's row of `segments` begins, or `NO_TABLE`. Empty if all are.
    rows: Vec<u32>,
    /// A row has a segment for each group.
    segments: Vec<Segment>,
    aliases: Vec<Alias>,
    pub odds: Odds,
}

impl Partners {
    /// Builds the tables, which pick a stub in proportion to its dyad's proposal weight. Unless the
    /// odds are uniform, every node gets one.
    pub fn new(layout: &Layout, odds: Odds) -> Self {
        let n_nodes = layout.dyads.n_nodes();
        let mut partners = Self {
            rows: Vec::new(),
            segments: Vec::new(),
            aliases: Vec::new(),
            odds: odds.clone(),
        };
        let mut is_barred = vec![false; n_nodes];
        for (index, side) in layout.sides.iter().enumerate() {
            let opposite = &layout.sides[layout.opposite(index)];
            for &node in &side.nodes {
                if odds.is_uniform()
                    && 2 * layout.barred(index, node).count() < opposite.nodes.len()
                {
                    continue;
                }
                layout.barred(index, node).for_each(|other| is_barred[other as usize] = true);
                partners.rows.resize(layout.owners.len(), NO_TABLE);
                partners.rows[side.stubs(node)].fill(partners.segments.len() as u32);
                for members in &opposite.members {
                    let members = opposite.nodes[members.clone()].iter();
                    let free = members.filter(|&&other| !is_barred[other as usize]);
                    partners.add_segment(free.map(|&other| {
                        let dyad = if index == SENDERS { [node, other] } else { [other, node] };
                        (other, odds.proposal_weight(dyad) * opposite.degree(other) as f64)
                    }));
                }
                layout.barred(index, node).for_each(|other| is_barred[other as usize] = false);
            }
        }
        partners
    }

    /// Adds an alias table that picks each node in proportion to its weight, by Vose's method.
    fn add_segment(&mut self, nodes: impl Iterator<Item = (Node, f64)>) {
        let first = self.aliases.len();
        let mut shares = Vec::new();
        for (node, n_stubs) in nodes {
            self.aliases.push(Alias { chance: u32::MAX, nodes: [node; 2] });
            shares.push(n_stubs);
        }
        let (aliases, total) = (&mut self.aliases[first..], shares.iter().sum::<f64>());
        self.segments.push(Segment { first, len: aliases.len() as u32, n_stubs: total });
        shares.iter_mut().for_each(|share| *share *= aliases.len() as f64 / total);
        let (mut short, mut long): (Vec<_>, Vec<_>) =
            (0..shares.len()).partition(|&place| shares[place] < 1.0);
        while let (Some(small), Some(&large)) = (short.pop(), long.last()) {
            aliases[small].chance = (shares[small] * 2f64.powi(32)) as u32;
            aliases[small].nodes[Alias::OTHER] = aliases[large].nodes[Alias::OWN];
            shares[large] -= 1.0 - shares[small];
            if shares[large] < 1.0 {
                short.extend(long.pop());
            }
        }
    }

    /// Returns the picker for the nodes of one side.
    #[inline(always)]
    pub fn of<'a>(&'a self, layout: &'a Layout, side: usize) -> Picker<'a> {
        let opposite = &layout.sides[layout.opposite(side)];
        Picker {
            rows: &self.rows,
            segments: &self.segments,
            aliases: &self.aliases,
            group_spans: &opposite.group_spans,
            spans: &opposite.spans,
        }
    }

    /// Picks a stub of `group`, on the side opposite `stub`, with the chance of its dyad's proposal
    /// weight over `n_choices`. It may be any that the node of `stub` may link with.
    #[inline(always)]
    pub fn pick(&self, layout: &Layout, stub: usize, group: usize, rng: &mut Rng) -> Option<usize> {
        let picker = self.of(layout, layout.side_of(stub));
        let (stubs, _) = picker.stubs(stub, group, || rng.next_u64());
        (!stubs.is_empty()).then(|| one_of(stubs, rng))
    }

    /// The chance that `evicted` picks `taken`, over the chance that `kept` did.
    #[inline]
    pub fn odds_of_return(
        &self,
        layout: &Layout,
        kept: usize,
        taken: usize,
        evicted: usize,
    ) -> f64 {
        let chance = |stub| {
            let n_choices = self.n_choices(layout, stub, layout.group_at(taken));
            self.odds.proposal_weight(layout.dyad(stub, taken)) / n_choices
        };
        chance(evicted) / chance(kept)
    }

    /// The total proposal weight of the stubs of `group` that the node of `stub` picks from.
    #[inline]
    pub fn n_choices(&self, layout: &Layout, stub: usize, group: usize) -> f64 {
        let picker = self.of(layout, layout.side_of(stub));
        match picker.segment(stub, group) {
            None => picker.group_spans[group].len() as f64,
            Some(segment) => segment.n_stubs,
        }
    }
}

/// What one side's picks read, so that a loop of them need not look it up again.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain) struct Picker<'a> {
    rows: &'a [u32],
    segments: &'a [Segment],
    aliases: &'a [Alias],
    group_spans: &'a [Range<usize>],
    spans: &'a [Range<u32>],
}

impl Picker<'_> {
    /// The table of the node of `stub` for `group`, if the node has tables.
    #[inline(always)]
    fn segment(&self, stub: usize, group: usize) -> Option<&Segment> {
        self.segments.get(group.saturating_add(*self.rows.get(stub)? as usize))
    }

    /// The stubs of `group` that `bits` pick for the node of `stub`, and `n_choices`. They are one
    /// partner's, or the whole group's, and a uniform one of them completes the pick.
    #[inline(always)]
    pub fn stubs(
        &self,
        stub: usize,
        group: usize,
        bits: impl FnOnce() -> u64,
    ) -> (Range<usize>, f64) {
        match self.segment(stub, group).copied() {
            None => (self.group_spans[group].clone(), self.group_spans[group].len() as f64),
            Some(Segment { len: 0, .. }) => (0..0, 0.0),
            Some(Segment { first, len, n_stubs }) => {
                let (place, rest) = below(bits(), len as usize);
                let Alias { chance, nodes } = &self.aliases[first + place];
                let is_other = (rest >> 32) as u32 >= *chance;
                let span = &self.spans[nodes[usize::from(is_other)] as usize];
                (span.start as usize..span.end as usize, n_stubs)
            }
        }
    }
}
