//! Draws that follow each other along the arms of a spine.

use super::*;
use crate::controls::{Controls, Hold};
use crate::spine::Arms;
use crate::{Links, Sampler, Seed, Spine};

/// The draws' links, end to end.
fn draws(spine: &Spine, numbers: std::ops::Range<usize>, workers: usize) -> Vec<i64> {
    let mut out = vec![0; 2 * spine.graph().n_links() * numbers.len()];
    spine.observe(numbers, &Links::default(), &mut out, workers, &Job::default()).unwrap();
    out
}

/// A chain whose counts are held, and whose draws are a part of `steps` apart.
fn with_reciprocity(set: &ReferenceSet, steps: usize, seed: u64) -> Sampler {
    let settings = Settings { steps: Some(steps), ..Settings::default() };
    let mut sampler = Sampler::new(set, settings, Seed::from_u64(seed)).unwrap();
    let controls = Controls::new(set.observed.n_nodes(), vec![], true).unwrap();
    let hold = Hold { coefficient: 0.5, spread: 1.0, offset: None };
    sampler.set_controls(&controls, &[hold], 1e4, 2.0).unwrap();
    sampler
}

/// Eight networks hang from two hubs, in arms of three and one. The observed one has independent
/// arcs, and so follows the null. Were it always at an arm's end, it would be too far from the
/// rest.
#[test]
fn the_observed_network_has_a_uniform_rank_along_arms() {
    for is_fair in [true, false] {
        let (mut rng, mut ranks, job) = (Rng::seed_from_u64(31), [0; 8], Job::default());
        for number in 0..3000 {
            let set = random_set(Kind::Directed, 16, Null::Degrees, 0.0, &mut rng);
            let hub = with_reciprocity(&set, 120, number).hub(&job);
            let place = if is_fair { rng.random_range(0..8) } else { 2 };
            let (home, mut sizes) = (place / 4, [4, 4]);
            sizes[home] -= 1;
            let arms = Arms { length: 3, observed: place % 4 };
            let spine = Spine::with_arms(&hub, (&sizes, home), arms, 0..7, &job).unwrap();
            let mut all: Vec<_> = sorted(&set.observed).into_flattened();
            all.extend(draws(&spine, 0..7, 1).into_iter().map(|node| node as Node));
            let (arcs, _) = all.as_chunks::<2>();
            let mut counts = HashMap::new();
            arcs.iter().for_each(|arc| *counts.entry(arc).or_insert(0) += 1);
            // Any statistic that treats the networks alike will do: this is the overlap with all.
            let key = |own: &[[Node; 2]]| {
                (own.iter().map(|arc| counts[arc]).sum::<usize>(), rng.random::<u64>())
            };
            let keys: Vec<_> = arcs.chunks(arcs.len() / 8).map(key).collect();
            ranks[keys.iter().filter(|&&key| key < keys[0]).count()] += 1;
        }
        assert_eq!(excess_chi_square(&ranks) < LIMIT, is_fair, "{ranks:?}");
    }
}

#[test]
fn a_draw_along_an_arm_is_the_same_however_the_work_is_divided() {
    let set = random_set(Kind::Directed, 20, Null::Degrees, 0.0, &mut Rng::seed_from_u64(32));
    let (hub, job) = (with_reciprocity(&set, 800, 33).hub(&Job::default()), Job::default());
    for observed in 0..=9 {
        let arms = Arms { length: 4, observed };
        let spine = |draws| Spine::with_arms(&hub, (&[10, 9, 10], 1), arms, draws, &job).unwrap();
        let whole = draws(&spine(0..29), 0..29, 1);
        let alone = (0..29).flat_map(|draw| draws(&spine(draw..draw + 1), draw..draw + 1, 1));
        assert_eq!(alone.collect::<Vec<_>>(), whole);
        assert_eq!(draws(&spine(0..29), 0..29, 3), whole);
        let distinct: std::collections::HashSet<_> = whole.chunks(whole.len() / 29).collect();
        assert_eq!(distinct.len(), 29);
    }
}
