//! The chain under controls: its swaps by themselves, and its other moves by themselves.

use super::connecting::{KINDS, all_cases, imbalance, only, three_groups_a_side};
use super::*;
use crate::chain::moves::controlled::Mix;
use crate::controls::{ChainFit, Controls, FittedEffects, Hold};

/// The covariates of `controls`: an indicator, and a number.
fn covariates(i: Node, j: Node, directed: bool) -> [f32; 2] {
    let key = if directed { 3 * i + j * j } else { i * j + i + j };
    [(key % 3 == 0).into(), (key * key % 7) as f32 / 3.0]
}

fn controls(set: &ReferenceSet) -> Controls {
    let (nodes, directed) = (set.observed.nodes(), set.dyads.is_directed());
    let cells =
        nodes.clone().flat_map(|i| nodes.clone().flat_map(move |j| covariates(i, j, directed)));
    Controls::new(set.observed.n_nodes(), cells.collect(), directed).unwrap()
}

/// With counts held, only members with the start's counts may be reached. Either way the flows
/// between members must balance under exp(θ′T − Σ (T − t)² / 2σ²), and not under equal weights.
#[test]
fn each_kind_of_move_is_reversible_for_the_weighted_distribution() {
    let (mut rng, cases) = (Rng::seed_from_u64(16), all_cases());
    let (theta, spread) = ([0.7, -0.6, 1.2], 1.5);
    let swaps = Mix { swaps: 1.0, ..Mix::default() };
    let others = Mix { schlaufen: 1.0, connecting: 1.0, ..Mix::default() };
    for (moves, holds_counts, returns) in [
        (swaps, false, false),
        (swaps, false, true),
        (swaps, true, false),
        (swaps, true, true),
        (others, false, false),
    ] {
        let mut weights_matter = false;
        for (set, members) in cases.iter().filter(|case| case.0.dyads.is_directed() || !returns) {
            let (controls, index): (_, HashMap<_, _>) =
                (controls(set), members.iter().zip(0..).collect());
            let total_of = |links| {
                controls.totals(&Graph::from_valid(
                    set.observed.n_nodes(),
                    links,
                    set.dyads.is_directed(),
                ))
            };
            let totals: Vec<_> = members.iter().map(|links| total_of(links)).collect();
            let mut counts = vec![vec![0.0; members.len()]; members.len()];
            for (from, links) in members.iter().enumerate() {
                let hold = |k: usize| match (k, holds_counts) {
                    (1, _) => (spread, Some(totals[0][1] - totals[from][1])),
                    (_, true) => (spread, None),
                    (_, false) => (f64::INFINITY, Some(0.0)),
                };
                let holds = (0..controls.n_totals()).map(|k| Hold {
                    coefficient: theta[k],
                    spread: hold(k).0,
                    offset: hold(k).1,
                });
                let mut start = Restart::new(set, links, Settings::default().method, &mut rng);
                start.chain.set_controls(&controls, &holds.collect::<Vec<_>>(), 1.0, 1.0).unwrap();
                let Moves::Controlled(controlled) = &mut start.chain.moves else { unreachable!() };
                let Mix { swaps, turns, connecting, .. } = controlled.moves;
                controlled.moves = Mix {
                    swaps: moves.swaps * swaps,
                    turns: moves.swaps * turns,
                    connecting: moves.connecting * connecting.min(1.0),
                    ..moves
                };
                controlled.swaps.returns = returns;
                start.chain.steps = 6;
                for _ in 0..1500 {
                    start.anew(&mut rng).run(Direction::Forward, &mut rng, &Job::default());
                    let to = index[&sorted(start.chain.graph())];
                    assert!(
                        !holds_counts || [0, 2].iter().all(|&k| totals[to][k] == totals[from][k])
                    );
                    counts[from][to] += 1.0;
                }
            }
            let weight = |t: &[f64; 16]| {
                let index: f64 = theta.iter().zip(t).map(|(theta, t)| theta * t).sum();
                (index - ((t[1] - totals[0][1]) / spread).powi(2) / 2.0).exp()
            };
            let deviate = imbalance(&counts, &totals.iter().map(weight).collect::<Vec<_>>());
            assert!(deviate.is_none_or(|z| z < LIMIT), "{moves:?} on {set:?}: {deviate:?}");
            weights_matter |= imbalance(&counts, &vec![1.0; counts.len()]) > Some(LIMIT);
        }
        assert!(weights_matter, "{moves:?}");
    }
}

/// With odds this uneven, partners are picked from tables and detours pass over open dyads. The
/// effects change what is offered, and must cancel.
#[test]
fn detours_and_excursions_are_reversible_under_fitted_odds() {
    let (mut rng, theta) = (Rng::seed_from_u64(24), [0.9, -1.1]);
    for kind in &KINDS[1..] {
        let (mut n_moved, mut weights_matter) = (0, false);
        for (set, members) in all_cases().into_iter().chain(three_groups_a_side()) {
            let (n, directed) = (set.observed.n_nodes(), set.dyads.is_directed());
            let cells =
                (0..n * n).flat_map(|c| covariates((c / n) as Node, (c % n) as Node, directed));
            let controls = Controls::new(n, cells.collect(), false).unwrap();
            let index: HashMap<_, _> = members.iter().zip(0..).collect();
            let totals: Vec<_> =
                members.iter().map(|links| controls.sums(links.iter().copied())).collect();
            let own: Vec<_> = (0..n).map(|node| (node % 3) as f64 * 0.4).collect();
            let homophily = (0..9).map(|cell| if cell % 4 == 0 { 0.5 } else { -1.0 }).collect();
            let effects = FittedEffects { sending: own.clone(), receiving: own, homophily };
            let mut counts = vec![vec![0.0; members.len()]; members.len()];
            for (from, links) in members.iter().enumerate() {
                let offset = |k: usize| Some(totals[0][k] - totals[from][k]);
                let hold = |k| Hold { coefficient: theta[k], spread: 2.0, offset: offset(k) };
                let chain_fit = ChainFit {
                    effects: effects.clone(),
                    holds: vec![hold(0), hold(1)],
                    n_loose: 1.0,
                };
                let mut start = Restart::new(&set, links, Settings::default().method, &mut rng);
                start.chain.set_chain_fit(&controls, &chain_fit).unwrap();
                let connecting_moves = start.chain.connecting_moves.as_mut().unwrap();
                connecting_moves.tries = only(connecting_moves.tries, kind);
                let Moves::Controlled(controlled) = &mut start.chain.moves else { unreachable!() };
                controlled.moves = Mix { connecting: 1.0, ..Mix::default() };
                start.chain.steps = 12;
                for _ in 0..if connecting_moves.n_tries() > 0.0 { 1000 } else { 0 } {
                    start.anew(&mut rng).run(Direction::Forward, &mut rng, &Job::default());
                    counts[from][index[&sorted(start.chain.graph())]] += 1.0;
                }
            }
            let weight = |t: &[f64; 16]| {
                let term = |k: usize| theta[k] * t[k] - (t[k] - totals[0][k]).powi(2) / 8.0;
                (term(0) + term(1)).exp()
            };
            let deviate = imbalance(&counts, &totals.iter().map(weight).collect::<Vec<_>>());
            assert!(deviate.is_none_or(|z| z < LIMIT), "{kind} on {set:?}: {deviate:?}");
            n_moved += usize::from(deviate.is_some());
            weights_matter |= imbalance(&counts, &vec![1.0; counts.len()]) > Some(LIMIT);
        }
        assert!(weights_matter && n_moved >= 4, "{kind} moved in {n_moved} cases");
    }
}

#[test]
fn offers_made_ahead_on_a_table_of_cells_give_the_same_draws_as_plain_ones() {
    let kinds = [Kind::Directed, Kind::Undirected, Kind::Bipartite];
    let options = [(true, true), (true, false), (false, true), (false, false)];
    for (kind, (returns, weighs)) in kinds.into_iter().flat_map(|kind| options.map(|o| (kind, o))) {
        let groups = Null::Groups((0..40).map(|node| node % 3).collect());
        let set = random_set(kind, 40, groups, 0.1, &mut Rng::seed_from_u64(18));
        let directed = set.dyads.is_directed();
        let controls =
            if weighs { controls(&set) } else { Controls::new(40, vec![], directed).unwrap() };
        let hold = |k| Hold { coefficient: 0.5, spread: 1.5, offset: (k == 1).then_some(0.0) };
        let holds: Vec<_> = (0..controls.n_totals()).map(hold).collect();
        let [tuned, plain] = [false, true].map(|is_plain| {
            let mut rng = Rng::seed_from_u64(19);
            let mut chain = chain(&set, Settings::default().method, Some(2000), &mut rng);
            chain.set_controls(&controls, &holds, 1e4, 100.0).unwrap();
            let Moves::Controlled(controlled) = &mut chain.moves else { unreachable!() };
            controlled.swaps.returns = returns && directed;
            if is_plain {
                (controlled.ahead, chain.table) = (1, Table::default());
            }
            chain.run(Direction::Forward, &mut rng, &Job::default());
            sorted(chain.graph())
        });
        assert!(tuned == plain, "{kind:?}, {returns}, {weighs}");
        assert_is_another_member(&set, &tuned);
    }
}

/// Covariates are read four at a time, so this puts the two that matter in each place in turn.
#[test]
fn covariates_that_are_left_free_do_not_change_the_draws() {
    let groups = Null::Groups((0..40).map(|node| node % 3).collect());
    let set = random_set(Kind::Directed, 40, groups, 0.1, &mut Rng::seed_from_u64(22));
    let draw = |n_before: usize, n_after: usize| {
        let cell = |i, j| {
            let other = |k: usize| ((i + 2 * j) as usize * (k + 1) % 5) as f32;
            (0..n_before)
                .map(other)
                .chain(covariates(i, j, true))
                .chain((0..n_after).map(other))
                .collect::<Vec<_>>()
        };
        let values = (0..40).flat_map(|i| (0..40).flat_map(move |j| cell(i, j)));
        let controls = Controls::new(40, values.collect(), true).unwrap();
        let held = |offset| Hold { coefficient: 0.5, spread: 1.5, offset };
        let free = |n| vec![Hold { coefficient: 0.0, spread: f64::INFINITY, offset: Some(0.0) }; n];
        let own = vec![held(None), held(Some(1.0))];
        let holds = [free(n_before), own, free(n_after), vec![held(None)]].concat();
        let mut rng = Rng::seed_from_u64(23);
        let mut chain = chain(&set, Settings::default().method, Some(500), &mut rng);
        chain.set_controls(&controls, &holds, 1e3, 100.0).unwrap();
        chain.run(Direction::Forward, &mut rng, &Job::default());
        sorted(chain.graph())
    };
    let alone = draw(0, 0);
    assert_is_another_member(&set, &alone);
    for n_before in 0..=13 {
        assert!(draw(n_before, 0) == alone && draw(n_before, 13 - n_before) == alone, "{n_before}");
    }
}
