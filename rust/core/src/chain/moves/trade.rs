//! Curveball trades within a group (Strona et al. 2014; Carstens, Berger and Strona 2018).
//!
//! Two senders of one group pool the receivers that only one of them links to, and deal them
//! out again; two receivers do the same with their senders. A trade is never refused, so trades
//! mix dense networks, where most swaps are. A round pairs off each group at random, and is its
//! own time reversal.

use std::sync::Arc;

use rand::seq::SliceRandom;

use super::weighted::Weighted;
use super::{Direction, Tally};
use crate::chain::layout::bit_matrix::{BitMatrix, for_each_one};
use crate::chain::layout::stubs::{End, Layout, SENDERS};
use crate::chain::layout::subset;
use crate::cpu::has_bmi2;
use crate::job::Job;
use crate::random::Rng;

/// A side's rows: one for each of its `nodes`, with a column for each node of the opposite side.
#[derive(Debug)]
struct Axis {
    /// Each node's row.
    rows: Vec<u32>,
    barred: BitMatrix,
}

#[derive(Debug, Clone)]
pub(in crate::chain) struct Trades {
    axes: Arc<[Axis]>,
    /// The arcs, by side. Between rounds only the senders' matrix is up to date.
    matrices: Vec<BitMatrix>,
    use_bmi2: bool,
    portable: bool,
    /// Set in a weighted chain.
    pub weighted: Option<Weighted>,
    order: Vec<u32>,
    pool: Vec<u64>,
    chosen: Vec<u64>,
    packed: Vec<u64>,
    next_stub: Vec<usize>,
}

impl Trades {
    /// `portable` forgoes the processor's bit instructions, and the shortcut for rows of one word.
    /// It changes the speed, never the draws.
    pub fn new(layout: &Layout, portable: bool) -> Self {
        let size = |side: usize| layout.sides[side].nodes.len();
        let empty = |side| BitMatrix::new(size(side), size(layout.opposite(side)));
        let rows_of = |side: usize| {
            let mut rows = vec![0; layout.dyads.n_nodes()];
            for (row, &node) in layout.sides[side].nodes.iter().enumerate() {
                rows[node as usize] = row as u32;
            }
            rows
        };
        let axis = |side: usize| {
            let (mut barred, columns) = (empty(side), rows_of(layout.opposite(side)));
            for (row, &node) in layout.sides[side].nodes.iter().enumerate() {
                for other in layout.barred(side, node) {
                    barred.flip(row, columns[other as usize] as usize);
                }
            }
            Axis { rows: rows_of(side), barred }
        };
        let sides = 0..layout.sides.len();
        let width = sides.clone().map(size).max().unwrap_or(0).div_ceil(64);
        Self {
            axes: sides.clone().map(axis).collect(),
            matrices: sides.map(empty).collect(),
            use_bmi2: !portable && has_bmi2(),
            portable,
            weighted: None,
            order: Vec::new(),
            pool: vec![0; width],
            chosen: vec![0; width],
            packed: vec![0; width + 2],
            next_stub: Vec::new(),
        }
    }

    pub fn run(
        &mut self,
        layout: &Layout,
        state: &mut [End],
        run: (usize, Direction),
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        self.load(layout, state);
        let tally = match self.use_bmi2 {
            // SAFETY: `use_bmi2` is set only if the processor has the features enabled there.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { self.sweeps_with_bmi2(layout, run, rng, job) },
            _ => self.sweeps(layout, run, subset::deposit, rng, job),
        };
        self.store(layout, state);
        tally
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn sweeps_with_bmi2(
        &mut self,
        layout: &Layout,
        run: (usize, Direction),
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let deposit = |bits, mask| std::arch::x86_64::_pdep_u64(bits, mask);
        self.sweeps(layout, run, deposit, rng, job)
    }

    /// A sweep is a round among the senders and a round among the receivers.
    #[inline(always)]
    fn sweeps(
        &mut self,
        layout: &Layout,
        (sweeps, direction): (usize, Direction),
        deposit: impl Fn(u64, u64) -> u64 + Copy,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let mut tally = Tally::default();
        for count in job.over(0..2 * sweeps) {
            let side = direction.nth(count % 2, 2) % layout.sides.len();
            if side != SENDERS {
                self.transpose(SENDERS);
            }
            tally += self.round(layout, side, deposit, rng);
            if side != SENDERS {
                self.transpose(side);
            }
        }
        tally
    }

    #[inline(always)]
    fn transpose(&mut self, from: usize) {
        if let Ok([source, target]) = self.matrices.get_disjoint_mut([from, 1 - from]) {
            source.transpose_into(target);
        }
    }

    #[inline(always)]
    fn round(
        &mut self,
        layout: &Layout,
        side: usize,
        deposit: impl Fn(u64, u64) -> u64 + Copy,
        rng: &mut Rng,
    ) -> Tally {
        let mut tally = Tally::default();
        let n_rows = layout.sides[side].nodes.len();
        self.order.clear();
        self.order.extend(0..n_rows as u32);
        for group in &layout.sides[side].groups {
            self.order[group.clone()].shuffle(rng);
        }
        // Undirected trades in different groups do not commute, so the groups' order must be as
        // likely as its reverse.
        let groups = &layout.sides[side].groups;
        let direction = Direction::random(rng);
        if layout.is_directed()
            && self.weighted.is_none()
            && !self.portable
            && let Some(rows) = self.matrices[side].as_words_mut()
            && let Some(barred) = self.axes[side].barred.as_words()
        {
            for count in 0..groups.len() {
                let group = groups[direction.nth(count, groups.len())].clone();
                for &pair in self.order[group].as_chunks().0 {
                    tally.proposed += 1;
                    tally.accepted += u64::from(trade_words(rows, barred, pair, deposit, rng));
                }
            }
            return tally;
        }
        for count in 0..groups.len() {
            let group = &groups[direction.nth(count, groups.len())];
            for first in (group.start..group.end - 1).step_by(2) {
                let pair = [first, first + 1].map(|place| self.order[place] as usize);
                tally.proposed += 1;
                tally.accepted += u64::from(self.trade(layout, side, pair, deposit, rng));
            }
        }
        tally
    }

    /// Returns whether the network changed.
    #[inline(always)]
    fn trade(
        &mut self,
        layout: &Layout,
        side: usize,
        [a, b]: [usize; 2],
        deposit: impl Fn(u64, u64) -> u64,
        rng: &mut Rng,
    ) -> bool {
        let (matrix, barred) = (&mut self.matrices[side], &self.axes[side].barred);
        let width = matrix.row(a).len();
        let (pool, chosen) = (&mut self.pool[..width], &mut self.chosen[..width]);
        let (mut held, mut pooled) = (0, 0);
        for (w, word) in pool.iter_mut().enumerate() {
            *word = (matrix.row(a)[w] ^ matrix.row(b)[w]) & !(barred.row(a)[w] | barred.row(b)[w]);
            held += (*word & matrix.row(a)[w]).count_ones();
            pooled += word.count_ones();
        }
        if held == 0 || held == pooled {
            return false;
        }
        match &mut self.weighted {
            None => subset::choose(pool, (held, pooled), &mut self.packed, chosen, deposit, rng),
            Some(weighted) => {
                weighted.list(layout, side, [a, b], pool, matrix.row(a));
                weighted.exchange(held as usize, chosen, rng);
            }
        }
        // From here on `chosen` holds the columns that change hands.
        let mut any = 0;
        for (w, word) in chosen.iter_mut().enumerate() {
            *word ^= matrix.row(a)[w] & pool[w];
            matrix.row_mut(a)[w] ^= *word;
            matrix.row_mut(b)[w] ^= *word;
            any |= *word;
        }
        if !layout.is_directed() {
            for_each_one(chosen, |column| {
                matrix.flip(column, a);
                matrix.flip(column, b);
            });
        }
        any != 0
    }

    fn load(&mut self, layout: &Layout, state: &[End]) {
        let (matrix, columns) =
            (&mut self.matrices[SENDERS], &self.axes[layout.opposite(SENDERS)].rows);
        matrix.clear();
        for (row, &node) in layout.senders().nodes.iter().enumerate() {
            for end in &state[layout.senders().stubs(node)] {
                matrix.flip(row, columns[end.node as usize] as usize);
            }
        }
    }

    /// Matches the stubs in a fixed order. That is safe because neither trades nor schlaufen
    /// look at the order of a node's stubs; it would not be safe before a pass of swaps.
    fn store(&mut self, layout: &Layout, state: &mut [End]) {
        let (receivers, next) = (layout.receivers(), &mut self.next_stub);
        next.clear();
        next.extend(receivers.nodes.iter().map(|&j| receivers.stubs(j).start));
        for (row, &i) in layout.senders().nodes.iter().enumerate() {
            let directed = layout.is_directed();
            let mut stub = if directed { layout.senders().stubs(i).start } else { next[row] };
            for_each_one(self.matrices[SENDERS].row(row), |column| {
                if directed || column > row {
                    layout.join(state, stub, next[column]);
                    next[column] += 1;
                    stub += 1;
                }
            });
        }
    }
}

/// As `Trades::trade`, in a directed and unweighted chain whose rows are one word.
#[inline(always)]
fn trade_words(
    rows: &mut [u64],
    barred: &[u64],
    pair: [u32; 2],
    deposit: impl Fn(u64, u64) -> u64,
    rng: &mut Rng,
) -> bool {
    let [a, b] = pair.map(|row| row as usize);
    let pool = (rows[a] ^ rows[b]) & !(barred[a] | barred[b]);
    let held = pool & rows[a];
    let sizes = (held.count_ones(), pool.count_ones());
    let changing = held ^ subset::choose_in_word(pool, sizes, deposit, rng);
    rows[a] ^= changing;
    rows[b] ^= changing;
    changing != 0
}
