//! The weighted chain: a network's probability is proportional to the product of its links'
//! weights.
//!
//! A trade cannot deal its pool out in one go. It offers exchanges of one column for another
//! instead, each taken by Barker's rule; unlike blind swaps, all of these offers are feasible.
//!
//! Over weighted swaps, a conditional logit of equal Monte Carlo error gains a factor of 6 to 11 on
//! the trade network and 2.4 to 3 on Lazega's lawyers, for two seeds on an AMD EPYC. On the sparse
//! Nyakatoke it takes 1.3 to 1.5 times as long.

use std::sync::Arc;

use rand::RngExt;

use crate::chain::layout::bit_matrix::for_each_one;
use crate::chain::layout::stubs::{Layout, SENDERS};
use crate::chain::layout::workspace::{Edit, Target};
use crate::error::{Result, ensure};
use crate::graph::Node;
use crate::random::Rng;

#[derive(Debug, Clone)]
pub(in crate::chain) struct Weighted {
    n_nodes: usize,
    weights: Arc<[f64]>,
    /// The pooled columns, the first row's own first, each with its weight to the first row over
    /// its weight to the second.
    pool: Vec<(usize, f64)>,
}

impl Target for Weighted {
    fn odds(&mut self, edits: &[Edit]) -> f64 {
        let log_odds = edits.iter().map(|&Edit { dyad: [i, j], placed, .. }| {
            self.weight(SENDERS, i, j).ln() * if placed { 1.0 } else { -1.0 }
        });
        log_odds.sum::<f64>().exp()
    }
}

impl Weighted {
    pub fn new(n_nodes: usize, weights: Vec<f64>) -> Result<Self> {
        ensure(
            weights.len() == n_nodes.pow(2) && weights.iter().all(|w| (1e-100..=1e100).contains(w)),
            "the weights must be an N × N matrix of numbers between 1e-100 and 1e100",
        )?;
        Ok(Self { n_nodes, weights: weights.into(), pool: Vec::new() })
    }

    fn weight(&self, side: usize, node: Node, other: Node) -> f64 {
        let (i, j) = if side == SENDERS { (node, other) } else { (other, node) };
        self.weights[i as usize * self.n_nodes + j as usize]
    }

    /// Lists the `pool` of two rows, of which the first holds the columns in `first`.
    pub fn list(
        &mut self,
        layout: &Layout,
        side: usize,
        rows: [usize; 2],
        pool: &[u64],
        first: &[u64],
    ) {
        let [a, b] = rows.map(|row| layout.sides[side].nodes[row]);
        let columns = &layout.sides[layout.opposite(side)].nodes;
        self.pool.clear();
        for others in [0, u64::MAX] {
            for (index, (&pooled, &held)) in pool.iter().zip(first).enumerate() {
                for_each_one(&[pooled & (held ^ others)], |bit| {
                    let column = index * 64 + bit;
                    let [to_a, to_b] = [a, b].map(|row| self.weight(side, row, columns[column]));
                    self.pool.push((column, to_a / to_b));
                });
            }
        }
    }

    /// Offers as many exchanges as there are columns, and writes the first row's to `chosen`.
    pub fn exchange(&mut self, held: usize, chosen: &mut [u64], rng: &mut Rng) {
        let pooled = self.pool.len() as u32;
        for _ in 0..pooled {
            let given = rng.random_range(0..held as u32) as usize;
            let taken = rng.random_range(held as u32..pooled) as usize;
            let (stay, go) = (self.pool[given].1, self.pool[taken].1);
            let accept = rng.random::<f64>() * (stay + go) < go;
            self.pool.swap(given, std::hint::select_unpredictable(accept, taken, given));
        }
        chosen.fill(0);
        for &(column, _) in &self.pool[..held] {
            chosen[column / 64] |= 1 << (column % 64);
        }
    }
}
