//! The `pairs` null, against sets found by trying both directions of every one-way arc.

use super::super::layout::stubs::SENDERS;
use super::*;
use crate::{Controls, Enumeration};

const HYBRID: Method = Method::Hybrid(Kernel::Automatic);

fn orientations(set: &ReferenceSet) -> Vec<Links> {
    let arcs = sorted(&set.observed);
    let is_loose = |&[i, j]: &[Node; 2]| {
        set.dyads.is_free(i, j) && set.dyads.is_free(j, i) && !arcs.contains(&[j, i])
    };
    let (loose, held): (Links, Links) = arcs.iter().copied().partition(is_loose);
    let turned = |bits: u32| {
        let turn =
            |(k, &[i, j]): (usize, &[Node; 2])| if bits >> k & 1 == 1 { [j, i] } else { [i, j] };
        let mut links: Links = loose.iter().enumerate().map(turn).chain(held.clone()).collect();
        links.sort_unstable();
        links
    };
    let wanted = margins(set, &arcs);
    (0..1 << loose.len()).map(turned).filter(|links| margins(set, links) == wanted).collect()
}

fn random_case(fixed_share: f64, rng: &mut Rng) -> (ReferenceSet, Vec<Links>) {
    loop {
        let plain = random_set(Kind::Directed, 7, Null::Degrees, fixed_share, rng);
        let set = ReferenceSet::pairs(plain.observed, plain.dyads).unwrap();
        if set.observed.n_arcs() - 2 * set.observed.n_mutual() <= 12 {
            return (set.clone(), orientations(&set));
        }
    }
}

fn of_arcs(n_nodes: usize, arcs: &[[Node; 2]]) -> (ReferenceSet, Vec<Links>) {
    let graph = Graph::new(n_nodes, arcs, true).unwrap();
    let set = ReferenceSet::pairs(graph, Dyads::all(n_nodes, true)).unwrap();
    (set.clone(), orientations(&set))
}

/// Sets with and without masks, and two lone cycles with an arc between them.
fn pairs_cases() -> Vec<(ReferenceSet, Vec<Links>)> {
    let mut rng = Rng::seed_from_u64(0);
    let mut large = |share| loop {
        let case = random_case(share, &mut rng);
        if case.1.len() >= 6 {
            break case;
        }
    };
    let cycles = [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4], [4, 5], [5, 6], [6, 3]];
    vec![large(0.0), large(0.0), large(0.08), large(0.15), of_arcs(7, &cycles)]
}

#[test]
fn the_enumeration_and_the_arcs_that_can_turn_are_those_of_brute_force() {
    let (mut rng, job) = (Rng::seed_from_u64(1), Job::default());
    let random = (0..20).map(|number| random_case([0.0, 0.1][number % 2], &mut rng));
    for (set, mut members) in random.chain(pairs_cases()) {
        let all = Enumeration::new(&set, &job).unwrap();
        let mut listed = vec![Links::new(); all.n_networks()];
        all.observe(0..listed.len(), &Targets, &mut listed, 1, &job);
        listed.sort_unstable();
        members.sort_unstable();
        assert_eq!(listed, members);
        let varies = |arc: &[Node; 2]| members.iter().any(|links| !links.contains(arc));
        assert_eq!(set.n_turnable_arcs(), Some(set.observed.arcs().filter(varies).count()));
    }
}

#[test]
fn default_draws_are_uniform() {
    let mut rng = Rng::seed_from_u64(2);
    for (set, members) in pairs_cases() {
        let chain = chain(&set, HYBRID, None, &mut rng);
        assert!(nonuniformity(chain, &members, 500 * members.len(), &mut rng) < LIMIT, "{set:?}");
    }
}

/// Each member gets a chain built anew, so this also fails if the tuning reads the directions.
#[test]
fn one_step_is_its_own_time_reversal_and_gives_an_exchangeable_draw() {
    for case in pairs_cases() {
        let forward = |start: &mut Restart, rng: &mut Rng| {
            start.anew(rng).run(Direction::Forward, rng, &Job::default());
        };
        let by_hub = |start: &mut Restart, rng: &mut Rng| {
            through_hub(start.anew(rng), Direction::Backward, rng);
        };
        assert!(asymmetry(&case, HYBRID, 2000, forward) < LIMIT, "{case:?}");
        assert!(asymmetry(&case, HYBRID, 2000, by_hub) < LIMIT, "{case:?}");
    }
}

#[test]
fn every_member_gets_the_same_tuning() {
    for (set, members) in pairs_cases() {
        let tuning = |links| {
            let start = Restart::new(&set, links, HYBRID, &mut Rng::seed_from_u64(0));
            format!("{:?}", start.chain.moves)
        };
        assert!(members.iter().all(|links| tuning(links) == tuning(&members[0])));
    }
}

/// The broken chain runs for longer if the first tie points one way than if it points the other.
#[test]
fn a_run_whose_length_depends_on_the_directions_fails_both_tests() {
    let broken = |chain: &mut Chain, rng: &mut Rng| {
        let Moves::Turns(turns) = &mut chain.moves else { panic!("another chain") };
        let arcs: Links = chain.layout.links(&chain.state).collect();
        let &[i, j] = arcs.iter().min_by_key(|&&[i, j]| [i.min(j), i.max(j)]).unwrap();
        for _ in 0..rng.random_range(0..2) + usize::from(i < j) {
            let start = arcs[rng.random_range(0..arcs.len())][0];
            turns.turn_cycle(&chain.layout, &mut chain.state, start, SENDERS, rng);
        }
        chain.layout.write(&chain.state, SENDERS, &mut chain.graph);
    };
    let cases = pairs_cases();
    let run = |start: &mut Restart, rng: &mut Rng| broken(start.anew(rng), rng);
    assert!(cases.iter().any(|case| asymmetry(case, HYBRID, 2000, run) > LIMIT));
    assert!(cases[..4].iter().any(|(set, members)| {
        let mut rng = Rng::seed_from_u64(3);
        let (mut chain, mut counts) = (chain(set, HYBRID, None, &mut rng), vec![0; members.len()]);
        for _ in 0..500 * members.len() {
            (0..8).for_each(|_| broken(&mut chain, &mut rng));
            counts[members.iter().position(|links| *links == sorted(&chain.graph)).unwrap()] += 1;
        }
        excess_chi_square(&counts) > LIMIT
    }));
}

#[test]
fn a_lone_cycle_faces_either_way_after_any_run() {
    let (set, _) = of_arcs(3, &[[0, 1], [1, 2], [2, 0]]);
    for steps in [Some(1), Some(2), None] {
        let settings = Settings { steps, ..Settings::default() };
        let hub = Sampler::new(&set, settings, Seed::from_u64(4)).unwrap().hub(&Job::default());
        let mut draws = vec![Links::new(); 1000];
        hub.spokes(0..1000, &Targets, &mut draws, 1, &Job::default());
        let n_same = draws.iter().filter(|&draw| *draw == sorted(&set.observed)).count();
        assert!((430..570).contains(&n_same), "{steps:?}: {n_same}");
    }
}

#[test]
fn a_network_without_cycles_stays_and_other_chains_are_refused() {
    let (set, _) = of_arcs(3, &[[0, 1], [1, 2], [0, 2]]);
    let mut sampler = Sampler::new(&set, Settings::default(), Seed::from_u64(5)).unwrap();
    assert_eq!(sampler.advance(&Job::default()), Tally::default());
    let reciprocity = Controls::new(3, Vec::new(), true).unwrap();
    let hold = crate::Hold { coefficient: 0.0, spread: 1.0, offset: None };
    assert!(sampler.set_controls(&reciprocity, &[hold], 10.0, 1.0).is_err());
    assert!(sampler.move_to(&set.observed).is_err());
    let papers = Settings { method: Method::Schlaufen, ..Settings::default() };
    assert!(Sampler::new(&set, papers, Seed::from_u64(5)).is_err());
    let undirected = Graph::new(3, &[[0, 1]], false).unwrap();
    assert!(ReferenceSet::pairs(undirected, Dyads::all(3, false)).is_err());
}
