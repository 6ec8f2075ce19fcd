//! The triad census of Holland and Leinhardt, counted as by Batagelj and Mrvar (2001): only
//! triads with two or three ties are visited.

use super::Statistic;
use crate::error::Result;
use crate::graph::{Graph, Lists, Node};
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;

/// Each class's name, and the arcs of one of its triads on the nodes a, b and c.
pub const TRIADS: [(&str, &str); 16] = [
    ("003", ""),
    ("012", "ab"),
    ("102", "ab ba"),
    ("021D", "ba bc"),
    ("021U", "ab cb"),
    ("021C", "ab bc"),
    ("111D", "ab ba cb"),
    ("111U", "ab ba bc"),
    ("030T", "ab bc ac"),
    ("030C", "ab bc ca"),
    ("201", "ab ba bc cb"),
    ("120D", "ba bc ac ca"),
    ("120U", "ab cb ac ca"),
    ("120C", "ab bc ac ca"),
    ("210", "ab bc cb ac ca"),
    ("300", "ab ba bc cb ac ca"),
];

#[derive(Clone)]
struct Census {
    wanted: Vec<u32>,
    /// The class of each pattern of arcs.
    classes: [usize; 64],
    ties: Lists,
    targets: NodeSet,
    /// Each node's arcs with the first two nodes of the triad, as bits of the pattern.
    patterns: Vec<u8>,
}

/// Takes `classes`: the places in `TRIADS` of the counts to report.
pub(super) fn census(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    let mut classes = [0; 64];
    for (class, (_, arcs)) in TRIADS.iter().enumerate() {
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let ends = |arc: &str| [0, 1].map(|end| order[usize::from(arc.as_bytes()[end] - b'a')]);
            let pattern: u8 =
                arcs.split_whitespace().map(ends).map(|[from, to]| bit(from, to)).sum();
            classes[usize::from(pattern)] = class;
        }
    }
    Ok(Box::new(Census {
        wanted: parameters.indices("classes", TRIADS.len())?,
        classes,
        ties: Lists::default(),
        targets: NodeSet::default(),
        patterns: vec![0; parameters.n_nodes],
    }))
}

/// The bit of the arc between two places of a triad: two bits each for 0–1, 0–2 and 1–2.
fn bit(from: u8, to: u8) -> u8 {
    1 << (2 * (from + to - 1) + u8::from(from > to))
}

impl Census {
    /// Adds to `patterns` the arcs of the node in this place, or takes them out again.
    fn toggle(&mut self, graph: &Graph, node: Node, place: u8) {
        graph.targets(node).iter().for_each(|&w| self.patterns[w as usize] ^= bit(place, 2));
        graph.sources(node).iter().for_each(|&w| self.patterns[w as usize] ^= bit(2, place));
    }
}

impl Statistic for Census {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        const TIED_TO_FIRST: u8 = 0b00_11_00;
        graph.write_ties(&mut self.ties, &mut self.targets);
        let (ties, n) = (std::mem::take(&mut self.ties), graph.n_nodes() as u64);
        let mut by_pattern = [0_u64; 64];
        for v in job.over(graph.nodes()) {
            self.toggle(graph, v, 0);
            for &u in job.over(ties.of(v).iter()).filter(|&&u| u > v) {
                let pair = (self.patterns[u as usize] & TIED_TO_FIRST) >> 2;
                self.toggle(graph, u, 1);
                // A triad is counted from its first tie, in the order of the nodes.
                let mut n_near = ties.of(v).len() as u64 + 1;
                for &w in ties.of(v) {
                    by_pattern[usize::from(pair | self.patterns[w as usize])] += u64::from(w > u);
                }
                for &w in ties.of(u) {
                    let only_u = w != v && self.patterns[w as usize] & TIED_TO_FIRST == 0;
                    by_pattern[usize::from(pair | self.patterns[w as usize])] +=
                        u64::from(only_u && w > v);
                    n_near += u64::from(only_u);
                }
                by_pattern[usize::from(pair)] += n - n_near;
                self.toggle(graph, u, 1);
            }
            self.toggle(graph, v, 0);
        }
        self.ties = ties;
        let mut counts = [0_u128; 16];
        self.classes
            .iter()
            .zip(by_pattern)
            .for_each(|(&class, count)| counts[class] += u128::from(count));
        let n = u128::from(n);
        counts[0] = n * n.saturating_sub(1) * n.saturating_sub(2) / 6 - counts.iter().sum::<u128>();
        values
            .iter_mut()
            .zip(&self.wanted)
            .for_each(|(value, &class)| *value = counts[class as usize] as f64);
    }

    fn width(&self) -> usize {
        self.wanted.len()
    }
}
