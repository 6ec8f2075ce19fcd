//! The stationary model's chain, against weights computed from the model's definition.

use rand::distr::weighted::WeightedIndex;

use super::connecting::{all_cases, three_groups_a_side};
use super::*;
use crate::chain::layout::neighbours::Neighbours;
use crate::chain::moves::stationary::closing_swap::{Looseness, Ways};
use crate::chain::moves::stationary::potential::Potential;
use crate::chain::moves::stationary::{Kind as Move, Stationary};
use crate::controls::{Controls, FittedEffects, Hold};
use crate::stationary::{Diminishing, Tastes};

type Case = (ReferenceSet, Vec<Links>);

/// A move that goes nowhere in this many runs is taken to be of no use in a set.
const PATIENCE: usize = 100;
/// Members that are expected less often than this share one cell of the chi-square test.
const FEWEST_EXPECTED: f64 = 8.0;

const PLAIN: Ways = Ways { plain: 1.0, closing: 0.0, returning: 0.0 };
const CLOSING: Ways = Ways { plain: 0.0, closing: 1.0, returning: 0.0 };
const RETURNING: Ways = Ways { plain: 0.0, closing: 0.0, returning: 1.0 };

#[derive(Debug, Clone)]
struct Model {
    tastes: Tastes,
    /// The coefficient of `covariate`, if it is in the model.
    beta: Option<f64>,
    /// They change what is offered, and must cancel.
    effects: Option<FittedEffects>,
}

fn covariate(set: &ReferenceSet, [i, j]: [Node; 2]) -> f32 {
    let key = if set.dyads.is_directed() { 3 * i + j * j } else { i * j + i + j };
    ((key % 7).pow(2) % 7) as f32 / 4.0
}

fn is_bipartite(set: &ReferenceSet) -> bool {
    !set.dyads.receives(0)
}

fn has_arcs_both_ways(set: &ReferenceSet) -> bool {
    set.dyads.is_directed() && !is_bipartite(set)
}

/// Models with positive tastes, negative ones, and ones that differ by node; then, if the set can
/// have them, cycles alone and reciprocity alone.
fn models(set: &ReferenceSet) -> Vec<Model> {
    let n = set.observed.n_nodes();
    let common = |value: f64| vec![value; n];
    let by_node = |values: [f64; 3]| (0..n).map(|node| values[node % 3]).collect::<Vec<_>>();
    let taste = |gammas, decay| Some(Diminishing { gammas, decay });
    let suited = |rhos, closure, cycles| {
        if has_arcs_both_ways(set) {
            Tastes { reciprocity: Some(rhos), closure, cycles, shared_columns: None }
        } else if is_bipartite(set) {
            Tastes { shared_columns: closure, ..Tastes::default() }
        } else {
            Tastes { closure, ..Tastes::default() }
        }
    };
    let effects = FittedEffects {
        sending: by_node([0.0, 0.4, 0.8]),
        receiving: by_node([0.0, 0.4, 0.8]),
        homophily: (0..9).map(|cell| if cell % 4 == 0 { 0.5 } else { -1.0 }).collect(),
    };
    let positive = suited(common(1.2), taste(common(0.7), 0.5), None);
    let negative = suited(common(-0.8), taste(common(-0.5), 0.0), taste(common(-0.3), 1.0));
    let varied = suited(
        by_node([1.5, -0.5, 0.7]),
        taste(by_node([0.9, 0.1, -0.4]), 0.7),
        taste(by_node([-0.5, 0.6, 0.3]), 0.3),
    );
    let mut models = vec![
        Model { tastes: positive, beta: None, effects: None },
        Model { tastes: negative, beta: Some(-0.9), effects: Some(effects) },
        Model { tastes: varied, beta: Some(1.1), effects: None },
    ];
    if has_arcs_both_ways(set) {
        let cycles = Tastes { cycles: taste(common(0.6), 0.5), ..Tastes::default() };
        let reciprocity = Tastes { reciprocity: Some(common(1.0)), ..Tastes::default() };
        models.push(Model { tastes: cycles, beta: None, effects: None });
        models.push(Model { tastes: reciprocity, beta: Some(0.8), effects: None });
    }
    models
}

impl Model {
    /// Σ d_ij Z_ij β + ρM + γQ, from the adjacency matrix.
    fn log_weight(&self, set: &ReferenceSet, links: &Links) -> f64 {
        let (n, directed) = (set.observed.n_nodes(), set.dyads.is_directed());
        let mut d = vec![vec![false; n]; n];
        for &[i, j] in links {
            d[i as usize][j as usize] = true;
            d[j as usize][i as usize] |= !directed;
        }
        let term = |taste: &Option<Diminishing>, i: usize, is_shared: &dyn Fn(usize) -> bool| {
            let n_shared = (0..n).filter(|&k| is_shared(k)).count() as i32;
            let worth = |decay: f64| (0..n_shared).map(|power| decay.powi(power)).sum::<f64>();
            taste.as_ref().map_or(0.0, |taste| taste.gammas[i] * worth(taste.decay))
        };
        let Tastes { reciprocity, closure, cycles, shared_columns } = &self.tastes;
        let covariates = links.iter().map(|&link| f64::from(covariate(set, link)));
        let mut total = self.beta.unwrap_or(0.0) * covariates.sum::<f64>();
        // A pair comes up twice, with half of each node's taste.
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).filter(|(i, j)| i != j) {
            total += term(shared_columns, i, &|k| d[i][k] && d[j][k]) / 2.0;
            if d[i][j] {
                let share = if directed { 1.0 } else { 0.5 };
                total += share * term(closure, i, &|k| d[i][k] && d[k][j]);
                total += term(cycles, i, &|k| d[j][k] && d[k][i]);
            }
            if d[i][j] && d[j][i] {
                total += reciprocity.as_ref().map_or(0.0, |rhos| rhos[i] / 2.0);
            }
        }
        total
    }

    fn weights(&self, (set, members): &Case) -> Vec<f64> {
        members.iter().map(|links| self.log_weight(set, links).exp()).collect()
    }

    fn covariates(&self, set: &ReferenceSet) -> Controls {
        let nodes = || set.observed.nodes().filter(|_| self.beta.is_some());
        let cells = nodes().flat_map(|i| nodes().map(move |j| covariate(set, [i, j])));
        Controls::new(set.observed.n_nodes(), cells.collect(), false).unwrap()
    }

    /// The model's default chain, with this many sweeps to a draw.
    fn chain(&self, set: &ReferenceSet, sweeps: usize, rng: &mut Rng) -> Chain {
        let mut chain = chain(set, Settings::default().method, Some(sweeps), rng);
        let (covariates, effects) = (self.covariates(set), self.effects.as_ref());
        chain.set_stationary(&self.tastes, &covariates, self.beta.as_slice(), effects).unwrap();
        chain
    }
}

fn moves_of(chain: &mut Chain) -> &mut Stationary {
    let Moves::Stationary(stationary) = &mut chain.moves else { panic!("another chain") };
    stationary
}

/// The directed networks in which each edge of an undirected set is a mutual dyad. They are only
/// part of their reference set, but swaps of mutual dyads never leave them.
fn doubled((set, members): &Case) -> Case {
    let n = set.observed.n_nodes();
    let arcs = |edges: &Links| edges.iter().flat_map(|&[i, j]| [[i, j], [j, i]]).collect::<Links>();
    let graph = |edges: &Links| Graph::new(n, &arcs(edges), true).unwrap();
    let fixed = graph(&sorted(set.dyads.fixed()));
    let dyads = Dyads::new(vec![true; n], vec![true; n], &fixed).unwrap();
    let groups = Null::Groups(set.groups.clone());
    let set = ReferenceSet::new(graph(&members[0]), dyads, groups).unwrap();
    (set, members.iter().map(|edges| sorted(&graph(edges))).collect())
}

/// Sets with many mutual dyads: two with one-way arcs too, and some without.
fn mutual_cases() -> Vec<Case> {
    let ring = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 3], [3, 2], [3, 4], [4, 3], [4, 0]];
    let triangle = [[0, 1], [1, 0], [1, 2], [2, 1], [0, 2], [2, 0], [3, 4], [4, 3], [3, 0]];
    let mixed = [ring, triangle].map(|arcs| {
        let graph = Graph::new(5, &arcs, true).unwrap();
        let set = ReferenceSet::new(graph, Dyads::all(5, true), Null::Degrees).unwrap();
        (set.clone(), members(&set))
    });
    let undirected = all_cases().into_iter().filter(|case| !case.0.dyads.is_directed());
    undirected.map(|case| doubled(&case)).chain(mixed).collect()
}

/// A chi-square statistic and its degrees of freedom.
fn misfit(counts: &[u32], weights: &[f64]) -> (f64, usize) {
    let scale = f64::from(counts.iter().sum::<u32>()) / weights.iter().sum::<f64>();
    let mut members: Vec<_> = weights.iter().zip(counts).collect();
    members.sort_by(|a, b| a.0.total_cmp(b.0));
    let mut cells = vec![(0.0, 0.0)];
    for (weight, &count) in members {
        if cells[cells.len() - 1].0 >= FEWEST_EXPECTED {
            cells.push((0.0, 0.0));
        }
        let (expected, seen) = cells.last_mut().unwrap();
        *expected += scale * weight;
        *seen += f64::from(count);
    }
    let terms = cells.iter().map(|(expected, seen)| (seen - expected).powi(2) / expected);
    (terms.sum(), cells.len() - 1)
}

/// One move by itself.
#[derive(Debug, Clone, Copy)]
struct Alone {
    kind: Move,
    /// The only way in which swaps are offered. None leaves the default mixture.
    way: Option<Ways>,
    /// The runs from which one model's frequencies on one set are taken.
    n_runs: usize,
}

/// How a chain is broken on purpose.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    NoHastingsFactor,
    NoTastes,
}

impl Alone {
    /// Whether the chain of this model may make the move.
    fn suits(self, set: &ReferenceSet, tastes: &Tastes) -> bool {
        let Ways { closing, returning, .. } = self.way.unwrap_or(PLAIN);
        (has_arcs_both_ways(set) || !matches!(self.kind, Move::MutualSwap | Move::Turn))
            && (closing == 0.0 || tastes.closure.is_some() || tastes.cycles.is_some())
            && (returning == 0.0 || tastes.reciprocity.is_some())
    }

    /// A chain whose draw is one block of the move.
    fn chain(self, set: &ReferenceSet, model: &Model, fault: Option<Fault>) -> Chain {
        let mut model = model.clone();
        if fault == Some(Fault::NoTastes) {
            let Tastes { reciprocity, closure, cycles, shared_columns } = &mut model.tastes;
            let gammas = [closure, cycles, shared_columns].into_iter().flatten();
            gammas.map(|taste| &mut taste.gammas).chain(reciprocity).for_each(|own| own.fill(0.0));
        }
        let mut chain = model.chain(set, 1, &mut Rng::seed_from_u64(26));
        let moves = moves_of(&mut chain);
        moves.per_sweep = vec![(self.kind, 1.0)];
        moves.swaps.is_corrected = fault != Some(Fault::NoHastingsFactor);
        if let Some(way) = self.way {
            // The default looseness is nearly 1 on sets this small.
            let by_walks = [1.0, 0.6, 0.9, 0.4];
            moves.swaps.of_links.ways = way;
            moves.swaps.of_links.looseness = Looseness(by_walks.map(|x| [x, 0.6 * x]).to_vec());
            moves.swaps.of_mutual_dyads.ways = way;
            moves.swaps.of_mutual_dyads.looseness = Looseness(by_walks.map(|x| [x, x]).to_vec());
        }
        chain
    }

    /// Tests that the move keeps each model's distribution on each set. Returns the largest
    /// deviate, of one of those or of all together, and the number of sets in which the move was
    /// made.
    fn check(self, cases: &[Case], fault: Option<Fault>) -> (f64, usize) {
        let mut rng = Rng::seed_from_u64(27);
        let (mut largest, mut all, mut n_sets) = (f64::MIN, (0.0, 0), 0);
        for case @ (set, _) in cases {
            let mut has_moved = false;
            for model in models(set).iter().filter(|model| self.suits(set, &model.tastes)) {
                let (chain, weights) = (self.chain(set, model, fault), model.weights(case));
                let ends = ends_of_runs(chain, case, &weights, self.n_runs, &mut rng);
                let Some(counts) = ends else { continue };
                let (chi_square, freedom) = misfit(&counts, &weights);
                largest = largest.max(deviate(chi_square, freedom));
                all = (all.0 + chi_square, all.1 + freedom);
                has_moved = true;
            }
            n_sets += usize::from(has_moved);
            if fault.is_some() && largest > LIMIT {
                break;
            }
        }
        (largest.max(deviate(all.0, all.1)), n_sets)
    }

    /// Asserts that the move is made in at least `fewest` sets, and is right unless it has `fault`.
    fn assert_is_right(self, cases: &[Case], fewest: usize, fault: Fault) {
        let (deviate, n_sets) = self.check(cases, None);
        assert!(deviate < LIMIT && n_sets >= fewest, "{self:?}: {deviate}, in {n_sets} sets");
        let (deviate, _) = self.check(cases, Some(fault));
        assert!(deviate > LIMIT, "{self:?} passes with {fault:?}: {deviate}");
    }
}

/// How often a draw ends at each member, if it starts at one drawn by `weights`. So the chain need
/// not be irreducible. None if none of the first runs goes anywhere.
fn ends_of_runs(
    mut chain: Chain,
    (set, members): &Case,
    weights: &[f64],
    n_runs: usize,
    rng: &mut Rng,
) -> Option<Vec<u32>> {
    let index: HashMap<_, _> = members.iter().zip(0..).collect();
    let free_part = |links: &Links| {
        let free: Links = links.iter().copied().filter(|&[i, j]| set.dyads.is_free(i, j)).collect();
        Graph::new(set.observed.n_nodes(), &free, set.dyads.is_directed()).unwrap()
    };
    let free: Vec<Graph> = members.iter().map(free_part).collect();
    let starts = WeightedIndex::new(weights).unwrap();
    let (mut counts, mut has_moved) = (vec![0; members.len()], false);
    for run in 0..n_runs {
        let start = rng.sample(&starts);
        chain.state = chain.layout.random_matching(&free[start], rng);
        chain.run(Direction::Forward, rng, &Job::default());
        let end = index[&sorted(chain.graph())];
        counts[end] += 1;
        has_moved |= end != start;
        if run == PATIENCE && !has_moved {
            return None;
        }
    }
    Some(counts)
}

#[test]
fn the_sets_have_groups_and_fixed_links_in_every_kind_of_network() {
    for kind in [(true, false), (false, false), (true, true)] {
        let is_of_kind = |set: &ReferenceSet| (set.dyads.is_directed(), is_bipartite(set)) == kind;
        assert!(all_cases().iter().any(|(set, _)| {
            is_of_kind(set) && set.groups.contains(&1) && !set.free_and_fixed_links().1.is_empty()
        }));
    }
}

#[test]
fn swaps_keep_the_model_only_with_their_hastings_factor() {
    let cases = all_cases();
    for (way, fewest) in [(None, 16), (Some(PLAIN), 16), (Some(CLOSING), 8), (Some(RETURNING), 3)] {
        let alone = Alone { kind: Move::Swap, way, n_runs: 1200 };
        alone.assert_is_right(&cases, fewest, Fault::NoHastingsFactor);
    }
}

#[test]
fn swaps_of_mutual_dyads_keep_the_model_only_with_their_hastings_factor() {
    let cases = mutual_cases();
    for (way, fewest) in [(None, 6), (Some(PLAIN), 6), (Some(CLOSING), 3)] {
        let alone = Alone { kind: Move::MutualSwap, way, n_runs: 2500 };
        alone.assert_is_right(&cases, fewest, Fault::NoHastingsFactor);
    }
}

/// These share their Hastings factors with the tests' chains, or need none. What is new in them is
/// that the tastes weigh them.
#[test]
fn the_other_moves_keep_the_model_only_if_its_tastes_weigh_them() {
    let cases = [all_cases(), three_groups_a_side()].concat();
    for (kind, n_runs, fewest) in [
        (Move::Turn, 2500, 3),
        (Move::Exchange, 250, 12),
        (Move::Connecting, 150, 6),
        (Move::Schlaufen, 150, 18),
    ] {
        Alone { kind, way: None, n_runs }.assert_is_right(&cases, fewest, Fault::NoTastes);
    }
}

/// Whether some members cannot be reached from the first by changing two links at a time.
fn is_in_pieces(members: &[Links]) -> bool {
    let are_near = |a: &Links, b: &Links| a.iter().filter(|link| !b.contains(link)).count() == 2;
    let (mut reached, mut left) = (vec![&members[0]], members[1..].iter().collect::<Vec<_>>());
    while let Some(member) = reached.pop() {
        reached.extend(left.extract_if(.., |other| are_near(member, other)));
    }
    !left.is_empty()
}

#[test]
fn the_whole_chain_gives_the_model_on_sets_that_swaps_leave_in_pieces() {
    let mut rng = Rng::seed_from_u64(28);
    for (kind, n) in [(Kind::Directed, 5), (Kind::Undirected, 7), (Kind::Bipartite, 9)] {
        let attempts = std::iter::repeat_with(|| {
            let groups = Null::Groups((0..n).map(|_| rng.random_range(0..2)).collect());
            let set = random_set(kind, n, groups, 0.25, &mut rng);
            (set.clone(), members(&set))
        });
        let is_hard = |(_, members): &Case| members.len() >= 3 && is_in_pieces(members);
        let case @ (set, members) = &attempts.take(5000).find(is_hard).expect("a set in pieces");
        let no_tastes = Model { tastes: Tastes::default(), beta: Some(1.0), effects: None };
        for model in models(set).into_iter().take(3).chain([no_tastes]) {
            let counts = frequencies(model.chain(set, 16, &mut rng), members, 500, &mut rng);
            let (chi_square, freedom) = misfit(&counts, &model.weights(case));
            let deviate = deviate(chi_square, freedom);
            assert!(!counts.contains(&0) && deviate < LIMIT, "{model:?} on {set:?}: {counts:?}");
        }
        let mut swaps = models(set)[0].chain(set, 16, &mut rng);
        moves_of(&mut swaps).per_sweep.retain(|&(kind, _)| kind == Move::Swap);
        assert!(frequencies(swaps, members, 500, &mut rng).contains(&0));
    }
}

#[test]
fn rows_of_bits_and_lists_give_the_same_draws() {
    let kinds = [Kind::Directed, Kind::Undirected, Kind::Bipartite];
    let sizes = [(20, 1), (70, 3), (300, 17)];
    for (kind, (n, thinning)) in kinds.into_iter().flat_map(|kind| sizes.map(|size| (kind, size))) {
        let groups = Null::Groups((0..n).map(|node| node % 2).collect());
        let mut set = random_set(kind, n, groups, 0.03, &mut Rng::seed_from_u64(29));
        // Thinning by pairs keeps many mutual dyads.
        let links = set.observed.links().filter(|&[i, j]| (i * j + i + j) % thinning == 0);
        set.observed.set_arcs(&links.collect::<Links>());
        for model in &models(&set)[..3] {
            let [bits, lists] = [true, false].map(|as_bits| {
                let mut rng = Rng::seed_from_u64(30);
                let mut chain = model.chain(&set, 3, &mut rng);
                let free = |coefficient| Hold { coefficient, spread: f64::INFINITY, offset: None };
                let holds = model.beta.map(free);
                let (covariates, effects) = (model.covariates(&set), model.effects.as_ref());
                let odds = Odds::new(&chain.layout, &covariates, holds.as_slice(), effects);
                let neighbours = Neighbours::new(&chain.graph, as_bits);
                let potential =
                    Potential::new(&chain.graph, &model.tastes, odds.unwrap(), neighbours);
                moves_of(&mut chain).potential = potential;
                if !as_bits {
                    chain.table = Table::default();
                }
                chain.run(Direction::Forward, &mut rng, &Job::default());
                sorted(chain.graph())
            });
            assert!(bits == lists, "{kind:?}, {n}");
            assert_is_another_member(&set, &bits);
        }
    }
}
