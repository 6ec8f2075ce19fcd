//! Algorithm 1 of Pelican and Graham: switch a sequence of schlaufen whose violations cancel.
//!
//! This is the only move that reaches every network of the reference set.

use rand::RngExt;

use super::schlaufe::Walker;
use crate::chain::layout::stubs::Layout;
use crate::chain::layout::workspace::{Target, Workspace};
use crate::graph::Node;
use crate::random::Rng;

/// The running sum of the violation matrices: the change in the cross links.
#[derive(Debug, Clone)]
struct Violation {
    cells: Vec<i32>,
    touched: Vec<usize>,
}

impl Violation {
    fn add(&mut self, layout: &Layout, i: Node, j: Node, change: i32) {
        let (mut from, mut to) = (layout.group(i), layout.group(j));
        if !layout.is_directed() && from > to {
            std::mem::swap(&mut from, &mut to);
        }
        let cell = from * layout.n_groups + to;
        self.cells[cell] += change;
        self.touched.push(cell);
    }

    fn is_zero(&self) -> bool {
        self.touched.iter().all(|&cell| self.cells[cell] == 0)
    }

    fn clear(&mut self) {
        self.touched.drain(..).for_each(|cell| self.cells[cell] = 0);
    }
}

#[derive(Debug, Clone)]
pub(in crate::chain) struct MarkovDraw {
    /// The paper's q: the probability of standing still, which makes the chain aperiodic.
    lazy: f64,
    pub walker: Walker,
    violation: Violation,
    /// The pairs of stubs that switching the cycles would join.
    joins: Vec<[usize; 2]>,
}

impl MarkovDraw {
    pub fn new(layout: &Layout, senders: Vec<Node>, lazy: f64) -> Self {
        Self {
            lazy,
            walker: Walker::new(layout, senders),
            violation: Violation { cells: vec![0; layout.n_groups.pow(2)], touched: Vec::new() },
            joins: Vec::new(),
        }
    }

    /// One pass of the algorithm; returns whether the network changed.
    ///
    /// In the paper's chain every switch is accepted. In an undirected network, or with weights,
    /// the workspace decides by Metropolis–Hastings.
    pub fn step(&mut self, workspace: &mut Workspace<impl Target + ?Sized>, rng: &mut Rng) -> bool {
        if workspace.layout.n_links() == 0 || rng.random_bool(self.lazy) {
            return false;
        }
        let odds = self.propose(workspace, rng);
        let switched = odds > 0.0 && {
            self.joins.iter().for_each(|&[stub, _]| _ = workspace.lift(stub));
            self.joins.iter().for_each(|&[a, b]| workspace.edit(a, b, true));
            workspace.decide(odds, rng)
        };
        self.joins.clear();
        self.violation.clear();
        self.walker.unmark_all();
        switched
    }

    /// Collects schlaufen until their violations cancel, and returns the odds of switching
    /// them, or gives up at the toss of a coin, and returns 0.
    fn propose(&mut self, workspace: &Workspace<impl Target + ?Sized>, rng: &mut Rng) -> f64 {
        let (layout, state, mut odds) = (workspace.layout, workspace.state(), 1.0);
        loop {
            if let Some(cycle) = self.walker.find(workspace, rng) {
                odds *= cycle.reverse_odds;
                for (place, &stub) in cycle.stubs.iter().enumerate() {
                    let next = *cycle.stubs.get(place + 1).unwrap_or(&cycle.stubs[0]);
                    let (i, j, k) = (layout.owners[stub], state[stub].node, layout.owners[next]);
                    self.violation.add(layout, i, j, -1);
                    self.violation.add(layout, k, j, 1);
                    self.joins.push([next, state[stub].stub as usize]);
                }
            }
            if self.violation.is_zero() {
                return odds;
            }
            if rng.random() {
                return 0.0;
            }
        }
    }
}
