//! The chain under controls, which strays from their totals and is looked at only when it is back.
//!
//! Its moves aim at exp(θ′T − Σ (T − t)² / 2σ²), for totals T and targets t. That is constant where
//! all counts are on target, and a step is one visit there. A reversible chain that is watched only
//! on a subset is reversible on it, and reaches all of it if the straying chain does.

use std::sync::Arc;

use rand::{Rng as _, RngExt};

use super::connecting_moves::ConnectingMoves;
use super::markov_draw::MarkovDraw;
use super::reversal::turn_triangle;
use super::straying::Straying;
use super::weighted_swap::{Offer, Verdict, WeightedSwaps, finish};
use super::{Direction, Tally};
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{Layout, State};
use crate::chain::layout::workspace::{Table, Workspace};
use crate::job::Job;
use crate::random::{Rng, fraction, one_of};

/// Moves come in blocks of this many of one kind, which the processor can predict.
const BLOCK: usize = 32;

/// A run gives up after so many times its expected moves, and `SPARE_MOVES` more.
const MOST_MOVES_FACTOR: f64 = 50.0;
const SPARE_MOVES: f64 = 1e5;

/// While a run settles, the coefficients' errors shrink by about e to the power of this.
const LEANING: f64 = 4.0;

/// The moves that a default draw tries.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::chain) struct Mix {
    pub swaps: f64,
    /// Swaps that favour a hidden class.
    pub class_swaps: f64,
    /// Turns of a triangle, the only move that a tournament allows.
    pub turns: f64,
    pub schlaufen: f64,
    pub connecting: f64,
}

impl Mix {
    pub fn total(&self) -> f64 {
        self.swaps + self.turns + self.schlaufen + self.connecting + self.class_swaps
    }
}

/// The chain under controls: its target, and its mixture of moves.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Controlled {
    pub target: Straying,
    pub swaps: WeightedSwaps,
    pub moves: Mix,
    /// The expected moves from one visit to the next.
    pub moves_per_visit: f64,
    /// How many offers are made at once. It changes the speed, never the draws.
    pub ahead: usize,
    /// Where the present run began.
    start: State,
}

impl Controlled {
    pub fn new(
        layout: &Layout,
        target: Straying,
        partners: Arc<Partners>,
        moves: Mix,
        moves_per_visit: f64,
    ) -> Self {
        let swaps = WeightedSwaps::new(layout, &target, partners);
        Self { swaps, target, moves, moves_per_visit, ahead: BLOCK, start: State::new() }
    }

    /// The visits in a default draw.
    pub fn default_visits(&self) -> usize {
        (self.moves.total() / self.moves_per_visit).ceil().max(1.0) as usize
    }

    /// The moves after which a run of so many visits gives up, and returns to its start.
    pub fn most_moves(&self, visits: usize) -> u64 {
        (MOST_MOVES_FACTOR * (visits as f64 * self.moves_per_visit) + SPARE_MOVES) as u64
    }

    /// Moves until the counts have been on target `visits` times, or gives up and stays at the
    /// start.
    ///
    /// A run is its own time reversal: it starts anywhere in a block, so any series of moves is as
    /// likely as its reverse. Giving up keeps that, since a path and its reverse are equally long.
    pub fn run(
        &mut self,
        (layout, state, table): (&Layout, &mut State, &mut Table),
        (schlaufen, connecting_moves): (&mut MarkovDraw, Option<&ConnectingMoves>),
        visits: usize,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        if layout.n_links() == 0 {
            return Tally::default();
        }
        self.start.clone_from(state);
        self.target.stand_at(layout, state);
        let limit = self.most_moves(visits);
        let mut countdown = Countdown::new(visits);
        let mut blocks = Blocks {
            mix: self.moves,
            swaps: &self.swaps,
            ahead: self.ahead,
            schlaufen,
            connecting_moves,
        };
        table.with_workspace(layout, state, &mut self.target, |workspace| {
            let mut n = one_of(1..BLOCK + 1, rng);
            while countdown.left > 0 && countdown.tally.proposed <= limit && !job.is_cancelled() {
                blocks.make(workspace, n, &mut countdown, rng);
                n = BLOCK;
            }
        });
        if countdown.left > 0 || countdown.tally.proposed > limit {
            state.copy_from_slice(&self.start);
        }
        countdown.tally
    }

    /// Makes the moves that `visits` should take, and then goes on until the counts are on target.
    /// Returns whether they are; if not, the run stays at its start.
    ///
    /// A hidden trait pulls the totals away from their targets, where the null's coefficients would
    /// leave them. So this fits the coefficients on the way, which later runs then keep.
    pub fn settle(
        &mut self,
        (layout, state, table): (&Layout, &mut State, &mut Table),
        (schlaufen, connecting_moves): (&mut MarkovDraw, Option<&ConnectingMoves>),
        visits: usize,
        rng: &mut Rng,
        job: &Job,
    ) -> bool {
        if layout.n_links() == 0 {
            return true;
        }
        self.start.clone_from(state);
        self.target.stand_at(layout, state);
        self.target.stop_leaning();
        let limit = self.most_moves(visits);
        let n_blocks = (visits as f64 * self.moves_per_visit / BLOCK as f64).ceil();
        let mut blocks = Blocks {
            mix: self.moves,
            swaps: &self.swaps,
            ahead: self.ahead,
            schlaufen,
            connecting_moves,
        };
        table.with_workspace(layout, state, &mut self.target, |workspace| {
            let mut countdown = Countdown::new(usize::MAX);
            for _ in job.over(0..n_blocks as usize) {
                blocks.make(workspace, BLOCK, &mut countdown, rng);
                workspace.target.lean(LEANING / n_blocks);
            }
            countdown.left = usize::from(!countdown.is_back);
            while countdown.left > 0 && countdown.tally.proposed <= limit && !job.is_cancelled() {
                blocks.make(workspace, BLOCK, &mut countdown, rng);
            }
        });
        if !self.target.is_on_target() {
            state.copy_from_slice(&self.start);
        }
        self.target.is_on_target()
    }
}

/// The moves of one run.
struct Blocks<'a> {
    mix: Mix,
    swaps: &'a WeightedSwaps,
    ahead: usize,
    schlaufen: &'a mut MarkovDraw,
    connecting_moves: Option<&'a ConnectingMoves>,
}

impl Blocks<'_> {
    /// Makes `n` moves of one random kind, unless the last visit comes first.
    #[inline(always)]
    fn make(
        &mut self,
        workspace: &mut Workspace<Straying>,
        n: usize,
        countdown: &mut Countdown,
        rng: &mut Rng,
    ) {
        let Mix { turns, swaps, class_swaps, connecting, .. } = self.mix;
        let (kind, stubs) = (rng.random::<f64>() * self.mix.total(), workspace.layout.owners.len());
        let stub = one_of(0..stubs, rng);
        if kind < turns {
            countdown.run(workspace, n, |workspace| turn_triangle(workspace, rng));
        } else if kind < turns + swaps {
            sweep(self.swaps, workspace, (stub, n, self.ahead), countdown, rng);
        } else if kind < turns + swaps + class_swaps {
            countdown.run(workspace, n, |workspace| {
                self.swaps.swap_by_class(workspace, one_of(0..stubs, rng), rng)
            });
        } else if let Some(connecting_moves) =
            self.connecting_moves.filter(|_| kind < turns + swaps + class_swaps + connecting)
        {
            countdown.run(workspace, n, |workspace| connecting_moves.step(workspace, rng));
        } else {
            countdown.run(workspace, n, |workspace| self.schlaufen.step(workspace, rng));
        }
    }
}

/// Counts a run's visits down.
struct Countdown {
    left: usize,
    /// Whether the counts are on target, so that a refused move is a visit too.
    is_back: bool,
    tally: Tally,
}

impl Countdown {
    fn new(visits: usize) -> Self {
        Self { left: visits, is_back: true, tally: Tally::default() }
    }

    /// How many of `n` moves that change nothing fit before the last visit.
    fn room(&self, n: usize) -> usize {
        if self.is_back { n.min(self.left) } else { n }
    }

    /// Counts `n` moves that change nothing.
    fn stand_still(&mut self, n: usize) {
        self.tally.proposed += n as u64;
        self.left -= if self.is_back { n } else { 0 };
    }

    /// Counts one move, which may have changed the totals.
    #[inline(always)]
    fn tick(&mut self, moved: bool, target: &Straying) {
        self.is_back = target.is_on_target();
        self.tally.accepted += u64::from(moved);
        self.stand_still(1);
    }

    /// Makes `n` moves, unless the last visit comes first.
    #[inline(always)]
    fn run(
        &mut self,
        workspace: &mut Workspace<Straying>,
        n: usize,
        mut step: impl FnMut(&mut Workspace<Straying>) -> bool,
    ) {
        for _ in 0..n {
            match self.left > 0 && step(workspace) {
                true => self.tick(true, workspace.target),
                false => self.stand_still(self.room(1)),
            }
        }
    }
}

/// Offers swaps to `n` stubs in a row, from `stub` on either way round its side. Neighbouring stubs
/// read the same rows of the tables.
#[inline(never)]
fn sweep(
    swaps: &WeightedSwaps,
    workspace: &mut Workspace<Straying>,
    (stub, n, ahead): (usize, usize, usize),
    countdown: &mut Countdown,
    rng: &mut Rng,
) {
    let side = workspace.layout.side_of(stub);
    let stubs = workspace.layout.sides[side].all_stubs();
    let stride = if Direction::random(rng) == Direction::Forward { 1 } else { stubs.len() - 1 };
    let (mut offers, mut place) = ([Offer::default(); BLOCK], stub - stubs.start);
    for offer in &mut offers[..n] {
        (offer.kept, offer.bits) = ((stubs.start + place) as u32, rng.next_u64());
        // The sum modulo the number of stubs, without a division.
        place = (place + stride).min((place + stride).wrapping_sub(stubs.len()));
    }
    let find = swaps.finder(workspace, side);
    for mut offers in offers[..n].chunks_mut(ahead) {
        swaps.make(workspace, side, offers);
        loop {
            let (n_refused, verdict) =
                find(swaps, workspace, &offers[..countdown.room(offers.len())]);
            countdown.stand_still(n_refused);
            offers = &mut offers[n_refused..];
            match verdict {
                Verdict::Passed(returns) => {
                    let uniform = fraction(rng.next_u64());
                    let moved = finish(workspace, side, (&offers[0], returns), uniform);
                    countdown.tick(moved, workspace.target);
                    offers = &mut offers[1..];
                }
                Verdict::Stale => swaps.make(workspace, side, &mut offers[..1]),
                Verdict::End => break,
            }
        }
    }
}
