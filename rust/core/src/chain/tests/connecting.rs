//! Reversals, detours and excursions, each by itself.

use super::*;
use crate::chain::layout::workspace::Edit;
use crate::chain::moves::connecting_moves::Tries;

pub(super) const KINDS: [&str; 3] = ["reversal", "detour", "excursion"];

pub(super) fn only(tries: Tries, kind: &str) -> Tries {
    match kind {
        "reversal" => Tries { reversals: tries.reversals, ..Tries::default() },
        "detour" => Tries { detours: tries.detours, ..Tries::default() },
        _ => Tries { excursions: tries.excursions, ..Tries::default() },
    }
}

/// A chain at `links`, with only one kind of connecting move; None if the set has no use for it.
fn alone(set: &ReferenceSet, links: &Links, kind: usize, rng: &mut Rng) -> Option<Restart> {
    let mut start = Restart::new(set, links, Method::Hybrid(Kernel::Swaps), rng);
    let tries = &mut start.chain.connecting_moves.as_mut()?.tries;
    *tries = only(*tries, KINDS[kind]);
    (start.chain.connecting_moves.as_ref()?.n_tries() > 0.0).then_some(start)
}

fn try_moves(chain: &mut Chain, n: usize, target: &mut dyn Target, rng: &mut Rng) -> Links {
    let connecting_moves = chain.connecting_moves.as_ref().unwrap();
    let moves = |workspace: &mut Workspace<dyn Target>| {
        (0..n).for_each(|_| _ = connecting_moves.step(workspace, rng))
    };
    chain.table.with_workspace(&chain.layout, &mut chain.state, target, moves);
    chain.layout.write(&chain.state, super::stubs::SENDERS, &mut chain.graph);
    chain.write_sources();
    sorted(chain.graph())
}

/// How often a few moves lead from each member to each.
fn transitions(
    (set, members): &(ReferenceSet, Vec<Links>),
    kind: usize,
    target: &mut dyn Target,
) -> Option<Vec<Vec<f64>>> {
    let mut rng = Rng::seed_from_u64(12);
    let index: HashMap<_, _> = members.iter().zip(0..).collect();
    let mut row = |links| {
        let (mut start, mut row) = (alone(set, links, kind, &mut rng)?, vec![0.0; members.len()]);
        for _ in 0..2500 {
            row[index[&try_moves(start.anew(&mut rng), 5, target, &mut rng)]] += 1.0;
        }
        Some(row)
    };
    members.iter().map(&mut row).collect()
}

/// Bowker's test of detailed balance for these weights; None if nothing moved.
pub(super) fn imbalance(counts: &[Vec<f64>], weights: &[f64]) -> Option<f64> {
    let pairs = (0..counts.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let term = |(a, b): (usize, usize)| {
        let (n, p) = (counts[a][b] + counts[b][a], weights[b] / (weights[a] + weights[b]));
        (n > 20.0).then(|| (counts[a][b] - n * p).powi(2) / (n * p * (1.0 - p)))
    };
    let terms: Vec<f64> = pairs.filter_map(term).collect();
    (!terms.is_empty()).then(|| deviate(terms.iter().sum(), terms.len()))
}

/// The usual cases, and some in two parts with most dyads between them fixed, where nodes pick
/// their partners from tables.
pub(super) fn all_cases() -> Vec<(ReferenceSet, Vec<Links>)> {
    static CASES: OnceLock<Vec<(ReferenceSet, Vec<Links>)>> = OnceLock::new();
    CASES.get_or_init(with_masked_cases).clone()
}

fn with_masked_cases() -> Vec<(ReferenceSet, Vec<Links>)> {
    let (mut rng, mut all) = (Rng::seed_from_u64(13), cases());
    for (kind, n) in [(Kind::Directed, 7), (Kind::Undirected, 9), (Kind::Bipartite, 12)] {
        let attempts = std::iter::repeat_with(|| {
            let groups = Null::Groups((0..n).map(|node| node % 2).collect());
            let set = random_set(kind, n, groups, 0.5, &mut rng);
            let n_free = set
                .observed
                .nodes()
                .map(|i| set.observed.nodes().filter(|&j| set.dyads.is_free(i, j)).count());
            let n_free = n_free.sum::<usize>() / if set.dyads.is_directed() { 1 } else { 2 };
            let members = if n_free <= 20 { members(&set) } else { Vec::new() };
            (set, members)
        });
        all.extend(attempts.filter(|(_, members)| (6..40).contains(&members.len())).take(2));
    }
    all
}

/// Sets with three groups on either side, in which both ends of an excursion's arc move.
pub(super) fn three_groups_a_side() -> Vec<(ReferenceSet, Vec<Links>)> {
    let mut rng = Rng::seed_from_u64(25);
    let kinds = [(Kind::Directed, 5), (Kind::Undirected, 7), (Kind::Bipartite, 9)];
    let find = |(kind, n)| loop {
        let groups = Null::Groups((0..n).map(|node| node % 3).collect());
        let set = random_set(kind, n, groups, 0.0, &mut rng);
        let members = members(&set);
        if (4..30).contains(&members.len()) {
            return (set, members);
        }
    };
    kinds.into_iter().map(find).collect()
}

/// Three regions of two firms and two markets, each with two of the three kinds of market. Its two
/// networks differ by a swap in every region.
#[test]
fn an_excursion_finds_three_swaps_that_cancel() {
    let pairs = || (0..6).flat_map(|firm| (0..6).map(move |market| [firm, 6 + market]));
    let graph = |links: Links| Graph::new(12, &links, true).unwrap();
    let fixed = graph(pairs().filter(|&[i, j]| i / 2 != (j - 6) / 2).collect());
    let (sends, receives) = (0..12).map(|node| (node < 6, node >= 6)).unzip();
    let groups = Null::Groups(vec![0, 1, 0, 1, 0, 1, 2, 3, 3, 4, 4, 2]);
    let observed = graph(pairs().filter(|&[i, j]| j == i + 6).collect());
    let dyads = Dyads::new(sends, receives, &fixed).unwrap();
    let set = ReferenceSet::new(observed, dyads, groups).unwrap();
    let case = (set.clone(), members(&set));
    let counts = transitions(&case, 2, &mut Uniform).unwrap();
    assert!(case.1.len() == 2 && counts[0][1] > 100.0, "{counts:?}");
    assert!(imbalance(&counts, &[1.0; 2]) < Some(LIMIT));
}

/// Detailed balance with equal weights is reversibility, and implies the uniform distribution.
#[test]
fn each_is_reversible_for_the_uniform_distribution() {
    let cases = [all_cases(), three_groups_a_side()].concat();
    for (kind, name) in KINDS.iter().enumerate() {
        let check = |case: &(ReferenceSet, Vec<Links>)| {
            let counts = transitions(case, kind, &mut Uniform)?;
            let deviate = imbalance(&counts, &vec![1.0; counts.len()])?;
            assert!(deviate < LIMIT, "{name} on {case:?}: {deviate}");
            Some(())
        };
        let n_moved = cases.iter().filter_map(check).count();
        assert!(n_moved >= 4, "{name} moved in {n_moved} cases");
    }
}

#[test]
fn each_is_reversible_with_weights() {
    let cases = all_cases();
    for (kind, name) in KINDS.iter().enumerate() {
        let mut weights_matter = false;
        for case @ (set, members) in &cases {
            let n = set.observed.n_nodes();
            let weight = |i: usize, j: usize| 1.0 + ((i * j + i + j).pow(2) % 7) as f64 / 5.0;
            let matrix = (0..n * n).map(|cell| weight(cell / n, cell % n)).collect();
            let Some(counts) = transitions(case, kind, &mut Weighted::new(n, matrix).unwrap())
            else {
                continue;
            };
            let product = |links: &Links| {
                links.iter().map(|&[i, j]| weight(i as usize, j as usize)).product()
            };
            let deviate = imbalance(&counts, &members.iter().map(product).collect::<Vec<_>>());
            assert!(deviate.is_none_or(|z| z < LIMIT), "{name} on {case:?}: {deviate:?}");
            weights_matter |= imbalance(&counts, &vec![1.0; counts.len()]) > Some(LIMIT);
        }
        assert!(weights_matter, "{name}");
    }
}

/// Takes every proposal, as if the moves had no Metropolis–Hastings factor.
struct Uncorrected;

impl Target for Uncorrected {
    fn odds(&mut self, _: &[Edit]) -> f64 {
        f64::INFINITY
    }
}

/// On sets this small the odds of an excursion are too near 1 to show. For that move, the test
/// above shows that the check fails when it is held against the wrong distribution.
#[test]
fn reversals_and_detours_are_not_reversible_without_their_odds() {
    let cases = all_cases();
    for (kind, name) in KINDS[..2].iter().enumerate() {
        let fails = |case| {
            let counts = transitions(case, kind, &mut Uncorrected);
            counts.and_then(|counts| imbalance(&counts, &vec![1.0; counts.len()])) > Some(LIMIT)
        };
        assert!(cases.iter().any(fails), "{name}");
    }
}

#[test]
fn a_table_of_cells_gives_the_same_draws_as_searching() {
    for kind in [Kind::Directed, Kind::Undirected, Kind::Bipartite] {
        let groups = Null::Groups((0..90).map(|node| node % 30).collect());
        let set = random_set(kind, 90, groups, 0.55, &mut Rng::seed_from_u64(14));
        let [quick, plain] =
            [|layout: &Layout| Table::with_cells(layout, false), |_: &Layout| Table::default()]
                .map(|table| {
                    let mut rng = Rng::seed_from_u64(15);
                    let mut chain = chain(&set, Settings::default().method, None, &mut rng);
                    chain.table = table(&chain.layout);
                    try_moves(&mut chain, 50_000, &mut Uniform, &mut rng)
                });
        assert!(quick == plain, "{kind:?}");
        assert_is_another_member(&set, &quick);
    }
}
