//! What closure and cycles have in common: the worth of shared partners, and a row of s_ij.
//!
//! Both sum w(n) = 1 + δ + … + δ^(n − 1) over the links, where n counts a link's shared partners.
//! A link is worth its change in that sum, Q.

use super::Terms;
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};
use crate::node_set::NodeSet;
use crate::parameters::Parameters;

const DEFAULT_DECAY: f64 = 0.5;

/// The worths of shared partners, by their number n.
#[derive(Clone)]
pub(super) struct Worths {
    /// δⁿ, what one more adds.
    next: Vec<f64>,
    /// w(n), what they are all worth.
    all: Vec<f64>,
}

impl Worths {
    /// Takes `decay`, which is δ.
    pub fn new(parameters: &Parameters) -> Result<Self> {
        let given = parameters.array("decay").unwrap_or(&[DEFAULT_DECAY]);
        let is_valid = given.len() == 1 && (0.0..=1.0).contains(&given[0]);
        ensure(is_valid, "decay must be one number between 0 and 1")?;
        let powers = std::iter::successors(Some(1.0), |power| Some(power * given[0]));
        let next: Vec<f64> = powers.take(parameters.n_nodes).collect();
        let sums = next.iter().scan(0.0, |sum, power| Some(std::mem::replace(sum, *sum + power)));
        Ok(Self { all: sums.collect(), next })
    }

    pub fn check(&self, graph: &Graph) -> Result<()> {
        ensure(graph.n_nodes() == self.next.len(), "the benefit is for another number of nodes")
    }

    /// What the link ij adds to a term that has `n` shared partners, its own among them if it is
    /// present.
    #[inline]
    pub fn of_one(&self, n: u32, is_present: bool) -> f64 {
        self.next[(n - u32::from(is_present)) as usize]
    }
}

/// One sender's s_ij, gathered from walks that reach the receivers in any order.
#[derive(Clone)]
pub(super) struct Row {
    cells: Vec<Cell>,
    reached: Vec<Node>,
    values: Vec<f64>,
}

/// What is known so far of one link ij.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// Its own shared partners.
    pub n_partners: u32,
    /// What it adds to the other terms of Q.
    pub to_others: f64,
    is_reached: bool,
}

impl Row {
    pub fn new(n_nodes: usize) -> Self {
        Self { cells: vec![Cell::default(); n_nodes], reached: Vec::new(), values: Vec::new() }
    }

    #[inline]
    pub fn at(&mut self, j: Node) -> &mut Cell {
        let cell = &mut self.cells[j as usize];
        if !cell.is_reached {
            cell.is_reached = true;
            self.reached.push(j);
        }
        cell
    }

    /// Passes `share` of each change in Q to `terms`, and empties the row.
    pub fn pass_on(&mut self, i: Node, worths: &Worths, share: f64, terms: &mut dyn Terms) {
        self.values.clear();
        for &j in &self.reached {
            let cell = std::mem::take(&mut self.cells[j as usize]);
            self.values.push(share * (worths.all[cell.n_partners as usize] + cell.to_others));
        }
        terms.add_each(i, &self.reached, &self.values);
        self.reached.clear();
    }
}

/// For each node a and each b in one of its lists, the number of two-paths a→k→b.
#[derive(Clone, Default)]
pub(super) struct TwoPaths {
    starts: Vec<usize>,
    counts: Vec<u32>,
    targets: NodeSet,
}

impl TwoPaths {
    /// Counts the two-paths from each of `nodes`, which come in order from 0, to those in its list.
    pub fn count(
        &mut self,
        graph: &Graph,
        nodes: impl Iterator<Item = Node>,
        list: impl Fn(&Graph, Node) -> &[Node],
    ) {
        self.starts.clear();
        self.counts.clear();
        for a in nodes {
            self.starts.push(self.counts.len());
            self.targets.assign(graph, graph.targets(a));
            let to = |&b: &Node| self.targets.count(graph.sources(b)) as u32;
            self.counts.extend(list(graph, a).iter().map(to));
        }
    }

    /// Pairs each node in `list`, the list of `a`, with its count.
    #[inline]
    pub fn along(&self, a: Node, list: &[Node]) -> impl Iterator<Item = (Node, u32)> {
        list.iter().copied().zip(self.counts[self.starts[a as usize]..].iter().copied())
    }
}
