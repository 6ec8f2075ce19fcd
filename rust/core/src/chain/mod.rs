//! Markov chains on the reference set, each with the uniform distribution as its limit.
//!
//! [`moves`] change the network, [`layout`] stores it, and [`tuning`] chooses the moves and how
//! long they run. The paper's Algorithm 1 is `moves/markov_draw.rs`, and Algorithm 2
//! `moves/schlaufe.rs`. Imports run one way: from `tuning` to `moves` to `layout`.

mod hidden;
mod layout;
mod moves;
#[cfg(test)]
pub(crate) mod tests;
mod tuning;

use std::sync::Arc;

use rand::RngExt;

pub use self::hidden::Settling;
use self::layout::odds::Odds;
use self::layout::partners::Partners;
pub(crate) use self::layout::stubs::State;
use self::layout::stubs::{Layout, SENDERS};
use self::layout::workspace::{Table, Target, Uniform, Workspace};
pub(crate) use self::moves::Direction;
use self::moves::Moves;
pub use self::moves::Tally;
use self::moves::connecting_moves::ConnectingMoves;
use self::moves::counted::Counted;
use self::moves::density::Density;
use self::moves::markov_draw::MarkovDraw;
use self::moves::trade::Trades;
use self::moves::weighted::Weighted;
use self::tuning::pairs::{TURN_SWEEPS, default_turns};
pub use self::tuning::settings::{Kernel, Method, Settings};
use self::tuning::tries::default_connecting_moves;
use crate::error::{Error, Result, ensure};
use crate::game::Game;
use crate::graph::Graph;
use crate::job::Job;
use crate::observer::Observer;
use crate::random::Rng;
use crate::reference_set::ReferenceSet;

/// The hybrid chain makes this many sweeps of swaps or trades in a row, and then their share of the
/// other moves. A *sweep* offers a move to every stub, or to every node.
const SWEEPS_PER_BATCH: usize = 8;

/// The two kinds of move that are made in a `Workspace`.
#[derive(Debug, Clone, Copy)]
enum MoveKind {
    Schlaufen,
    Connecting,
}

/// How many moves of each kind to make.
#[derive(Debug, Clone, Copy)]
struct MoveCounts {
    schlaufen: usize,
    connecting: usize,
}

/// A network of the reference set, and the means to move it.
#[derive(Debug, Clone)]
pub(crate) struct Chain {
    layout: Arc<Layout>,
    state: State,
    graph: Graph,
    moves: Moves,
    schlaufen: MarkovDraw,
    /// The mean number of schlaufen steps for each sweep.
    schlaufen_per_sweep: f64,
    connecting_moves: Option<ConnectingMoves>,
    /// The mean number of connecting moves for each sweep.
    connecting_per_sweep: f64,
    table: Table,
    /// Whether the reference set can be counted. Such sets are the likeliest to fall into pieces.
    is_small: bool,
    /// The length of a draw: in sweeps, in schlaufen steps for the paper's chain, or in visits
    /// under controls.
    pub steps: usize,
    /// The steps that were asked for.
    own_steps: Option<usize>,
    /// The steps that a draw needs, if the counts are so many that a default run falls short.
    pub needed_steps: Option<usize>,
}

impl Chain {
    /// Creates a chain that stands at the observed network.
    pub fn new(set: &ReferenceSet, settings: Settings, rng: &mut Rng) -> Result<Self> {
        ensure(0.0 < settings.lazy && settings.lazy < 1.0, "q must lie strictly between 0 and 1")?;
        ensure(settings.steps != Some(0), "steps must be at least 1")?;
        let (free_links, fixed_links) = set.free_and_fixed_links();
        let build =
            |links: &[_]| Graph::from_valid(set.dyads.n_nodes(), links, set.dyads.is_directed());
        let free = build(&free_links);
        let graph = build(&[free_links, fixed_links.clone()].concat());
        let layout = Arc::new(Layout::new(&graph, &free, set.dyads.clone(), set.groups.clone()));
        let rewires = set.keeps_degrees && !set.keeps_pairs;
        let counted = rewires.then(|| Counted::new(&layout)).flatten();
        let mut chain = Self {
            state: layout.random_matching(&free, rng),
            graph,
            moves: Moves::Schlaufen,
            schlaufen: MarkovDraw::new(&layout, layout.senders().nodes.clone(), settings.lazy),
            schlaufen_per_sweep: 0.0,
            connecting_moves: rewires.then(|| {
                let partners = Partners::new(&layout, Odds::uniform());
                default_connecting_moves(&layout, Arc::new(partners), counted.is_some())
            }),
            connecting_per_sweep: 0.0,
            table: Table::default(),
            is_small: counted.is_some(),
            steps: 1,
            own_steps: settings.steps,
            needed_steps: None,
            layout,
        };
        if set.keeps_pairs {
            ensure(settings.method != Method::Schlaufen, "schlaufen cannot hold the pairs")?;
            chain.moves = Moves::Turns(default_turns(&free));
            chain.steps = settings.steps.unwrap_or(TURN_SWEEPS);
        } else if set.keeps_degrees {
            chain.set_method(settings.method, settings.lazy);
            chain.steps = settings.steps.unwrap_or(chain.steps);
            let is_default =
                settings.method == Settings::default().method && settings.steps.is_none();
            if let Some(counted) = counted.filter(|_| is_default) {
                (chain.moves, chain.steps) = (Moves::Counted(counted), 1);
            }
        } else {
            chain.moves = Moves::Density(Density::new(&set.dyads, fixed_links, free.n_links()));
        }
        Ok(chain)
    }

    /// Returns the default chain, standing where this one stands.
    pub fn with_default_moves(&self) -> Self {
        let mut chain = self.clone();
        if let Moves::Controlled(controlled) = &self.moves {
            chain.steps = controlled.default_visits();
        } else if self.keeps_pairs() {
            chain.steps = TURN_SWEEPS;
        } else if !self.is_independent() {
            let Settings { method, lazy, .. } = Settings::default();
            chain.schlaufen =
                MarkovDraw::new(&self.layout, self.layout.senders().nodes.clone(), lazy);
            chain.set_method(method, lazy);
        }
        chain
    }

    /// Whether each draw is independent of the last.
    pub fn is_independent(&self) -> bool {
        matches!(self.moves, Moves::Density(_) | Moves::Counted(_))
    }

    /// Whether each pair keeps its number of arcs.
    fn keeps_pairs(&self) -> bool {
        matches!(self.moves, Moves::Turns(_))
    }

    /// Drops the connecting moves, which leaves only swaps or trades, and schlaufen steps.
    pub fn drop_thawing_moves(&mut self) {
        (self.connecting_moves, self.connecting_per_sweep) = (None, 0.0);
    }

    /// Drops the excursions, after which only schlaufen steps carry cross links between clusters.
    pub fn drop_excursions(&mut self) {
        if let Some(connecting_moves) = &mut self.connecting_moves {
            connecting_moves.tries.excursions = 0.0;
        }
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

    /// Jumps to another network of the reference set.
    pub fn move_to(&mut self, network: &Graph, rng: &mut Rng) -> Result<()> {
        ensure(!self.keeps_pairs(), "the chain that holds the pairs cannot jump")?;
        let layout = &*self.layout;
        layout.dyads.check(network)?;
        let links: Vec<_> = network.links().filter(|&[i, j]| layout.dyads.is_free(i, j)).collect();
        let free = Graph::from_valid(network.n_nodes(), &links, layout.is_directed());
        let has_degrees = layout.sides.iter().zip(&free.lists).all(|(side, lists)| {
            network.nodes().all(|node| side.degree(node) == lists.of(node).len())
        });
        ensure(has_degrees, "the network has other degrees")?;
        self.state = layout.random_matching(&free, rng);
        self.graph = layout.graph(&self.state);
        Ok(())
    }

    /// Returns the slot for a game that must also accept each move, if this chain can have one.
    pub fn game(&mut self) -> Result<&mut Option<Box<Game>>> {
        match &mut self.moves {
            Moves::Controlled(controlled) if controlled.target.holds_nothing() => {
                Ok(&mut controlled.target.game)
            }
            _ => Err(Error::Invalid("a game needs a weighted chain that holds no total".into())),
        }
    }

    /// Makes the transitions of one draw.
    pub fn run(&mut self, direction: Direction, rng: &mut Rng, job: &Job) -> Tally {
        let tally = self.run_without_sources(direction, rng, job);
        self.write_sources();
        tally
    }

    /// Makes a draw and observes it. If the observer reads no sources, `graph` and `state` are
    /// incomplete until `write_sources` or `run`.
    pub fn draw<O: Observer>(
        &mut self,
        observer: &mut O,
        row: &mut [O::Value],
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let tally = self.run_without_sources(Direction::Forward, rng, job);
        if observer.reads_sources(&self.graph) {
            self.write_sources();
        }
        observer.observe(&self.graph, row, job);
        tally
    }

    /// Brings the receivers' side of `state`, and of `graph`, up to date.
    pub fn write_sources(&mut self) {
        if self.layout.is_directed() && !self.is_independent() {
            self.mirror();
            self.layout.write(&self.state, self.layout.opposite(SENDERS), &mut self.graph);
        }
    }

    /// Brings the receivers' side of `state` up to date, if the moves are swaps that leave it out.
    fn mirror(&mut self) {
        let is_one_sided = matches!(&self.moves, Moves::Swaps(swaps) if swaps.n_passes() == 1);
        if is_one_sided && self.layout.is_directed() {
            self.layout.mirror(&mut self.state, SENDERS);
        }
    }

    /// Makes the transitions of one draw, and updates only the senders' lists of `graph`.
    fn run_without_sources(&mut self, direction: Direction, rng: &mut Rng, job: &Job) -> Tally {
        let mut tally = Tally::default();
        match &mut self.moves {
            Moves::Density(density) => {
                density.draw(&self.layout.dyads, &mut self.graph, rng);
                let accepted = u64::from(density.can_move());
                return Tally { proposed: 1, accepted };
            }
            Moves::Counted(counted) => {
                let accepted = counted.draw(&self.layout, &mut self.graph, rng).into();
                return Tally { proposed: 1, accepted };
            }
            Moves::Schlaufen => {
                let counts = MoveCounts { schlaufen: self.steps, connecting: 0 };
                tally = self.in_workspace(counts, direction, rng, job);
            }
            Moves::Turns(turns) => {
                tally = turns.run(&self.layout, &mut self.state, self.steps, rng, job);
            }
            Moves::Controlled(controlled) => {
                let place = (&*self.layout, &mut self.state, &mut self.table);
                let others = (&mut self.schlaufen, self.connecting_moves.as_ref());
                tally = controlled.run(place, others, self.steps, rng, job);
            }
            Moves::Stationary(stationary) => {
                let place = (&*self.layout, &mut self.state, &mut self.table);
                let others = (&mut self.schlaufen, self.connecting_moves.as_ref());
                tally = stationary.run(place, others, self.steps, rng, job);
            }
            Moves::Swaps(_) | Moves::EdgeSwaps(_) | Moves::Trades(_) => {
                let n_batches = self.steps.div_ceil(SWEEPS_PER_BATCH);
                for count in job.over(0..n_batches) {
                    let done = direction.nth(count, n_batches) * SWEEPS_PER_BATCH;
                    let sweeps = SWEEPS_PER_BATCH.min(self.steps - done);
                    tally += self.run_batch(sweeps, direction, rng, job);
                }
            }
        }
        self.layout.write(&self.state, SENDERS, &mut self.graph);
        tally
    }

    /// Makes `sweeps` sweeps and then their share of the other moves; backwards, the other way
    /// round.
    fn run_batch(
        &mut self,
        sweeps: usize,
        direction: Direction,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        // Rounded at random, so that the mean is right.
        let mut count = |per_sweep: f64| {
            let share = per_sweep * sweeps as f64;
            share as usize + usize::from(rng.random_bool(share.fract()))
        };
        let counts = MoveCounts {
            schlaufen: count(self.schlaufen_per_sweep),
            connecting: count(self.connecting_per_sweep),
        };
        let mut tally = Tally::default();
        if direction == Direction::Backward {
            tally += self.in_workspace(counts, direction, rng, job);
        }
        let (layout, state, run) = (&*self.layout, &mut self.state, (sweeps, direction));
        tally += match &mut self.moves {
            Moves::Swaps(swaps) => swaps.run(layout, state, run, rng, job),
            Moves::EdgeSwaps(swaps) => swaps.run(layout, state, run, rng, job),
            Moves::Trades(trades) => trades.run(layout, state, run, rng, job),
            _ => Tally::default(),
        };
        if direction == Direction::Forward {
            tally += self.in_workspace(counts, direction, rng, job);
        }
        tally
    }

    /// Makes schlaufen steps and then connecting moves; backwards, the other way round.
    fn in_workspace(
        &mut self,
        counts: MoveCounts,
        direction: Direction,
        rng: &mut Rng,
        job: &Job,
    ) -> Tally {
        let proposed = (counts.schlaufen + counts.connecting) as u64;
        if proposed == 0 {
            return Tally::default();
        }
        self.mirror();
        let target: &mut dyn Target = match &mut self.moves {
            Moves::Trades(Trades { weighted: Some(weighted), .. }) => weighted,
            _ => &mut Uniform,
        };
        let (schlaufen, connecting_moves) = (&mut self.schlaufen, &self.connecting_moves);
        let mut order =
            [(MoveKind::Schlaufen, counts.schlaufen), (MoveKind::Connecting, counts.connecting)];
        if direction == Direction::Backward {
            order.reverse();
        }
        let moves = |workspace: &mut Workspace<dyn Target>| {
            let mut accepted = 0;
            for (kind, count) in order {
                let step = |_: &usize| match (kind, connecting_moves) {
                    (MoveKind::Connecting, Some(moves)) => moves.step(workspace, rng),
                    _ => schlaufen.step(workspace, rng),
                };
                accepted += job.over(0..count).filter(step).count() as u64;
            }
            accepted
        };
        let accepted = self.table.with_workspace(&self.layout, &mut self.state, target, moves);
        Tally { proposed, accepted }
    }
}
