//! Σ p_ij over all pairs of some senders and some receivers: the inner loop of the scores that
//! count two-paths. A hub's block has millions of pairs.

use crate::graph::Node;
use crate::probabilities::{Form, Probabilities};

/// Partial sums kept side by side. Their number is fixed, so the rounding is the same with any
/// width of vector instructions.
const LANES: usize = 4;

#[derive(Debug, Clone, Default)]
pub(crate) struct BlockSum {
    classes: Vec<u32>,
    factors: Vec<f64>,
    /// The receivers' odds for one group of senders, padded with zeros.
    odds: Vec<f64>,
    senders: Vec<(u32, f64)>,
}

impl BlockSum {
    /// Pairs with i = j count like any other.
    pub fn of(&mut self, p: &Probabilities, senders: &[Node], receivers: [&[Node]; 2]) -> f64 {
        let row = |class: u32| class as usize * p.n_classes..(class as usize + 1) * p.n_classes;
        self.classes.clear();
        for list in receivers {
            self.classes.extend(list.iter().map(|&j| p.classes[j as usize]));
        }
        match &p.form {
            Form::Table(table) => {
                // Several senders at a time make for fewer short loops, whose ends mispredict.
                let row_of = |i: Node| &table[row(p.classes[i as usize])];
                let mut sums = [0.0; LANES];
                for some in senders.chunks(LANES) {
                    let rows: [_; LANES] =
                        std::array::from_fn(|k| row_of(some[k.min(some.len() - 1)]));
                    let mut parts = [0.0; LANES];
                    for &class in &self.classes {
                        parts
                            .iter_mut()
                            .zip(rows)
                            .for_each(|(part, row)| *part += row[class as usize]);
                    }
                    for k in 0..LANES {
                        sums[k] += parts[k] * f64::from(k < some.len());
                    }
                }
                sums.iter().sum()
            }
            Form::Odds([sender, receiver, blocks]) => {
                self.factors.clear();
                for list in receivers {
                    self.factors.extend(list.iter().map(|&j| receiver[j as usize]));
                }
                self.odds.clear();
                self.odds.resize(self.classes.len().next_multiple_of(2 * LANES), 0.0);
                self.senders.clear();
                self.senders
                    .extend(senders.iter().map(|&i| (p.classes[i as usize], sender[i as usize])));
                if self.classes.len() > 32 {
                    self.senders.sort_by_key(|sender| sender.0);
                }
                let (mut sums, mut group) = ([0.0; LANES], u32::MAX);
                for &(own, factor) in &self.senders {
                    if std::mem::replace(&mut group, own) != own {
                        let block = &blocks[row(own)];
                        for ((odds, &class), y) in
                            self.odds.iter_mut().zip(&self.classes).zip(&self.factors)
                        {
                            *odds = y * block[class as usize];
                        }
                    }
                    add_probabilities(&mut sums, factor, &self.odds);
                }
                sums.iter().sum()
            }
            Form::Logit(_) => {
                let from = |&i: &Node| receivers.map(|list| p.sum_over(i, list, |_, _, p| p));
                senders.iter().flat_map(from).sum()
            }
        }
    }
}

/// Adds z / (1 + z) for z = `factor` · `odds`, with one division for two of them.
#[inline(always)]
fn add_probabilities(sums: &mut [f64; LANES], factor: f64, odds: &[f64]) {
    for chunk in odds.as_chunks::<{ 2 * LANES }>().0 {
        for (lane, sum) in sums.iter_mut().enumerate() {
            let (a, b) = (factor * chunk[lane], factor * chunk[LANES + lane]);
            let both = a * b;
            let either = a + b + both;
            *sum += (either + both) / (1.0 + either);
        }
    }
}
