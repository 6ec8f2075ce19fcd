//! The chain against brute-force simulation of the game, on five nodes.

use std::collections::{HashMap, HashSet};

use rand::{RngExt, SeedableRng};

use super::*;
use crate::benefit::{build_benefit, marginal_matrix};
use crate::chain::tests::{LIMIT, deviate};
use crate::controls::{ChainFit, FittedEffects, Hold};
use crate::graph::{Graph, Node};
use crate::play::{Plan, play};
use crate::{Dyads, Job, Kernel, Method, Null, Parameters, Sampler, Settings};

const N: usize = 5;
type Links = Vec<Dyad>;

struct Case {
    directed: bool,
    tastes: Vec<(String, f64)>,
    groups: Vec<u32>,
    links: Links,
    /// Dyads that keep their state in `links`.
    fixed: Links,
    level: f64,
}

fn cases() -> Vec<Case> {
    let tastes = |list: &[(&str, f64)]| list.iter().map(|&(name, g)| (name.into(), g)).collect();
    let case = |directed, list: &[_], groups: [u32; N], links: &[Dyad], fixed: &[Dyad], level| {
        let (groups, links, fixed) = (groups.into(), links.into(), fixed.into());
        Case { directed, tastes: tastes(list), groups, links, fixed, level }
    };
    let all = [("reciprocity", 0.9), ("transitivity", 0.5), ("support", 0.4)];
    let arcs = [[0, 1], [0, 2], [1, 0], [1, 2], [2, 3], [3, 4]];
    let edges = [[0, 1], [0, 2], [0, 3], [1, 2], [3, 4]];
    vec![
        case(true, &[("reciprocity", 2.0)], [0; N], &[[0, 1], [1, 0], [2, 3], [3, 2]], &[], -2.3),
        case(true, &all, [0; N], &arcs, &[], -1.7),
        case(true, &all, [0, 0, 1, 1, 1], &arcs, &[], -1.7),
        case(true, &all, [0; N], &arcs, &[[0, 2], [4, 1]], -1.7),
        case(false, &[("transitivity", 0.4)], [0; N], &[[0, 1], [0, 2], [1, 2], [3, 4]], &[], -1.2),
        case(false, &[("support", 0.2)], [0; N], &edges, &[[1, 2]], -0.8),
    ]
}

fn covariate([i, j]: Dyad) -> f32 {
    ((i * j + i + j) % 4) as f32 - 1.5
}

fn dyads() -> impl Iterator<Item = Dyad> {
    (0..N as Node).flat_map(|i| (0..N as Node).map(move |j| [i, j]))
}

impl Case {
    /// The node effects follow the degrees, so that many games end with those.
    fn log_odds(&self, dyad @ [i, j]: Dyad) -> f64 {
        let graph = self.graph(&self.links);
        let degrees = (graph.targets(i).len() + graph.sources(j).len()) as f64;
        self.level + 0.3 * f64::from(covariate(dyad)) + degrees - 0.4 * graph.n_arcs() as f64
    }

    fn graph(&self, links: &[Dyad]) -> Graph {
        Graph::new(N, links, self.directed).unwrap()
    }

    /// The degrees and the cross links.
    fn margins(&self, links: &[Dyad]) -> Vec<[u32; 3]> {
        let units = links.iter().flat_map(|&[i, j]| {
            let (g, h) = (self.groups[i as usize], self.groups[j as usize]);
            [[0, i, 0], [self.directed.into(), j, 0], [2, g, h]]
        });
        let mut units: Vec<_> = units.collect();
        units.sort_unstable();
        units
    }

    /// γ′s at each dyad, by the benefits that the tests use.
    fn help(&self, links: &[Dyad]) -> Vec<f64> {
        let mut help = vec![0.0; N * N];
        for (name, gamma) in &self.tastes {
            let (mut benefit, mut s) =
                (build_benefit(name, &Parameters::none(N)).unwrap(), [0.0; N * N]);
            marginal_matrix(&mut *benefit, &self.graph(links), &mut s, &Job::default());
            for (cell, help) in help.iter_mut().enumerate() {
                let other_end = if self.directed { 0.0 } else { s[cell % N * N + cell / N] };
                *help += gamma * (s[cell] + other_end);
            }
        }
        help
    }

    /// How often best responses from the empty network end at each network with these margins.
    fn simulated(&self, n_games: usize) -> HashMap<Links, f64> {
        let is_free = |dyad: &Dyad| !self.fixed.contains(dyad);
        let is_dyad = |&[i, j]: &Dyad| i < j || self.directed && i > j;
        let free: Links = dyads().filter(is_dyad).filter(is_free).collect();
        let held: Links = self.links.iter().copied().filter(|link| !is_free(link)).collect();
        let links_of = |bits: u32| {
            let chosen = free.iter().enumerate().filter(|(k, _)| bits >> k & 1 == 1);
            let mut links: Links = chosen.map(|(_, &dyad)| dyad).chain(held.clone()).collect();
            links.sort_unstable();
            links
        };
        let chances_at = |bits: u32| -> Vec<f64> {
            let help = self.help(&links_of(bits));
            let utility =
                |&[i, j]: &Dyad| self.log_odds([i, j]) + help[i as usize * N + j as usize];
            free.iter().map(|dyad| chance(utility(dyad).exp())).collect()
        };
        let (mut rng, mut known) = (Rng::seed_from_u64(0), vec![Vec::new(); 1 << free.len()]);
        let (mut counts, n_links) = (HashMap::new(), (self.links.len() - held.len()) as u32);
        for _ in 0..n_games {
            let (shocks, mut bits): ([f64; N * N], _) = (rng.random(), 0u32);
            while bits.count_ones() <= n_links {
                if known[bits as usize].is_empty() {
                    known[bits as usize] = chances_at(bits);
                }
                let wanted = known[bits as usize].iter().zip(shocks).map(|(&p, u)| u < p);
                let next = wanted.rev().fold(0, |all, is_wanted| all << 1 | u32::from(is_wanted));
                if std::mem::replace(&mut bits, next) == next {
                    break;
                }
            }
            if bits.count_ones() == n_links {
                *counts.entry(bits).or_insert(0.0) += 1.0;
            }
        }
        let networks = counts.into_iter().map(|(bits, count)| (links_of(bits), count));
        networks.filter(|(links, _)| self.margins(links) == self.margins(&self.links)).collect()
    }

    /// The same for the chain. Its own odds are off on purpose, which the game must correct.
    fn drawn(&self, n_draws: usize, checks_validity: bool) -> HashMap<Links, f64> {
        let everyone = vec![true; N];
        let free = Dyads::new(everyone.clone(), everyone, &self.graph(&self.fixed)).unwrap();
        let groups = Null::Groups(self.groups.clone());
        let set = ReferenceSet::new(self.graph(&self.links), free, groups).unwrap();
        let controls = Controls::new(N, dyads().map(covariate).collect(), self.directed).unwrap();
        let hold = |coefficient| Hold { coefficient, spread: f64::INFINITY, offset: Some(0.0) };
        let holds = [hold(0.1), hold(0.7)][..controls.n_totals()].to_vec();
        let effects = FittedEffects {
            sending: vec![0.0; N],
            receiving: vec![0.0; N],
            homophily: vec![0.0; 4],
        };
        let (seed, settings) = (
            Seed::from_u64(1),
            Settings {
                method: Method::Hybrid(Kernel::Swaps),
                steps: Some(250),
                ..Settings::default()
            },
        );
        let mut sampler = Sampler::new(&set, settings, seed).unwrap();
        sampler.set_chain_fit(&controls, &ChainFit { effects, holds, n_loose: 3.0 }).unwrap();
        let log_odds: Vec<_> = dyads().map(|dyad| self.log_odds(dyad)).collect();
        let needs = vec![0.0; self.links.len()];
        let mut game = Game::new(&set, &log_odds, controls, &self.tastes, &needs, seed).unwrap();
        game.checks_validity = checks_validity;
        let plan = Plan { n_warm_up: 5, n_draws, keep_every: 1 };
        let run = play(game, Some(&mut sampler), plan, &Job::default()).unwrap();
        let mut counts = HashMap::new();
        for draw in run.kept.chunks(self.links.len()) {
            *counts.entry(draw.to_vec()).or_insert(0.0) += 1.0;
        }
        counts
    }
}

/// The chi-square test that two samples have one distribution, as a normal deviate.
fn difference(first: &HashMap<Links, f64>, second: &HashMap<Links, f64>) -> f64 {
    let ratio = (second.values().sum::<f64>() / first.values().sum::<f64>()).sqrt();
    let networks: HashSet<_> = first.keys().chain(second.keys()).collect();
    assert!(networks.len() >= 2 && first.values().sum::<f64>() > 400.0, "{first:?}");
    let term = |&links: &&Links| {
        let [a, b] = [first, second].map(|counts| counts.get(links).copied().unwrap_or(0.0));
        (a * ratio - b / ratio).powi(2) / (a + b)
    };
    deviate(networks.iter().map(term).sum(), networks.len() - 1)
}

#[test]
fn the_chain_has_the_frequencies_of_the_game_only_with_the_check_of_validity() {
    let mut caught = Vec::new();
    for (number, case) in cases().iter().enumerate() {
        let simulated = case.simulated(if case.directed { 6_000_000 } else { 500_000 });
        let deviate = difference(&simulated, &case.drawn(4000, true));
        assert!(deviate < LIMIT, "case {number}: {deviate}");
        if difference(&simulated, &case.drawn(4000, false)) > LIMIT {
            caught.push(case.directed);
        }
    }
    assert!(caught.contains(&true) && caught.contains(&false), "{caught:?}");
}
