//! The stationary model's totals M and Q, and the slope of Q in its decay, by levels of the nodes.

use super::Statistic;
use crate::error::{Result, ensure, look_up};
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::node_set::NodeSet;

/// What a total counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Counted {
    MutualDyads,
    Closure,
    Cycles,
    SharedColumns,
}

const REGISTRY: &[(&str, Counted)] = &[
    ("reciprocity", Counted::MutualDyads),
    ("closure", Counted::Closure),
    ("cycles", Counted::Cycles),
    ("shared_columns", Counted::SharedColumns),
];

/// One total, with a value for each level and then a slope for each.
#[derive(Clone)]
struct Total {
    counted: Counted,
    levels: Vec<u32>,
    n_levels: usize,
    decay: f64,
    /// For each number of shared partners, their worth and its slope in the decay.
    worths: Vec<[f64; 2]>,
    targets: NodeSet,
    /// How many columns each row shares with the present one.
    shared: Vec<u32>,
}

/// Builds the total of this name, given each node's level. An arc's term goes to its sender's
/// level, and any other is shared between those of its two nodes.
pub fn stationary_total(
    name: &str,
    levels: Vec<u32>,
    n_levels: usize,
    decay: f64,
) -> Result<Box<dyn Statistic>> {
    let counted = look_up("total", REGISTRY, name)?;
    ensure(levels.iter().all(|&level| (level as usize) < n_levels), "a level is out of range")?;
    let (worths, targets, shared) = (vec![[0.0; 2]], NodeSet::default(), vec![0; levels.len()]);
    Ok(Box::new(Total { counted, levels, n_levels, decay, worths, targets, shared }))
}

impl Total {
    /// Adds the term of `n` shared partners, half to the level of each of two nodes.
    #[inline]
    fn add(&mut self, n: usize, nodes: [Node; 2], values: &mut [f64]) {
        while let Some(&[worth, slope]) = self.worths.last().filter(|_| self.worths.len() <= n) {
            self.worths.push([1.0 + self.decay * worth, worth + self.decay * slope]);
        }
        let [worth, slope] = self.worths[n];
        for level in nodes.map(|node| self.levels[node as usize] as usize) {
            values[level] += worth / 2.0;
            values[self.n_levels + level] += slope / 2.0;
        }
    }

    /// Adds the terms of the pairs of the row `i` and a later one.
    fn add_row(&mut self, graph: &Graph, i: Node, values: &mut [f64]) {
        let later = || graph.targets(i).iter().flat_map(|&j| graph.sources(j)).filter(|&&k| k > i);
        later().for_each(|&k| self.shared[k as usize] += 1);
        for &k in later() {
            let n = std::mem::take(&mut self.shared[k as usize]);
            self.add(n as usize, [i, k], values);
        }
    }
}

impl Statistic for Total {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        values.fill(0.0);
        for i in job.over(graph.nodes()) {
            let (targets, sources) = (graph.targets(i), graph.sources(i));
            match self.counted {
                Counted::MutualDyads => {
                    self.targets.assign(graph, targets);
                    let level = self.levels[i as usize] as usize;
                    values[level] += self.targets.count(sources) as f64 / 2.0;
                }
                Counted::Closure => {
                    self.targets.assign(graph, targets);
                    for &j in targets.iter().filter(|&&j| graph.is_directed() || i < j) {
                        let owners = if graph.is_directed() { [i, i] } else { [i, j] };
                        self.add(self.targets.count(graph.sources(j)), owners, values);
                    }
                }
                Counted::Cycles => {
                    self.targets.assign(graph, targets);
                    for &k in sources {
                        self.add(self.targets.count(graph.sources(k)), [k, k], values);
                    }
                }
                Counted::SharedColumns => self.add_row(graph, i, values),
            }
        }
    }

    fn width(&self) -> usize {
        2 * self.n_levels
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        ensure(self.levels.len() == graph.n_nodes(), "each node needs one level")
    }
}
