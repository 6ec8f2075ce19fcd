//! `cargo bench`: each move, each s_ij, and a default draw with its score.
//!
//! Nyakatoke is read from `SCHLAUFEN_DATA` or `../shared/data`, and skipped where it is absent.

use std::collections::HashMap;
use std::path::PathBuf;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use schlaufen::{
    Dyads, Graph, Job, Kernel, Method, Node, Null, NullModel, Parameters, Probabilities,
    ReferenceSet, Sampler, ScoreStatistic, Seed, Settings, Statistic, build_benefit,
};

struct Case {
    name: &'static str,
    graph: Graph,
    groups: Vec<u32>,
}

impl Case {
    fn nyakatoke() -> Option<Self> {
        let default = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data");
        let folder = PathBuf::from(std::env::var_os("SCHLAUFEN_DATA").unwrap_or(default.into()));
        let read = |name| std::fs::read_to_string(folder.join("nyakatoke").join(name));
        let (Ok(nodes), Ok(arcs)) = (read("nodes.csv"), read("arcs.csv")) else {
            eprintln!("skipping Nyakatoke: not found in {}", folder.display());
            return None;
        };
        let (mut positions, mut codes, mut groups) = (HashMap::new(), HashMap::new(), Vec::new());
        for (id, attributes) in nodes.lines().skip(1).filter_map(|line| line.split_once(',')) {
            positions.insert(id, groups.len() as Node);
            let next = codes.len() as u32;
            groups.push(*codes.entry(attributes).or_insert(next));
        }
        let pairs = arcs.lines().skip(1).filter_map(|line| line.split_once(','));
        let arcs: Vec<_> = pairs.map(|(i, j)| [positions[i], positions[j]]).collect();
        Some(Self { name: "nyakatoke", graph: Graph::new(groups.len(), &arcs, true).ok()?, groups })
    }

    /// Random arcs from the first `n_senders` nodes to the last `n_receivers`, in 8 groups.
    fn simulated(
        name: &'static str,
        n: Node,
        [n_senders, n_receivers]: [Node; 2],
        n_arcs: usize,
    ) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let pair = |_| [rng.random_range(0..n_senders), rng.random_range(n - n_receivers..n)];
        let mut arcs: Vec<_> = (0..n_arcs).map(pair).filter(|[i, j]| i != j).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let graph = Graph::new(n as usize, &arcs, true).unwrap();
        Self { name, graph, groups: (0..n).map(|node| node % 8).collect() }
    }

    fn dyads(&self) -> Dyads {
        Dyads::all(self.graph.n_nodes(), self.graph.is_directed())
    }

    fn sampler(&self, null: Null, method: Method, steps: Option<usize>) -> Sampler {
        let set = ReferenceSet::new(self.graph.clone(), self.dyads(), null).unwrap();
        Sampler::new(&set, Settings { method, steps, ..Settings::default() }, Seed::from_u64(0))
            .unwrap()
    }

    /// The time does not depend on the probabilities' values, so a full table of one stands in.
    fn score(&self, benefit: &str, parameters: &Parameters) -> ScoreStatistic {
        let n = self.graph.n_nodes();
        let table =
            Probabilities::from_table(self.graph.nodes().collect(), vec![0.05; n * n]).unwrap();
        let model = NullModel::new(self.dyads(), table, [vec![5.0; n], vec![5.0; n]]).unwrap();
        ScoreStatistic::new(vec![(1.0, build_benefit(benefit, parameters).unwrap())], model)
    }
}

fn village() -> Case {
    Case::nyakatoke().unwrap_or_else(|| Case::simulated("simulated village", 120, [120; 2], 650))
}

fn draw_and_score(criterion: &mut Criterion) {
    let (case, job) = (village(), Job::default());
    let mut sampler =
        case.sampler(Null::Groups(case.groups.clone()), Settings::default().method, None);
    let mut score = case.score("transitivity", &Parameters::none(case.graph.n_nodes()));
    criterion.bench_function(
        &format!("default draw and transitivity score/{}", case.name),
        |bencher| {
            bencher.iter(|| {
                let mut value = [0.0];
                sampler.advance(&job);
                score.evaluate(sampler.graph(), &mut value, &job);
                value
            })
        },
    );
}

fn moves(criterion: &mut Criterion) {
    let dense = Case::simulated("dense", 150, [150; 2], 15_000);
    let large = Case::simulated("large", 20_000, [20_000; 2], 200_000);
    for case in [village(), dense, large] {
        let mut group = criterion.benchmark_group(format!("moves/{}", case.name));
        group.throughput(Throughput::Elements(case.graph.n_links() as u64));
        let groups = || Null::Groups(case.groups.clone());
        let mut samplers = vec![
            ("density draw".to_owned(), case.sampler(Null::Density, Method::Schlaufen, None)),
            (
                "100 schlaufen steps".to_owned(),
                case.sampler(groups(), Method::Schlaufen, Some(100)),
            ),
        ];
        for (name, kernel) in &Kernel::NAMED[1..] {
            if case.graph.n_nodes() < 1000 || *kernel == Kernel::Swaps {
                let sampler = case.sampler(groups(), Method::WithinGroups(*kernel), Some(1));
                samplers.push((format!("sweep of {name}"), sampler));
            }
        }
        for (name, mut sampler) in samplers {
            group.bench_function(name, |bencher| bencher.iter(|| sampler.advance(&Job::default())));
        }
    }
}

fn time_score(criterion: &mut Criterion, case: &Case, benefit: &str, parameters: &Parameters) {
    let mut score = case.score(benefit, parameters);
    criterion.bench_function(&format!("score/{benefit}/{}", case.name), |bencher| {
        bencher.iter(|| {
            let mut value = [0.0];
            score.evaluate(&case.graph, &mut value, &Job::default());
            value
        })
    });
}

fn scores(criterion: &mut Criterion) {
    let case = village();
    let none = Parameters::none(case.graph.n_nodes());
    for benefit in [
        "reciprocity",
        "transitivity",
        "support",
        "closure",
        "cycles",
        "bridging",
        "popularity",
        "betweenness",
    ] {
        time_score(criterion, &case, benefit, &none);
    }
    let phi = (1..=3).map(|distance| (2.0_f64 / 3.0).powi(distance)).collect();
    time_score(criterion, &case, "connections", &none.with("phi", phi));

    // 20 firms and 300 markets: routes among 25 airports, each market near the next.
    let entry = Case::simulated("entry game", 320, [20, 300], 1200);
    let routes =
        || (0..25).flat_map(|from| (0..from).map(move |to| (f64::from(from), f64::from(to))));
    let parameters = Parameters::none(320)
        .with("n_rows", vec![20.0])
        .with("markets", (20..319).map(f64::from).collect())
        .with("neighbours", (21..320).map(f64::from).collect())
        .with("weights", vec![1.0; 299])
        .with("origins", routes().map(|route| route.0).collect())
        .with("destinations", routes().map(|route| route.1).collect());
    for benefit in [
        "closure",
        "competition",
        "nearby_competition",
        "own_nearby",
        "route_components",
        "route_one_stop",
    ] {
        time_score(criterion, &entry, benefit, &parameters);
    }
}

criterion_group!(benches, draw_and_score, moves, scores);
criterion_main!(benches);
