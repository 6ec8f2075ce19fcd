//! The chain under controls, which strays from their totals and is looked at only when it is back.
//!
//! Its moves aim at exp(θ′T − Σ (T − t)² / 2σ²), for totals T and targets t. That is constant where
//! all counts are on target, and a step is one visit there. A reversible chain that is watched only
//! on a subset is reversible on it, and reaches all of it if the straying chain does.

use std::sync::Arc;

use rand::{Rng as _, RngExt};

use super::Tally;
use super::markov_draw::MarkovDraw;
use super::reversal::turn_triangle;
use super::straying::Straying;
use super::thaw::Thaw;
use crate::chain::layout::board::{Board, Link, Table, Target};
use crate::chain::layout::partners::Partners;
use crate::chain::layout::stubs::{Layout, State};
use crate::graph::Node;
use crate::job::Job;
use crate::random::{Rng, one_of, roughly_below};

/// With reciprocity, this share of the swaps offers to return an arc. A blind swap would next to
/// never make a mutual dyad in a large network, and so could not break one either.
const RETURNING: f64 = 0.1;
/// And this share tries to turn a triangle round, the only move that a tournament allows.
const TURNING: f64 = 0.1;
/// A run gives up after this many times its expected moves, and `SPARE_MOVES` more.
const PATIENCE: f64 = 50.0;
const SPARE_MOVES: f64 = 1e5;

#[derive(Debug, Clone)]
pub(in crate::chain) struct Controlled {
    pub target: Straying,
    /// Picks partners in proportion to their weights, so that more swaps are accepted.
    partners: Arc<Partners>,
    /// The moves of a default draw: swaps, schlaufen steps and thawing moves.
    pub moves: [f64; 3],
    pub moves_per_visit: f64,
    start: State,
}

impl Controlled {
    pub fn new(layout: &Layout, target: Straying, moves: [f64; 3], moves_per_visit: f64) -> Self {
        let weight = |dyad| target.appeal(dyad);
        let partners = Partners::weighted(layout, target.has_weights().then_some(&weight));
        Self { partners: Arc::new(partners), target, moves, moves_per_visit, start: State::new() }
    }

    pub fn default_visits(&self) -> usize {
        (self.moves.iter().sum::<f64>() / self.moves_per_visit).ceil().max(1.0) as usize
    }

    /// A random scan, and so its own time reversal. So is giving up and staying at the start, since
    /// a path and its reverse are equally long.
    pub fn run(
        &mut self,
        (layout, state, table): (&Layout, &mut State, &mut Table),
        (schlaufen, thaw): (&mut MarkovDraw, Option<&Thaw>),
        visits: usize,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        if layout.n_links() == 0 {
            return Tally::default();
        }
        self.start.clone_from(state);
        self.target.stand_at(layout, state);
        let limit = (PATIENCE * visits as f64 * self.moves_per_visit + SPARE_MOVES) as u64;
        // The kinds of move, as stretches of 32 random bits.
        let [swaps, schlaufen_steps, _] = self.moves;
        let [returning, turning] =
            [RETURNING, TURNING].map(|s| s * f64::from(self.target.counts_mutual()));
        let ends = [
            returning * (1.0 - turning) * swaps,
            (1.0 - turning) * swaps,
            swaps,
            swaps + schlaufen_steps,
        ];
        let ends =
            ends.map(|moves| (moves / self.moves.iter().sum::<f64>() * 2f64.powi(32)) as u64);
        let (partners, mut tally, mut left) = (&*self.partners, Tally::default(), visits);
        table.lay(layout, state, &mut self.target, |board| {
            let mut is_back = true;
            while left > 0 && tally.proposed < limit && !job.is_cancelled() {
                let bits = rng.next_u64();
                let stub = roughly_below(bits as u32, layout.owners.len());
                let moved = match (bits >> 32, thaw) {
                    (kind, _) if kind < ends[1] => swap(board, partners, stub, kind < ends[0], rng),
                    (kind, _) if kind < ends[2] => turn_triangle(board, stub, rng),
                    (kind, Some(thaw)) if kind >= ends[3] => thaw.step(board, rng),
                    _ => schlaufen.step(board, rng),
                };
                if moved {
                    is_back = board.target.is_on_target();
                }
                tally += Tally { proposed: 1, accepted: moved.into() };
                left -= usize::from(is_back);
            }
        });
        if left > 0 {
            state.copy_from_slice(&self.start);
        }
        tally
    }
}

/// The node of `kept` takes a new partner from the group of its present one. The weights decide
/// first and the totals second, which is cheaper than both at once and reversible all the same.
#[inline(always)]
fn swap(
    board: &mut Board<Straying>,
    partners: &Partners,
    kept: usize,
    returning: bool,
    rng: &mut Rng,
) -> bool {
    let (layout, given) = (board.layout, board.far(kept));
    let (group, reciprocity) = (layout.group_at(given), board.target.counts_mutual());
    let opposite = &layout.sides[layout.opposite(layout.side_of(kept))];
    let taken = if returning {
        let pick = |node, rng: &mut Rng| {
            Some(opposite.stubs(node)).filter(|stubs| !stubs.is_empty()).map(|s| one_of(s, rng))
        };
        let admirer = pick(layout.owners[kept], rng).map(|stub| board.state()[stub].node);
        admirer.filter(|&node| layout.group(node) == group).and_then(|node| pick(node, rng))
    } else {
        partners.pick(layout, kept, group, rng)
    };
    let Some(taken) = taken else { return false };
    let other = board.far(taken);
    let dyads @ [ij, kl, il, kj] = [[kept, given], [other, taken], [kept, taken], [other, given]]
        .map(|[a, b]| board.dyad(a, b));
    let (weight, appeal) = (|dyad| board.target.weight(dyad), |dyad| board.target.appeal(dyad));
    let [before, after] =
        [weight(ij) * weight(kl) * appeal(il), weight(il) * weight(kj) * appeal(ij)];
    let is_open = board.is_open(kept, taken) & board.is_open(other, given);
    if !(is_open & (rng.random::<f64>() * before < after)) {
        return false;
    }
    let (mut odds, mut mutual) = (1.0, 0.0);
    if reciprocity {
        let back = dyads.map(|[i, j]| board.link([j, i]));
        match [&back[..2], &back[2..]].map(|pair| pair == [Link::Free; 2]) {
            [true, false] => return swap_mutual(board, [kept, taken], dyads, rng),
            [false, true] => return false,
            _ => {}
        }
        // How much likelier the offer of a partner is for its arc the other way.
        let boost = |stub: usize, dyad, back| match back {
            Link::Free => {
                let stubs = [kept, stub].map(|stub| opposite.degree(layout.owners[stub]) as f64);
                let blind = appeal(dyad) / partners.n_choices(layout, kept, group);
                1.0 + RETURNING / ((1.0 - RETURNING) * blind * stubs[0] * stubs[1])
            }
            _ => 1.0,
        };
        odds = boost(given, ij, back[0]) / boost(taken, il, back[2]);
        let count = |pair: &[Link]| pair.iter().filter(|&&link| link != Link::None).count() as f64;
        mutual = count(&back[2..]) - count(&back[..2]);
    }
    odds *= board.target.odds_of_swap(dyads, mutual);
    let accepted = odds >= 1.0 || rng.random::<f64>() < odds;
    if accepted {
        board.swap(kept, taken);
        board.keep();
    }
    accepted
}

/// Swaps two mutual dyads whole, which keeps their number.
fn swap_mutual(
    board: &mut Board<Straying>,
    [kept, taken]: [usize; 2],
    [ij, kl, il, kj]: [[Node; 2]; 4],
    rng: &mut Rng,
) -> bool {
    let layout = board.layout;
    // The same nodes' stubs on their other sides, where they meet their present partners.
    let [kept_back, taken_back] = [kept, taken].map(|stub| {
        let mut stubs =
            layout.sides[layout.opposite(layout.side_of(stub))].stubs(layout.owners[stub]);
        stubs.find(|&back| board.state()[back].node == board.state()[stub].node).expect("mutual")
    });
    let weight = |dyad| board.target.weight(dyad);
    let counted_already = weight(il) / weight(ij) * weight(kj) / weight(kl);
    board.swap(kept_back, taken_back)
        && board.swap(kept, taken)
        && board.decide(1.0 / counted_already, rng)
}
