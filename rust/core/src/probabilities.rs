//! The null model's link probabilities, in a form that need not take N² memory.

use crate::cpu::prefetch;
use crate::error::{Result, ensure};
use crate::graph::Node;

/// Log-odds beyond this are a probability of exactly 0 or 1. The fit in Python uses the same.
pub const CERTAIN: f64 = 40.0;

/// One family of parameters of the logit model.
#[derive(Debug, Clone)]
pub struct Effects {
    pub values: Vec<f64>,
    /// Zero for a finite parameter. Otherwise the parameter is infinite, with this sign, and of
    /// a dyad's three parameters the one with the largest rank in absolute value prevails.
    pub ranks: Vec<i32>,
}

/// A node's factors on the odds and its class, side by side in memory.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Factors {
    pub sending: f64,
    pub receiving: f64,
    pub class: u32,
}

#[derive(Debug, Clone)]
pub(crate) enum Form {
    /// Looked up by the two nodes' classes.
    Table(Vec<f64>),
    /// The odds are the product of a sender's factor, a receiver's, and their two classes'.
    Odds(Vec<Factors>, Vec<f64>),
    /// As `Odds`, where that product could overflow or be 0 · ∞.
    Logit([Effects; 3]),
}

/// p_ij for every dyad.
#[derive(Debug, Clone)]
pub struct Probabilities {
    pub(crate) classes: Vec<u32>,
    pub(crate) n_classes: usize,
    pub(crate) form: Form,
}

impl Probabilities {
    /// p_ij is the entry of the square `table` for the classes of i and j.
    pub fn from_table(classes: Vec<u32>, table: Vec<f64>) -> Result<Self> {
        Self::new(classes, table.len(), Form::Table(table))
    }

    /// p_ij is the logistic function of A_i + B_j + Λ for the groups of i and j.
    pub fn from_effects(groups: Vec<u32>, effects: [Effects; 3]) -> Result<Self> {
        let n_cells = effects[2].values.len();
        let sizes = [groups.len(), groups.len(), n_cells];
        let fits = |(e, size): (&Effects, usize)| e.values.len() == size && e.ranks.len() == size;
        ensure(effects.iter().zip(sizes).all(fits), "the effects do not match the nodes")?;
        let largest = |e: &Effects| e.values.iter().fold(0.0, |max, v| v.abs().max(max));
        let all_finite_or_zero = effects.iter().flat_map(|e| &e.ranks).all(|&rank| rank <= 0);
        let form = if all_finite_or_zero && effects.iter().map(largest).sum::<f64>() < 300.0 {
            let odds = |(value, &rank): (&f64, &i32)| if rank == 0 { value.exp() } else { 0.0 };
            let [sending, receiving, blocks]: [Vec<f64>; 3] =
                effects.map(|e| e.values.iter().zip(&e.ranks).map(odds).collect());
            let node =
                |(i, &class)| Factors { sending: sending[i], receiving: receiving[i], class };
            Form::Odds(groups.iter().enumerate().map(node).collect(), blocks)
        } else {
            Form::Logit(effects)
        };
        Self::new(groups, n_cells, form)
    }

    fn new(classes: Vec<u32>, n_cells: usize, form: Form) -> Result<Self> {
        let n_classes = n_cells.isqrt();
        ensure(
            n_classes.pow(2) == n_cells && classes.iter().all(|&c| (c as usize) < n_classes),
            "the table must be square, with a row for each class",
        )?;
        Ok(Self { classes, n_classes, form })
    }

    pub fn n_nodes(&self) -> usize {
        self.classes.len()
    }

    /// Starts loading what is known of some nodes, if there are too many for the cache to hold it.
    #[inline(always)]
    pub(crate) fn prefetch(&self, some: &[Node]) {
        if let Form::Odds(nodes, _) = &self.form
            && nodes.len() > 1 << 14
        {
            some.iter().take(64).for_each(|&node| prefetch(nodes, node as usize));
        }
    }

    /// The sum of `weight(place, j, p_ij)` over the nodes j of `receivers`.
    #[inline(always)]
    pub(crate) fn sum_over(
        &self,
        i: Node,
        receivers: &[Node],
        weight: impl Fn(usize, usize, f64) -> f64,
    ) -> f64 {
        let (i, classes) = (i as usize, &self.classes[..]);
        let row = classes[i] as usize * self.n_classes;
        let receivers = receivers.iter().map(|&j| j as usize).enumerate();
        match &self.form {
            Form::Table(table) => {
                receivers.map(|(place, j)| weight(place, j, table[row + classes[j] as usize])).sum()
            }
            Form::Odds(nodes, blocks) => receivers
                .map(|(place, j)| {
                    let Factors { receiving, class, .. } = nodes[j];
                    let odds = nodes[i].sending * receiving * blocks[row + class as usize];
                    weight(place, j, odds / (1.0 + odds))
                })
                .sum(),
            Form::Logit(effects) => receivers
                .map(|(place, j)| {
                    weight(place, j, logit(effects, [i, j, row + classes[j] as usize]))
                })
                .sum(),
        }
    }
}

fn logit(effects: &[Effects; 3], places: [usize; 3]) -> f64 {
    let [a, b, c] = [0, 1, 2].map(|family| effects[family].ranks[places[family]]);
    let log_odds: f64 = match a.max(b).max(c) + a.min(b).min(c) {
        0 => (0..3).map(|family| effects[family].values[places[family]]).sum(),
        rank => f64::from(rank) * f64::INFINITY,
    };
    if log_odds < -CERTAIN { 0.0 } else { 1.0 / (1.0 + (-log_odds).exp()) }
}
