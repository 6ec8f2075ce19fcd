//! How the counts among the controls change under swaps, and what holding them therefore costs.
//!
//! The swaps are sampled from the fitted model, not from the observed network, so that a run length
//! may depend on them.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};

use crate::chain::layout::odds::gcd;
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{Layout, SENDERS};
use crate::controls::{Controls, Hold};
use crate::graph::Node;
use crate::random::{Rng, one_of};

/// The swaps sampled, over the squared number of indicators. With more of those, the swaps that
/// change few are rarer, and they are the ones that pass.
const SWAPS_SAMPLED: usize = 64;

/// A total that every draw must match exactly.
#[derive(Debug, Clone, Copy)]
struct Count {
    /// Its place among the totals.
    place: usize,
    /// Every swap changes it by a multiple of this: 2 for "the same sex", for example.
    step: f64,
    /// Its standard deviation in the model, in steps.
    spread: f64,
}

/// How much a sample of swaps changes the counts.
#[derive(Debug)]
pub(super) struct CountSteps {
    counts: Vec<Count>,
    /// For each sampled swap, the sum of its squared changes, in steps. It is at least 1, because
    /// the arcs that cannot move without changing a count are the slowest.
    squares: Vec<f64>,
}

impl CountSteps {
    /// Samples swaps with a fixed seed, and measures their changes to the counts.
    pub fn sample(
        layout: &Layout,
        partners: &Partners,
        controls: &Controls,
        holds: &[Hold],
    ) -> Self {
        let places: Vec<_> = (0..holds.len()).filter(|&k| holds[k].offset.is_none()).collect();
        let n_indicators = places.iter().filter(|&&k| k < controls.n_covariates()).count();
        let n_swaps = if layout.n_links() > 0 { SWAPS_SAMPLED * n_indicators.pow(2) } else { 0 };
        let mut rng = Rng::seed_from_u64(0);
        let swaps: Vec<_> =
            (0..n_swaps).filter_map(|_| likely_swap(layout, partners, &mut rng)).collect();
        // The change in the mutual dyads depends on the network, and is left out.
        let change = |swap: &[[Node; 2]; 4], place: usize| {
            let [ij, kl, il, kj] =
                swap.map(|dyad| controls.at(dyad).get(place).map_or(0.0, |&z| z));
            f64::from(il + kj - ij - kl)
        };
        let count = |&place: &usize| {
            let sizes = swaps.iter().map(|swap| change(swap, place).abs() as usize);
            let step = sizes.fold(0, gcd).max(1) as f64;
            Count { place, step, spread: holds[place].spread / step }
        };
        let counts: Vec<_> = places.iter().map(count).collect();
        let square = |swap| {
            let squares =
                counts.iter().map(|count| (change(swap, count.place) / count.step).powi(2));
            squares.sum::<f64>().max(1.0)
        };
        let mut squares: Vec<_> = swaps.iter().map(square).collect();
        if squares.is_empty() {
            squares.push(if counts.is_empty() { 0.0 } else { 1.0 });
        }
        Self { counts, squares }
    }

    /// The holds, with each count's σ set to so many of its steps.
    pub fn narrowed(&self, holds: &[Hold], spread: f64) -> Vec<Hold> {
        let mut holds = holds.to_vec();
        self.counts.iter().for_each(|count| holds[count.place].spread = spread * count.step);
        holds
    }

    /// The expected moves from one visit to the next, if the counts are roughly normal. A visit is
    /// a move that ends with all counts on target.
    pub fn moves_per_visit(&self, spread: f64) -> f64 {
        let width = |count: &Count| (TAU / (spread.powi(-2) + count.spread.powi(-2))).sqrt();
        self.counts.iter().map(|count| width(count).max(1.0)).product()
    }

    /// The share of swaps that the penalty lets pass while the counts stray: the Bhattacharyya
    /// overlap of two normal distributions that lie one swap apart.
    pub fn acceptance(&self, spread: f64) -> f64 {
        self.departure(2.0 * spread)
    }

    /// The share of swaps that the penalty lets pass when the counts are on target.
    pub fn departure(&self, spread: f64) -> f64 {
        let chances = self.squares.iter().map(|square| (-square / (2.0 * spread * spread)).exp());
        chances.sum::<f64>() / self.squares.len() as f64
    }
}

/// The two arcs lost and the two gained by a swap that the odds let pass; None if they refuse it.
fn likely_swap(layout: &Layout, partners: &Partners, rng: &mut Rng) -> Option<[[Node; 2]; 4]> {
    let i = one_of(layout.senders().all_stubs(), rng);
    let group = linked_group(layout, SENDERS, layout.group_at(i), rng);
    let (j, l) = (partners.pick(layout, i, group, rng)?, partners.pick(layout, i, group, rng)?);
    let other = linked_group(layout, layout.opposite(SENDERS), group, rng);
    let k = partners.pick(layout, l, other, rng)?;
    let swap @ [_, kl, _, kj] =
        [[i, j], [k, l], [i, l], [k, j]].map(|ends| ends.map(|stub| layout.owners[stub]));
    let is_swap = layout.owners[i] != layout.owners[k]
        && layout.owners[j] != layout.owners[l]
        && swap.iter().all(|&[from, to]| layout.dyads.is_free(from, to));
    let is_accepted = rng.random::<f64>() * partners.odds.weight(kl) < partners.odds.weight(kj);
    (is_swap && is_accepted).then_some(swap)
}

/// The group at the far end of a random arc of `group`, by the cross links.
fn linked_group(layout: &Layout, side: usize, group: usize, rng: &mut Rng) -> usize {
    let mut rank = one_of(0..layout.sides[side].group_stubs(group).len(), rng);
    let holds_rank = |&other: &usize| {
        let n_arcs = layout.cross_links(side, group, other);
        let is_here = rank < n_arcs;
        rank = rank.saturating_sub(n_arcs);
        is_here
    };
    (0..layout.n_groups).find(holds_rank).expect("the cross links sum to the stubs")
}
