//! Every move against reference sets enumerated by brute force.

mod arms;
mod connecting;
mod controlled;
mod pairs;
mod stationary;

use std::collections::HashMap;
use std::sync::OnceLock;

use rand::SeedableRng;

use super::layout::stubs;
use super::layout::taken::{self, Plan};
use super::*;
use crate::dyads::Dyads;
use crate::graph::Node;
use crate::reference_set::Null;
use crate::{Sampler, Seed, Spine};

type Links = Vec<[Node; 2]>;

const KERNELS: [Kernel; 4] =
    [Kernel::Swaps, Kernel::FilteredSwaps, Kernel::Trades, Kernel::PortableTrades];
/// A correct chain passes this about once in 300,000 tests.
pub(crate) const LIMIT: f64 = 4.5;

/// A chi-square statistic as a standard normal deviate (Wilson and Hilferty).
pub(crate) fn deviate(chi_square: f64, freedom: usize) -> f64 {
    let variance = 2.0 / (9.0 * freedom as f64);
    ((chi_square / freedom as f64).cbrt() - 1.0 + variance) / variance.sqrt()
}

pub(super) fn excess_chi_square(counts: &[u32]) -> f64 {
    let mean = f64::from(counts.iter().sum::<u32>()) / counts.len() as f64;
    let terms = counts.iter().map(|&count| (f64::from(count) - mean).powi(2) / mean);
    deviate(terms.sum(), counts.len() - 1)
}

fn sorted(graph: &Graph) -> Links {
    let mut links: Links = graph.links().collect();
    links.sort_unstable();
    links
}

/// What the null holds fixed, as a sorted list of degree and cross-link units.
fn margins(set: &ReferenceSet, links: &[[Node; 2]]) -> Vec<[u32; 3]> {
    let directed = set.dyads.is_directed();
    let units = links.iter().flat_map(|&[i, j]| {
        let (g, h) = (set.groups[i as usize], set.groups[j as usize]);
        let block = if directed { [2, g, h] } else { [2, g.min(h), g.max(h)] };
        [[0, i, 0], [directed.into(), j, 0], block]
    });
    let mut units: Vec<_> = units.filter(|_| set.keeps_degrees).collect();
    units.sort_unstable();
    units
}

/// Tries every way to place the free links.
fn members(set: &ReferenceSet) -> Vec<Links> {
    let (free, fixed) = set.free_and_fixed_links();
    let (nodes, directed) = (set.observed.nodes(), set.dyads.is_directed());
    let pairs = nodes.clone().flat_map(|i| nodes.clone().map(move |j| [i, j]));
    let dyads: Links =
        pairs.filter(|&[i, j]| set.dyads.is_free(i, j) && (directed || i < j)).collect();
    let wanted = margins(set, &free);
    let subsets = (0..1u32 << dyads.len()).filter(|bits| bits.count_ones() as usize == free.len());
    // Most subsets fail at some node's number of links, which is quick to count.
    let at =
        |node, links: &Links| links.iter().map(|link| link.contains(&node)).collect::<Vec<_>>();
    let degrees: Vec<(u32, usize)> = (nodes.filter(|_| set.keeps_degrees))
        .map(|node| {
            let mask = at(node, &dyads).iter().rev().fold(0, |mask, &is| mask << 1 | u32::from(is));
            (mask, at(node, &free).iter().filter(|&&is| is).count())
        })
        .collect();
    let subsets = subsets
        .filter(|bits| degrees.iter().all(|&(mask, n)| (bits & mask).count_ones() as usize == n));
    let chosen = |bits: u32| dyads.iter().enumerate().filter(move |(k, _)| bits >> k & 1 == 1);
    let candidates = subsets.map(|bits| chosen(bits).map(|(_, &dyad)| dyad).collect::<Links>());
    let complete = |mut links: Links| {
        links.extend(&fixed);
        links.sort_unstable();
        links
    };
    candidates.filter(|links| margins(set, links) == wanted).map(complete).collect()
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Kind {
    Directed,
    Undirected,
    Bipartite,
}

pub(super) fn random_set(
    kind: Kind,
    n: Node,
    null: Null,
    fixed_share: f64,
    rng: &mut Rng,
) -> ReferenceSet {
    let directed = !matches!(kind, Kind::Undirected);
    let (sends, receives): (Vec<_>, Vec<_>) = match kind {
        Kind::Bipartite => (0..n).map(|node| (node < n / 2, node >= n / 2)).unzip(),
        _ => (0..n).map(|_| (true, true)).unzip(),
    };
    let mut graph = |share: f64| {
        let pairs = (0..n).flat_map(|i| (0..n).map(move |j| [i, j]));
        let possible = pairs.filter(|&[i, j]| {
            sends[i as usize] && receives[j as usize] && (i < j || directed && i > j)
        });
        let links: Links = possible.filter(|_| rng.random_bool(share)).collect();
        Graph::new(n as usize, &links, directed).unwrap()
    };
    let (observed, fixed) = (graph(0.45), graph(fixed_share));
    ReferenceSet::new(observed, Dyads::new(sends, receives, &fixed).unwrap(), null).unwrap()
}

/// Small reference sets of every kind, with and without groups and fixed dyads.
fn cases() -> Vec<(ReferenceSet, Vec<Links>)> {
    static CASES: OnceLock<Vec<(ReferenceSet, Vec<Links>)>> = OnceLock::new();
    CASES.get_or_init(find_cases).clone()
}

fn find_cases() -> Vec<(ReferenceSet, Vec<Links>)> {
    let mut rng = Rng::seed_from_u64(0);
    let mut cases = Vec::new();
    for (kind, n) in [(Kind::Directed, 5), (Kind::Undirected, 6), (Kind::Bipartite, 8)] {
        for (n_groups, fixed_share) in [(1, 0.0), (2, 0.0), (1, 0.15), (2, 0.1)] {
            let attempts = std::iter::repeat_with(|| {
                let groups = (0..n).map(|_| rng.random_range(0..n_groups)).collect();
                let set = random_set(kind, n, Null::Groups(groups), fixed_share, &mut rng);
                let members = members(&set);
                (set, members)
            });
            cases.extend(attempts.filter(|(_, members)| members.len() >= 6).take(1));
        }
    }
    cases
}

fn chain(set: &ReferenceSet, method: Method, steps: Option<usize>, rng: &mut Rng) -> Chain {
    Chain::new(set, Settings { method, steps, ..Settings::default() }, rng).unwrap()
}

/// How often successive draws give each member. A draw outside the set is a panic.
fn frequencies(mut chain: Chain, members: &[Links], n_draws: usize, rng: &mut Rng) -> Vec<u32> {
    let index: HashMap<_, _> = members.iter().zip(0..).collect();
    let mut counts = vec![0; members.len()];
    for _ in 0..n_draws {
        chain.run(Direction::Forward, rng, &Job::default());
        counts[index[&sorted(chain.graph())]] += 1;
    }
    counts
}

fn nonuniformity(chain: Chain, members: &[Links], n_draws: usize, rng: &mut Rng) -> f64 {
    excess_chi_square(&frequencies(chain, members, n_draws, rng))
}

#[test]
fn every_chain_is_uniform_on_every_kind_of_network() {
    let mut rng = Rng::seed_from_u64(1);
    for (set, members) in cases() {
        for method in KERNELS.map(Method::Hybrid).into_iter().chain([Method::Schlaufen]) {
            // A quarter of the default run, which is quicker and no easier to pass.
            let mut chain = chain(&set, method, None, &mut rng);
            chain.steps /= 4;
            let deviate = nonuniformity(chain, &members, 600 + 8 * members.len(), &mut rng);
            assert!(deviate < LIMIT, "{method:?} on {set:?}: {deviate}");
        }
    }
}

/// One sweep from each member in turn, since a chain keeps the uniform distribution exactly if
/// that gives each member equally often. Schlaufen steps cannot hide a bias here.
#[test]
fn each_move_by_itself_keeps_the_uniform_distribution() {
    let mut rng = Rng::seed_from_u64(2);
    for (set, members) in cases() {
        for kernel in KERNELS {
            let mut counts: HashMap<_, _> =
                members.iter().map(|links| (links.clone(), 0)).collect();
            let mut tally = Tally::default();
            for links in &members {
                let mut start = Restart::new(&set, links, Method::WithinGroups(kernel), &mut rng);
                for _ in 0..2000 {
                    let chain = start.anew(&mut rng);
                    tally += chain.run(Direction::Forward, &mut rng, &Job::default());
                    *counts.get_mut(&sorted(chain.graph())).unwrap() += 1;
                }
            }
            let deviate = excess_chi_square(&counts.into_values().collect::<Vec<_>>());
            assert!(deviate < LIMIT && tally.accepted > 0, "{kernel:?} on {set:?}: {deviate}");
        }
    }
}

/// A one-step chain that can be put back at one network, as if built anew.
struct Restart {
    chain: Chain,
    free: Graph,
}

impl Restart {
    fn new(set: &ReferenceSet, links: &Links, method: Method, rng: &mut Rng) -> Self {
        let mut set = set.clone();
        set.observed.set_arcs(links);
        let mut free = set.observed.clone();
        free.set_arcs(&set.free_and_fixed_links().0);
        Self { chain: chain(&set, method, Some(1), rng), free }
    }

    fn anew(&mut self, rng: &mut Rng) -> &mut Chain {
        self.chain.state = self.chain.layout.random_matching(&self.free, rng);
        &mut self.chain
    }
}

/// Bowker's test that going from a to b is as likely as going from b to a. `run` takes a chain of
/// one step from each member, `n_runs` times.
fn asymmetry(
    (set, members): &(ReferenceSet, Vec<Links>),
    method: Method,
    n_runs: usize,
    run: impl Fn(&mut Restart, &mut Rng),
) -> f64 {
    let mut rng = Rng::seed_from_u64(3);
    let index: HashMap<_, _> = members.iter().zip(0..).collect();
    let mut counts = vec![vec![0.0; members.len()]; members.len()];
    for (links, row) in members.iter().zip(&mut counts) {
        let mut start = Restart::new(set, links, method, &mut rng);
        start.chain.schlaufen_per_sweep = 0.5;
        start.chain.connecting_per_sweep = start.chain.connecting_per_sweep.min(1.5);
        for _ in 0..n_runs {
            run(&mut start, &mut rng);
            row[index[&sorted(start.chain.graph())]] += 1.0;
        }
    }
    let pairs = (0..members.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let seen = pairs.map(|(a, b)| (counts[a][b], counts[b][a])).filter(|(x, y)| x + y > 0.0);
    let terms: Vec<f64> = seen.map(|(x, y): (f64, f64)| (x - y).powi(2) / (x + y)).collect();
    deviate(terms.iter().sum(), terms.len())
}

fn through_hub(chain: &mut Chain, to_hub: Direction, rng: &mut Rng) {
    chain.run(to_hub, rng, &Job::default());
    chain.run(Direction::Forward, rng, &Job::default());
}

#[test]
fn the_observed_network_and_a_draw_are_exchangeable_at_one_step() {
    for case in cases() {
        for method in KERNELS.map(Method::Hybrid).into_iter().chain([Method::Schlaufen]) {
            let run = |start: &mut Restart, rng: &mut Rng| {
                through_hub(start.anew(rng), Direction::Backward, rng)
            };
            let deviate = asymmetry(&case, method, 4000, run);
            assert!(deviate < LIMIT, "{method:?} on {case:?}: {deviate}");
        }
    }
}

#[test]
fn exchangeability_fails_without_the_time_reversal() {
    let run =
        |start: &mut Restart, rng: &mut Rng| through_hub(start.anew(rng), Direction::Forward, rng);
    assert!(
        cases()
            .iter()
            .any(|case| asymmetry(case, Method::Hybrid(Kernel::Swaps), 4000, run) > LIMIT)
    );
}

#[test]
fn exchangeability_fails_if_the_stubs_remember_the_observed_network() {
    let run = |start: &mut Restart, rng: &mut Rng| {
        through_hub(start.anew(&mut Rng::seed_from_u64(0)), Direction::Backward, rng);
    };
    assert!(
        cases()
            .iter()
            .any(|case| asymmetry(case, Method::Hybrid(Kernel::Swaps), 50_000, run) > LIMIT)
    );
}

/// Uncorrected, the limit is off by under 1%, so this looks at single steps, where it shows.
#[test]
fn undirected_schlaufen_are_symmetric_only_with_their_correction() {
    let edges = [[0, 1], [0, 2], [0, 3], [1, 3], [1, 4], [2, 4], [2, 5], [3, 4], [3, 5], [4, 5]];
    let graph = Graph::new(6, &edges, false).unwrap();
    let set = ReferenceSet::new(graph, Dyads::all(6, false), Null::Degrees).unwrap();
    let case = (set.clone(), members(&set));
    for corrected in [true, false] {
        let deviate = asymmetry(&case, Method::Schlaufen, 30_000, |start, rng| {
            start.chain.schlaufen.walker.symmetric = !corrected;
            start.anew(rng).run(Direction::Forward, rng, &Job::default());
        });
        assert_eq!(deviate < LIMIT, corrected, "{deviate}");
    }
}

#[test]
fn the_density_null_is_uniform_when_sparse_and_when_dense() {
    let mut rng = Rng::seed_from_u64(5);
    for (kind, n) in [(Kind::Directed, 4), (Kind::Undirected, 5), (Kind::Bipartite, 7)] {
        for n_links in [2, 5] {
            let mut set = random_set(kind, n, Null::Density, 0.15, &mut rng);
            let (mut free, fixed) = set.free_and_fixed_links();
            free.truncate(n_links);
            set.observed.set_arcs(&[free, fixed].concat());
            let members = members(&set);
            let chain = chain(&set, Method::Schlaufen, None, &mut rng);
            assert!(nonuniformity(chain, &members, 100 * members.len(), &mut rng) < LIMIT);
        }
    }
}

/// Ties the paths that only large networks take to those that the enumeration tests cover.
#[test]
fn tuned_and_plain_paths_give_the_same_draws_on_wide_networks() {
    let kinds = [Kind::Directed, Kind::Undirected, Kind::Bipartite];
    let sizes = kinds.into_iter().flat_map(|kind| [60, 120, 300].map(|n| (kind, n)));
    for ((kind, n), n_groups) in sizes.flat_map(|size| [(size, 3), (size, 1)]) {
        // `EdgeSwaps` make other draws, and have a plain version of their own.
        if matches!(kind, Kind::Undirected) && n_groups == 1 {
            continue;
        }
        let groups = (0..n).map(|node| node % n_groups).collect();
        let dense = random_set(kind, n, Null::Groups(groups), 0.02, &mut Rng::seed_from_u64(6));
        let mut sparse = dense.clone();
        sparse.observed.set_arcs(&dense.observed.links().step_by(17).collect::<Links>());
        for set in [dense, sparse] {
            let draws = KERNELS.map(|kernel| {
                let mut rng = Rng::seed_from_u64(7);
                let mut chain = chain(&set, Method::Hybrid(kernel), Some(10), &mut rng);
                through_hub(&mut chain, Direction::Backward, &mut rng);
                sorted(chain.graph())
            });
            assert!(draws[0] == draws[1] && draws[2] == draws[3], "{kind:?}");
            draws.iter().for_each(|draw| assert_is_another_member(&set, draw));
        }
    }
}

/// Reads no sources, so the chain may leave them out.
#[derive(Clone)]
struct Targets;

impl Observer for Targets {
    type Value = Links;

    fn observe(&mut self, graph: &Graph, row: &mut [Links], _: &Job) {
        row[0] = sorted(graph);
    }

    fn reads_sources(&self, _: &Graph) -> bool {
        false
    }
}

#[test]
fn leaving_out_the_sources_changes_no_draw_and_they_are_right_afterwards() {
    let job = Job::default();
    for (set, _) in cases() {
        for method in KERNELS.map(Method::Hybrid).into_iter().chain([Method::Schlaufen]) {
            let settings = Settings { method, steps: Some(11), ..Settings::default() };
            let mut whole = Sampler::new(&set, settings, Seed::from_u64(0)).unwrap();
            let (mut lean, mut draws) = (whole.clone(), vec![Links::new(); 20]);
            lean.follow(draws.len(), &mut Targets, &mut draws, &job);
            for draw in draws {
                whole.advance(&job);
                assert_eq!(sorted(whole.graph()), draw);
            }
            for graph in [lean.graph(), whole.graph()] {
                let into = |j| graph.sources(j).iter().map(move |&i| [i, j]);
                let mut arcs: Links = graph.nodes().flat_map(into).collect();
                arcs.retain(|&[i, j]| graph.is_directed() || i < j);
                arcs.sort_unstable();
                assert_eq!(arcs, sorted(graph));
            }
        }
    }
}

/// Only a large sparse network gets the real filters, and exact rows for its hubs alone.
#[test]
fn real_and_poor_filters_give_the_same_draws_on_sparse_networks_with_hubs() {
    const N: Node = 20_000;
    let mut rng = Rng::seed_from_u64(9);
    for (directed, n_groups) in [(true, 1), (true, 3), (false, 1), (false, 3)] {
        let mut graph = |n_tries: usize| {
            let mut node = || (f64::from(N) * rng.random::<f64>().powi(4)) as Node;
            let pairs = (0..n_tries).map(|_| [node(), node()]);
            let mut links: Links = pairs.filter(|&[i, j]| i < j || directed && i > j).collect();
            links.sort_unstable();
            links.dedup();
            Graph::new(N as usize, &links, directed).unwrap()
        };
        let (observed, fixed, all) = (graph(40_000), graph(4_000), vec![true; N as usize]);
        let dyads = Dyads::new(all.clone(), all, &fixed).unwrap();
        let groups = Null::Groups((0..N).map(|node| node % n_groups).collect());
        let set = ReferenceSet::new(observed, dyads, groups).unwrap();
        let [real, poor] = [Kernel::Swaps, Kernel::FilteredSwaps].map(|kernel| {
            let mut rng = Rng::seed_from_u64(10);
            let mut chain = chain(&set, Method::Hybrid(kernel), Some(3), &mut rng);
            let rows = taken::Rows::new(&chain.layout, stubs::SENDERS, Plan::Fastest);
            let by_stub = rows.of(&chain.layout.senders().all_stubs());
            assert!(
                rows.matrix_width.is_none()
                    && by_stub.iter().any(|&row| rows.locator.is_exact(row))
            );
            through_hub(&mut chain, Direction::Backward, &mut rng);
            sorted(chain.graph())
        });
        assert!(real == poor, "directed: {directed}, groups: {n_groups}");
        assert_is_another_member(&set, &real);
    }
}

fn assert_is_another_member(set: &ReferenceSet, draw: &Links) {
    let observed = sorted(&set.observed);
    let fixed = |links: &Links| {
        links.iter().copied().filter(|&[i, j]| !set.dyads.is_free(i, j)).collect::<Links>()
    };
    assert!(Graph::new(set.observed.n_nodes(), draw, set.dyads.is_directed()).is_ok());
    assert!(margins(set, draw) == margins(set, &observed) && fixed(draw) == fixed(&observed));
    assert!(*draw != observed);
}

#[test]
fn the_weighted_chain_draws_in_proportion_to_the_weights() {
    let mut rng = Rng::seed_from_u64(8);
    for (set, members) in cases() {
        let n = set.observed.n_nodes();
        let mut weights: Vec<f64> = (0..n * n).map(|_| rng.random_range(0.5..2.0)).collect();
        if !set.dyads.is_directed() {
            (0..n * n).for_each(|cell| weights[cell] = weights[cell.min(cell % n * n + cell / n)]);
        }
        let weight = |links: &Links| {
            links.iter().map(|&[i, j]| weights[i as usize * n + j as usize]).product::<f64>()
        };
        let total: f64 = members.iter().map(weight).sum();
        let mut chain = chain(&set, Method::Hybrid(Kernel::Trades), None, &mut rng);
        // Few enough other moves that they cannot hide a fault in the trades.
        (chain.schlaufen_per_sweep, chain.connecting_per_sweep) = (2.0, 0.0);
        chain.set_weights(weights.clone()).unwrap();
        let n_draws = 4000 + 30 * members.len();
        let counts = frequencies(chain, &members, n_draws, &mut rng);
        let terms = members.iter().zip(&counts).map(|(links, &count)| {
            let expected = n_draws as f64 * weight(links) / total;
            (f64::from(count) - expected).powi(2) / expected
        });
        assert!(deviate(terms.sum(), members.len() - 1) < LIMIT, "{set:?}");
        assert!(excess_chi_square(&counts) > LIMIT, "the weights made no difference");
    }
}

/// The observed network takes a random one of eight places, under two hubs, and its rank is then
/// uniform. If it always hangs from the lone hub, it is too often at either end. That shows only
/// if the draws stay near their hub and it does not, hence runs of one step and the empty hubs.
#[test]
fn the_observed_network_has_a_uniform_rank_on_a_spine() {
    let (set, members) = cases().into_iter().max_by_key(|case| case.1.len()).unwrap();
    let settings = Settings { method: Method::Schlaufen, steps: Some(1), ..Settings::default() };
    for is_fair in [true, false] {
        let (mut rng, mut ranks, job) = (Rng::seed_from_u64(11), [0; 8], Job::default());
        for number in 0..250 * members.len() {
            let (mut set, observed) = (set.clone(), &members[number % members.len()]);
            set.observed.set_arcs(observed);
            let sampler = Sampler::new(&set, settings, Seed::from_u64(number as u64)).unwrap();
            let home = usize::from(is_fair && rng.random_range(0..8) > 0);
            let n_between = if is_fair { 0 } else { 8 };
            let sizes = [vec![home], vec![0; n_between], vec![7 - home]].concat();
            let spine = Spine::new(&sampler.hub(&job), &sizes, home, 0..7, &job).unwrap();
            let mut out = vec![0; 14 * observed.len()];
            spine.observe(0..7, &crate::Links::default(), &mut out, 1, &job).unwrap();
            let own: Vec<i64> = observed.as_flattened().iter().map(|&node| node.into()).collect();
            let tie: f64 = rng.random();
            let is_below = |draw: &&[i64]| (*draw, rng.random::<f64>()) < (&own[..], tie);
            ranks[out.chunks(own.len()).filter(is_below).count()] += 1;
        }
        assert_eq!(excess_chi_square(&ranks) < LIMIT, is_fair, "{ranks:?}");
    }
}

/// With the numbers drawn uniformly, this is the uniform distribution.
#[test]
fn counting_gives_each_member_one_number() {
    let mut rng = Rng::seed_from_u64(17);
    let kinds = [(Kind::Directed, 4), (Kind::Undirected, 6), (Kind::Bipartite, 7)];
    let more = (0..150).map(|number| {
        let (kind, n) = kinds[number % 3];
        let groups = (0..n).map(|_| rng.random_range(0..1 + number as u32 % 4)).collect();
        let set = random_set(kind, n, Null::Groups(groups), [0.0, 0.1][number % 5 % 2], &mut rng);
        (set.clone(), members(&set))
    });
    for (set, mut members) in more.chain(connecting::all_cases()) {
        let mut chain = chain(&set, Settings::default().method, None, &mut Rng::seed_from_u64(0));
        let Moves::Counted(counted) = &mut chain.moves else { panic!("{set:?} is not counted") };
        let numbers = 0..counted.n_networks();
        let network = |number| {
            counted.write(number, &chain.layout, &mut chain.graph);
            sorted(&chain.graph)
        };
        let mut numbered: Vec<_> = numbers.map(network).collect();
        numbered.sort_unstable();
        members.sort_unstable();
        assert!(numbered == members, "{set:?}");
    }
}

#[test]
fn schlaufen_on_a_table_of_cells_are_those_found_by_searching() {
    for kind in [Kind::Directed, Kind::Undirected, Kind::Bipartite] {
        let groups = Null::Groups((0..30).map(|node| node % 2).collect());
        let mut set = random_set(kind, 30, groups, 0.2, &mut Rng::seed_from_u64(20));
        // The walks then meet nodes without links too.
        let links = set.observed.links().filter(|link| link.iter().all(|node| node % 7 > 0));
        set.observed.set_arcs(&links.collect::<Links>());
        let [quick, plain] = [false, true].map(|searches| {
            let mut rng = Rng::seed_from_u64(21);
            let mut chain = chain(&set, Method::Schlaufen, Some(20_000), &mut rng);
            if searches {
                chain.table = Table::default();
            }
            chain.run(Direction::Forward, &mut rng, &Job::default());
            sorted(chain.graph())
        });
        assert!(quick == plain, "{kind:?}");
        assert_is_another_member(&set, &quick);
    }
}
