//! The chain under controls: its swaps by themselves, and its other moves by themselves.

use super::thawing::{all_cases, imbalance};
use super::*;
use crate::controls::{Controls, Hold};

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
fn each_kind_of_move_is_reversible_for_the_tilted_distribution() {
    let (mut rng, cases) = (Rng::seed_from_u64(16), all_cases());
    let (theta, spread) = ([0.7, -0.6, 1.2], 1.5);
    for (moves, holds_counts, returns) in [
        ([1.0, 0.0, 0.0], false, false),
        ([1.0, 0.0, 0.0], false, true),
        ([1.0, 0.0, 0.0], true, false),
        ([1.0, 0.0, 0.0], true, true),
        ([0.0, 1.0, 1.0], false, false),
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
                controlled.moves = [moves[0], moves[1], moves[2] * controlled.moves[2].min(1.0)];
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
                let tilt: f64 = theta.iter().zip(t).map(|(theta, t)| theta * t).sum();
                (tilt - ((t[1] - totals[0][1]) / spread).powi(2) / 2.0).exp()
            };
            let deviate = imbalance(&counts, &totals.iter().map(weight).collect::<Vec<_>>());
            assert!(deviate.is_none_or(|z| z < LIMIT), "{moves:?} on {set:?}: {deviate:?}");
            weights_matter |= imbalance(&counts, &vec![1.0; counts.len()]) > Some(LIMIT);
        }
        assert!(weights_matter, "{moves:?}");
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
