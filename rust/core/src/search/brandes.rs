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

/// Scratch memory for betweenness centrality.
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

/// What the search from one source knows of a node.
#[derive(Debug, Clone, Copy)]
struct Visit {
    distance: u32,
    paths: f64,
    dependency: f64,
}

/// The search from one source at a time.
#[derive(Debug, Clone, Default)]
struct Single {
    visits: Vec<Visit>,
    queue: Vec<Node>,
    /// The arcs on shortest paths, nearest first.
    steps: Vec<[Node; 2]>,
}

impl Single {
    /// Adds each node's dependency for `source` to its centrality.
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

/// An arc, and the sources for which it lies on a shortest path at one distance.
#[derive(Debug, Clone, Copy, Default)]
struct Step {
    from: Node,
    to: Node,
    sources: u64,
}

/// Which sources of a block have reached a node, a bit for each.
#[derive(Debug, Clone, Copy, Default)]
struct Marks {
    /// The sources that reached the node at a smaller distance, and those that reach it now.
    seen: u64,
    arriving: u64,
}

/// The search from up to 64 sources at once. Between calls, `marks`, `paths` and `shares` are all
/// zero.
#[derive(Debug, Clone, Default)]
struct Block {
    marks: Vec<Marks>,
    frontier: Vec<(Node, u64)>,
    touched: Vec<Node>,
    reached: Vec<Node>,
    /// Nearest first: for each source, the steps into a node come before those out of it.
    steps: Vec<Step>,
    /// A bit for each step, set if a source of the current part takes it.
    taken: Vec<u64>,
    /// The number of shortest paths to each node, and later its inverse.
    paths: Vec<Lanes>,
    /// Each node's dependency / its number of shortest paths.
    shares: Vec<Lanes>,
}

impl Block {
    /// Adds the dependencies of `sources`, and returns how many in a part shared the average visit.
    fn add(&mut self, graph: &Graph, sources: &[Node], centrality: &mut [f64], tune: bool) -> f64 {
        self.paths.resize(graph.n_nodes(), Lanes::default());
        self.shares.resize(graph.n_nodes(), Lanes::default());
        tuned(
            tune,
            #[inline(always)]
            || {
                let (n_steps, sharing) = self.find_steps(graph, sources);
                for (part, sources) in sources.chunks(LANES).enumerate() {
                    self.follow_steps(n_steps, part, sources, centrality);
                }
                self.reached.drain(..).for_each(|node| self.marks[node as usize].seen = 0);
                sharing
            },
        )
    }

    /// Lists the arcs on shortest paths, by a search in bits alone. Returns their number, and how
    /// many sources of a part shared the average visit.
    ///
    /// Each list is written a place ahead and grows only if that entry counts, since a branch on it
    /// could not be predicted.
    #[inline(always)]
    fn find_steps(&mut self, graph: &Graph, sources: &[Node]) -> (usize, f64) {
        self.marks.resize(graph.n_nodes(), Marks::default());
        self.touched.resize(graph.n_nodes() + 1, 0);
        let (marks, touched) = (&mut self.marks[..], &mut self.touched[..]);
        let (mut n_touched, mut n_steps, mut n_visits, mut n_pairs) = (sources.len(), 0, 0, 0);
        for (lane, &source) in sources.iter().enumerate() {
            (touched[lane], marks[source as usize].arriving) = (source, 1 << lane);
        }
        while n_touched > 0 {
            self.frontier.resize(n_touched, (0, 0));
            for (entry, &node) in self.frontier.iter_mut().zip(&*touched) {
                let marks = &mut marks[node as usize];
                if marks.seen == 0 {
                    self.reached.push(node);
                }
                let arriving = std::mem::take(&mut marks.arriving);
                marks.seen |= arriving;
                n_pairs += arriving.count_ones() as usize;
                n_visits += (0..PARTS).filter(|&part| part_of(arriving, part) != 0).count();
                *entry = (node, arriving);
            }
            self.steps.resize(self.steps.len().max(n_steps + graph.n_arcs()), Step::default());
            let (level, mut found) = (&mut self.steps[n_steps..], 0);
            for &(from, sources) in &self.frontier {
                for &to in graph.targets(from) {
                    let sources = sources & !marks[to as usize].seen;
                    level[found] = Step { from, to, sources };
                    found += usize::from(sources != 0);
                }
            }
            n_touched = 0;
            for &Step { to, sources, .. } in &level[..found] {
                let arriving = marks[to as usize].arriving;
                marks[to as usize].arriving = arriving | sources;
                touched[n_touched] = to;
                n_touched += usize::from(arriving == 0);
            }
            n_steps += found;
        }
        (n_steps, n_pairs as f64 / n_visits as f64)
    }

    /// Counts paths along the steps of one part's sources, and passes dependencies back.
    #[inline(always)]
    fn follow_steps(
        &mut self,
        n_steps: usize,
        part: usize,
        sources: &[Node],
        centrality: &mut [f64],
    ) {
        let (chunks, paths) = (self.steps[..n_steps].chunks(64), &mut self.paths[..]);
        let shares = &mut self.shares[..paths.len()];
        let reached = self.reached.iter().map(|&node| node as usize);
        let reached = reached.filter(|&node| part_of(self.marks[node].seen, part) != 0);
        let own = u64::from(Mask::MAX) << (part * LANES);
        for (lane, &source) in sources.iter().enumerate() {
            paths[source as usize].0[lane] = 1.0;
        }
        self.taken.clear();
        for steps in chunks.clone() {
            let mut taken = 0;
            for (place, step) in steps.iter().enumerate() {
                taken |= u64::from(step.sources & own != 0) << place;
            }
            self.taken.push(taken);
            while taken != 0 {
                let Step { from, to, sources } = steps[taken.trailing_zeros() as usize];
                let arriving = paths[from as usize].only(part_of(sources, part));
                paths[to as usize] = paths[to as usize] + arriving;
                taken &= taken - 1;
            }
        }
        for node in reached.clone() {
            // A lane that never reaches the node becomes infinite, and is always masked.
            paths[node] = Lanes([1.0; LANES]).zip(paths[node], |a, b| a / b);
        }
        for (steps, taken) in chunks.zip(&self.taken).rev() {
            let mut reversed = taken.reverse_bits();
            while reversed != 0 {
                let Step { from, to, sources } = steps[63 - reversed.trailing_zeros() as usize];
                let credit = paths[to as usize] + shares[to as usize];
                shares[from as usize] = shares[from as usize] + credit.only(part_of(sources, part));
                reversed &= reversed - 1;
            }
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

/// The bits of the sources that share one vector.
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
