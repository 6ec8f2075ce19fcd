//! Markov chains on the reference set, each with the uniform distribution as its limit.

mod bit_matrix;
mod board;
mod cancelling;
mod confined;
mod defaults;
mod density;
mod detour;
mod markov_draw;
mod offers;
mod partners;
mod reversal;
mod schlaufe;
mod settings;
mod stubs;
mod subset;
mod swap;
mod taken;
#[cfg(test)]
mod tests;
mod thaw;
mod trade;
mod weighted;

use std::sync::Arc;

use rand::RngExt;

use self::board::{Board, Table, Target, Uniform};
use self::defaults::Crowding;
use self::density::Density;
use self::markov_draw::MarkovDraw;
pub use self::settings::{Kernel, Method, Settings};
use self::stubs::Layout;
pub(crate) use self::stubs::State;
use self::swap::Swaps;
use self::taken::Plan;
use self::thaw::Thaw;
use self::trade::Trades;
use self::weighted::Weighted;
use crate::error::{Error, Result, ensure};
use crate::graph::Graph;
use crate::job::Job;
use crate::random::Rng;
use crate::reference_set::ReferenceSet;

/// Sweeps between two bouts of the other moves in the hybrid chain.
const SWEEPS_PER_BOUT: usize = 8;

/// A run of the chain, or of its time reversal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Which of `n` things in a row comes `count`-th.
    #[inline(always)]
    fn nth(self, count: usize, n: usize) -> usize {
        match self {
            Self::Forward => count,
            Self::Backward => n - 1 - count,
        }
    }

    fn random(rng: &mut Rng) -> Self {
        if rng.random() { Self::Forward } else { Self::Backward }
    }
}

/// Moves tried, and those of them that changed the network.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub proposed: u64,
    pub accepted: u64,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.proposed += other.proposed;
        self.accepted += other.accepted;
    }
}

#[derive(Debug, Clone)]
enum Moves {
    Density(Density),
    Schlaufen,
    Swaps(Swaps),
    Trades(Trades),
}

/// A network of the reference set, and the means to move it.
#[derive(Debug, Clone)]
pub(crate) struct Chain {
    layout: Arc<Layout>,
    state: State,
    graph: Graph,
    moves: Moves,
    schlaufen: MarkovDraw,
    schlaufen_per_sweep: f64,
    thaw: Option<Thaw>,
    thaw_per_sweep: f64,
    table: Table,
    pub steps: usize,
}

impl Chain {
    /// A chain standing at the observed network.
    pub fn new(set: &ReferenceSet, settings: Settings, rng: &mut Rng) -> Result<Self> {
        ensure(0.0 < settings.lazy && settings.lazy < 1.0, "q must lie strictly between 0 and 1")?;
        ensure(settings.steps != Some(0), "steps must be at least 1")?;
        let (free_links, fixed_links) = set.free_and_fixed_links();
        let build =
            |links: &[_]| Graph::from_valid(set.dyads.n_nodes(), links, set.dyads.is_directed());
        let free = build(&free_links);
        let graph = build(&[free_links, fixed_links.clone()].concat());
        let layout = Arc::new(Layout::new(&graph, &free, set.dyads.clone(), set.groups.clone()));
        let mut chain = Self {
            state: layout.random_matching(&free, rng),
            graph,
            moves: Moves::Schlaufen,
            schlaufen: MarkovDraw::new(&layout, layout.senders().nodes.clone(), settings.lazy),
            schlaufen_per_sweep: 0.0,
            thaw: set.keeps_degrees.then(|| Thaw::new(&layout)),
            thaw_per_sweep: 0.0,
            table: Table::default(),
            steps: 1,
            layout,
        };
        if set.keeps_degrees {
            chain.set_method(settings.method, settings.lazy);
            chain.steps = settings.steps.unwrap_or(chain.steps);
        } else {
            chain.moves = Moves::Density(Density::new(&set.dyads, fixed_links, free.n_links()));
        }
        Ok(chain)
    }

    /// Sets the moves, and their default run length.
    fn set_method(&mut self, method: Method, lazy: f64) {
        let layout = &*self.layout;
        let crowding = Crowding::estimate(layout);
        let (Method::Hybrid(kernel) | Method::WithinGroups(kernel)) = method else {
            // The paper's walks also visit nodes without arcs, and end there.
            let senders: Vec<_> = self.graph.nodes().filter(|&i| layout.dyads.sends(i)).collect();
            self.steps = defaults::schlaufen_steps(layout, senders.len(), &crowding, lazy);
            self.schlaufen = MarkovDraw::new(layout, senders, lazy);
            return;
        };
        self.moves = match kernel {
            Kernel::Automatic if crowding.favours_trades(layout) => {
                Moves::Trades(Trades::new(layout, false))
            }
            Kernel::Automatic | Kernel::Swaps => Moves::Swaps(Swaps::new(layout, Plan::Fastest)),
            Kernel::FilteredSwaps => Moves::Swaps(Swaps::new(layout, Plan::PoorFilters)),
            Kernel::Trades => Moves::Trades(Trades::new(layout, false)),
            Kernel::PortableTrades => Moves::Trades(Trades::new(layout, true)),
        };
        self.steps = match &self.moves {
            Moves::Swaps(swaps) => {
                let added = self.thaw.as_ref().map_or(0, |thaw| thaw.added_sweeps(layout));
                crowding.swap_passes(layout).div_ceil(swaps.n_passes()) + added
            }
            _ => defaults::TRADE_SWEEPS,
        };
        self.steps = self.steps.max(defaults::fewest_sweeps(layout));
        if method == Method::Hybrid(kernel) {
            self.schlaufen_per_sweep = defaults::schlaufen_in_hybrid(layout) / self.steps as f64;
            let n_tries = self.thaw.as_ref().map_or(0.0, Thaw::n_tries);
            self.thaw_per_sweep = n_tries / self.steps as f64;
            if n_tries > layout.n_links() as f64 {
                self.table = Table::with_cells(layout);
            }
        }
    }

    /// The default chain, standing where this one stands.
    pub fn with_default_moves(&self) -> Self {
        let mut chain = self.clone();
        if !matches!(self.moves, Moves::Density(_)) {
            let Settings { method, lazy, .. } = Settings::default();
            chain.schlaufen =
                MarkovDraw::new(&self.layout, self.layout.senders().nodes.clone(), lazy);
            chain.set_method(method, lazy);
        }
        chain
    }

    /// Leaves only swaps or trades, and schlaufen steps.
    pub fn drop_thawing_moves(&mut self) {
        (self.thaw, self.thaw_per_sweep) = (None, 0.0);
    }

    /// Makes a network's long-run probability proportional to the product of its links' weights.
    pub fn set_weights(&mut self, weights: Vec<f64>) -> Result<()> {
        let Moves::Trades(trades) = &mut self.moves else {
            return Err(Error::Invalid("a weighted chain needs the trades kernel".into()));
        };
        trades.weighted = Some(Weighted::new(self.graph.n_nodes(), weights)?);
        Ok(())
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Jumps to another state of this chain. `graph` catches up at the next run.
    pub fn restart_from(&mut self, state: &State) {
        self.state.copy_from_slice(state);
    }

    /// Makes the transitions of one draw.
    pub fn run(&mut self, direction: Direction, rng: &mut Rng, job: &Job) -> Tally {
        let mut tally = Tally::default();
        match &mut self.moves {
            Moves::Density(density) => {
                density.draw(&self.layout.dyads, &mut self.graph, rng);
                let accepted = u64::from(density.can_move());
                return Tally { proposed: 1, accepted };
            }
            Moves::Schlaufen => tally = self.on_board([self.steps, 0], direction, rng, job),
            Moves::Swaps(_) | Moves::Trades(_) => {
                let n_bouts = self.steps.div_ceil(SWEEPS_PER_BOUT);
                for count in job.over(0..n_bouts) {
                    let done = direction.nth(count, n_bouts) * SWEEPS_PER_BOUT;
                    tally += self.bout(SWEEPS_PER_BOUT.min(self.steps - done), direction, rng, job);
                }
            }
        }
        self.layout.write(&self.state, &mut self.graph);
        tally
    }

    /// Sweeps and then their share of the other moves; backwards, the other way round.
    fn bout(&mut self, sweeps: usize, direction: Direction, rng: &mut Rng, job: &Job) -> Tally {
        let counts = [self.schlaufen_per_sweep, self.thaw_per_sweep].map(|per_sweep| {
            let share = per_sweep * sweeps as f64;
            share as usize + usize::from(rng.random_bool(share.fract()))
        });
        let mut tally = Tally::default();
        if direction == Direction::Backward {
            tally += self.on_board(counts, direction, rng, job);
        }
        let (layout, state, run) = (&*self.layout, &mut self.state, (sweeps, direction));
        tally += match &mut self.moves {
            Moves::Swaps(swaps) => swaps.run(layout, state, run, rng, job),
            Moves::Trades(trades) => trades.run(layout, state, run, rng, job),
            Moves::Density(_) | Moves::Schlaufen => Tally::default(),
        };
        if direction == Direction::Forward {
            tally += self.on_board(counts, direction, rng, job);
        }
        tally
    }

    /// So many schlaufen steps, and then so many thawing moves.
    fn on_board(
        &mut self,
        counts: [usize; 2],
        direction: Direction,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let target: &mut dyn Target = match &mut self.moves {
            Moves::Trades(Trades { weighted: Some(weighted), .. }) => weighted,
            _ => &mut Uniform,
        };
        let (schlaufen, thaw) = (&mut self.schlaufen, &self.thaw);
        let moves = |board: &mut Board| {
            let mut accepted = 0;
            for kind in (0..2).map(|count| direction.nth(count, 2)) {
                let step = |_: &usize| match (kind, thaw) {
                    (1, Some(thaw)) => thaw.step(board, rng),
                    _ => schlaufen.step(board, rng),
                };
                accepted += job.over(0..counts[kind]).filter(step).count() as u64;
            }
            accepted
        };
        let accepted = self.table.lay(&self.layout, &mut self.state, target, moves);
        Tally { proposed: (counts[0] + counts[1]) as u64, accepted }
    }
}
