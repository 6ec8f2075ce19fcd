//! Betweenness centrality (Freeman 1977): g_i is the share of the shortest paths from a to b that
//! pass through i, averaged over the (N − 1)(N − 2) ordered pairs of other nodes.
//!
//! That share follows from the shortest paths from a to i, from i to b, and from a to b avoiding
//! i. Toggling the arc ij changes only the second. So for each b and i, the sum over a is one
//! function of the paths from i to b, and s_ij adds up its changes.
//!
//! An edge also changes the paths to i, and by symmetry that counts the same again. A pair whose
//! paths to and from i both change has the share 0 throughout, as it is nearer through j alone.

use super::{Benefit, Terms, arcs_per_link};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;
use crate::search::{Detours, Paths, Search, UNREACHED};

#[derive(Clone, Default)]
struct Betweenness {
    search: Search,
    /// The length and the number of the shortest paths from a to i, at i · N + a.
    lengths: Vec<u32>,
    counts: Vec<f64>,
    /// The unscaled s_ij at i · N + j, as far as the b so far go.
    sums: Vec<f64>,
    /// The paths to the current b, avoiding the current i.
    detours: Detours,
    /// The nodes that reach b, sorted by their paths to it: few differ.
    nearest: Vec<Node>,
    /// Each of those paths, and where its nodes end in `nearest`.
    classes: Vec<(Paths, usize)>,
    shares: Shares,
    /// The new sums at the existing arcs of i, set aside while the others are updated.
    kept: Vec<f64>,
}

pub(super) fn build(_: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(Box::new(Betweenness::default()))
}

impl Betweenness {
    /// Finds the length and the number of the shortest paths between all pairs of nodes.
    fn find_all_paths(&mut self, graph: &Graph, job: &Job) {
        self.lengths.clear();
        self.counts.clear();
        self.lengths.reserve_exact(graph.n_nodes().pow(2));
        self.counts.reserve_exact(graph.n_nodes().pow(2));
        for i in job.over(graph.nodes()) {
            self.search.count_paths_to(graph, i);
            self.lengths.extend(&self.search.distances);
            self.counts.extend(&self.search.paths);
            // i is not one of the a.
            self.lengths[i as usize * (graph.n_nodes() + 1)] = UNREACHED;
        }
    }

    /// Makes `b` the current destination, and sorts the nodes by their paths to it.
    fn aim_at(&mut self, graph: &Graph, b: Node) {
        self.search.count_paths_to(graph, b);
        self.detours.set(&self.search);
        let paths = |j: Node| self.detours.paths()[j as usize];
        self.nearest.clear();
        self.nearest.extend(self.search.reached());
        self.nearest.sort_unstable_by_key(|&j| (paths(j).length, paths(j).count.to_bits()));
        self.classes.clear();
        let mut end = 0;
        for class in self.nearest.chunk_by(|&j, &k| paths(j) == paths(k)) {
            end += class.len();
            self.classes.push((paths(class[0]), end));
        }
    }

    /// Adds to each s_ij the part of the pairs that end at the current b.
    fn add_changes(&mut self, graph: &Graph, i: Node) {
        let row = i as usize * graph.n_nodes()..(i as usize + 1) * graph.n_nodes();
        self.detours.close(graph, i);
        self.shares.set(
            &self.lengths[row.clone()],
            &self.counts[row.clone()],
            self.detours.paths(),
        );
        let (sums, targets) = (&mut self.sums[row], graph.targets(i));
        let now = Paths {
            length: self.search.distances[i as usize],
            count: self.search.paths[i as usize],
        };
        let present = self.shares.sum(now);

        // An existing arc matters if it starts a shortest path.
        self.kept.clear();
        self.kept.extend(targets.iter().enumerate().map(|(place, &j)| {
            if self.detours.paths()[j as usize].length + 1 != now.length {
                return sums[j as usize];
            }
            let without = self.detours.via(targets[..place].iter().chain(&targets[place + 1..]));
            sums[j as usize] + (present - self.shares.sum(without))
        }));

        // A new arc matters if j is nearer to b than i is. The paths of such a j avoid i anyway.
        let mut start = 0;
        let nearer = self.classes.iter().take_while(|(paths, _)| paths.length < now.length);
        for &(paths, end) in nearer {
            let change = self.shares.sum(now.or_via(paths)) - present;
            self.nearest[start..end].iter().for_each(|&j| sums[j as usize] += change);
            start = end;
        }
        targets.iter().zip(&self.kept).for_each(|(&j, &sum)| sums[j as usize] = sum);
    }
}

impl Benefit for Betweenness {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        let n = graph.n_nodes();
        self.find_all_paths(graph, job);
        self.sums.clear();
        self.sums.resize(n * n, 0.0);
        // No path passes through a node that nobody links to, even once it has one link.
        let brokers = graph.nodes().filter(|&i| !graph.sources(i).is_empty());
        for b in job.over(graph.nodes()) {
            self.aim_at(graph, b);
            for i in job.over(brokers.clone()).filter(|&i| i != b) {
                self.add_changes(graph, i);
            }
        }
        let scale = arcs_per_link(graph) / ((n as f64 - 1.0) * (n as f64 - 2.0)).max(1.0);
        let everyone: Vec<Node> = graph.nodes().collect();
        for i in job.over(brokers) {
            let row = &mut self.sums[i as usize * n..][..n];
            row.iter_mut().for_each(|sum| *sum *= scale);
            terms.add_each(i, &everyone, row);
        }
    }
}

/// For one b and i, the sum over a of i's share, as a function of the paths from i to b.
///
/// Call a's slack the length from a to b avoiding i, less that from a to i. The share is 1 if the
/// paths from i are shorter than the slack, 0 if longer, and a fraction only if equal.
#[derive(Clone, Default)]
struct Shares {
    /// Each a with some slack.
    slacks: Vec<(Node, u32)>,
    /// Where each slack starts in `rivals`. The last one stands for no path avoiding i.
    starts: Vec<u32>,
    /// By slack, each a's number of paths avoiding i for each of its paths to i.
    rivals: Vec<f64>,
}

impl Shares {
    /// Sorts the nodes a by their slack, from their paths to i and their paths to b avoiding i.
    fn set(&mut self, lengths: &[u32], counts: &[f64], avoiding: &[Paths]) {
        self.slacks.resize(lengths.len(), (0, 0));
        let (slacks, mut found) = (&mut self.slacks[..], 0);
        for (a, (&length, avoiding)) in lengths.iter().zip(avoiding).enumerate() {
            slacks[found] = (a as Node, avoiding.length.wrapping_sub(length));
            // The entry is kept only if it counts. A branch on that could not be predicted.
            found += usize::from(avoiding.length > length);
        }
        let slacks = &slacks[..found];
        let finite = |&(_, slack): &(Node, u32)| if slack < UNREACHED / 2 { slack } else { 0 };
        let last = slacks.iter().map(finite).max().unwrap_or(0) + 1;

        self.starts.clear();
        self.starts.resize(last as usize + 1, 0);
        self.rivals.resize(found, 0.0);
        let (starts, rivals) = (&mut self.starts[..], &mut self.rivals[..]);
        slacks.iter().for_each(|&(_, slack)| starts[slack.min(last) as usize] += 1);
        (1..starts.len()).for_each(|slack| starts[slack] += starts[slack - 1]);
        for &(a, slack) in slacks {
            let start = &mut starts[slack.min(last) as usize];
            *start -= 1;
            rivals[*start as usize] = avoiding[a as usize].count / counts[a as usize];
        }
    }

    /// The sum of i's shares, if `outward` are its shortest paths to b.
    fn sum(&self, outward: Paths) -> f64 {
        if outward.length == UNREACHED {
            return 0.0;
        }
        let start = |slack: u32| self.starts[(slack as usize).min(self.starts.len() - 1)] as usize;
        let equal = start(outward.length)..start(outward.length + 1);
        let whole = (self.rivals.len() - equal.end) as f64;
        let fractions =
            self.rivals[equal].iter().map(|rivals| outward.count / (outward.count + rivals));
        whole + fractions.sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::benefit::marginal_matrix;
    use crate::search::samples::{assert_close, betweenness, layers, networks, toggled};

    /// Checks every so many of the dyads, and of the arcs.
    fn check(graph: &Graph, [dyad_step, arc_step]: [usize; 2]) {
        let n = graph.n_nodes();
        let mut matrix = vec![0.0; n * n];
        marginal_matrix(&mut Betweenness::default(), graph, &mut matrix, &Job::default());
        let dyads = graph.nodes().flat_map(|i| graph.nodes().map(move |j| [i, j]));
        let dyads = dyads.filter(|[i, j]| i != j).step_by(dyad_step);
        for [i, j] in dyads.chain(graph.arcs().step_by(arc_step)) {
            let [with, without] = toggled(graph, [i, j]).map(|graph| betweenness(&graph, i..=i)[0]);
            let found = matrix[i as usize * n + j as usize] * ((n - 1) * (n - 2)) as f64;
            assert_close(found, with - without, 1.0 + with + without);
        }
    }

    #[test]
    fn marginal_is_the_difference_of_utilities() {
        networks(&[1, 2, 3, 7, 18]).iter().for_each(|graph| check(graph, [1, 1]));
        networks(&[65]).iter().for_each(|graph| check(graph, [149, 17]));
    }

    #[test]
    fn huge_numbers_of_paths_lose_no_precision() {
        for directed in [true, false] {
            check(&layers(45, directed), [401, 7]);
        }
    }
}
