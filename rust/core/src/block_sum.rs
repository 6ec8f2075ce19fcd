//! Σ p_ij over all pairs of some senders and some receivers: the inner loop of the scores that
//! count two-paths. A hub's block has millions of pairs.

use std::array::from_fn;

use crate::cpu::tuned;
use crate::graph::Node;
use crate::probabilities::{Factors, Form, Probabilities};

/// Partial sums kept side by side. Their number is fixed, so the rounding is the same with any
/// width of vector instructions.
const LANES: usize = 4;
/// More senders than this are worth sorting, so that those of a group share their work.
const FEW_SENDERS: usize = 64;

/// Scratch memory for the sum over a block.
#[derive(Debug, Clone, Default)]
pub(crate) struct BlockSum {
    classes: Vec<u32>,
    factors: Vec<f64>,
    /// The receivers' odds for one group of senders, padded with zeros.
    odds: Vec<f64>,
    senders: Vec<(u32, f64)>,
    receivers: Vec<(u32, f64)>,
}

impl BlockSum {
    /// Returns Σ p_ij over the senders and both lists of receivers. Pairs with i = j count like any
    /// other.
    pub fn of(&mut self, p: &Probabilities, senders: &[Node], receivers: [&[Node]; 2]) -> f64 {
        match &p.form {
            Form::Table(table) => {
                self.classes.clear();
                for list in receivers {
                    self.classes.extend(list.iter().map(|&j| p.classes[j as usize]));
                }
                match senders.len() * self.classes.len() > 2 * table.len() {
                    true => self.by_class(p, table, senders),
                    false => self.looked_up(p, table, senders),
                }
            }
            Form::Odds(nodes, blocks) => tuned(
                true,
                #[inline(always)]
                || self.computed((p, nodes, blocks), senders, receivers),
            ),
            Form::Logit(_) => {
                let from = |&i: &Node| receivers.map(|list| p.sum_over(i, list, |_, _, p| p));
                senders.iter().flat_map(from).sum()
            }
        }
    }

    /// Sums over the table of classes, for a block that is larger than the table.
    fn by_class(&mut self, p: &Probabilities, table: &[f64], senders: &[Node]) -> f64 {
        let (sending, receiving) = (&mut self.factors, &mut self.odds);
        for counts in [&mut *sending, &mut *receiving] {
            counts.clear();
            counts.resize(p.n_classes, 0.0);
        }
        senders.iter().for_each(|&i| sending[p.classes[i as usize] as usize] += 1.0);
        self.classes.iter().for_each(|&class| receiving[class as usize] += 1.0);
        let row_sum =
            |row: &[f64]| row.iter().zip(&*receiving).map(|(p, count)| p * count).sum::<f64>();
        table.chunks(p.n_classes).zip(sending).map(|(row, count)| *count * row_sum(row)).sum()
    }

    /// Sums by looking each pair up in the table. Several senders at a time make for fewer short
    /// loops, whose ends mispredict.
    fn looked_up(&self, p: &Probabilities, table: &[f64], senders: &[Node]) -> f64 {
        let mut sums = [0.0; LANES];
        for some in senders.chunks(LANES) {
            let class = |lane: usize| p.classes[some[lane.min(some.len() - 1)] as usize];
            let rows: [_; LANES] = from_fn(|lane| row(p, table, class(lane)));
            let mut parts = [0.0; LANES];
            for &class in &self.classes {
                parts.iter_mut().zip(rows).for_each(|(part, row)| *part += row[class as usize]);
            }
            for lane in 0..LANES {
                sums[lane] += if lane < some.len() { parts[lane] } else { 0.0 };
            }
        }
        sums.iter().sum()
    }

    /// Sums by computing each p_ij from the factors of its odds.
    #[inline(always)]
    fn computed(
        &mut self,
        (p, nodes, blocks): (&Probabilities, &[Factors], &[f64]),
        senders: &[Node],
        receivers: [&[Node]; 2],
    ) -> f64 {
        let (sending, receiving) = (|node: &Factors| node.sending, |node: &Factors| node.receiving);
        gather(&mut self.receivers, nodes, receivers, receiving, 2);
        gather(&mut self.senders, nodes, [senders], sending, LANES);
        if senders.len() <= FEW_SENDERS {
            return self.side_by_side(p, blocks);
        }
        self.senders.sort_unstable_by_key(|&(group, factor)| (group, factor.to_bits()));
        self.odds.clear();
        self.odds.resize(self.receivers.len().next_multiple_of(2 * LANES), 0.0);
        let (mut sum, mut group) = (0.0, u32::MAX);
        for alike in self.senders.chunk_by(|a, b| a == b) {
            let (own, factor) = alike[0];
            if std::mem::replace(&mut group, own) != own {
                let block = row(p, blocks, own);
                for (odds, &(class, y)) in self.odds.iter_mut().zip(&self.receivers) {
                    *odds = y * block[class as usize];
                }
            }
            sum += alike.len() as f64 * probability_sum(factor, &self.odds);
        }
        sum
    }

    /// Sums over the gathered nodes, with a sender in each lane.
    #[inline(always)]
    fn side_by_side(&self, p: &Probabilities, blocks: &[f64]) -> f64 {
        let mut sums = [0.0; LANES];
        for some in self.senders.as_chunks::<LANES>().0 {
            let rows: [_; LANES] = from_fn(|lane| row(p, blocks, some[lane].0));
            let sending: [_; LANES] = from_fn(|lane| some[lane].1);
            for &[first, second] in self.receivers.as_chunks().0 {
                let odds = |(class, y): (u32, f64)| -> [f64; LANES] {
                    from_fn(|lane| sending[lane] * y * rows[lane][class as usize])
                };
                let (a, b) = (odds(first), odds(second));
                sums = from_fn(|lane| sums[lane] + two_probabilities(a[lane], b[lane]));
            }
        }
        total(sums)
    }
}

/// Each listed node's class and factor, and then factors of zero up to a multiple of `chunk`.
#[inline(always)]
fn gather<const N: usize>(
    out: &mut Vec<(u32, f64)>,
    nodes: &[Factors],
    lists: [&[Node]; N],
    factor: impl Fn(&Factors) -> f64,
    chunk: usize,
) {
    out.clear();
    for list in lists {
        out.extend(list.iter().map(|&i| &nodes[i as usize]).map(|node| (node.class, factor(node))));
    }
    let n = out.len().next_multiple_of(chunk);
    out.extend([(0, 0.0); LANES - 1]);
    out.truncate(n);
}

/// Out of line, since the compiler would otherwise halve the vectors that lead here.
#[inline(never)]
fn total(sums: [f64; LANES]) -> f64 {
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[inline(always)]
fn row<'a>(p: &Probabilities, table: &'a [f64], class: u32) -> &'a [f64] {
    &table[class as usize * p.n_classes..][..p.n_classes]
}

/// a / (1 + a) + b / (1 + b), with one division.
#[inline(always)]
fn two_probabilities(a: f64, b: f64) -> f64 {
    let both = a * b;
    let either = a + b + both;
    (either + both) / (1.0 + either)
}

/// The sum of z / (1 + z) for z = `factor` · `odds`.
#[inline(always)]
fn probability_sum(factor: f64, odds: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for chunk in odds.as_chunks::<{ 2 * LANES }>().0 {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += two_probabilities(factor * chunk[lane], factor * chunk[LANES + lane]);
        }
    }
    total(sums)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::probabilities::Effects;
    use crate::random::Rng;

    #[test]
    fn every_path_gives_the_plain_sum() {
        let mut rng = Rng::seed_from_u64(0);
        let groups: Vec<u32> = (0..200).map(|_| rng.random_range(0..5)).collect();
        let effects = [200, 200, 25].map(|n| Effects {
            values: (0..n).map(|_| f64::from(rng.random_range(-4..3))).collect(),
            ranks: (0..n).map(|_| -i32::from(rng.random_bool(0.1))).collect(),
        });
        let mut with_full_block = effects.clone();
        with_full_block[2].ranks[7] = 2;
        let table = (0..25).map(|_| rng.random()).collect();
        let forms = [
            Probabilities::from_table(groups.clone(), table),
            Probabilities::from_effects(groups.clone(), effects),
            Probabilities::from_effects(groups, with_full_block),
        ];
        let (nodes, mut sum): (Vec<Node>, _) = ((0..200).collect(), BlockSum::default());
        for p in forms.map(Result::unwrap) {
            for (n_senders, n_receivers) in [(0, 3), (1, 0), (3, 5), (5, 9), (7, 40), (150, 200)] {
                let (senders, receivers) = (&nodes[200 - n_senders..], &nodes[..n_receivers]);
                let plain: f64 =
                    senders.iter().map(|&i| p.sum_over(i, receivers, |_, _, p| p)).sum();
                let halves = receivers.split_at(n_receivers / 2).into();
                let fast = sum.of(&p, senders, halves);
                assert!((fast - plain).abs() <= 1e-12 * plain, "{fast} against {plain}");
                if let Form::Odds(nodes, blocks) = &p.form {
                    assert_eq!(
                        fast,
                        sum.computed((&p, nodes, blocks), senders, halves),
                        "the portable build differs"
                    );
                }
            }
        }
    }
}
