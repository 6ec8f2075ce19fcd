//! Algorithm 2 of Pelican and Graham: find and mark one schlaufe.
//!
//! The walk alternates between an active step, along an arc from its sender, and a passive
//! step, to a node that does not link to the receiver. It ends when it meets a node for the
//! second time in the same role, which closes an alternating cycle, or when it cannot go on.

use crate::chain::layout::stubs::{End, Layout};
use crate::chain::layout::workspace::{Cell, Target, Workspace};
use crate::graph::Node;
use crate::random::{Rng, one_of};

const NONE: u32 = u32::MAX;

/// The dyads walked so far, as a short linked list for each node.
#[derive(Debug, Clone)]
struct Marks {
    heads: Vec<u32>,
    /// (node, the dyad's other node, the node's previous entry)
    entries: Vec<(Node, Node, u32)>,
}

impl Marks {
    fn new(n_nodes: usize) -> Self {
        Self { heads: vec![NONE; n_nodes], entries: Vec::new() }
    }

    #[inline(always)]
    fn mark(&mut self, node: Node, other: Node, both_ends: bool) {
        let mut add = |node: Node, other: Node| {
            let previous =
                std::mem::replace(&mut self.heads[node as usize], self.entries.len() as u32);
            self.entries.push((node, other, previous));
        };
        add(node, other);
        if both_ends {
            add(other, node);
        }
    }

    fn at(&self, node: Node) -> impl Iterator<Item = Node> {
        let first = self.entries.get(self.heads[node as usize] as usize);
        std::iter::successors(first, |entry| self.entries.get(entry.2 as usize)).map(|e| e.1)
    }

    fn clear(&mut self) {
        for (node, ..) in self.entries.drain(..) {
            self.heads[node as usize] = NONE;
        }
    }
}

/// A node on the walk, and how many ways there were to leave it.
#[derive(Debug, Clone, Copy)]
struct Visit {
    node: Node,
    choices: usize,
}

/// The alternating cycle at the end of a schlaufe.
#[derive(Debug)]
pub(in crate::chain) struct Cycle<'a> {
    /// The senders' stubs of its arcs. Switching gives each arc's receiver to the next sender.
    pub stubs: &'a [usize],
    /// The probability of walking it backwards once switched, over that of this walk.
    pub reverse_odds: f64,
}

#[derive(Debug, Clone)]
pub(in crate::chain) struct Walker {
    /// Where a walk may start, and where a passive step may lead.
    senders: Vec<Node>,
    /// For each receiver, the number of `senders` that could link to it and do not.
    n_absent: Vec<u32>,
    marked_arcs: Marks,
    marked_absent: Marks,
    /// Active visits at even positions, passive ones at odd positions.
    visits: Vec<Visit>,
    /// For each node, its position in `visits` as an active and as a passive node.
    positions: Vec<[u32; 2]>,
    stubs: Vec<usize>,
    /// Whether a walk and its reverse are always equally likely, as in a directed network.
    pub symmetric: bool,
}

impl Walker {
    /// A walker over `senders`, which must include every node with a stub to send from.
    pub fn new(layout: &Layout, senders: Vec<Node>) -> Self {
        let n_nodes = layout.dyads.n_nodes();
        let mut is_sender = vec![false; n_nodes];
        senders.iter().for_each(|&i| is_sender[i as usize] = true);
        let mut n_absent = vec![0; n_nodes];
        for &j in &layout.receivers().nodes {
            let barred = layout.dyads.fixed().sources(j).iter().copied().chain([j]);
            let n_barred = barred.filter(|&i| is_sender[i as usize]).count();
            n_absent[j as usize] = (senders.len() - n_barred - layout.receivers().degree(j)) as u32;
        }
        Self {
            senders,
            n_absent,
            marked_arcs: Marks::new(n_nodes),
            marked_absent: Marks::new(n_nodes),
            visits: Vec::new(),
            positions: vec![[NONE; 2]; n_nodes],
            stubs: Vec::new(),
            symmetric: layout.is_directed(),
        }
    }

    pub fn unmark_all(&mut self) {
        self.marked_arcs.clear();
        self.marked_absent.clear();
    }

    /// Walks one schlaufe. Every dyad on it stays marked, those before the cycle too.
    #[inline(always)]
    pub fn find(
        &mut self,
        workspace: &Workspace<impl Target + ?Sized>,
        rng: &mut Rng,
    ) -> Option<Cycle<'_>> {
        for visit in &self.visits {
            self.positions[visit.node as usize] = [NONE; 2];
        }
        self.visits.clear();
        self.stubs.clear();
        let mut i = self.random_sender(rng);
        let first_visit = loop {
            let j = self.active_step(i, workspace.layout, workspace.state(), rng)?;
            if self.positions[j as usize][1] != NONE {
                break self.positions[j as usize][1];
            }
            i = self.passive_step(j, workspace, rng)?;
            if self.positions[i as usize][0] != NONE {
                break self.positions[i as usize][0];
            }
        };
        Some(self.cycle_from(first_visit as usize))
    }

    fn random_sender(&self, rng: &mut Rng) -> Node {
        self.senders[one_of(0..self.senders.len(), rng)]
    }

    /// Records a visit; `None` at a dead end.
    #[inline(always)]
    fn visit(&mut self, node: Node, choices: usize) -> Option<()> {
        self.positions[node as usize][self.visits.len() % 2] = self.visits.len() as u32;
        self.visits.push(Visit { node, choices });
        (choices > 0).then_some(())
    }

    /// Follows one of the unmarked arcs of `i`.
    #[inline(always)]
    fn active_step(
        &mut self,
        i: Node,
        layout: &Layout,
        state: &[End],
        rng: &mut Rng,
    ) -> Option<Node> {
        let stubs = layout.senders().stubs(i);
        self.visit(i, stubs.len() - self.marked_arcs.at(i).count())?;
        loop {
            let stub = one_of(stubs.clone(), rng);
            let j = state[stub].node;
            if self.marked_arcs.at(i).all(|marked| marked != j) {
                self.marked_arcs.mark(i, j, !layout.is_directed());
                self.stubs.push(stub);
                return Some(j);
            }
        }
    }

    /// Goes to a node whose dyad with `j` is free, unlinked and unmarked.
    #[inline(always)]
    fn passive_step(
        &mut self,
        j: Node,
        workspace: &Workspace<impl Target + ?Sized>,
        rng: &mut Rng,
    ) -> Option<Node> {
        let n_absent = self.n_absent[j as usize] as usize;
        self.visit(j, n_absent - self.marked_absent.at(j).count())?;
        loop {
            let k = self.random_sender(rng);
            if workspace.cell([k, j]) == Cell::Open
                && self.marked_absent.at(j).all(|other| other != k)
            {
                self.marked_absent.mark(j, k, !workspace.layout.is_directed());
                return Some(k);
            }
        }
    }

    fn cycle_from(&self, start: usize) -> Cycle<'_> {
        Cycle {
            stubs: &self.stubs[start.div_ceil(2)..],
            reverse_odds: if self.symmetric { 1.0 } else { self.undirected_reverse_odds(start) },
        }
    }

    /// An undirected cycle can pass a node in both roles, and the first pass then marks one of
    /// the second pass's choices. Backwards the passes change places, so the other one loses a
    /// choice. The cycle's first node is left the same way in both directions.
    fn undirected_reverse_odds(&self, start: usize) -> f64 {
        let mut odds = 1.0;
        for (position, first) in self.visits.iter().enumerate().skip(start + 1) {
            let other = self.positions[first.node as usize][1 - position % 2] as usize;
            if let Some(second) = self.visits.get(other).filter(|_| other > position) {
                let (first, second) = (first.choices as f64, second.choices as f64);
                odds *= first * second / ((first - 1.0) * (second + 1.0));
            }
        }
        odds
    }
}
