//! Betweenness centrality as by Brandes (2001): count the shortest paths from a source, then pass
//! each node's dependency back along them.
//!
//! A block of sources is searched at once, with a bit and a vector lane for each. That pays when
//! they often reach a node in the same number of steps. When they do not, as along long paths,
//! the sources are taken one by one. The choice depends on the network alone.

use super::UNREACHED;
use super::lanes::{LANES, Lanes, Mask};
use crate::cpu::tuned;
use crate::graph::{Graph, Node};
use crate::job::Job;

/// A block is faster than its sources one by one if so many share the average visit to a node.
const BREAK_EVEN: f64 = 1.7;

/// The number of vectors that the sources of a block fill.
const PARTS: usize = 64 / LANES;

#[derive(Debug, Clone, Default)]
pub(crate) struct Brandes {
    centrality: Vec<f64>,
    sources: Vec<Node>,
    single: Single,
    block: Block,
}

impl Brandes {
    /// Each node's raw betweenness, over ordered pairs.
    pub fn centrality(&mut self, graph: &Graph, job: &Job) -> &mut [f64] {
        let Self { centrality, sources, single, block } = self;
        centrality.clear();
        centrality.resize(graph.n_nodes(), 0.0);
        sources.clear();
        sources.extend(graph.nodes().filter(|&node| !graph.targets(node).is_empty()));
        // The fewer the arcs, the longer the paths may be, and the smaller the first trial of a
        // block. Each failure doubles the wait for the next trial.
        let mut size = match graph.n_arcs() {
            n_arcs if n_arcs <= sources.len() => 0,
            n_arcs if n_arcs <= 4 * sources.len() => LANES,
            _ => PARTS * LANES,
        };
        let (mut rest, mut wait) = (&sources[..], if size == 0 { sources.len() } else { 256 });
        while !rest.is_empty() && !job.is_cancelled() {
            let mut take = |size: usize| rest.split_off(..size.min(rest.len())).unwrap_or_default();
            if size > 0 && block.add(graph, take(size), centrality, true) >= BREAK_EVEN {
                size = PARTS * LANES;
            } else {
                job.over(take(wait).iter())
                    .for_each(|&source| single.add(graph, source, centrality));
                (size, wait) = (LANES, 2 * wait);
            }
        }
        centrality
    }
}

#[derive(Debug, Clone, Copy)]
struct Visit {
    distance: u32,
    paths: f64,
    dependency: f64,
}

#[derive(Debug, Clone, Default)]
struct Single {
    visits: Vec<Visit>,
    queue: Vec<Node>,
    /// The arcs on shortest paths, nearest first.
    steps: Vec<[Node; 2]>,
}

impl Single {
    fn add(&mut self, graph: &Graph, source: Node, centrality: &mut [f64]) {
        const UNVISITED: Visit = Visit { distance: UNREACHED, paths: 0.0, dependency: 0.0 };
        self.visits.resize(graph.n_nodes(), UNVISITED);
        self.queue.resize(graph.n_nodes(), 0);
        self.steps.resize(graph.n_arcs(), [0; 2]);
        let (visits, queue, steps) =
            (&mut self.visits[..], &mut self.queue[..], &mut self.steps[..]);
        (queue[0], visits[source as usize]) =
            (source, Visit { distance: 0, paths: 1.0, ..UNVISITED });
        let (mut done, mut found, mut n_steps) = (0, 1, 0);
        while done < found {
            let from = queue[done];
            let Visit { distance, paths, .. } = visits[from as usize];
            for &to in graph.targets(from) {
                let visit = &mut visits[to as usize];
                if visit.distance > distance {
                    if visit.distance == UNREACHED {
                        queue[found] = to;
                        found += 1;
                    }
                    visit.distance = distance + 1;
                    visit.paths += paths;
                    steps[n_steps] = [from, to];
                    n_steps += 1;
                }
            }
            done += 1;
        }
        for &[from, to] in steps[..n_steps].iter().rev() {
            let (to, from) = (visits[to as usize], &mut visits[from as usize]);
            from.dependency += from.paths / to.paths * (1.0 + to.dependency);
        }
        visits[source as usize].dependency = 0.0;
        for node in queue[..found].iter().map(|&node| node as usize) {
            centrality[node] += std::mem::replace(&mut visits[node], UNVISITED).dependency;
        }
    }
}

/// An arc, and the sources for which it lies on a shortest path at this distance.
#[derive(Debug, Clone, Copy, Default)]
struct Step<Sources> {
    from: Node,
    to: Node,
    sources: Sources,
}

#[derive(Debug, Clone, Copy, Default)]
struct Marks {
    /// The sources that reached the node at a smaller distance, and those that reach it now.
    seen: u64,
    arriving: u64,
}

/// Between calls, `marks`, `paths` and `shares` are all zero.
#[derive(Debug, Clone, Default)]
struct Block {
    marks: Vec<Marks>,
    frontier: Vec<(Node, u64)>,
    touched: Vec<Node>,
    reached: Vec<Node>,
    /// The steps at one distance.
    level: Vec<Step<u64>>,
    /// The steps of each part, nearest first: in each lane, those into a node come before those
    /// out of it.
    steps: [Vec<Step<Mask>>; PARTS],
    /// The number of shortest paths to each node, and later its inverse.
    paths: Vec<Lanes>,
    /// Each node's dependency / its number of shortest paths.
    shares: Vec<Lanes>,
}

impl Block {
    /// Adds the dependencies of `sources`, and returns how many of them shared the average visit.
    fn add(&mut self, graph: &Graph, sources: &[Node], centrality: &mut [f64], tune: bool) -> f64 {
        self.paths.resize(graph.n_nodes(), Lanes::default());
        self.shares.resize(graph.n_nodes(), Lanes::default());
        tuned(
            tune,
            #[inline(always)]
            || {
                let (n_steps, sharing) = self.find_steps(graph, sources);
                for (part, sources) in sources.chunks(LANES).enumerate() {
                    self.follow_steps(part, n_steps[part], sources, centrality);
                }
                self.reached.drain(..).for_each(|node| self.marks[node as usize].seen = 0);
                sharing
            },
        )
    }

    /// Searches in bits alone. Each list is written a place ahead and grows only if that entry
    /// counts, since a branch on it could not be predicted.
    #[inline(always)]
    fn find_steps(&mut self, graph: &Graph, sources: &[Node]) -> ([usize; PARTS], f64) {
        self.marks.resize(graph.n_nodes(), Marks::default());
        self.touched.resize(graph.n_nodes() + 1, 0);
        self.level.resize(graph.n_arcs(), Step::default());
        let (marks, touched, level) =
            (&mut self.marks[..], &mut self.touched[..], &mut self.level[..]);
        let (mut n_touched, mut n_steps, mut n_visits, mut n_pairs) =
            (sources.len(), [0; PARTS], 0, 0);
        for (lane, &source) in sources.iter().enumerate() {
            (touched[lane], marks[source as usize].arriving) = (source, 1 << lane);
        }
        let n_parts = sources.len().div_ceil(LANES);
        while n_touched > 0 {
            self.frontier.clear();
            for &node in &touched[..n_touched] {
                let marks = &mut marks[node as usize];
                if marks.seen == 0 {
                    self.reached.push(node);
                }
                let arriving = std::mem::take(&mut marks.arriving);
                marks.seen |= arriving;
                n_pairs += arriving.count_ones() as usize;
                n_visits += (0..PARTS).filter(|&part| part_of(arriving, part) != 0).count();
                self.frontier.push((node, arriving));
            }
            let mut found = 0;
            for &(from, sources) in &self.frontier {
                for &to in graph.targets(from) {
                    let sources = sources & !marks[to as usize].seen;
                    level[found] = Step { from, to, sources };
                    found += usize::from(sources != 0);
                }
            }
            let level = &level[..found];
            n_touched = 0;
            for &Step { to, sources, .. } in level {
                let arriving = marks[to as usize].arriving;
                marks[to as usize].arriving = arriving | sources;
                touched[n_touched] = to;
                n_touched += usize::from(arriving == 0);
            }
            for (part, steps) in self.steps[..n_parts].iter_mut().enumerate() {
                steps.resize(steps.len().max(n_steps[part] + found), Step::default());
                let (steps, mut kept) = (&mut steps[n_steps[part]..], 0);
                for &Step { from, to, sources } in level {
                    let sources = part_of(sources, part);
                    steps[kept] = Step { from, to, sources };
                    kept += usize::from(sources != 0);
                }
                n_steps[part] += kept;
            }
        }
        (n_steps, n_pairs as f64 / n_visits as f64)
    }

    #[inline(always)]
    fn follow_steps(
        &mut self,
        part: usize,
        n_steps: usize,
        sources: &[Node],
        centrality: &mut [f64],
    ) {
        let (steps, paths) = (&self.steps[part][..n_steps], &mut self.paths[..]);
        let shares = &mut self.shares[..paths.len()];
        let reached = self.reached.iter().map(|&node| node as usize);
        let reached = reached.filter(|&node| part_of(self.marks[node].seen, part) != 0);
        for (lane, &source) in sources.iter().enumerate() {
            paths[source as usize].0[lane] = 1.0;
        }
        for &Step { from, to, sources } in steps {
            paths[to as usize] = paths[to as usize] + paths[from as usize].only(sources);
        }
        for node in reached.clone() {
            // A lane that never reaches the node becomes infinite, and is always masked.
            paths[node] = Lanes([1.0; LANES]).zip(paths[node], |a, b| a / b);
        }
        for &Step { from, to, sources } in steps.iter().rev() {
            let credit = paths[to as usize] + shares[to as usize];
            shares[from as usize] = shares[from as usize] + credit.only(sources);
        }
        for (lane, &source) in sources.iter().enumerate() {
            shares[source as usize].0[lane] = 0.0;
        }
        for node in reached {
            centrality[node] += shares[node].zip(paths[node], |a, b| a / b).sum();
            (paths[node], shares[node]) = Default::default();
        }
    }
}

#[inline(always)]
fn part_of(sources: u64, part: usize) -> Mask {
    (sources >> (part * LANES)) as Mask
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::{assert_close, betweenness, layers, networks};

    #[test]
    fn every_way_gives_the_definition_and_any_instruction_set_the_same_bits() {
        let mut graphs = networks(&[1, 2, 15, 16, 17, 63, 64, 65, 130]);
        graphs.extend([layers(80, true), layers(80, false)]);
        let mut brandes = Brandes::default();
        for graph in &graphs {
            let nodes: Vec<_> = graph.nodes().collect();
            let [mut singly, mut plain, mut tuned] = [(); 3].map(|()| vec![0.0; nodes.len()]);
            nodes.iter().for_each(|&source| brandes.single.add(graph, source, &mut singly));
            for sources in nodes.chunks(PARTS * LANES) {
                brandes.block.add(graph, sources, &mut plain, false);
                brandes.block.add(graph, sources, &mut tuned, true);
            }
            assert_eq!(plain, tuned);
            let expected = betweenness(graph, graph.nodes());
            for found in [&singly[..], &tuned, brandes.centrality(graph, &Job::default())] {
                found.iter().zip(&expected).for_each(|(&a, &b)| assert_close(a, b, b));
            }
        }
    }
}
